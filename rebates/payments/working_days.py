"""The days on which Bacs runs: weekdays that are not bank holidays in England."""

from datetime import date
from functools import cache

import holidays

from tariffs.method.periods import ONE_DAY


@cache
def _bank_holidays(year: int) -> frozenset[date]:
    return frozenset(holidays.country_holidays("GB", subdiv="ENG", years=year))


def is_working_day(day: date) -> bool:
    return day.weekday() < 5 and day not in _bank_holidays(day.year)


def next_working_day(after: date) -> date:
    day = after + ONE_DAY
    return day if is_working_day(day) else next_working_day(day)
