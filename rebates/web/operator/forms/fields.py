"""Fields that several of the operator's forms use."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.core.files import File
from django.utils import timezone

from portal.documents import CONTENT_TYPES, MAX_MEGABYTES, OTHER_SPELLINGS
from portal.forms import DateField, SeveralFilesField
from rebates.operators.validation import clean_postcode, split_address

DOCUMENT_KINDS = "PDF, photo (JPEG, PNG or HEIC), email (EML or MSG), drawing (DWG) or Office file"
# The service checks the content. This only narrows the browser's file chooser.
DOCUMENT_ENDINGS = ",".join([*CONTENT_TYPES, *OTHER_SPELLINGS])
MAX_DOCUMENTS_AT_ONCE = 20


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


class AddressForm(forms.Form):
    """One box for an address with its postcode, which `cleaned_data` gives apart.

    A program can instead send `postcode` by itself.
    """

    address = Text(
        "Address, with postcode",
        if_blank="Enter the address, with its postcode.",
        tidy=tidy_lines,
        rows=3,
        max_length=400,
        attrs={"class": "input--address"},
    )
    postcode = Text("Postcode", tidy=clean_postcode)
    postcode.widget = forms.HiddenInput()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if postcode := self.initial.get("postcode"):
            whole = f"{self.initial.get('address', '')}\n{postcode}"
            self.initial = {**self.initial, "address": whole, "postcode": ""}

    def clean(self) -> dict[str, Any] | None:
        address = self.cleaned_data.get("address")
        if address and self.cleaned_data.get("postcode") == "":
            try:
                street, postcode = split_address(address)
            except forms.ValidationError as error:
                self.add_error("address", error)
            else:
                self.cleaned_data.update(address=street, postcode=postcode)
        return super().clean()


def prose_field(label: str, *, if_blank: str, help_text: str = "") -> Text:
    """Make a box for a message, which keeps its paragraphs."""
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
    return forms.FileField(
        label=label,
        required=required,
        allow_empty_file=True,
        help_text=f"A {DOCUMENT_KINDS} of up to {MAX_MEGABYTES} MB.",
        error_messages={"required": "Choose a file to upload."},
        widget=forms.FileInput({"accept": DOCUMENT_ENDINGS}),
    )


class DocumentsField(SeveralFilesField):
    """Several documents at once, for a service to check."""

    def __init__(self, label: str, *, required: bool = True) -> None:
        super().__init__(
            label=label,
            required=required,
            allow_empty_file=True,
            help_text=f"You can choose several. Each can be a {DOCUMENT_KINDS} of up to "
            f"{MAX_MEGABYTES} MB.",
            error_messages={"required": "Choose a file to upload."},
        )
        self.widget.attrs["accept"] = DOCUMENT_ENDINGS

    def clean(self, data: Any, initial: Any = None) -> list["File[bytes]"]:
        files = super().clean(data, initial)
        if len(files) > MAX_DOCUMENTS_AT_ONCE:
            raise forms.ValidationError(
                f"Choose up to {MAX_DOCUMENTS_AT_ONCE} files at once. You can add more afterwards."
            )
        return files
