"""Finding a table's columns by their headings."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice, zip_longest

from portal.tables.cells import Cell, as_text, column_letter
from portal.tables.reader import Row

MAX_TITLE_ROWS = 50
Aliases = Mapping[str, Sequence[str]]


def heading_key(cell: Cell) -> str:
    """Reduce a heading for comparison: `Capacity (kVA)` and `capacity_kva` are `capacitykva`."""
    return re.sub(r"[^a-z0-9]", "", as_text(cell).lower())


@dataclass(frozen=True)
class Header:
    """A row of headings and each field's column. `rivals` also fitted, and were passed over."""

    row: Row
    columns: Mapping[str, int]
    rivals: Mapping[str, Sequence[int]]

    def cell(self, row: Row, field: str) -> Cell:
        """Return the row's cell for a field, or a blank if it has no such column."""
        return row.cell(self.columns.get(field))

    def label(self, field: str) -> str:
        """Name a field's column for a message: `C (From)`."""
        return self.label_at(self.columns[field]) if field in self.columns else ""

    def label_at(self, index: int) -> str:
        heading = as_text(self.row.cell(index))[:40]
        return f"{column_letter(index)} ({heading})" if heading else column_letter(index)

    def repeats_in(self, row: Row) -> bool:
        """Say whether the row repeats the headings, as joined files and paged reports do."""
        return all(row.cell(index) == self.row.cell(index) for index in self.columns.values())


def match_header(row: Row, aliases: Aliases) -> Header:
    """Find the fields that a row names. Where several columns fit one, its earliest alias wins."""
    keys = [heading_key(cell) for cell in row.cells]
    found = {
        field: [index for name in _keys_of(*names) for index, key in enumerate(keys) if key == name]
        for field, names in aliases.items()
    }
    return Header(
        row,
        columns={field: indexes[0] for field, indexes in found.items() if indexes},
        rivals={field: indexes[1:] for field, indexes in found.items() if indexes[1:]},
    )


@cache
def _keys_of(*aliases: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(heading_key, aliases)))


def find_header(rows: Iterator[Row], aliases: Aliases, required: Collection[str]) -> Header | None:
    """Find the first row to name every required field. What is left in `rows` is then the data."""
    for row in islice(rows, MAX_TITLE_ROWS):
        header = match_header(row, aliases)
        if all(field in header.columns for field in required):
            return header
    return None


def joined_headings(upper: Row, lower: Row) -> Row:
    """Join two rows of headings into one, numbered as the lower.

    An upper heading with another below it names a group, and runs on over the blanks to its right.
    """
    cells: list[Cell] = []
    group: Cell = ""
    for above, below in zip_longest(upper.cells, lower.cells, fillvalue=""):
        if above != "" or below == "":
            group = above if below not in ("", above) else ""
        parts = [part for part in dict.fromkeys([group or above, below]) if part != ""]
        cells.append(parts[0] if len(parts) == 1 else " ".join(map(as_text, parts)))
    return Row(lower.number, cells)
