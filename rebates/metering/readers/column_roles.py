"""Guessing what each column of a table of readings holds, from its cells and its heading."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, time, timedelta
from enum import StrEnum
from functools import cached_property
from itertools import pairwise

from portal.tables.cells import Cell, as_text
from portal.tables.dates import SERIAL, Dates, is_date
from rebates.metering.readers.clock import Basis
from rebates.metering.readers.heading_meanings import (
    LOSSES,
    basis_of,
    is_label,
    is_not_energy,
    meaning_of,
    without_zone,
    words,
)
from rebates.metering.readers.parsing import DATE_AND_TIME, GAPS, TIME_RANGE
from rebates.networks.mpans import looks_like_mpan

CELLS_JUDGED = 12
MPAN_HEADING = re.compile(r".*mpan.*|msid|mpxn|supply (number|no)|meter(ing)? point.*")
QUANTITY_HEADING = re.compile(
    r"((measurement|meter) )?(quantity|channel)( (id|type|name|code))?|mq( id)?"
)
DIRECTION_HEADING = re.compile(r"(flow )?direction|flow|imp(ort)? (or )?exp(ort)?( \w+)?|i e")
LABEL_HEADING = re.compile(
    r"((data|reading|energy|meter|measurement|fuel|utility) )?type|units?( of measure.*)?|uom"
    r"|measure(ment|d at.*)?|direction|import export|utility|fuel|commodity|.*\bloss(es)?\b.*"
)
FLAG_HEADING = re.compile(
    r"(is )?(est|estimated?)|actual( or)? estimated?|a e|.*(flag|status|quality|marker|indicator)"
)
SURE_LABEL = re.compile(r"\bkvarh\b|active (import|export)\b|^(nbp|gsp|llf adjusted)$")
COMPLETE_HEADING = re.compile(r"\b(complete(ness)?|coverage|availability|missing|gaps)\b")
ZONE_HEADING = re.compile(r"time ?(zone|basis)|zone|tz")
VALUE_HEADING = re.compile(r"\b(values?|readings?|energy|demand|volume)\b")
NOT_VALUE = re.compile(
    r"\b(flag|status|quality|type|id|no|number|ref|serial|code|year|month|week)\b"
)
TEMPORAL = re.compile(r"date|time|\b(start|end|ending|from|to|period|interval|hh|sp|half hour)\b")
START, END = re.compile(r"\b(start|from|begin)"), re.compile(r"\b(end|to\b|until|finish|stop)")
COLLECTED = re.compile(r"collect|retriev|download|receiv|poll|upload")
NOT_OF_USAGE = re.compile(rf"{COLLECTED.pattern}|creat|updat|modif|exported|month|week|run|length")
DATE_HEADINGS = ("settlement date", "consumption date", "usage date", "date", "reading date")
YES, NO = ("y", "yes", "true"), ("n", "no", "false")


class Role(StrEnum):
    MPAN = "mpan"
    DATE = "date"
    TIME = "time"
    END = "end"
    VALUE = "readings"
    AI, AE, RI, RE = "AI", "AE", "RI", "RE"
    LABEL = "label"
    FLAG = "flag"
    COMPLETE = "complete"
    ZONE = "zone"
    METER = "meter"
    IGNORE = "ignore"


VALUES = (Role.VALUE, Role.AI, Role.AE, Role.RI, Role.RE)
NOT_IN_DAILY_ROWS = (Role.TIME, Role.END, *VALUES)
ROLE_NAMES = {
    Role.MPAN: "MPAN",
    Role.DATE: "Date",
    Role.TIME: "Time or period",
    Role.END: "End time",
    Role.VALUE: "Readings",
    Role.AI: "Import readings",
    Role.AE: "Export readings",
    Role.RI: "Reactive import readings",
    Role.RE: "Reactive export readings",
    Role.LABEL: "Quantity or unit",
    Role.FLAG: "Actual or estimated",
    Role.COMPLETE: "Share complete",
    Role.ZONE: "Time zone",
    Role.METER: "Meters to add together",
}


@dataclass(frozen=True)
class Column:
    """A heading, and the first cells below it that are not blank."""

    heading: Cell
    cells: Sequence[Cell]

    @property
    def words(self) -> str:
        return words(self.heading)

    @cached_property
    def distinct(self) -> list[Cell]:
        cells = [cell for cell in dict.fromkeys(self.cells) if str(cell).lower() not in GAPS]
        return cells[:CELLS_JUDGED]

    def mostly(self, test: Callable[[Cell], object]) -> bool:
        return 2 * sum(map(bool, map(test, self.distinct))) >= max(len(self.distinct), 1)

    def holds_only(self, *texts: str) -> bool:
        return bool(self.distinct) and all(str(cell).lower() in texts for cell in self.distinct)

    @cached_property
    def has_times(self) -> bool:
        return any(map(has_time, self.distinct))

    @cached_property
    def counts_periods(self) -> bool:
        """Say whether it numbers the half hours of a day, where 30 might have meant 00:30."""
        texts = list(map(as_text, self.distinct))
        is_within = all(re.fullmatch("(?i)(hh|sp|p)? ?(0?[1-9]|[1-4][0-9]|50)", t) for t in texts)
        return is_within and (len(texts) > 2 or "time" not in self.words)

    @property
    def runs_through_a_day(self) -> bool:
        """Say whether its numbers go up as periods, fractions of a day or times like 130 do."""
        numbers = [float(t) for t in map(str, self.distinct) if re.fullmatch(r"\d*\.?\d+", t)]
        steps = {round(later - earlier, 3) for earlier, later in pairwise(numbers)}
        is_even = steps in ({0.021}, {30, 70}) or (steps == {1} and numbers[0] == 1)
        return is_even and len(numbers) == CELLS_JUDGED and len(set(self.cells)) <= 50


def is_number(cell: Cell) -> bool:
    return bool(re.fullmatch(r"-?[0-9.,]*[0-9][0-9.,]*([eE](-[0-9]+|\+?0?[0-9]))?", as_text(cell)))


def is_mpan(cell: Cell) -> bool:
    """Say whether the cell was meant for an MPAN. `2.29999E+12` was, but `2.2E+01` was not."""
    is_small = re.search(r"[.,][0-9]*[eE]\+?0[0-9]$", str(cell))
    return looks_like_mpan(cell) and not is_small and not is_date(cell)


def is_figure(cell: Cell) -> bool:
    return is_number(cell) and not is_mpan(cell)


def is_dated(cell: Cell) -> bool:
    parts = DATE_AND_TIME.fullmatch(cell) if isinstance(cell, str) else None
    return is_date(parts[1] if parts else cell)


def is_time(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(re.match(r"\d\d?:\d\d|(?i:hh|sp) ?\d\d?$", cell) or TIME_RANGE.fullmatch(cell))
    return isinstance(cell, time | timedelta | date) and not is_date(cell)


def has_time(cell: Cell) -> bool:
    """Say whether the cell is a date with a time other than midnight."""
    try:
        return Dates().read_moment(cell).time() != time.min
    except ValueError:
        return bool(DATE_AND_TIME.fullmatch(as_text(cell)))


def names_readings(heading: Cell) -> bool:
    """Say whether a heading is that of a column of metered energy."""
    text, meaning = words(heading), meaning_of(heading)
    if is_not_energy(heading) or "total" in text or LABEL_HEADING.fullmatch(text):
        return False
    if meaning.unit:
        return not re.search("flag|status|quality", text)
    is_other = NOT_VALUE.search(text) or TEMPORAL.search(text) or MPAN_HEADING.fullmatch(text)
    return looks_like_mpan(heading) or bool(
        (meaning or VALUE_HEADING.search(text)) and not is_other
    )


def guess_roles(columns: Mapping[int, Column], *, is_daily: bool) -> dict[int, Role]:
    """Guess every column's role. Where two fit equally, both get it, and the reader asks."""
    roles = {index: _role_of(column) for index, column in columns.items()}

    def fall_back(role: Role, test: Callable[[Column], object]) -> None:
        if role not in roles.values():
            spare = (index for index, own in roles.items() if own is Role.IGNORE)
            roles.update({i: role for i in spare if columns[i].cells and test(columns[i])})

    fall_back(Role.MPAN, lambda column: MPAN_HEADING.fullmatch(column.words))
    fall_back(Role.DATE, lambda column: column.mostly(is_dated))
    fall_back(Role.DATE, lambda column: re.search(r"date|\bday\b|stamp", column.words))
    if is_daily:
        roles = {i: Role.IGNORE if own in NOT_IN_DAILY_ROWS else own for i, own in roles.items()}
    else:
        fall_back(Role.TIME, lambda column: column.runs_through_a_day)
        fall_back(Role.VALUE, _could_be_readings)
        _prefer_energy_to_power(roles, columns)
    _keep_one_clock(roles, columns, is_daily=is_daily)
    return roles


