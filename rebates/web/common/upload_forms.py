"""Forms for choosing files, and for answering a reader's questions."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.files import File

from portal.formatting import counted
from portal.forms import Radios
from portal.hashing import sha256_of
from portal.tables.problems import Question
from rebates.uploads.services import pasted_file

MAX_RADIOS = 6
FILE_ERRORS = {"required": "Choose a file to upload.", "empty": "That file is empty. Check it."}


class SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True


class SeveralFilesField(forms.FileField):
    widget = SeveralFilesInput

    def clean(self, data: Any, initial: Any = None) -> list["File[bytes]"]:
        clean_one = super().clean
        return [clean_one(file, initial) for file in data or [None]]


class UsageForm(forms.Form):
    file = SeveralFilesField(
        label="Choose or drop files",
        help_text="One or several files, or a zip of them, up to 500 MB in all.",
        error_messages=FILE_ERRORS,
    )

    def clean(self) -> dict[str, Any]:
        return {"files": self.cleaned_data.get("file")}


class ExtractForm(forms.Form):
    file = forms.FileField(
        label="Choose or drop a file",
        help_text="An Excel, OpenDocument or CSV file, up to 50 MB.",
        error_messages=FILE_ERRORS,
    )

    def clean(self) -> dict[str, Any]:
        return {"files": [self.cleaned_data.get("file")]}


class ListForm(forms.Form):
    file = forms.FileField(
        label="Upload a file",
        required=False,
        help_text="An Excel, OpenDocument or CSV file with up to 100,000 MPANs.",
        error_messages=FILE_ERRORS,
    )
    pasted = forms.CharField(
        label="Or paste your MPANs",
        required=False,
        strip=False,
        help_text="One on each line, or rows copied from a spreadsheet with their headings.",
        widget=forms.Textarea({"rows": 6, "spellcheck": "false"}),
    )

    def clean(self) -> dict[str, Any]:
        file, pasted = self.cleaned_data.get("file"), self.cleaned_data.get("pasted", "")
        if file and pasted.strip():
            self.add_error("file", "Either upload a file or paste your MPANs, not both.")
        elif not (file or pasted.strip() or self.errors):
            self.add_error("file", "Choose a file, or paste your MPANs.")
        return {"files": [file or pasted_file(pasted)]}


class QuestionsForm(forms.Form):
    """A field is named for its question, so a stale page cannot answer a different one."""

    def __init__(self, questions: Sequence[Question], data: Any = None) -> None:
        super().__init__(data)
        self.keys = {f"q_{sha256_of(q.key)[:10]}": q.key for q in questions}
        self.fields.update(zip(self.keys, map(_field, questions), strict=True))

    @property
    def answers(self) -> dict[str, str]:
        return {key: self.cleaned_data[name] for name, key in self.keys.items()}


def _field(question: Question) -> forms.Field:
    common: dict[str, Any] = {
        "label": question.text,
        "help_text": question.hint,
        "error_messages": {"required": f"Answer this question: {question.text}"},
    }
    if not question.choices:
        return forms.CharField(max_length=100, **common)
    if len(question.choices) <= MAX_RADIOS:
        return forms.ChoiceField(choices=question.choices, widget=forms.RadioSelect, **common)
    return forms.ChoiceField(choices=[("", "Choose one"), *question.choices], **common)


class ConfirmForm(forms.Form):
    """Asks about the MPANs that a new list leaves off, if there are any."""

    KEEP, REMOVE = "keep", "remove"

    def __init__(self, left_off: int, data: Any = None) -> None:
        super().__init__(data)
        if left_off:
            hints = {
                self.KEEP: "Choose this if you are adding to the list or correcting part of it.",
                self.REMOVE: "They will earn no rebate, even for past years. If an MPAN has left "
                "the network, keep it and give it a last day instead.",
            }
            self.fields["others"] = forms.ChoiceField(
                label=f"This leaves out {counted(left_off, 'MPAN')} now on the list. "
                "What should we do?",
                choices=[(self.KEEP, "Keep them"), (self.REMOVE, "Remove them")],
                widget=Radios(hints),
                error_messages={"required": "Say whether to keep or remove the other MPANs."},
            )

    @property
    def keep_others(self) -> bool:
        return self.cleaned_data.get("others") == self.KEEP
