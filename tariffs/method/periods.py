"""Runs of days, and charging years: 1 April to 31 March, named by the year in which they start."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta

ONE_DAY = timedelta(days=1)


@dataclass(frozen=True, order=True, slots=True)
class Period:
    """The days from `first` to `last`, both included, as the industry's files give them."""

    first: date
    last: date

    def __post_init__(self) -> None:
        if self.last < self.first:
            raise ValueError(f"A period cannot end on {self.last}, before {self.first}.")

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    def __iter__(self) -> Iterator[date]:
        return (self.first + timedelta(days=offset) for offset in range(self.days))

    def __str__(self) -> str:
        if self.first == self.last:
            return long_date(self.first)
        return f"{long_date(self.first)} to {long_date(self.last)}"

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def overlap(self, other: "Period") -> "Period | None":
        # Usually one holds the other, and returning it is several times quicker than making it.
        if other.first <= self.first and self.last <= other.last:
            return self
        if self.first <= other.first and other.last <= self.last:
            return other
        return between(max(self.first, other.first), min(self.last, other.last))

    def without(self, others: Iterable["Period"]) -> list["Period"]:
        """The runs of this period's days that none of `others` covers."""
        remaining, first = [], self.first
        for cut in merged(filter(None, map(self.overlap, others))):
            if first < cut.first:
                remaining.append(Period(first, cut.first - ONE_DAY))
            if cut.last == self.last:
                return remaining
            first = cut.last + ONE_DAY
        return [*remaining, Period(first, self.last)]

    def months(self) -> Iterator["Period"]:
        """This period, cut at each month's end."""
        first = self.first
        while first <= self.last:
            next_month = (first.replace(day=1) + timedelta(days=32)).replace(day=1)
            yield Period(first, min(self.last, next_month - ONE_DAY))
            first = next_month


def between(first: date, last: date) -> Period | None:
    """The period from `first` to `last`, or None if it holds no day."""
    return Period(first, last) if first <= last else None


def merged(periods: Iterable[Period]) -> list[Period]:
    """The same days as the fewest periods, in order."""
    runs: list[Period] = []
    for period in sorted(periods):
        if runs and (period.first - runs[-1].last).days <= 1:
            runs[-1] = Period(runs[-1].first, max(runs[-1].last, period.last))
        else:
            runs.append(period)
    return runs


def describe(periods: Iterable[Period], most: int = 6) -> str:
    """Name the days for a message, cutting a long list short."""
    runs = merged(periods)
    named = ", ".join(map(str, runs[:most]))
    others = sum(run.days for run in runs[most:])
    noun = "day" if others == 1 else "days"
    return f"{named} and {others} more {noun}" if others else named


def long_date(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def charging_year(year: int) -> Period:
    return Period(date(year, 4, 1), date(year + 1, 3, 31))


def year_of(day: date) -> int:
    return day.year if day.month >= 4 else day.year - 1


def year_label(year: int) -> str:
    return f"{year}/{(year + 1) % 100:02}"


def parse_year(text: str) -> int:
    """Read `2022` or `2022/23`. Raises ValueError, with a message for the user, otherwise."""
    match = re.fullmatch(r"(20[0-9]{2})(?:[/-]((?:2[01])?[0-9]{2}))?", text.strip())
    if not match or (match[2] and int(match[2]) % 100 != (int(match[1]) + 1) % 100):
        raise ValueError(f"'{text}' is not a charging year. Write it as 2022 or 2022/23.")
    return int(match[1])
