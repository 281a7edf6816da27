"""Cells as integers, a column at a time. Files repeat their cells, so each is parsed only once."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import ROUND_HALF_UP
from enum import IntEnum
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portal.tables.cells import Cell, as_text, quoted
from portal.tables.dates import LAST_YEAR_OF_BARE_TIMES, Dates
from portal.tables.numbers import Numbers
from rebates.metering.readers.clock import SLOTS_A_DAY, YEARS, date_of, day_number
from rebates.metering.readers.read_context import ReadContext
from tariffs.method.halfhours import MAX_WH, MISSING

Codes = NDArray[np.int64]
BAD = -(2**62)
NO_REGISTERS = "Export what was used in each half hour, not the meter's register."
MILLION = 1_000_000
MAX_REMEMBERED = 500_000
MAX_REPORTS_OF_A_CELL = 10
GAPS = frozenset({"", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "n/a", "#n/a", "na", "nan", "null"})
PLAIN_NUMBER = re.compile(r"([0-9]{1,9})(?:\.([0-9]{0,6}))?")
PLAIN_NUMBERS = re.compile(r"(?:[0-9]{1,9}+(?:\.[0-9]{0,6}+)?+\x00)*+")
BARE_TIME = re.compile(r"([0-9]{0,2}?)\.?([0-9]{1,2})")
SLASHED = re.compile(r"[0-9]{1,2}[-/.][0-9]{1,2}[-/.]")
DATE_AND_TIME = re.compile(r"(.{6,}?),?[ Tt]+([0-9]{1,2}:[0-9]{2}.*)")
TIME_RANGE = re.compile(
    r"([0-9]{1,2}[:.]?[0-9]{2}(?: ?[ap]m)?|[0-9:]{8}(?=.+:.+:)) ?(?:[-\N{EN DASH}]|to) ?"
    r"([0-9]{1,2}[:.]?[0-9]{2}(?::[0-9]{2})?(?: ?[ap]m)?)",
    re.IGNORECASE,
)
ODS_END_OF_DAY = "PT24H00M00S"
ANY_DAY = datetime.combine(date(2000, 1, 1), time())


class Parser(dict[Any, int]):
    """Applies `parse`, which raises ValueError with a message for the user, to many cells."""

    def __init__(self, session: ReadContext, parse: Callable[[Any], int]) -> None:
        self._session, self._parse = session, parse
        self._errors: dict[Cell, str] = {}
        self._reports: Counter[Cell] = Counter()

    def __missing__(self, cell: Cell) -> int:
        try:
            code = self._parse(cell)
        except ValueError as error:
            code, self._errors[cell] = BAD, str(error)
        self[cell] = code
        return code

    def codes(self, cells: Sequence[Any], rows: Codes, column: str = "") -> Codes:
        """Parse cells. One that cannot be read is `BAD`, and a problem unless its row is 0."""
        if len(self) > MAX_REMEMBERED:
            self.clear()
        # An MPAN or a flag is often the same all the way down, and comparing beats looking up.
        if cells and cells[0] == cells[-1] and cells.count(cells[0]) == len(cells):
            codes = np.full(len(cells), self[cells[0]], np.int64)
        else:
            codes = np.fromiter(map(self.__getitem__, cells), np.int64, len(cells))
        for index in np.flatnonzero((codes == BAD) & (rows > 0)).tolist() if self._errors else ():
            cell = cells[index]
            self._reports[cell] += 1
            if (reports := self._reports[cell]) <= MAX_REPORTS_OF_A_CELL:
                message = self._errors[cell]
                if reports == MAX_REPORTS_OF_A_CELL:
                    message += " Look for more of the same."
                self._session.add(message, rows[index], column)
        return codes


class Amounts(Parser):
    """Reads readings as millionths of their unit, which is exact. A gap is `MISSING`."""

    def __init__(self, session: ReadContext, sample: Iterable[Cell]) -> None:
        super().__init__(session, self._read)
        self._sample = [cell for cell in dict.fromkeys(sample) if isinstance(cell, str)]
        self._has_commas = "," in "".join(self._sample)

    @cached_property
    def _numbers(self) -> Numbers:
        own = self._session
        return Numbers(self._sample, file=own.file, answers=own.answers, layout=own.layout)

    def codes(self, cells: Sequence[Any], rows: Codes, column: str = "") -> Codes:
        with suppress(TypeError):  # Some are not text.
            if not self._has_commas and PLAIN_NUMBERS.fullmatch("\0".join([*cells, ""])):
                # With at most 15 digits, a float is out by far less than half a millionth.
                floats = np.fromiter(map(float, cells), float, len(cells))
                return np.asarray(np.rint(floats * MILLION), np.int64)
        return super().codes(cells, rows, column)

    def _read(self, cell: Cell) -> int:
        if isinstance(cell, str):
            if not self._has_commas and (plain := PLAIN_NUMBER.fullmatch(cell)):
                return int(plain[1] + (plain[2] or "").ljust(6, "0"))
            if cell.lower() in GAPS:
                return MISSING
            if "£" in cell:
                raise ValueError(f"{quoted(cell)} is money. Export the kWh as it was metered.")
        number = self._numbers.read(cell)
        if number < 0:
            raise ValueError(
                f"{quoted(cell)} is negative. Give import and export as separate readings, and "
                "leave a missing one blank."
            )
        if number > MAX_WH:
            raise ValueError(
                f"{quoted(cell)} is too large for a half hour's reading. {NO_REGISTERS}"
            )
        return int((number * MILLION).to_integral_value(ROUND_HALF_UP))


class Flag(IntEnum):
    ACTUAL = 0
    ESTIMATED = 1
    CLOCK_CHANGE = 2
    ABSENT = 3
    UNKNOWN = 4


FLAG_WORDS = {
    **dict.fromkeys([*GAPS, "a", "act", "actual", "n", "no", "false", "0"], Flag.ACTUAL),
    **dict.fromkeys(["e", "est", "estimate", "estimated", "y", "yes", "true"], Flag.ESTIMATED),
    **dict.fromkeys(["m", "missing", "no data", "incomplete"], Flag.ABSENT),
    "c": Flag.CLOCK_CHANGE,
}


def parse_flag(cell: Cell) -> int:
    return FLAG_WORDS.get(as_text(cell).lower(), Flag.UNKNOWN)


def parse_completeness(cell: Cell) -> int:
    """Read a share of a row's readings as a flag. In an incomplete row, a zero is a gap."""
    is_whole = re.fullmatch(r"(100|1)([.,]0*)? ?%?|y|yes|true|complete|", as_text(cell).lower())
    return Flag.ACTUAL if is_whole else Flag.ABSENT


