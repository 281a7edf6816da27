"""Fields that several of the operator's forms use."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.utils import timezone

from portal.documents import CONTENT_TYPES, MAX_MEGABYTES
from portal.forms import DateField
from rebates.operators.validation import clean_postcode


def one_line(text: str) -> str:
    return " ".join(text.split())


def tidy_lines(text: str) -> str:
    return "\n".join(filter(None, map(one_line, text.splitlines())))


class Text(forms.CharField):
    """Text that `tidy` checks and puts in its standard form. It is optional without `if_blank`."""

    def __init__(
        self,
        label: str,
        *,
        if_blank: str = "",
        tidy: Callable[[str], str] = one_line,
        attrs: dict[str, str] | None = None,
        rows: int = 1,
        **kwargs: Any,
    ) -> None:
        attrs = attrs or {}
        too_long = f"{label} must be %(limit_value)d characters or fewer, not %(show_value)d."
        super().__init__(
            label=label if if_blank else f"{label} (optional)",
            required=bool(if_blank),
            error_messages={"required": if_blank, "max_length": too_long},
            widget=forms.Textarea({**attrs, "rows": rows}) if rows > 1 else forms.TextInput(attrs),
            **kwargs,
        )
        self.tidy = tidy

    def to_python(self, value: Any) -> str:
        text = super().to_python(value)
        return self.tidy(text) if text else ""


class PastDate(DateField):
    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and value > timezone.localdate():
            raise forms.ValidationError("The date must be today or in the past.")


def postcode_field(**attrs: str) -> Text:
    return Text(
        "Postcode",
        if_blank="Enter the postcode.",
        tidy=clean_postcode,
        attrs={"class": "input--short", **attrs},
    )


def prose_field(label: str, *, if_blank: str, help_text: str = "") -> Text:
    """A message, which keeps its paragraphs."""
    return Text(
        label,
        if_blank=if_blank,
        help_text=help_text,
        tidy=lambda text: "\n".join(text.splitlines()),
        rows=5,
        max_length=5000,
    )


def email_field(label: str, *, help_text: str = "") -> forms.EmailField:
    return forms.EmailField(
        label=label,
        help_text=help_text,
        max_length=254,
        error_messages={
            "required": "Enter an email address.",
            "invalid": "Enter an email address in the form name@example.com.",
        },
    )


def document_field(label: str, *, required: bool = True) -> forms.FileField:
    """The service checks the content. `accept` only narrows the browser's file chooser."""
    return forms.FileField(
        label=label,
        required=required,
        allow_empty_file=True,
        help_text=f"A PDF, PNG, JPEG or Office file of up to {MAX_MEGABYTES} MB.",
        error_messages={"required": "Choose a file to upload."},
        widget=forms.FileInput({"accept": ",".join([*CONTENT_TYPES, ".jpeg"])}),
    )
