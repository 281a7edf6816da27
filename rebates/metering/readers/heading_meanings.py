"""What a file's headings, titles and labels say of its quantity, its unit and its times."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache, reduce

from portal.tables.cells import Cell, as_text
from rebates.metering.readers.clock import Basis
from tariffs.method.halfhours import Quantity

# How many millionths of each unit make a Wh in half an hour.
MILLIONTHS_A_WH = {"kWh": 1000, "kW": 2000, "Wh": 10**6, "W": 2 * 10**6, "MWh": 1, "MW": 2}
UNIT = re.compile(r"(k|\bm|\b)(?:w|var)(h?)(?:rs?|s)?\b")
SPACED_UNIT = re.compile(r"\b([km] ?)?(w|v ?a( ?r)?)( ?h)?\b")
SPELT_UNIT = re.compile(r"\b(?:([kmg])(?:ilo|ega|iga) ?)?watts?(?: ?(h)ours?)?\b")
# Where words are run together, as in `TimeUTC`, `VATAmount`, `kWhExp` and `ExpkWh`.
JOINT = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z]|k[WV])(?!(?<=k)[WV])|(?<=[A-Z]{3})(?=(?![AH]r)[A-U][a-z]{2})"
    r"|(?<=Wh|Rh|Is|Ex)(?=[A-Z])|(?<=TIME|DATE|RVAL|RIOD|OTAL)(?=UTC|GMT|END|START|VAT)"
    r"|(?<=kW)(?=Av|Max)"
)
REACTIVE = re.compile(r"reactive|\breact?\b|kvrh|(k|\bm|\b)varh?\b")
HINT_OF_UNIT = re.compile(r"\b(kw|mw|demand)\b|(?<!k)wh\b")
# Only these are sure enough to count in a title or a name, where "Gas" may be a supplier.
OTHER_MEASURE = re.compile(
    r"kvah?\b|£|kgco|\b(power factor|costs?(?! cent| code)|pence|gbp|emissions|gwh?|\w*joules?"
    r"|btu|therms?|litres?)\b"
)
NOT_ENERGY = re.compile(
    rf"{OTHER_MEASURE.pattern}|\b(pf|cost|price|rate|charge|tax|carbon|co|gas|volts?|voltage|amps?"
    r"|current|temperature|[kmg]j|register|cumulative|max|maximum|peak|md|capacity|net|forecast"
    r"|budget|target|predicted|baseline|apparent|m?vah?|spend|ytd|accumulated|previous"
    r"|(last|prior) year)\b"
)
SCALED = re.compile(
    r"(?<![\d,.:])(?<!\d )000('?s|\b)|\b(thousands|millions)\b|£ ?[km]\b"
    r"|(?<![a-z0-9])[x\N{MULTIPLICATION SIGN}*] ?10+\b",
    re.IGNORECASE,
)
OTHER_FUEL = re.compile(r"\b(water|heat|steam|oil|lpg|un)\b|\b(m|ft)[3³]|^[p%]$", re.IGNORECASE)
# How a note starts if it is about every figure, and not one of a glossary's entries.
ABOUT_FIGURES = re.compile(
    r"(notes? )?(all )?(the )?(values|figures|readings|amounts|times|timestamps|units?|usage)\b"
)
OTHER_ZONE = re.compile(r"\b([ce]es?t|central european|europe(?! london)|america)\b")
LOSSES = re.compile(
    r"\b(nbp|gsp(?! group)|notional balancing|grid supply point|loss(es)?"
    r"|([dl]lf|tlm) (adjusted|applied)|(inc\w*|with|x) [dl]lf|grossed|uplifted"
    r"|adjusted (kwh|consumption|usage|energy|(im|ex)port|value|volume|reading)s?)\b"
)
DENIAL = re.compile(r"\b(no|not|non|without|ex|exc|excl\w*|before|pre|unadjusted)\b")
# A cell made only of these words describes readings, whatever its column is called.
LABEL_WORD = re.compile(
    r"[ar][ie]|(re)?active|imp(ort(ed)?)?|exp(ort(ed)?)?|lag(ging)?|lead(ing)?|[km]?(w|var|va)h?"
    r"|inductive|capacitive|consumption|generation|energy|power|elec(tric(ity)?)?|gas|water|heat"
    r"|nbp|gsp|msp|at|with|loss(es)?|adjusted|metered|inc(l|luding)?"
)
SIGNED_CODE = re.compile(r"(?<![\w+-])([AR])([-+])(?![\w+-])")
QUADRANT = re.compile(r"\bQ([1-4])\b")
TITLED_UNIT = re.compile(r"(?<![0-9])(?<![0-9] )\b((?i:kwh?|kvarh?|mwh)|Wh)\b")
TITLED_QUANTITY = re.compile(
    r"^(quantity|channel|direction|measurement|((meter|data) )?type (im|ex)port$)\b"
    r"|\b(re)?active (energy|power|import|export)|varh"
)
CLOCK_TIME = re.compile(r"\b(clock|local|bst|uk time|london|daylight savings?|summer time)\b")
NOT_A_BASIS = re.compile(r"\b(no[nt]?|without|off|dst)\b|exclud|ignor|disab|gmt standard|\+ ?0?1")
ZONE_WORDS = re.compile(r"\b(utc|gmt|bst|clock( time)?|local( time)?|uk( time)?)\b")


@dataclass(frozen=True)
class Meaning:
    """What some words say. Active energy in no stated direction has no `quantity`.

    Reactive energy in no stated direction is taken as import, and `lacks_direction`.
    """

    quantity: Quantity | None = None
    unit: str = ""
    is_active: bool = False
    lacks_direction: bool = False

    def __bool__(self) -> bool:
        return bool(self.quantity or self.unit or self.is_active)

    @property
    def is_reactive(self) -> bool:
        return self.quantity in (Quantity.RI, Quantity.RE)

    @property
    def _is_surely_active(self) -> bool:
        return self.is_active and bool(self.unit or self.quantity)

    def otherwise(self, other: "Meaning") -> "Meaning":
        """Fill in what this leaves unsaid: "Export" and "kVArh" make reactive export."""
        if (self.is_reactive and other._is_surely_active) or (
            other.is_reactive and self._is_surely_active
        ):
            return replace(self, unit=self.unit or other.unit)
        directions = (m.quantity[1] for m in (self, other) if m.quantity and not m.lacks_direction)
        return _meaning(
            next(directions, ""),
            self.unit or other.unit,
            is_reactive=self.is_reactive or other.is_reactive,
            is_active=self.is_active or other.is_active,
        )


def _meaning(direction: str, unit: str, *, is_reactive: bool, is_active: bool) -> Meaning:
    if is_reactive:
        return Meaning(Quantity(f"R{direction or 'I'}"), unit, lacks_direction=not direction)
    return Meaning(Quantity(f"A{direction}") if direction else None, unit, is_active)


@lru_cache(4096)
def words(cell: Cell) -> str:
    """Reduce a cell to its words: `energyConsumption (kWh)` is `energy consumption kwh`."""
    text = " ".join(re.findall(r"(?:[^\W\d_]|£)+", JOINT.sub(" ", as_text(cell)).lower()))
    text = re.sub(r"\b(v a t|re active)\b", lambda parted: parted[0].replace(" ", ""), text)
    text = SPELT_UNIT.sub(lambda unit: f"{unit[1] or ''}w{unit[2] or ''}", text)
    return SPACED_UNIT.sub(lambda unit: unit[0].replace(" ", ""), text)


def is_not_energy(cell: Cell) -> bool:
    """Say whether it names something other than the electricity metered in a half hour."""
    is_marked = SCALED.search(str(cell)) or re.search("[€$]", str(cell))
    return bool(NOT_ENERGY.search(words(cell)) or is_marked) or includes_losses(cell)


def names_other_measure(line: str) -> bool:
    """Say whether a title or a name is of figures other than kWh. "Limit: 50 kVA" is not."""
    has_figure = re.search(r"[£:] ?\d|\d ?kva|\s\d+(\.\d+)?$", line, re.IGNORECASE)
    is_other = OTHER_MEASURE.search(words(line)) and not (has_figure or meaning_of(line))
    return bool(is_other or (SCALED.search(line) and TITLED_UNIT.search(line)))


def includes_losses(cell: Cell) -> bool:
    return bool(LOSSES.search(text := words(cell))) and not DENIAL.search(text)


def is_label(cell: Cell) -> bool:
    """Say whether the cell does nothing but name a quantity, a unit or a fuel."""
    parts = words(_with_codes(cell)).split()
    return bool(parts) and all(map(LABEL_WORD.fullmatch, parts))


def _with_codes(cell: Cell) -> str:
    """Write `A+` as `AI`, `R-` as `RE`, and a reactive quadrant as `RI` (1 and 2) or `RE`."""
    text = as_text(cell)
    if REACTIVE.search(words(text)):
        text = QUADRANT.sub(lambda quadrant: "RI" if quadrant[1] in "12" else "RE", text)
    return SIGNED_CODE.sub(lambda code: code[1] + "IE"[code[2] == "-"], text)


def meaning_of(cell: Cell) -> Meaning:
    """Read a heading or a label. Lag and lead are reactive import and export."""
    text = words(_with_codes(cell))
    units = {prefix.replace("m", "M") + "W" + hours for prefix, hours in UNIT.findall(text)}
    unit = units.pop() if len(units) == 1 else ""
    if len(codes := set(re.findall(r"\b[ar][ie]\b", text))) == 1:
        code = codes.pop().upper()
        return Meaning(Quantity(code), unit, is_active=code[0] == "A")
    lags = re.search(r"\b(lag(ging)?|inductive)\b", text)
    leads = re.search(r"\b(lead(ing)?|capacitive)\b", text)
    is_reactive = bool(lags or leads or REACTIVE.search(text))
    if is_reactive and re.search(r"\bactive|kwh?\b", text) and not (lags or leads):
        return Meaning(unit=unit)
    imports = lags or (not leads and re.search(r"import|\bimp\b", text))
    exports = leads or (not lags and re.search(r"export|\bexp\b|generat|production", text))
    direction = "" if bool(imports) == bool(exports) else "I" if imports else "E"
    is_active = bool(unit or re.search("active|consum|usage", text)) and not (imports and exports)
    return _meaning(direction, unit, is_reactive=is_reactive, is_active=is_active)


def meaning_of_name(name: str, others: Iterable[str]) -> Meaning:
    """Read a sheet's or a file's name. "Export" is a direction only beside another's "Import"."""
    name = name.replace("_", " ")
    meaning = meaning_of(re.sub(r"\b(?![AR][IE]\b)(?i:[ar][ie])\b", "", name))
    meaning = replace(meaning, unit=meaning.unit if TITLED_UNIT.search(name) else "")
    is_paired = any(re.search("import|consum", words(other)) for other in others)
    is_plain = re.search(r"active export|\bae\b|^export kwh?$|^generation$", words(name))
    if meaning.quantity is Quantity.AE and not (is_paired or is_plain):
        return Meaning(unit=meaning.unit)
    return replace(meaning, is_active=meaning.is_active and bool(meaning.unit or meaning.quantity))