def _role_of(column: Column) -> Role:
    return next((role for role, fits in TESTS if fits(column)), Role.IGNORE)


def _holds_mpans(column: Column) -> bool:
    first = column.cells[:20]
    return sum(map(is_mpan, first)) > len(first) / 4 and not names_readings(column.heading)


def _holds_labels(column: Column) -> bool:
    if column.mostly(lambda cell: re.fullmatch(r"[\d.,]+ ?[a-zA-Z]+", as_text(cell))):
        return False  # "22.5 kWh" is a reading.
    if column.holds_only("i", "e") and DIRECTION_HEADING.fullmatch(column.words):
        return True
    if column.holds_only(*YES, *NO):
        return bool(meaning_of(column.heading).quantity or LOSSES.search(column.words))
    is_amounts = column.mostly(is_number) and (
        len(column.distinct) > 4 or "." in str(column.distinct)
    )
    if "status" in column.words and column.holds_only("active", "inactive"):
        return False
    if any(SURE_LABEL.search(words(cell)) for cell in column.distinct):
        return True
    return column.mostly(is_label) or bool(
        QUANTITY_HEADING.fullmatch(column.words) and not is_amounts
    )


def _holds_completeness(column: Column) -> bool:
    is_a_share = "%" in str(column.heading) and re.search("quality|data|read", column.words)
    return bool(is_a_share or COMPLETE_HEADING.search(column.words))


