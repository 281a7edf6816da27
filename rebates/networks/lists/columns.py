"""Finding the table of MPANs in a file, and what each of its columns holds."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from portal.tables.cells import Cell, as_text, column_letter
from portal.tables.dates import Dates
from portal.tables.headers import MAX_TITLE_ROWS, Header, heading_key, match_header
from portal.tables.problems import Answers, NeedsAnswers, Question, unreadable
from portal.tables.reader import Row, Sheet, read_sheets
from portal.tables.sources import Source, unpack
from rebates.networks.lists.headings import ALIASES
from rebates.networks.mpans import looks_like_mpan
from tariffs.names import find_tariff

MAX_ROWS = 300_000
SAMPLED_ROWS = 5000
EVERY_SHEET = "all"
NO_MPANS = (
    "We found no MPANs. Put one on each row, in a column headed MPAN. An MPAN is the 13 digits "
    "on the bottom line of the supply number on an electricity bill."
)
NO_HEADINGS = Header(Row(0, []), {}, {})
DATE_FIELDS = {
    "first": "Each MPAN's first day on the network or its tariff",
    "last": "Each MPAN's last day on the network or its tariff",
}


@dataclass(frozen=True)
class ListTable:
    """A sheet of MPANs and its columns. With no headings, the `header` row is number 0."""

    sheet: Sheet
    header: Header

    @property
    def has_headings(self) -> bool:
        return bool(self.header.row.number)

    def rows(self) -> Iterator[Row]:
        for row in self.sheet.rows(MAX_ROWS):
            if not self.has_headings:
                yield from _one_mpan_a_row(row)
            elif row.number > self.header.row.number and not self.header.repeats_in(row):
                yield row


def find_tables(source: Source, answers: Answers) -> list[ListTable]:
    """Return the tables to read. Raises `UnreadableFile` if there is none, or `NeedsAnswers`."""
    return [_completed(table, answers) for table in _chosen_tables(source, answers)]


def _chosen_tables(source: Source, answers: Answers) -> list[ListTable]:
    sheets = [sheet for part in unpack(source) for sheet in read_sheets(part)]
    tables = [ListTable(s, header) for s in sheets if not s.is_hidden and (header := _header(s))]
    if not tables:
        raise unreadable(source.name, NO_MPANS)
    choices = {str(number): table for number, table in enumerate(tables, 1)}
    answer = answers.get("sheet")
    if len(tables) == 1 or answer == EVERY_SHEET:
        return tables
    if answer in choices:
        return [choices[answer]]
    each = ((number, table.sheet.label) for number, table in choices.items())
    text = f"{source.name} has more than one table of MPANs. Which should we read?"
    raise NeedsAnswers([Question("sheet", text, ((EVERY_SHEET, "All of them"), *each))])


def _header(sheet: Sheet) -> Header | None:
    """The row that names the most fields, above the first row to hold an MPAN."""
    top = list(islice(sheet.rows(), MAX_TITLE_ROWS))
    best = NO_HEADINGS
    for index, row in enumerate(top):
        column = next((i for i, cell in enumerate(row.cells) if looks_like_mpan(cell)), None)
        if column is None:
            header = match_header(row, ALIASES)
            best = header if header.columns and _merit(header) >= _merit(best) else best
        elif "mpan" in best.columns:
            break
        elif not any("mpan" in match_header(below, ALIASES).columns for below in top[index:]):
            if index and not best.columns and _could_head(top[index - 1], row):
                best = match_header(top[index - 1], ALIASES)
            best = _with_column(best, "mpan", column)
            break
    if "mpan" not in best.columns:
        return None
    _refuse_repeated_headings(sheet, best)
    return best


def _with_column(header: Header, field: str, index: int) -> Header:
    return replace(header, columns={**header.columns, field: index})


def _could_head(above: Row, row: Row) -> bool:
    filled = [index for index, cell in enumerate(row.cells) if cell != ""]
    return len(filled) > 1 and all(
        re.fullmatch("[^0-9]+", as_text(above.cell(index))) for index in filled
    )


def _merit(header: Header) -> tuple[bool, int]:
    return "mpan" in header.columns, len(header.columns)


def _refuse_repeated_headings(sheet: Sheet, header: Header) -> None:
    for field, rivals in header.rivals.items():
        heading = heading_key(header.cell(header.row, field))
        for rival in rivals:
            if heading_key(header.row.cell(rival)) == heading:
                raise unreadable(
                    sheet.label,
                    f"Columns {header.label(field)} and {header.label_at(rival)} have the same "
                    "heading. Delete or rename the one that we should not use.",
                    header.row.number,
                )


def _completed(table: ListTable, answers: Answers) -> ListTable:
    """Look inside the columns whose headings we do not know. Tariffs' names speak for themselves,
    but dates could mean anything, and leaving them out could pay for the wrong days.
    """
    header, seen = table.header, set()
    if header.columns.keys() >= {"tariff", *DATE_FIELDS}:
        return table
    for row in islice(table.rows(), SAMPLED_ROWS):
        for index, cell in enumerate(row.cells):
            if cell == "" or index in seen or index in header.columns.values():
                continue
            if "tariff" not in header.columns and find_tariff(as_text(cell)):
                header = _with_column(header, "tariff", index)
            elif header.row.cell(index) != "" and _is_date(cell):
                seen.add(index)
                header = _with_dates(header, index, table.sheet.label, answers)
    return replace(table, header=header)


def _is_date(cell: Cell) -> bool:
    try:
        Dates().read(cell)
    except ValueError:
        return False
    return not as_text(cell).isdigit()


def _with_dates(header: Header, index: int, file: str, answers: Answers) -> Header:
    lacking = {field: text for field, text in DATE_FIELDS.items() if field not in header.columns}
    key = f"dates:{file}:{column_letter(index)}"
    if answers.get(key) in lacking:
        return _with_column(header, answers[key], index)
    if not lacking or answers.get(key) == "ignore":
        return header
    text = f"What are the dates in column {header.label_at(index)} of {file}?"
    raise NeedsAnswers([Question(key, text, (*lacking.items(), ("ignore", "Something else")))])


def _one_mpan_a_row(row: Row) -> list[Row]:
    """Split a line of pasted MPANs into a row for each."""
    parts = [part for cell in row.cells for part in as_text(cell).split()]
    if len(parts) > 1 and all(re.fullmatch("[0-9]{13}", part) for part in parts):
        return [Row(row.number, [part]) for part in parts]
    return [row]
