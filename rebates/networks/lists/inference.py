"""Telling what a column holds from its cells, where its heading does not say."""

import re
from collections.abc import Callable, Sequence

from portal.tables.cells import Cell, as_text
from portal.tables.dates import is_date
from rebates.networks.lists import headings
from rebates.networks.lists.labels import premises_in
from rebates.networks.lists.values import ECONOMY_7, ENERGISATION_WORDS, NOT_KNOWN, STILL_SUPPLIED
from rebates.networks.uses import find_use
from tariffs.names import find_tariff

SOME_DATES, MOVE_DATES = "some_dates", "move_dates"
CODE = re.compile(r"[0-9A-Z]{1,3}", re.I)
KVA = re.compile(r"[0-9.,]+ ?kVA", re.I)
PLAIN_ENERGISATION = re.compile(r"(?:de[- ]?)?energi[sz]ed", re.I)


def field_by_content(heading: str, column: Sequence[Cell]) -> str:
    """Return the field that a column's different cells show it to be, or "" if they do not.

    Dates could mean anything, so they give SOME_DATES, or MOVE_DATES if the heading is of tenants.
    """
    cells = [cell for cell in column if as_text(cell).lower() not in NOT_KNOWN]
    texts = [as_text(cell) for cell in cells]
    if not texts:
        return ""
    if _is_energisation(heading, texts):
        return "de_energised" if headings.DE_ENERGISED.search(heading) else "energisation"
    if any(map(find_tariff, texts)):
        return "tariff"
    if heading and (kind := _kind_of_dates(heading, cells)):
        return kind
    if _most(texts, KVA.fullmatch) or re.search(r"(?:agreed|capacity|\bMIC).*kVA", heading, re.I):
        return "capacity"
    if _most(texts, CODE.fullmatch) and set(texts) != {ECONOMY_7}:
        named = (field for field, words in headings.CODE_HEADINGS.items() if words.search(heading))
        return next(named, "")
    enough = any if headings.USES.search(heading) else all
    if enough(map(find_use, texts)) and not headings.PEOPLE.search(heading):
        return "use"
    return "label" if _most(texts, premises_in) else ""


def _most(texts: Sequence[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(text)) for text in texts) >= len(texts)


def _is_energisation(heading: str, texts: Sequence[str]) -> bool:
    """Say whether these are statuses. E and D are also blocks, so need a heading to agree."""
    if any(map(PLAIN_ENERGISATION.fullmatch, texts)):
        return True
    if headings.ENERGISATION.search(heading):
        return _most(texts, lambda text: text.lower() in ENERGISATION_WORDS)
    return "status" in heading.lower() and {text.upper() for text in texts} <= {"E", "D"}


def _kind_of_dates(heading: str, cells: Sequence[Cell]) -> str:
    dates = [cell for cell in cells if is_date(cell)]
    named = (field for field, words in headings.ENERGISATION_DATES.items() if words.search(heading))
    if dates and (field := next(named, "")):
        return field
    if any(not as_text(cell).replace(".", "", 1).isdigit() for cell in dates):
        return MOVE_DATES if headings.MOVES.search(heading) else SOME_DATES
    # Bare numbers may be dates that lost their format. Only the user can say what they are.
    are_all = all(is_date(cell) or as_text(cell).lower() in STILL_SUPPLIED for cell in cells)
    return SOME_DATES if dates and are_all and not headings.NOT_DATES.search(heading) else ""
