"""Forms for choosing files, and for answering a reader's questions."""

from collections.abc import Sequence
from typing import Any

from django import forms

from portal.formatting import counted
from portal.forms import Radios, SeveralFilesField
from portal.hashing import sha256_of
from portal.tables.corrections import cell_key, leave_out_key
from portal.tables.problems import FileView, Problem, Question
from rebates.uploads.services import MAX_FILES, pasted_file

MAX_RADIOS = 6
LONGEST_CORRECTION = 200
FILE_ERRORS = {"required": "Choose a file to upload.", "empty": "That file is empty. Check it."}


class UsageForm(forms.Form):
    file = SeveralFilesField(
        label="Choose or drop files",
        help_text="Up to 100 files, or a zip of more, and 500 MB in all.",
        error_messages=FILE_ERRORS,
    )
    file.widget.attrs["data-max-files"] = MAX_FILES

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
    """Asks a reader's questions. Of optional ones, the first is for every row of a list."""

    def __init__(
        self, questions: Sequence[Question], data: Any = None, *, optional: bool = False
    ) -> None:
        super().__init__(data)
        self.keys = {_field_name(question.key): question.key for question in questions}
        for index, (name, question) in enumerate(zip(self.keys, questions, strict=True)):
            self.fields[name] = (_exception_field if optional and index else _field)(question)
            self.fields[name].required = not optional

    @property
    def for_all(self) -> forms.BoundField:
        return next(iter(self))

    @property
    def for_each(self) -> list[forms.BoundField]:
        return list(self)[1:]

    @property
    def answers(self) -> dict[str, str]:
        """Return the questions that were answered, even if others were not."""
        self.is_valid()
        given = getattr(self, "cleaned_data", {})
        return {key: given[name] for name, key in self.keys.items() if given.get(name)}


class ColumnsForm(forms.Form):
    """Shows each table's first rows, under a choice of what each column holds."""

    def __init__(self, views: Sequence[FileView], data: Any = None) -> None:
        super().__init__(data)
        self.views = views
        for view in views:
            for column in filter(lambda column: column.key, view.columns):
                self.fields[_field_name(column.key)] = forms.ChoiceField(
                    label=f"Column {column.letter}",
                    choices=view.roles,
                    initial=column.role,
                    required=False,
                )

    @property
    def tables(self) -> list[dict[str, Any]]:
        return [
            {
                "view": view,
                "columns": [(c, self[_field_name(c.key)] if c.key else None) for c in view.columns],
                "rows": [
                    (number, [column.cells[index] for column in view.columns])
                    for index, number in enumerate(view.row_numbers)
                ],
            }
            for view in self.views
        ]

    @property
    def answers(self) -> dict[str, str]:
        """Return the choices that were changed."""
        given = self.cleaned_data if self.is_valid() else {}
        return {
            column.key: role
            for view in self.views
            for column in view.columns
            if (role := given.get(_field_name(column.key))) and role != column.role
        }


class CorrectionsForm(forms.Form):
    """Offers, for each problem that names its cell, to retype that or to leave out its row."""

    def __init__(self, problems: Sequence[Problem], data: Any = None) -> None:
        super().__init__(data)
        self.problems = problems
        self.correctable = [p for p in problems if p.cell is not None and p.row]
        for problem in self.correctable:
            row = problem.row_name or f"row {problem.row}"
            heading = problem.column.partition(" ")[2].removeprefix("(").removesuffix(")")
            self.fields[_field_name(cell_key(problem))] = forms.CharField(
                label=f"{heading or 'Entry'} for {row}",
                initial=problem.cell,
                required=False,
                max_length=LONGEST_CORRECTION,
            )
            self.fields[_field_name(leave_out_key(problem))] = forms.BooleanField(
                label=f"Leave out {row}", required=False
            )

    @property
    def rows_to_correct(self) -> int:
        """Count the faulty rows, if correcting them here would leave no problem."""
        rows = {(problem.file, problem.row) for problem in self.correctable}
        return len(rows) if len(self.correctable) == len(self.problems) else 0

    @property
    def rows(self) -> list[tuple[Problem, list[forms.BoundField]]]:
        """Return each problem with its fields. Problems in one row or one cell share them."""
        unshown = set(self.fields)
        rows = []
        for problem in self.problems:
            keys = [cell_key(problem), leave_out_key(problem)] * (problem in self.correctable)
            names = [name for name in map(_field_name, keys) if name in unshown]
            unshown.difference_update(names)
            rows.append((problem, [self[name] for name in names]))
        return rows

    @property
    def answers(self) -> dict[str, str]:
        given = self.cleaned_data if self.is_valid() else {}
        answers = {}
        for problem in self.correctable:
            retyped = given.get(_field_name(cell_key(problem)), problem.cell)
            if given.get(_field_name(leave_out_key(problem))):
                answers[leave_out_key(problem)] = "yes"
            elif retyped != problem.cell:
                answers[cell_key(problem)] = str(retyped)
        return answers


def _field_name(key: str) -> str:
    """Name a field for its answer's key, so that a stale page cannot answer something else."""
    return f"q_{sha256_of(key)[:10]}"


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


def _exception_field(question: Question) -> forms.Field:
    choices = [("", question.hint or "As above"), *question.choices]
    return forms.ChoiceField(label=question.text, choices=choices)


class ConfirmForm(forms.Form):
    """Asks about the MPANs that a new list leaves off, if there are any."""

    KEEP, REMOVE = "keep", "remove"

    def __init__(self, left_off: int, data: Any = None) -> None:
        super().__init__(data)
        if left_off:
            they, them = ("It", "it") if left_off == 1 else ("They", "them")
            hints = {
                self.KEEP: "Choose this if you are adding to the list or correcting part of it.",
                self.REMOVE: f"{they} will earn no rebate, even for past years. If an MPAN has "
                "left the network, keep it and give it a last day instead.",
            }
            self.fields["others"] = forms.ChoiceField(
                label=f"This leaves out {counted(left_off, 'MPAN')} now on the list. "
                "What should we do?",
                choices=[(self.KEEP, f"Keep {them}"), (self.REMOVE, f"Remove {them}")],
                widget=Radios(hints),
                error_messages={"required": "Say whether to keep or remove the other MPANs."},
            )

    @property
    def keep_others(self) -> bool:
        return self.cleaned_data.get("others") == self.KEEP