def parse_missing(cell: Cell) -> int:
    """Read a count of a row's missing readings as a flag, as `parse_completeness` does a share."""
    is_whole = re.fullmatch(r"[0.,% -]*|n|no|false|none", as_text(cell).lower())
    return Flag.ACTUAL if is_whole else Flag.ABSENT


def estimates(session: ReadContext, wh: Codes, flags: Codes) -> NDArray[np.bool_]:
    """Mark the estimates. A zero that is flagged as missing becomes a gap in `wh`."""
    wh[(flags == Flag.ABSENT) & (wh == 0)] = MISSING
    counts = np.bincount(flags[wh > MISSING], minlength=len(Flag)).tolist()
    session.warn(
        "Readings flagged C (clock change or padding) were taken as they stand: {count}.",
        counts[Flag.CLOCK_CHANGE],
    )
    session.warn(
        "Readings with a flag other than A, E or C were taken as estimates: {count}.",
        counts[Flag.ABSENT] + counts[Flag.UNKNOWN],
    )
    return np.asarray((flags != Flag.ACTUAL) & (flags != Flag.CLOCK_CHANGE))


def checked_day(day: date, cell: Cell) -> int:
    if not date(YEARS.start, 4, 2) <= day < date(YEARS.stop - 1, 1, 1):
        raise ValueError(f"{quoted(cell)} is in the year {day.year}. Check the date.")
    return day_number(day)


def time_of_day(cell: Cell) -> tuple[int, int | None]:
    """Return the minutes since midnight, up to 24:00, and any stated minutes ahead of UTC.

    A range gives its start.
    """
    if isinstance(cell, str) and (ends := TIME_RANGE.fullmatch(cell)):
        start, end = time_of_day(ends[1])[0], time_of_day(re.sub("([25]9)$", r"\1:59", ends[2]))[0]
        if (end - start) % (24 * 60) != 30:
            raise ValueError(f"{quoted(cell)} is not half an hour. Export half-hourly readings.")
        return start, None
    if isinstance(cell, date) and cell.year <= LAST_YEAR_OF_BARE_TIMES:
        clock = cell.time() if isinstance(cell, datetime) else time.min
        # A workbook's 24:00 is its first day.
        cell = clock if clock != time.min else timedelta(days=cell.year > 1899)
    if isinstance(cell, str) and re.fullmatch(r"0\.[0-9]{3,}|0\.(125|25|5|75)", cell):
        cell = float(cell)
    if isinstance(cell, time):
        cell = datetime.combine(ANY_DAY, cell) - ANY_DAY
    if (isinstance(cell, int | float) and 0 < cell <= 1) or cell == "1":
        cell = timedelta(minutes=round(float(str(cell)) * 24 * 60))
    offset = None
    if not isinstance(cell, timedelta):
        text = "24:00" if cell == ODS_END_OF_DAY else as_text(cell)
        if bare := BARE_TIME.fullmatch(text):
            text = f"{bare[1] or 0}:{bare[2]:0>2}"
        try:
            moment = Dates().read_moment(f"{ANY_DAY.date()} {text or '?'}")
        except ValueError:
            raise ValueError(f"{quoted(cell)} is not a time. Write it like 13:30.") from None
        ahead = moment.utcoffset()
        offset = None if ahead is None else ahead // timedelta(minutes=1)
        cell = moment.replace(tzinfo=None) - ANY_DAY
    # A period's end is sometimes written as its last second.
    minutes, seconds = divmod(round(cell.total_seconds()) + 1, 60)
    if seconds > 1 or minutes % 30 or (offset or 0) % 30 or not 0 <= minutes <= 24 * 60:
        raise ValueError(
            f"{quoted(str(cell))} is not on the hour or the half hour. Export half-hourly readings."
        )
    return minutes, offset


