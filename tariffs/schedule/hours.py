"""How many of a year's hours fall in each time band, as the CDCM's inputs count them."""

import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from tariffs.method.periods import Period, charging_year
from tariffs.method.values import Band, DayType, YearValues
from tariffs.schedule.finding import FoundTable, Page, find_tables, plain
from tariffs.schedule.time_bands import HALF_HOUR, day_types_in, half_hours

UNMETERED_BANDS = {band: rf"^{band}\b" for band in ("black", "yellow")}
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"\b({'|'.join(MONTHS)})[a-z]*"
_TO = r" ?(?:to|[-\u2010-\u2015]) ?"
MONTH_RANGE = re.compile(rf"{_MONTH}(?:{_TO}{_MONTH})?")
_DAY = r"([0-9]{1,2})(?:st|nd|rd|th)? "
EXCEPTION = re.compile(rf"\b(excluding|plus|including) {_DAY}{_MONTH}{_TO}{_DAY}{_MONTH}")


def metered_hours(values: YearValues) -> list[Decimal]:
    """Count the red, amber and green hours. Bank holidays count as weekdays."""
    day_types = list(map(_day_type, charging_year(values.year)))
    minutes = dict.fromkeys(Band, 0)
    for stretch in values.time_bands:
        daily = stretch.end_minute - stretch.start_minute
        minutes[stretch.band] += daily * day_types.count(stretch.days)
    return [Decimal(each) / 60 for each in minutes.values()]


def unmetered_hours(pages: Sequence[Page], values: YearValues) -> list[Decimal] | None:
    """Count the black, yellow and green hours. None if their table is missing or unclear.

    Black and yellow divide the metered red and amber by season, so they must add up to the same.
    """
    red, amber, green = metered_hours(values)
    for table in find_tables(pages, UNMETERED_BANDS, required=UNMETERED_BANDS):
        try:
            black, yellow = (_hours(table, band, values.year) for band in UNMETERED_BANDS)
        except ValueError:
            continue
        if black and black + yellow == red + amber:
            return [black, yellow, green]
    return None


def _hours(table: FoundTable, band: str, year: int) -> Decimal:
    """Count one table's hours. Raises ValueError for times or days that cannot be read."""
    first_band, count = min(table.header.columns.values()), 0
    for row in table.rows:
        labels = (plain(cell) for cell in reversed(row.cells[:first_band]))
        label = next(filter(None, labels), "")
        if label.startswith(("note", "tariff")):
            break
        if minutes := set(half_hours(table.header.cell(row, band))):
            count += len(minutes) * len(_days(label, charging_year(year)))
    return Decimal(count * HALF_HOUR) / 60


def _days(label: str, year: Period) -> list[date]:
    """The days that a label such as `Monday to Friday, Nov to Feb (excluding ...)` means."""
    if not (day_types := day_types_in(label)):
        raise ValueError(f"'{label}' names no days.")
    months = _months(EXCEPTION.sub("", label))
    days = {day for day in year if day.month in months}
    for kind, first_day, first_month, last_day, last_month in EXCEPTION.findall(label):
        first, last = (_month(first_month), int(first_day)), (_month(last_month), int(last_day))
        named = {day for day in year if _is_within((day.month, day.day), first, last)}
        days = days - named if kind == "excluding" else days | named
    return [day for day in days if _day_type(day) in day_types]


def _months(label: str) -> set[int]:
    """The months that it lists, or all of them if it lists none."""
    ranges = [(_month(first), _month(last or first)) for first, last in MONTH_RANGE.findall(label)]
    return {
        month
        for month in range(1, 13)
        if not ranges or any(_is_within((month,), (first,), (last,)) for first, last in ranges)
    }


def _month(abbreviation: str) -> int:
    return MONTHS.index(abbreviation) + 1


def _is_within(when: tuple[int, ...], first: tuple[int, ...], last: tuple[int, ...]) -> bool:
    """Whether it falls in a range of the calendar, which may run over the new year."""
    return first <= when <= last if first <= last else when >= first or when <= last


def _day_type(day: date) -> DayType:
    return DayType.WEEKEND if day.weekday() >= 5 else DayType.WEEKDAY
