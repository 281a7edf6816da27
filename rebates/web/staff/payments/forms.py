from collections.abc import Collection
from datetime import date
from typing import Any

from django import forms
from django.utils import timezone

from portal.areas import area_choices
from portal.forms import DateField, refusals_on, set_choices
from rebates.payments.report import Basis, Grouping
from rebates.payments.runs import check_processing_date
from tariffs.lookup import years_begun


def _reason(label: str, help_text: str = "") -> forms.CharField:
    return forms.CharField(
        label=label,
        help_text=help_text,
        max_length=200,
        error_messages={"required": "Enter the reason."},
    )


class PrepareForm(forms.Form):
    processing_date = DateField(
        help_text="A working day in England. The bank needs the file on the working day before, "
        "and the money arrives on the working day after.",
        error_messages={"required": "Enter the processing date."},
    )
    areas = forms.TypedMultipleChoiceField(
        label="Licence areas",
        help_text="Whoever authorises the run needs the Finance role in each area that it pays.",
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one licence area."},
    )

    def __init__(self, *args: Any, areas: Collection[int], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_choices(self, "areas", area_choices(areas))

    def clean_processing_date(self) -> date:
        day: date = self.cleaned_data["processing_date"]
        with refusals_on(self, "processing_date"):
            check_processing_date(day, timezone.localdate())
        return day


class ConfirmForm(forms.Form):
    """A step that asks nothing, and needs only a second look."""


class CancelForm(forms.Form):
    reason = _reason("Why are you cancelling it?")
    file_unused = forms.BooleanField(
        label="The bank does not have this file, and every copy has been deleted",
        error_messages={"required": "Confirm that the bank does not have the file."},
    )

    def __init__(self, *args: Any, bacs_taken: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not bacs_taken:
            del self.fields["file_unused"]


class PaidForm(forms.Form):
    paid_date = DateField(
        label="Date paid",
        help_text="The day on which the money left, as on the bank statement.",
        error_messages={"required": "Enter the date paid."},
    )


class RejectForm(forms.Form):
    reason = _reason("Why did the bank reject it?")
    nothing_paid = forms.BooleanField(
        label="The bank has confirmed that it will make none of these payments",
        error_messages={"required": "Confirm with the bank that nothing will be paid."},
    )


class ReturnForm(forms.Form):
    reason = _reason("Why was it returned?", "As the bank gave it. The operator will see this.")


class VerifyForm(forms.Form):
    how = forms.CharField(
        label="How did you check them?",
        help_text="Say who confirmed them, and where you got their telephone number.",
        max_length=500,
        widget=forms.Textarea({"rows": 3}),
        error_messages={"required": "Say how you checked the details."},
    )


class ReportForm(forms.Form):
    year = forms.TypedChoiceField(coerce=int)
    basis = forms.TypedChoiceField(label="Count by", choices=Basis.choices, coerce=Basis)
    area = forms.TypedChoiceField(
        label="Licence area", coerce=int, required=False, empty_value=None
    )
    by = forms.TypedChoiceField(label="Totals for each", choices=Grouping.choices, coerce=Grouping)

    def __init__(self, *args: Any, areas: Collection[int], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_choices(self, "year", years_begun())
        set_choices(self, "area", [("", "All my areas"), *area_choices(areas)])
