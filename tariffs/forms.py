"""The forms of the admin's charging pages."""

from collections.abc import Iterable
from typing import Any

from django import forms

from portal.areas import area_choices
from portal.forms import as_field_error, set_choices
from portal.tables.sources import MB
from tariffs.drafting import MAX_BYTES
from tariffs.method.catalogue import TARIFFS
from tariffs.method.periods import parse_year
from tariffs.method.rates import COMPONENTS, Component


def _file_field(label: str, kinds: str) -> forms.FileField:
    return forms.FileField(
        label=label,
        help_text=f"{kinds}, up to {MAX_BYTES // MB} MB.",
        error_messages={"required": f"Choose the {label.lower()}."},
    )


class ScheduleForm(forms.Form):
    upload = _file_field("Schedule of charges", "XLSX, XLS or ODS")


class ValuesForm(forms.Form):
    upload = _file_field("Filled workbook or template", "A workbook or a CSV file")


class AreaAndYearForm(forms.Form):
    area = forms.TypedChoiceField(label="Licence area", coerce=int)
    year = forms.CharField(
        label="Charging year",
        help_text="For example, 2023/24.",
        max_length=20,
        widget=forms.TextInput({"class": "input--short"}),
        error_messages={"required": "Enter the charging year."},
    )

    def __init__(self, *args: Any, areas: Iterable[int], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        set_choices(self, "area", area_choices(areas))

    def clean_year(self) -> int:
        with as_field_error():
            return parse_year(self.cleaned_data["year"])


class PublishForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)


class RequestForm(PublishForm):
    reason = forms.CharField(
        label="What did you check?",
        help_text="Your colleague sees this. Explain any large movement.",
        max_length=2000,
        widget=forms.Textarea({"rows": 4}),
        error_messages={"required": "Say what you checked."},
    )


class RateForm(forms.Form):
    tariff = forms.ChoiceField(choices=[(name, name) for name in TARIFFS])
    rate = forms.ChoiceField(choices=[(each.name, each.label) for each in COMPONENTS])

    def clean_rate(self) -> Component:
        return next(each for each in COMPONENTS if each.name == self.cleaned_data["rate"])
