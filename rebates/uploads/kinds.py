"""Telling from its content what kind of file this is, so that a wrong one can be named."""

import re
from collections.abc import Collection
from contextlib import suppress
from itertools import islice

from portal.tables.cells import as_text
from portal.tables.headers import MAX_TITLE_ROWS
from portal.tables.problems import Problem, UnreadableFile
from portal.tables.reader import Sheet, read_sheets
from portal.tables.sources import Source, unpack
from rebates.metering.readers.column_roles import has_time, is_time
from rebates.metering.readers.heading_meanings import is_label
from rebates.metering.readers.recognition import holds_bills, holds_readings, is_flow_file
from rebates.networks.mpans import looks_like_mpan
from rebates.uploads.models import Upload

Kind = Upload.Kind
MEMBERS_SAMPLED = 5
LIST_HEADING = re.compile(r"tariff|llf|line loss|capacity|energis", re.IGNORECASE)
MAX_LIST_COLUMNS = 40
DESCRIPTIONS = {
    Kind.USAGE: "half-hourly readings",
    Kind.BILLING: "a billing extract",
    Kind.LIST: "a list of MPANs",
    Kind.EXTRACT: "a registration extract",
    Kind.PORTFOLIO: "a list of blocks and their MPANs",
}


class WrongKind(UnreadableFile):
    """Raised for a file that holds something else: `kind` says what."""

    def __init__(self, file: str, kind: Upload.Kind, expected: Upload.Kind) -> None:
        message = f"This file holds {DESCRIPTIONS[kind]}, not {DESCRIPTIONS[expected]}."
        super().__init__([Problem(message, file)])
        self.kind = kind


def kind_of(source: Source) -> Upload.Kind | None:
    """Return USAGE, BILLING or LIST, or None if it cannot be told. An extract looks like a list."""
    for member in unpack(source)[:MEMBERS_SAMPLED]:
        with suppress(UnreadableFile):
            if is_flow_file(member):
                return Kind.USAGE
            sheets = [s for s in read_sheets(member, fill_merged=True) if not s.is_hidden]
            for kind, holds in (
                (Kind.USAGE, holds_readings),
                (Kind.BILLING, holds_bills),
                (Kind.LIST, _holds_list),
            ):
                if any(map(holds, sheets)):
                    return kind
    return None


def refuse_usage(source: Source, *, expected: Upload.Kind) -> None:
    """Raise `WrongKind` if what should list MPANs holds readings or bills, and no list."""
    kind = kind_of(source)
    if kind in (Kind.USAGE, Kind.BILLING) and not _has_list_beside(source):
        raise WrongKind(source.name, kind, expected)


def refuse_lists(sources: Collection[Source], *, expected: Upload.Kind) -> None:
    """Raise `WrongKind` if what should hold readings or bills is a list of MPANs."""
    for source in sources:
        if kind_of(source) is Kind.LIST:
            raise WrongKind(source.name, Kind.LIST, expected)


def _has_list_beside(source: Source) -> bool:
    """Say whether a workbook or zip of readings also has a list, which may be what is meant."""
    with suppress(UnreadableFile):
        return any(
            _holds_list(sheet) and not holds_readings(sheet) and not holds_bills(sheet)
            for member in unpack(source)[:MEMBERS_SAMPLED]
            if not is_flow_file(member)
            for sheet in read_sheets(member, fill_merged=True)
        )
    return False


def _holds_list(sheet: Sheet) -> bool:
    """Look for MPANs that differ from row to row, or that stand under a list's headings."""
    top = list(islice(sheet.rows(), MAX_TITLE_ROWS))
    mpans = [cell for row in top if (cell := next(filter(looks_like_mpan, row.cells), None))]
    if not mpans or len(top[-1].cells) - top[-1].cells.count("") > MAX_LIST_COLUMNS:
        return False
    headings = (row for row in top if not any(map(looks_like_mpan, row.cells)))
    text = " ".join(as_text(cell) for row in headings for cell in row.cells)
    if LIST_HEADING.search(text):
        return True
    # Readings that are sorted by time also give a different MPAN in each row.
    is_timed = any(is_time(cell) or has_time(cell) or is_label(cell) for cell in top[-1].cells)
    is_usage = is_timed or re.search("kw|read|amount|period|value|time", text, re.IGNORECASE)
    return 2 * len(set(mpans)) > len(top) - 1 and not is_usage
