"""Telling a network's licence area from its list."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from portal.areas import AREAS
from portal.tables.cells import as_text
from portal.tables.problems import unreadable
from portal.tables.reader import read_sheets
from portal.tables.sources import Source, unpack
from rebates.networks.lists.columns import MAX_ROWS, NO_MPANS
from rebates.networks.mpans import area_of, distributor_of, looks_like_mpan, parse_mpan

SAMPLED_MPANS = 1000


def area_of_list(source: Source) -> int:
    """Return the licence area of most of the file's MPANs. Raises `UnreadableFile`.

    It asks nothing and passes over bad rows, which reading the list then reports.
    """
    mpans, faults = [], []
    for text in islice(_candidates(source), SAMPLED_MPANS):
        try:
            mpans.append(parse_mpan(text).core)
        except ValueError as fault:
            faults.append(str(fault))
    if areas := Counter(area for area in map(area_of, mpans) if area in AREAS):
        return areas.most_common(1)[0][0]
    if mpans:
        message = f"These MPANs belong to {distributor_of(mpans[0])}, so we cannot pay for them."
        raise unreadable(source.name, message)
    raise unreadable(source.name, faults[0] if faults else NO_MPANS)


def _candidates(source: Source) -> Iterator[str]:
    """Yield whatever looks like an MPAN, alone in its cell or pasted along a line."""
    sheets = (sheet for part in unpack(source) for sheet in read_sheets(part))
    rows = (row for sheet in sheets if not sheet.is_hidden for row in sheet.rows(MAX_ROWS))
    for text in (as_text(cell) for row in rows for cell in row.cells):
        yield from re.findall(r"\b[0-9]{13}\b", text) or filter(looks_like_mpan, [text])
