"""Reading single cells of a list. Each reader raises ValueError with a message for the user."""

import re

from portal.tables.cells import ERROR, UNCALCULATED, Cell, as_text, quoted
from tariffs.llfcs import read_llfc

NOTHING = frozenset({"", "-", "\N{EN DASH}", "\N{EM DASH}", "n/a", "na", "none", "null"})
NOT_KNOWN = NOTHING | {"?", "unknown", "not known", "tbc"}
STILL_SUPPLIED = NOTHING | {"open", "ongoing", "current", "present", "to date", "live"}
MAX_SITE_LENGTH = 100
ECONOMY_7 = "E7"  # It has the shape of an LLFC.
YES = frozenset({"y", "yes", "true", "1"})
NO = frozenset({"n", "no", "false", "0"})
ENERGISED = frozenset({"e", "en", "energised", "energized", "live", "on", "active"})
DE_ENERGISED = frozenset(
    {"d", "de", "de-en", "deen", "dead", "off"}
    | {f"de{gap}energi{s}ed" for gap in ("", " ", "-") for s in "sz"}
)
ENERGISATION_WORDS = YES | NO | ENERGISED | DE_ENERGISED


def is_error(cell: Cell) -> bool:
    """Say whether the cell is a spreadsheet's error, or a formula with no stored result."""
    return cell == UNCALCULATED or (isinstance(cell, str) and bool(ERROR.fullmatch(cell)))


def read_energisation(cell: Cell, *, yes_means: bool = True) -> bool:
    """Read whether the MPAN is energised. Under "De-energised", yes means that it is not."""
    word = as_text(cell).lower()
    if word not in ENERGISATION_WORDS:
        raise ValueError(
            f"{quoted(cell)} is not an energisation status. Enter E (energised) or D "
            "(de-energised), or leave it blank."
        )
    return word in ENERGISED or word in (YES if yes_means else NO)


def read_code(cell: Cell) -> str:
    """Read an LLFC or a DUoS Tariff ID."""
    return read_llfc(as_text(cell).strip("='\""))


def is_code(text: str) -> bool:
    """Say whether a cell in a column of tariffs is an LLFC."""
    return len(text) <= 3 and bool(re.search("[0-9]", text)) and text.upper() != ECONOMY_7


def read_text(cell: Cell) -> str:
    text = as_text(cell).removeprefix("'")  # Our own downloads guard `=` and `-` with this.
    return text if text.isprintable() else "".join(filter(str.isprintable, text))


def read_site(cell: Cell) -> str:
    site = read_text(cell)
    if len(site) > MAX_SITE_LENGTH:
        raise ValueError(
            f"This site's name is too long. Use {MAX_SITE_LENGTH} characters or fewer."
        )
    return site
