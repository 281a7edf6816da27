"""MPANs. A core has 13 digits, of which two name the distributor and the last is a check digit."""

import re
from operator import mul
from typing import NamedTuple

from portal.areas import AREAS
from portal.tables.cells import Cell, as_text, quoted

WEIGHTS = (3, 5, 7, 13, 17, 19, 23, 29, 31, 37, 41, 43)
ALL_ZEROS = ord("0") * sum(WEIGHTS)  # Weighing characters is quicker than converting each.
CORE_LENGTH = 13
# The top line is a profile class, a timeswitch code or settlement configuration, and an LLFC.
MPAN = re.compile(r"S?(?:[0-9]{2}[0-9A-Z]{3,4}(?P<llfc>[0-9A-Z]{3}))?(?P<core>[0-9]{13})")
SCIENTIFIC = re.compile(r"(?P<digits>[0-9][.,][0-9]+|[0-9])E\+?(?P<exponent>[0-9]{2})")
# Spaces and dashes, and the ="…" or ' with which exports stop a spreadsheet from seeing a number.
DECORATION = re.compile(r"""[\s\-/="']|[.,]0{1,2}$""")
ROUGHLY_AN_MPAN = re.compile(r"S?[0-9A-Z]{0,9}[0-9]{11,}")
THOUSANDS = re.compile(r"[0-9]([.,][0-9]{3}){4}")


class Mpan(NamedTuple):
    """A parsed MPAN. `llfc` is blank unless the top line was given."""

    core: str
    llfc: str = ""

    @property
    def area(self) -> int:
        return area_of(self.core)


def parse_mpan(cell: Cell) -> Mpan:
    """Read 13, 21 or 22 characters. Raises ValueError, with a message for the user."""
    text = _restored(cell)
    if not text:
        raise ValueError("The MPAN is missing. Enter it, or delete the row.")
    match = MPAN.fullmatch(text)
    if not match:
        raise ValueError(
            f"{quoted(cell)} is not an MPAN. Enter the 13 digits on the bottom line of the supply "
            "number on an electricity bill, or all 21 or 22 characters."
        )
    core = match["core"]
    if check_digit(core[:-1]) != core[-1]:
        raise ValueError(
            f"MPAN {core} fails its check digit, so a digit is wrong. Compare it with the bill."
        )
    return Mpan(core, match["llfc"] or "")


def _restored(cell: Cell) -> str:
    if (text := as_text(cell)).isdigit():
        return text
    text = DECORATION.sub("", text.upper())
    if THOUSANDS.fullmatch(text):
        return re.sub("[.,]", "", text)
    scientific = SCIENTIFIC.fullmatch(text)
    if not scientific:
        return text
    digits = re.sub("[.,]", "", scientific["digits"])
    if len(digits) == CORE_LENGTH == int(scientific["exponent"]) + 1:
        return digits
    raise ValueError(
        f"{quoted(cell)} has lost digits, because a spreadsheet took the MPAN for a number. "
        "Format the column as text, then enter or export the MPANs again."
    )


def is_mpan(cell: Cell) -> bool:
    try:
        return bool(parse_mpan(cell))
    except ValueError:
        return False


def looks_like_mpan(cell: Cell) -> bool:
    """Say whether the cell was meant for an MPAN, even if it is not a valid one."""
    text = DECORATION.sub("", as_text(cell).upper())
    return any(shape.fullmatch(text) for shape in (ROUGHLY_AN_MPAN, SCIENTIFIC, THOUSANDS))


def area_of(core: str) -> int:
    return int(core[:2])


def distributor_of(core: str) -> str:
    """Name the MPAN's distributor, for a message."""
    area = AREAS.get(area_of(core))
    return f"the {area} licence area" if area else f"another distributor ({core[:2]})"


def check_digit(first_twelve: str) -> str:
    total = sum(map(mul, first_twelve.encode(), WEIGHTS)) - ALL_ZEROS
    return str(total % 11 % 10)


def invented_mpan(area: int, serial: int) -> str:
    """Return a valid MPAN for the demo, examples and the benchmark."""
    first_twelve = f"{area}9999{serial:06}"
    return first_twelve + check_digit(first_twelve)
