"""Fields and helpers that the portal's forms share. templates/django/forms/ draws them."""

import calendar
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import Any

from django import forms
from django.core.files import File

from portal.errors import Refused

MONTHS = {
    name.lower(): str(number)
    for names in (calendar.month_name, calendar.month_abbr)
    for number, name in enumerate(names)
    if name
}


@contextmanager
def refusals_on(form: forms.BaseForm, field: str | None = None) -> Iterator[None]:
    """Show a service's refusal as an error on the form, and carry on after the block."""
    try:
        yield
    except Refused as refusal:
        form.add_error(field, str(refusal))


@contextmanager
def as_field_error() -> Iterator[None]:
    """In `clean_<field>`, show the message of a parser's `ValueError` as the field's error."""
    try:
        yield
    except ValueError as error:
        raise forms.ValidationError(str(error)) from error


def set_choices(form: forms.BaseForm, name: str, choices: Iterable[tuple[Any, str]]) -> None:
    field = form.fields[name]
    assert isinstance(field, forms.ChoiceField)
    field.choices = list(choices)


class Radios(forms.RadioSelect):
    """Radio buttons with a line of help under each. `hints` is keyed by the choice's value.

    With `reveals`, the form's next field is shown only while that choice is selected.
    """

    def __init__(
        self, hints: Mapping[Any, str] | None = None, *, reveals: str = "", **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self.hints, self.reveals = hints or {}, reveals

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        if hint := self.hints.get(value):
            option["hint"] = hint
            option["attrs"]["aria-describedby"] = f"{option['attrs']['id']}_hint"
        if self.reveals and value == self.reveals:
            option["attrs"]["data-reveals-next"] = True
        return option


class SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True


class SeveralFilesField(forms.FileField):
    """Takes any number of files, and gives them as a list."""

    widget = SeveralFilesInput

    def clean(self, data: Any, initial: Any = None) -> list["File[bytes]"]:
        clean_one = super().clean
        return [file for each in data or [None] if (file := clean_one(each, initial))]


class DateBoxes(forms.MultiWidget):
    template_name = "forms/date_boxes.html"

    def __init__(self) -> None:
        boxes = {
            part: forms.TextInput({"inputmode": "numeric"}) for part in ("day", "month", "year")
        }
        super().__init__(dict(boxes))

    def decompress(self, value: date | None) -> list[int | None]:
        return [value.day, value.month, value.year] if value else [None, None, None]


class DateField(forms.DateField):
    """A date typed as day, month and year, posted as `<name>_day`, `_month` and `_year`."""

    widget = DateBoxes

    def to_python(self, value: Any) -> date | None:
        if not isinstance(value, list):
            return super().to_python(value)
        day, month, year = ((part or "").strip() for part in value)
        missing = [
            name for name, part in (("day", day), ("month", month), ("year", year)) if not part
        ]
        if len(missing) == 3:
            return None
        if missing:
            raise forms.ValidationError(f"The date must include a {' and '.join(missing)}.")
        if len(year) != 4 or not year.isdecimal() or int(year) < 1900:
            raise forms.ValidationError("Enter the year as 4 digits, such as 2022.")
        try:
            return date(int(year), int(MONTHS.get(month.lower(), month)), int(day))
        except (ValueError, OverflowError):
            raise forms.ValidationError("Enter a real date, such as 27 3 2022.") from None
