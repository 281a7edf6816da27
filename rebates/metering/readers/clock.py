"""Time bases, and the days on which UK clock time and UTC can be told apart."""

from datetime import UTC, date, timedelta, tzinfo
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from tariffs.method.halfhours import UK, midnight_slot
from tariffs.method.periods import long_date

YEARS = range(2000, 2100)
SLOTS_A_DAY = 48
EPOCH = date(1970, 1, 1)
Slots = NDArray[np.int64]


class Basis(StrEnum):
    CLOCK = "clock"
    UTC = "utc"

    @property
    def label(self) -> str:
        return "UK clock time" if self is Basis.CLOCK else "UTC (GMT all year)"

    @property
    def zone(self) -> tzinfo:
        return UK if self is Basis.CLOCK else UTC


def day_number(day: date) -> int:
    return (day - EPOCH).days


def date_of(number: int) -> date:
    return EPOCH + timedelta(days=int(number))


def _last_sunday(year: int, month: int) -> int:
    last = date(year, month, 31)
    return day_number(last) - last.isoweekday() % 7


# The clocks change at 01:00 UTC, which makes days of 46 and of 50 half hours.
SHORT_DAYS = frozenset(_last_sunday(year, 3) for year in YEARS)
LONG_DAYS = frozenset(_last_sunday(year, 10) for year in YEARS)
CHANGES = np.array(sorted(SHORT_DAYS | LONG_DAYS)) * SLOTS_A_DAY + 2
YEAR_STARTS = np.array([midnight_slot(date(year, 4, 1)) for year in YEARS])


def periods_in(day: int, basis: Basis) -> int:
    if basis is Basis.UTC:
        return SLOTS_A_DAY
    if day in SHORT_DAYS:
        return SLOTS_A_DAY - 2
    return SLOTS_A_DAY + 2 if day in LONG_DAYS else SLOTS_A_DAY


def to_utc(slots: Slots, basis: Basis) -> Slots:
    """Correct slots that were counted as if in UTC. A repeated hour is taken as its second."""
    if basis is Basis.UTC:
        return slots
    in_summer = np.searchsorted(CHANGES, slots, side="right") % 2
    return slots - 2 * in_summer


def to_clock(slots: Slots) -> Slots:
    """Return slots moved on an hour in summer, so that their remainders are UK clock times."""
    return slots + 2 * (np.searchsorted(CHANGES, slots, side="right") % 2)


def has_summer_time(days: Slots) -> bool:
    """Say whether summer time is in force on any of these days, if only for an hour."""
    midnights = np.unique(days) * SLOTS_A_DAY
    edges = np.concatenate([midnights, midnights + SLOTS_A_DAY])
    return bool((to_clock(edges) != edges).any())


def charging_years(slots: Slots) -> Slots:
    return np.searchsorted(YEAR_STARTS, slots, side="right") + YEARS.start - 1


def disagreement(day: int, finding: str, basis: Basis) -> str:
    """Explain a day whose count of half hours is wrong for this basis."""
    if day not in SHORT_DAYS and day not in LONG_DAYS:
        return (
            f"{long_date(date_of(day))} {finding}. Only the day on which the clocks go back "
            "has more. Check the date, and that the columns have not slipped."
        )
    other = Basis.UTC if basis is Basis.CLOCK else Basis.CLOCK
    return (
        f"{long_date(date_of(day))}, when the clocks changed, {finding}. In {basis.label} that day "
        f"has {periods_in(day, basis)} half hours, so the times seem to be in {other.label}. "
        "Check the time basis with whoever sent the file."
    )