def _holds_flags(column: Column) -> bool:
    is_a_name = re.search("block|site|phase|group|gsp|name|class", column.words)
    if column.holds_only("active", "inactive", "live", "energised"):
        return False
    is_marked = column.holds_only("a", "e", "c", "actual", "estimate", "estimated")
    return bool(FLAG_HEADING.fullmatch(column.words)) or (is_marked and not is_a_name)


def _holds_dates(column: Column) -> bool:
    """Look for dates. A bare number could be a serial or a reading, so its heading decides."""
    is_serial = column.mostly(lambda cell: SERIAL.fullmatch(as_text(cell)))
    return column.mostly(is_dated) and (_names_a_time(column) or not is_serial)


def _holds_readings(column: Column) -> bool:
    is_named = names_readings(column.heading) or re.search(r"\d{13}", as_text(column.heading))
    has_figures = column.mostly(lambda cell: re.match(r"[-+(]?[.,]?\d|#", as_text(cell)))
    return bool(is_named) and (has_figures or not column.distinct)


def _holds_bare_times(column: Column) -> bool:
    is_constant = len(column.distinct) == 1 and len(column.cells) > 100
    if re.search(r"value|data|consum|usage|energy|\bread", column.words):
        return _names_a_time(column) and column.runs_through_a_day
    return column.mostly(is_number) and _names_a_time(column) and not is_constant


def _names_a_time(column: Column) -> bool:
    return bool(TEMPORAL.search(column.words)) and not meaning_of(column.heading).unit


# The first test that a column passes gives its role.
TESTS: tuple[tuple[Role, Callable[[Column], object]], ...] = (
    (Role.MPAN, _holds_mpans),
    (Role.LABEL, _holds_labels),
    (Role.ZONE, lambda c: ZONE_HEADING.fullmatch(c.words) or c.holds_only("utc", "gmt", "bst")),
    (Role.COMPLETE, _holds_completeness),
    (Role.FLAG, _holds_flags),
    (Role.DATE, _holds_dates),
    (Role.TIME, lambda column: column.mostly(is_time)),
    (Role.VALUE, _holds_readings),
    (Role.TIME, _holds_bare_times),
    (Role.LABEL, lambda c: LABEL_HEADING.fullmatch(c.words) and not c.mostly(is_number)),
)


def _could_be_readings(column: Column) -> bool:
    is_other = is_not_energy(column.heading) or NOT_VALUE.search(column.words)
    return column.mostly(is_number) and not is_other


def _prefer_energy_to_power(roles: dict[int, Role], columns: Mapping[int, Column]) -> None:
    """Pass over a column of kW beside the same quantity's kWh, as it may be the peak."""
    kinds = {
        index: (meaning_of(c.heading), re.findall(r"\d{13}", as_text(c.heading)))
        for index, c in columns.items()
        if roles[index] is Role.VALUE
    }
    for index, (meaning, mpans) in kinds.items():
        if meaning.unit and (replace(meaning, unit=f"{meaning.unit}h"), mpans) in kinds.values():
            roles[index] = Role.IGNORE


def _keep_one_clock(roles: dict[int, Role], columns: Mapping[int, Column], is_daily: bool) -> None:
    """Keep the best date column, the best time column if it needs one, and any end to check."""

    def rank(index: int) -> tuple[int, ...]:
        column = columns[index]
        name = without_zone(column.heading)
        return (
            bool(NOT_OF_USAGE.search(name)),
            column.has_times == is_daily if roles[index] is Role.DATE else False,
            not START.search(name),
            bool(END.search(name)),
            roles[index] is Role.TIME and not column.counts_periods,
            basis_of(column.heading) is not Basis.UTC,
            (*DATE_HEADINGS, name).index(name),
        )

    dates, times = (
        sorted((i for i in roles if roles[i] is role), key=rank) for role in (Role.DATE, Role.TIME)
    )
    if not dates:
        return
    best = columns[dates[0]]
    clocks = dates if best.has_times or not times else times
    rivals = [i for i in dates if rank(i) == rank(dates[0]) and columns[i].cells != best.cells]
    kept = {dates[0], clocks[0], *([] if best.has_times else rivals)}
    roles.update({index: Role.IGNORE for index in (*dates, *times) if index not in kept})
    ends = [index for index in clocks[1:] if END.search(columns[index].words)]
    if ends and not (is_daily or END.search(columns[clocks[0]].words)):
        roles[ends[0]] = Role.END
