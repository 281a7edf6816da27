"""What a file's headings, titles and labels say of its quantity, its unit and its times."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from portal.tables.cells import Cell, as_text
from rebates.metering.readers.clock import Basis
from tariffs.method.halfhours import Quantity

# How many millionths of each unit make a Wh in half an hour.
MILLIONTHS_A_WH = {"kWh": 1000, "kW": 2000, "Wh": 10**6, "W": 2 * 10**6, "MWh": 1, "MW": 2}
UNIT = re.compile(r"(k|\bm|\b)(?:w|var)(h?)(?:rs?|s)?\b")
SPACED_UNIT = re.compile(r"\b([km] ?)?(w|v ?a( ?r)?)( ?h)?\b")
NOT_ENERGY = re.compile(
    r"kvah?\b|\b(pf|power factor|cost|price|rate|charge|tax|pence|gbp|carbon|co|gas|volts?|voltage"
    r"|amps?|current|temperature|register|cumulative|max|maximum|peak|md|capacity|net)\b|£"
)
TITLED_UNIT = re.compile(r"(?<![0-9])(?<![0-9] )\b((?i:kwh?|kvarh?|mwh)|Wh)\b")
TITLED_QUANTITY = re.compile(
    r"^(quantity|channel|direction|measurement)\b|\b(re)?active (energy|power|import|export)|varh"
)
CLOCK_TIME = re.compile(r"\b(clock|local|bst|uk time|europe london|daylight saving)\b")
ZONE_WORDS = re.compile(r"\b(utc|gmt|bst|clock( time)?|local( time)?|uk( time)?)\b")


@dataclass(frozen=True)
class Meaning:
    """`is_active` is for active energy in either direction, and leaves `quantity` as None."""

    quantity: Quantity | None = None
    unit: str = ""
    is_active: bool = False

    def __bool__(self) -> bool:
        return bool(self.quantity or self.unit or self.is_active)

    def otherwise(self, other: "Meaning") -> "Meaning":
        quantity = self.quantity or other.quantity
        if self.quantity and other.quantity is Quantity.RI:  # "Export", in a column of kVArh.
            quantity = Quantity("R" + self.quantity[1])
        return Meaning(quantity, self.unit or other.unit, self.is_active or other.is_active)


def words(cell: Cell) -> str:
    """`energyConsumption (kWh)` is `energy consumption kwh`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])(?!Wh\b|Var)", " ", as_text(cell))
    text = " ".join(re.findall(r"(?:[^\W\d_]|£)+", spaced.lower()))
    return SPACED_UNIT.sub(lambda unit: unit[0].replace(" ", ""), text)


def is_not_energy(cell: Cell) -> bool:
    return bool(NOT_ENERGY.search(words(cell)))


def meaning_of(cell: Cell) -> Meaning:
    text = words(cell)
    units = {prefix.replace("m", "M") + "W" + hours for prefix, hours in UNIT.findall(text)}
    unit = units.pop() if len(units) == 1 else ""
    if codes := re.findall(r"\b[ar][ie]\b", text):
        return Meaning(Quantity(codes[0].upper()), unit)
    exports = re.search(r"export|\bexp\b|generat|production|\blead", text)
    imports = re.search(r"import|\bimp\b|\blag", text)
    if exports and imports:
        return Meaning(unit=unit)
    if re.search(r"reactive|(k|\bm|\b)varh?\b", text):
        return Meaning(Quantity.RE if exports else Quantity.RI, unit)
    quantity = Quantity.AE if exports else Quantity.AI if imports else None
    return Meaning(quantity, unit, bool(unit or re.search("active|consum|usage", text)))


def meaning_of_titles(lines: Iterable[str]) -> Meaning:
    """Titles are read warily: a "data export" need not be of exported energy."""
    found = set()
    for line in lines:
        if is_not_energy(line) or "total" in words(line):
            continue
        # Nor is "Block W" a unit, or "50 kW array", or "Reactive Ltd" a quantity.
        meaning = meaning_of(line)
        if not TITLED_UNIT.search(line):
            meaning = replace(meaning, unit="")
        is_plain = TITLED_QUANTITY.search(words(line))
        found.add(meaning if is_plain else Meaning(None, meaning.unit, bool(meaning.unit)))
    quantities = {meaning.quantity for meaning in found if meaning.quantity}
    units = {meaning.unit for meaning in found if meaning.unit}
    if len(quantities) > 1 or len(units) > 1:
        return Meaning()
    return Meaning(next(iter(quantities), None), next(iter(units), ""), any(found))


def basis_of(cell: Cell) -> Basis | None:
    """`GMT/BST` is clock time. A label that names both bases, or denies one, says neither."""
    text = words(cell)
    is_clock, is_utc = CLOCK_TIME.search(text), re.search(r"\butc\b", text)
    if (is_clock and is_utc) or re.search(r"\b(no|not|non|without)\b|\+ ?0?1", f"{text} {cell}"):
        return None
    return Basis.CLOCK if is_clock else Basis.UTC if is_utc or "gmt" in text.split() else None


def basis_of_titles(lines: Iterable[str]) -> Basis | None:
    """Not from the time at which a report was run, nor from a company's name."""
    about_times = re.compile(r"\btime(s|zone|stamps)?\b|\((utc|gmt)\)|\bin (utc|gmt)\b", re.I)
    telling = (line for line in lines if about_times.search(line) and not re.search(r"\d:\d", line))
    bases = set(filter(None, map(basis_of, telling)))
    return bases.pop() if len(bases) == 1 else None


def without_zone(cell: Cell) -> str:
    return " ".join(ZONE_WORDS.sub("", words(cell)).split())
