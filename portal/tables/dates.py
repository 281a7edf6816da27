"""Dates as Britain and ISO 8601 write them. The day always comes before the month."""

import calendar
import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from portal.tables.cells import Cell, as_text, quoted, require_value

MONTHS = [name.lower() for name in calendar.month_name[1:]]
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_DAY, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<year>\d{4}|\d\d)"
_TIME = r"(?:(?:,? |t)(?P<time>\d\d?:\d\d.*))?"
SPELLINGS = [
    re.compile(_WEEKDAY + pattern + _TIME, re.ASCII)
    for pattern in (
        rf"{_DAY}(?P<mark>[-/. ])(?P<month>\d\d?)(?P=mark){_YEAR}",
        r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
        r"(?P<year>(?:19|20|99)\d\d)(?P<mark>)(?P<month>\d\d)(?P<day>\d\d)",
        rf"{_DAY}(?P<mark>[-/ ]?)(?P<month>[a-z]{{3,9}})[.,]?(?P=mark){_YEAR}",
        rf"(?P<month>[a-z]{{3,9}})\.?(?P<mark> ){_DAY},? (?P<year>\d{{4}})",
    )
]
CLOCK = re.compile(
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)? ?(?P<half>am|pm)?"
    r" ?(?P<zone>z|utc|gmt|bst|[-+]\d\d(?::?\d\d)?)?",
    re.ASCII,
)
COMPACT = re.compile(r"(20\d{6})t?(\d\d)(\d\d)(\d\d)?", re.ASCII)
TIME_FIRST = re.compile(r"(\d\d?:\d\d(?::\d\d)?),? (\d.{5,})", re.ASCII)
NAMED_ZONES = {"z": "+00:00", "utc": "+00:00", "gmt": "+00:00", "bst": "+01:00"}
# A date that has lost its format shows as a count of days. These are 1982 to 2064.
SERIAL = re.compile(r"[345][0-9]{4}(\.[0-9]+)?")
# A workbook holds a time with no date as one on its first day, which is in 1899, 1900 or 1904.
LAST_YEAR_OF_BARE_TIMES = 1904
SERIAL_ZERO = datetime.combine(date(1899, 12, 30), time())


class Dates:
    """Reads one column. Its first date sets the format, and any other is refused, since a file that
    changes format may have had its days and months swapped. `mixed` is for lists typed by hand.
    """

    def __init__(self, *, mixed: bool = False) -> None:
        self.mixed = mixed
        self.first: tuple[str, Cell] | None = None

    def read(self, cell: Cell) -> date:
        """Read a whole day. Raises ValueError, with a message for the user."""
        moment = self.read_moment(cell)
        if time.min < moment.time() < time(23, 59):
            raise ValueError(f"{quoted(cell)} has a time of day. Give the date alone.")
        ends_the_day = isinstance(cell, str) and re.search("[ T]24:00", cell)
        return moment.date() - timedelta(days=bool(ends_the_day))

    def read_moment(self, cell: Cell) -> datetime:
        """Read a date and time, aware only if it states an offset. `24:00` is the next midnight."""
        spelling, moment = _parse(cell)
        self.first = self.first or (spelling, cell)
        if spelling != self.first[0] and not self.mixed:
            raise ValueError(
                f"The date format changes here, from {quoted(self.first[1])} to {quoted(cell)}. "
                "Check that days and months were not swapped, and write every date the same way."
            )
        return moment


def is_date(cell: Cell) -> bool:
    """Say whether the cell is a date, with or without a time: typed, written or a bare serial."""
    try:
        return _parse(cell)[1].year > LAST_YEAR_OF_BARE_TIMES
    except ValueError:
        return False


def _parse(cell: Cell) -> tuple[str, datetime]:
    if isinstance(cell, datetime):  # Workbooks keep times as fractions, a little out.
        return "typed", cell if cell.year == date.max.year else _to_second(cell)
    if isinstance(cell, date):
        return "typed", datetime.combine(cell, time())
    return _parse_written(cell)


@lru_cache(4096)
def _parse_written(cell: Cell) -> tuple[str, datetime]:
    text = as_text(cell).lower()
    if not text:
        raise ValueError("This is blank. Enter a date, such as 31/03/2023.")
    if SERIAL.fullmatch(text):
        return "serial", _to_second(SERIAL_ZERO + timedelta(days=float(text)))
    if compact := COMPACT.fullmatch(text):
        text = "{} {}:{}:{}".format(*compact.groups("00"))
    elif time_first := TIME_FIRST.fullmatch(text):
        text = f"{time_first[2]} {time_first[1]}"
    advice = "Write the day, month and year, such as 31/03/2023."
    for index, spelling in enumerate(SPELLINGS):
        if match := spelling.fullmatch(text):
            try:
                moment = _at(_day(match), match["time"])
            except (ValueError, OverflowError):
                if match["month"].isdigit() and int(match["day"]) <= 12 < int(match["month"]):
                    advice = f"The month seems to come first: check every date. {advice}"
                break
            return f"{index}{match['mark']}{len(match['year'])}", moment
    require_value(cell, "a date")
    raise ValueError(f"{quoted(cell)} is not a date. {advice}")


def _to_second(moment: datetime) -> datetime:
    return (moment + timedelta(milliseconds=500)).replace(microsecond=0)


def _day(match: re.Match[str]) -> date:
    year, month = int(match["year"]), match["month"]
    if len(match["year"]) == 2:
        year += 2000 if year < 69 else 1900
    if year < 1900:
        raise ValueError(year)
    named = (number for number, name in enumerate(MONTHS, 1) if name.startswith(month))
    return date(year, int(month) if month.isdigit() else next(named, 0), int(match["day"]))


def _at(day: date, clock: str | None) -> datetime:
    if not clock:
        return datetime.combine(day, time())
    match = CLOCK.fullmatch(clock)
    if not match:
        raise ValueError(clock)
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["half"] and hour <= 12:
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    if (hour, minute, second) == (24, 0, 0):
        day, hour = day + timedelta(days=1), 0
    zone = NAMED_ZONES.get(match["zone"], match["zone"] or "")
    return datetime.fromisoformat(f"{day}T{hour:02}:{minute:02}:{second:02}{zone}")
