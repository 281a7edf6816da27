"""Finding a list's row of headings, or else just its column of MPANs."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from portal.tables.cells import Cell, as_text
from portal.tables.headers import (
    MAX_TITLE_ROWS,
    Header,
    heading_key,
    joined_headings,
    match_header,
)
from portal.tables.problems import unreadable
from portal.tables.reader import Row, Sheet
from rebates.networks.lists.headings import ALIASES
from rebates.networks.mpans import is_mpan, looks_like_mpan

LABEL_AND_MPAN = re.compile(r"(?!MPAN\b)([A-Za-z]{3}.{0,50}?)[ :=-]+([0-9]{13})")
NO_HEADINGS = Header(Row(0, []), {}, {})


def with_labels_apart(sheet: Sheet) -> Sheet:
    """Make two cells of each line of a list that was typed as "Flat 17: 2299990000012"."""

    def split(cells: list[Cell]) -> list[Cell]:
        typed = len(cells) == 1 and LABEL_AND_MPAN.fullmatch(as_text(cells[0]))
        return list(typed.groups()) if typed else cells

    if all(split(row.cells) is row.cells for row in islice(sheet.rows(), MAX_TITLE_ROWS)):
        return sheet
    return replace(sheet, records=lambda: map(split, sheet.records()))


def find_list_header(sheet: Sheet) -> Header | None:
    """Return the row that names the most fields, above the first row to hold an MPAN."""
    top = list(islice(sheet.rows(), MAX_TITLE_ROWS))
    best = NO_HEADINGS
    for index, row in enumerate(top):
        column = _mpan_column(row)
        if column is None:
            for header in _possible_headers(top[index - 1] if index else None, row):
                best = header if header.columns and _merit(header) >= _merit(best) else best
        elif "mpan" in best.columns:
            break
        elif not any("mpan" in match_header(below, ALIASES).columns for below in top[index:]):
            if index and not best.columns and _could_head(top[index - 1], row):
                best = match_header(top[index - 1], ALIASES)
            best = with_column(best, "mpan", column)
            break
    if "mpan" not in best.columns:
        return None
    _refuse_repeated_headings(sheet, best)
    return best


def _mpan_column(row: Row) -> int | None:
    """Prefer a valid MPAN to any other long number, such as an account's."""
    alike = [index for index, cell in enumerate(row.cells) if looks_like_mpan(cell)]
    return max(alike, key=lambda index: is_mpan(row.cells[index]), default=None)


def _possible_headers(above: Row | None, row: Row) -> Iterator[Header]:
    """Yield the row as headings, alone and then joined to a row of headings above it."""
    alone = match_header(row, ALIASES)
    yield alone
    if above and alone.columns and "mpan" in (upper := match_header(above, ALIASES)).columns:
        joined = match_header(joined_headings(above, row), ALIASES)
        lower = {f: index for f, index in alone.columns.items() if above.number + 1 == row.number}
        kept = {f: index for f, index in upper.columns.items() if index not in lower.values()}
        yield replace(joined, columns={**kept, **lower, **joined.columns})


def with_column(header: Header, field: str, index: int) -> Header:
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