def meaning_of_titles(lines: Iterable[str]) -> Meaning:
    """Read titles and footers, warily: a "data export" need not be of exported energy."""
    found = set()
    for line in lines:
        if is_not_energy(line) or "total" in words(line):
            continue
        # Nor is "Block W" a unit, or "50 kW array", or "Reactive Ltd" a quantity.
        meaning = meaning_of(line)
        if not (TITLED_UNIT.search(line) or ABOUT_FIGURES.match(words(line))):
            meaning = replace(meaning, unit="")
        is_plain = TITLED_QUANTITY.search(words(line)) or (is_label(line) and meaning.unit)
        found.add(meaning if is_plain else Meaning(None, meaning.unit, bool(meaning.unit)))
    quantities = {meaning.quantity for meaning in found if meaning.quantity}
    units = {meaning.unit for meaning in found if meaning.unit}
    if len(quantities) > 1 or len(units) > 1:
        return Meaning()
    return reduce(Meaning.otherwise, sorted(found, key=lambda m: not m.quantity), Meaning())


def basis_of(cell: Cell) -> Basis | None:
    """Read a time basis. `GMT/BST` is clock time. To name both, or deny one, says neither."""
    text = words(cell)
    is_clock, is_utc = CLOCK_TIME.search(text), re.search(r"\butc\b", text)
    if (is_clock and is_utc) or NOT_A_BASIS.search(f"{text} {cell}"):
        return None
    return Basis.CLOCK if is_clock else Basis.UTC if is_utc or "gmt" in text.split() else None


def basis_of_titles(lines: Iterable[str]) -> Basis | None:
    """Read a time basis from titles, but not from when a report was run or a company's name."""
    about_times = re.compile(r"\btime(s|zone|stamps)?\b|\((utc|gmt)\)|\bin (utc|gmt|bst)\b", re.I)
    telling = (line for line in lines if about_times.search(line) and not re.search(r"\d:\d", line))
    bases = set(filter(None, map(basis_of, telling)))
    return bases.pop() if len(bases) == 1 else None


def without_zone(cell: Cell) -> str:
    return " ".join(ZONE_WORDS.sub("", words(cell)).split())
