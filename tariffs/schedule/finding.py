"""Finding a schedule's tables by their headings, on whichever sheet and row they sit."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from portal.tables.cells import Cell, as_text
from portal.tables.headers import Header
from portal.tables.problems import UnreadableFile, unreadable
from portal.tables.reader import Row, Sheet, is_workbook, read_sheets
from portal.tables.sources import Source

AS_PUBLISHED = "Use the schedule of charges as it was published."
LONGEST_HEADING = 150
USUAL_SHEETS = r"overview|annex ?[1247](?![0-9])"


@dataclass(frozen=True)
class Page:
    """A sheet's rows, held so that several tables can be looked for in them."""

    label: str
    rows: Sequence[Row]
    is_hidden: bool


@dataclass(frozen=True)
class FoundTable:
    """A table, whose `rows` run to the next with the same headings or to the sheet's end."""

    page: Page
    header: Header
    rows: Sequence[Row]

    def columns(self, field: str) -> list[int]:
        """Every column whose heading fits the field."""
        if field not in self.header.columns:
            return []
        return [self.header.columns[field], *self.header.rivals.get(field, ())]


def open_schedule(source: Source) -> list[Page]:
    """Read a schedule's sheets, the visible ones first."""
    if source.size and not is_workbook(source):
        raise unreadable(
            source.name,
            "This is not a workbook. Use the schedule of charges as the DNO published it, "
            "with all its annexes, as an XLSX, XLS or ODS file.",
        )
    try:
        sheets = read_sheets(source)
    except UnreadableFile:  # A stray cell can make a sheet that we do not need too large to open.
        if not (sheets := read_sheets(source, only=USUAL_SHEETS)):
            raise
    return sorted(map(_page, sheets), key=lambda page: page.is_hidden)


def _page(sheet: Sheet) -> Page:
    return Page(sheet.label, list(sheet.rows()), sheet.is_hidden)


def plain(cell: Cell) -> str:
    """The text in lower case, with single spaces."""
    return as_text(cell).casefold()


def find_tables(
    pages: Iterable[Page], headings: Mapping[str, str], required: Collection[str]
) -> Iterator[FoundTable]:
    """Each table that has a column for every required field.

    `headings` gives each field a regular expression, which is searched for in `plain` text. A
    column belongs to the first field that fits it.
    """
    patterns = {field: re.compile(pattern) for field, pattern in headings.items()}
    any_required = re.compile("|".join(f"(?:{headings[field]})" for field in required))
    for page in pages:
        starts = [
            (index, header)
            for index, row in enumerate(page.rows)
            if any(any_required.search(text) for _, text in _texts(row))
            and (header := _header(row, patterns)).columns.keys() >= set(required)
        ]
        for position, (start, header) in enumerate(starts, 1):
            end = starts[position][0] if position < len(starts) else None
            yield FoundTable(page, header, page.rows[start + 1 : end])


def _texts(row: Row) -> Iterator[tuple[int, str]]:
    for index, cell in enumerate(row.cells):
        if isinstance(cell, str) and 0 < len(cell) <= LONGEST_HEADING:
            yield index, plain(cell)


def _header(row: Row, patterns: Mapping[str, re.Pattern[str]]) -> Header:
    found: dict[str, list[int]] = {}
    for index, text in _texts(row):
        if field := next((name for name, fits in patterns.items() if fits.search(text)), None):
            found.setdefault(field, []).append(index)
    return Header(
        row,
        columns={field: first for field, (first, *_) in found.items()},
        rivals={field: others for field, (_, *others) in found.items() if others},
    )
