"""A form field for a small table, typed or pasted from a spreadsheet."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms

from portal.errors import Refused
from portal.tables.cells import Cell, as_text, quoted
from portal.tables.dates import Dates
from portal.tables.headers import find_header
from portal.tables.numbers import POINT, Numbers
from portal.tables.problems import Problems
from portal.tables.reader import read_sheets
from portal.tables.sources import Source

MAX_ROWS = 500
LARGEST, SMALLEST = Decimal(10) ** 7, Decimal(10) ** -6
REQUIRED = object()


@dataclass(frozen=True)
class Column:
    """A typed column. `read` raises ValueError for the user; `blank` stands for an empty cell."""

    heading: str
    read: Callable[[Cell], Any]
    blank: Any = REQUIRED


class RowsField(forms.CharField):
    """Cleans to a dict for each row, keyed as `columns` is. No two rows share a first column."""

    def __init__(
        self, columns: Mapping[str, Column], *, help_text: str = "", **kwargs: Any
    ) -> None:
        self.columns = columns
        self.headings = ", ".join(column.heading for column in columns.values())
        super().__init__(
            initial=self.headings,
            help_text=(
                f"{help_text} Keep the headings, and write a line for each row, with "
                "commas between cells and none inside numbers. You can paste from a spreadsheet."
            ),
            widget=forms.Textarea({"rows": 6, "wrap": "off", "spellcheck": "false"}),
            max_length=100_000,
            **kwargs,
        )

    def clean(self, value: Any) -> list[dict[str, Any]]:
        text = super().clean(value)
        try:
            rows = self._read(text) if text else []
        except Refused as refusal:
            lines = str(refusal).splitlines()[:10]
            raise forms.ValidationError([line[0].upper() + line[1:] for line in lines]) from refusal
        if self.required and not rows:
            raise forms.ValidationError("Add at least one line below the headings.")
        return rows

    def _read(self, text: str) -> list[dict[str, Any]]:
        if "\t" in text:  # Rows pasted from a spreadsheet, perhaps below the typed headings.
            text = text.replace(self.headings, self.headings.replace(", ", "\t"))
        rows = read_sheets(Source.from_bytes("", text.encode()))[0].rows(MAX_ROWS)
        aliases = {field: [column.heading] for field, column in self.columns.items()}
        needed = [field for field, column in self.columns.items() if column.blank is REQUIRED]
        if (header := find_header(rows, aliases, needed)) is None:
            raise Refused(f"Start with these headings: {self.headings}.")
        problems, key = Problems(), next(iter(self.columns))
        found: list[dict[str, Any]] = []
        for index, heading in enumerate(header.row.cells):
            if heading != "" and index not in header.columns.values():
                raise Refused(f"{quoted(heading)} is not wanted. Use: {self.headings}.")
        for row in rows:
            if any(cell != "" for cell in row.cells[len(header.row.cells) :]):
                problems.add("This has more cells than there are headings.", row.number)
            record = {}
            for field, column in self.columns.items():
                cell = header.cell(row, field)
                with problems.at(row.number, header.label(field)):
                    is_left_out = cell == "" and column.blank is not REQUIRED
                    record[field] = column.blank if is_left_out else column.read(cell)
            if key in record and any(other.get(key) == record[key] for other in found):
                problems.add(f"{quoted(record[key])} is listed twice. Keep one.", row.number)
            found.append(record)
        problems.raise_if_any()
        return found


def name(cell: Cell) -> str:
    if not 0 < len(as_text(cell)) <= 160:
        raise ValueError("Enter a name, of up to 160 characters.")
    return as_text(cell)


def number(least: Decimal | int = 0, most: Decimal | int = LARGEST) -> Callable[[Cell], Decimal]:
    def read(cell: Cell) -> Decimal:
        value = Numbers(answers={"decimal_mark": POINT}).read(cell)
        if not least <= value <= most or value % SMALLEST:
            raise ValueError(f"Enter a number from {least:,} to {most:,}, to 6 places at most.")
        return value

    return read


def whole_days(cell: Cell) -> int:
    if (days := number(most=365)(cell)) % 1:
        raise ValueError("Enter a whole number of days.")
    return int(days)


def day(cell: Cell) -> date:
    return Dates().read(cell)


def yes_or_no(cell: Cell) -> bool:
    if (word := as_text(cell).casefold()) not in ("yes", "y", "no", "n"):
        raise ValueError(f"{quoted(cell)} is not an answer. Write yes or no.")
    return word.startswith("y")
