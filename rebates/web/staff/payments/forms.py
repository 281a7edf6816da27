import re
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils import timezone

from portal.areas import area_choices
from portal.errors import Refused
from portal.forms import DateField, refusals_on, set_choices
from rebates.payments.access import MAX_REASON_LENGTH
from rebates.payments.accrual import check_accrual_date
from rebates.payments.codes import check_code, ledger_codes
from rebates.payments.report import Basis, Grouping
from rebates.payments.runs import check_processing_date
from tariffs.lookup import years_begun

SHOWN = "The operator will see this."


def _reason(label: str, help_text: str = "") -> forms.CharField:
    return forms.CharField(
        label=label,
        help_text=help_text,
        max_length=MAX_REASON_LENGTH,
        error_messages={"required": "Enter the reason."},
    )


class PoundsField(forms.DecimalField):
    """Takes an amount as it is copied from a statement, such as £1,234.50."""

    widget = forms.TextInput({"class": "input--short", "inputmode": "decimal"})

    def __init__(self, label: str, help_text: str) -> None:
        wrong = "Enter an amount above nil in pounds and pence, such as 1,234.50."
        faults = ("invalid", "min_value", "max_digits", "max_decimal_places", "max_whole_digits")
        super().__init__(
            label=label,
            help_text=help_text,
            min_value=Decimal("0.01"),
            max_digits=12,
            decimal_places=2,
            error_messages={"required": "Enter the amount.", **dict.fromkeys(faults, wrong)},
        )

    def to_python(self, value: Any) -> Any:
        text = str(value or "").strip().removeprefix("£")
        # A comma anywhere but between thousands may be meant as the decimal point.
        return super().to_python(re.sub(r",(?=[0-9]{3}(?![0-9]))", "", text))


class CodeField(forms.CharField):
    def __init__(self, label: str, **kwargs: Any) -> None:
        super().__init__(label=label, required=False, **kwargs)

    def validate(self, value: str) -> None:
        try:
            check_code(value)
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from refusal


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


class DropForm(forms.Form):
    reason = _reason("Why are you dropping it?", SHOWN)


class HoldForm(forms.Form):
    reason = _reason("Why are you holding them?", SHOWN)


class ReleaseForm(forms.Form):
    reason = _reason("Why can they be released?", SHOWN)


class ReceiptForm(forms.Form):
    amount = PoundsField("Amount received", "In pounds, with any VAT.")
    received_date = DateField(
        label="Date received", error_messages={"required": "Enter the date received."}
    )
    reference = forms.CharField(
        label="Reference on the bank statement",
        max_length=MAX_REASON_LENGTH,
        error_messages={"required": "Enter the reference."},
    )


class WriteOffForm(forms.Form):
    amount = PoundsField("Amount to write off", "In pounds, without VAT.")
    reason = _reason("Why should it be written off?", SHOWN)


class DeclineForm(forms.Form):
    reason = _reason("Why are you declining it?")


class ReversalForm(forms.Form):
    reason = _reason("Why are you reversing it?", SHOWN)


class SupplierForm(forms.Form):
    number = CodeField("Supplier number", help_text="As it is in your finance system.")


class LedgerCodesForm(forms.Form):
    """A box for each of `areas`, named by its number."""

    def __init__(self, *args: Any, areas: Collection[int], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        codes = ledger_codes()
        for area, label in area_choices(areas):
            self.fields[str(area)] = CodeField(label, initial=codes.get(area))


class AccrualForm(forms.Form):
    date = DateField(label="At the end of", error_messages={"required": "Enter the date."})

    def clean_date(self) -> Any:
        day = self.cleaned_data["date"]
        with refusals_on(self, "date"):
            check_accrual_date(day)
        return day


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
