"""Finding the table of MPANs in a file, and what each of its columns holds."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from portal.tables.cells import as_text
from portal.tables.headers import MOST_TITLE_ROWS, Header, heading_key, match_header
from portal.tables.problems import Answers, NeedsAnswers, Question, unreadable
from portal.tables.reader import Row, Sheet, read_sheets
from portal.tables.sources import Source, unpack
from rebates.networks.mpans import looks_like_mpan
from tariffs.names import find_tariff

MOST_ROWS = 300_000
EVERY_SHEET = "all"


def _spelt(names: str, *forms: str) -> list[str]:
    return [form.format(name) for name in names.split(", ") for form in ("{}", *forms)]


_DATE_FORMS = ("{} date", "date {}", "date of {}", "{} (dd/mm/yyyy)", "{} date (dd/mm/yyyy)")
ALIASES = {
    "mpan": _spelt(
        "MPAN, MPAN core, core MPAN, MPANs, MPAN number, MPAN no, full MPAN, import MPAN, "
        "supply number, supply no, S number, MSID, metering system ID, core, meter point, "
        "meter point administration number, metering point"
    ),
    "tariff": _spelt(
        "DUoS tariff, DUoS tariff name, DNO tariff, CDCM tariff, distribution tariff, "
        "network tariff, tariff, tariff name, tariff description, tariff type"
    ),
    "llfc": _spelt(
        "LLFC, LLFC ID, LLFC code, LLF, LLF class, line loss factor class, line loss factor, "
        "line loss factor class ID, DUoS tariff ID, tariff ID, tariff code"
    ),
    "first": _spelt(
        "from, first day, start, effective from, valid from, EFD, supply start, supplied from, "
        "on network from, connected, connection, energised, energisation, joined, since",
        *_DATE_FORMS,
    ),
    "last": _spelt(
        "to, last day, end, effective to, valid to, ETD, supply end, supplied to, until, "
        "on network to, disconnected, disconnection, left, ended, finish",
        *_DATE_FORMS,
    ),
    "capacity": _spelt(
        "capacity, agreed capacity, agreed supply capacity, ASC, MIC, maximum import capacity, "
        "max import capacity, import capacity, agreed import capacity, supply capacity, "
        "available capacity, agreed kVA, kVA",
        "{} kVA",
        "{} in kVA",
    ),
    "site": _spelt("billing site, site group, site ID, site reference, site ref, site"),
}


@dataclass(frozen=True)
class ListTable:
    """A table with no headings has a `header` whose row is number 0."""

    sheet: Sheet
    header: Header

    @property
    def has_headings(self) -> bool:
        return bool(self.header.row.number)

    def rows(self) -> Iterator[Row]:
        for row in self.sheet.rows(MOST_ROWS):
            if not self.has_headings:
                yield from _one_mpan_a_row(row)
            elif row.number > self.header.row.number and not self.header.repeats_in(row):
                yield row


def find_tables(source: Source, answers: Answers) -> list[ListTable]:
    """Raises `UnreadableFile` if there is none, and `NeedsAnswers` if there are several."""
    sheets = [sheet for part in unpack(source) for sheet in read_sheets(part)]
    tables = [ListTable(s, header) for s in sheets if not s.is_hidden and (header := _header(s))]
    if not tables:
        raise unreadable(
            source.name,
            "We found no MPANs. Put one on each row, in a column headed MPAN. An MPAN is the 13 "
            "digits on the bottom line of the supply number on an electricity bill.",
        )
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
    top = list(islice(sheet.rows(), MOST_TITLE_ROWS))
    best = Header(Row(0, []), {}, {})
    for index, row in enumerate(top):
        column = next((i for i, cell in enumerate(row.cells) if looks_like_mpan(cell)), None)
        if column is None:
            header = match_header(row, ALIASES)
            best = header if header.columns and _merit(header) >= _merit(best) else best
        elif "mpan" in best.columns:
            break
        elif not any("mpan" in match_header(below, ALIASES).columns for below in top[index:]):
            if best.columns:
                return replace(best, columns={**best.columns, "mpan": column})
            return _without_headings(top[index:], column)
    if "mpan" not in best.columns:
        return None
    _refuse_repeated_headings(sheet, best)
    return best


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


def _without_headings(rows: list[Row], mpan_column: int) -> Header:
    """MPANs and tariffs' names speak for themselves."""
    columns = {"mpan": mpan_column}
    for row in rows:
        for index, cell in enumerate(row.cells):
            if find_tariff(as_text(cell)):
                columns.setdefault("tariff", index)
    return Header(Row(0, []), columns, {})


def _one_mpan_a_row(row: Row) -> list[Row]:
    """People paste MPANs along a line, too."""
    parts = [part for cell in row.cells for part in as_text(cell).split()]
    if len(parts) > 1 and all(re.fullmatch("[0-9]{13}", part) for part in parts):
        return [Row(row.number, [part]) for part in parts]
    return [row]
