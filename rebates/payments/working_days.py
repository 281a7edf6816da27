"""The Bacs cycle. It runs on weekdays that are not bank holidays in England."""

from datetime import date, datetime, time
from functools import cache

import holidays
from django.utils import timezone

from tariffs.method.periods import ONE_DAY

# A file must reach Bacs by this time on the working day before its processing date.
CUT_OFF = time(22, 30)


@cache
def _bank_holidays(year: int) -> frozenset[date]:
    return frozenset(holidays.country_holidays("GB", subdiv="ENG", years=year))


def is_working_day(day: date) -> bool:
    return day.weekday() < 5 and day not in _bank_holidays(day.year)


def next_working_day(after: date) -> date:
    day = after + ONE_DAY
    return day if is_working_day(day) else next_working_day(day)


def previous_working_day(before: date) -> date:
    day = before - ONE_DAY
    return day if is_working_day(day) else previous_working_day(day)


def submission_deadline(processing_date: date) -> datetime:
    day = previous_working_day(processing_date)
    return datetime.combine(day, CUT_OFF, timezone.get_current_timezone())


def earliest_processing_date(today: date) -> date:
    """Return the first processing date for which a file could still reach Bacs in time."""
    now = timezone.localtime()
    is_too_late = now.date() == today and now.time() > CUT_OFF
    submission_date = (
        today if is_working_day(today) and not is_too_late else next_working_day(today)
    )
    return next_working_day(submission_date)