class Moments:
    """Reads dates as day numbers, and times and timestamps as half hours, in one format a file.

    A stated offset is taken off, so that such a time is in UTC.
    """

    def __init__(self) -> None:
        self.states_offsets: bool | None = None
        self._dates = Dates()
        self._days: dict[Cell, int] = {}
        self._times: dict[Cell, int] = {}

    def day(self, cell: Cell) -> int:
        if (day := self._days.get(cell)) is None:
            day = self._days[cell] = checked_day(self._dates.read(cell), cell)
        return day

    def check_day_first(self, session: ReadContext) -> None:
        """Warn of dates that fit either way round, and run on only if the month comes first."""
        days = [date_of(day) for cell, day in self._days.items() if SLASHED.match(str(cell))]
        if len(set(days)) > 1 and all(day.day <= 12 for day in days):
            swapped = {date(day.year, day.day, day.month) for day in days}
            if (max(swapped) - min(swapped)).days == len(swapped) - 1:
                session.warn(
                    "Dates were read day first, and so fall a month apart. If this file puts the "
                    "month first, export it again with British dates."
                )

    def time(self, cell: Cell) -> int:
        if (half_hours := self._times.get(cell)) is None:
            minutes, offset = time_of_day(cell)
            if self.states_offsets is (offset is None):
                raise ValueError(
                    f"The time format changes at {quoted(cell)}: only some times state their "
                    "offset from UTC. Write every time the same way."
                )
            self.states_offsets = offset is not None
            half_hours = self._times[cell] = (minutes - (offset or 0)) // 30
        return half_hours

    def stamp(self, cell: Cell) -> int:
        if isinstance(cell, str) and (parts := DATE_AND_TIME.fullmatch(cell)):
            return self.day(parts[1]) * SLOTS_A_DAY + self.time(parts[2])
        moment = self._dates.read_moment(cell)
        return checked_day(moment.date(), cell) * SLOTS_A_DAY + self.time(moment.time())


def dates_and_times(stamps: Sequence[Any]) -> tuple[list[str], list[str]] | None:
    """Halve stamps that are all parted alike, as there are few distinct halves to parse."""
    if set(map(type, stamps)) != {str} or not (first := DATE_AND_TIME.fullmatch(stamps[0])):
        return None
    end, start = first.end(1), first.start(2)
    if len(set(map(itemgetter(slice(end, start)), stamps))) > 1:
        return None
    dates, times = itemgetter(slice(end)), itemgetter(slice(start, None))
    return list(map(dates, stamps)), list(map(times, stamps))


def fresh_stamps(stamps: Sequence[Any]) -> Codes:
    """Find the stamps that lack the date of the row above, or the time of a day before."""
    first = DATE_AND_TIME.fullmatch(str(stamps[0]))
    try:
        text = "\0".join([*stamps, ""]).encode("ascii")
        letters = np.frombuffer(text, np.uint8).reshape(len(stamps), -1)
    except (TypeError, ValueError):
        return np.arange(len(stamps))
    is_fresh = np.ones(len(stamps), bool)
    if first and not letters[:, -1].any():  # They are all of one length.
        dates, times = np.split(letters, [first.end(1)], axis=1)
        is_fresh[SLOTS_A_DAY:] = (times[SLOTS_A_DAY:] != times[:-SLOTS_A_DAY]).any(axis=1)
        is_fresh[1:] |= (dates[1:] != dates[:-1]).any(axis=1)
    return np.flatnonzero(is_fresh)


def carried_on(codes: Codes, places: Codes, count: int, step: int) -> Codes:
    """Put `codes` at `places` among `count`, and give each other the code `step` before it."""
    latest = np.zeros(count + -count % step, int)
    latest[places] = np.arange(len(places))
    return codes[np.maximum.accumulate(latest.reshape(-1, step)).ravel()[:count]]
