"""Which days a claim reaches back to, and why (186, 4.58)."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from tariffs.method.periods import (
    ONE_DAY,
    Period,
    between,
    charging_year,
    long_date,
    year_of,
)


class Start(StrEnum):
    """What fixes the first day."""

    SCHEME = "scheme"
    TIME_LIMIT = "time limit"
    NETWORK = "network"


@dataclass(frozen=True, slots=True)
class Window:
    """The days that a claim covers. `last_day` is None while the network still qualifies."""

    request_date: date
    limit_years: int
    first_day: date
    starts_by: Start
    last_day: date | None = None

    @property
    def period(self) -> Period | None:
        """All its days, or None if the network ended before it began."""
        return between(self.first_day, self.last_day or date.max)

    def days_in(self, year: int) -> Period | None:
        whole = charging_year(year)
        return between(max(whole.first, self.first_day), min(whole.last, self.last_day or date.max))

    def years(self, up_to: date) -> list[int]:
        """The charging years, begun by `up_to`, that have days in the window."""
        begun = range(year_of(self.first_day), year_of(up_to) + 1)
        return [year for year in begun if self.days_in(year)]

    @property
    def explanation(self) -> str:
        reason = {
            Start.SCHEME: (
                "the day on which the rebate scheme began (charging rules, paragraph 186)"
            ),
            Start.TIME_LIMIT: (
                f"{self.limit_years} years before the request on {long_date(self.request_date)}, "
                "which is as far back as a claim can reach (charging rules consultation, 4.58)"
            ),
            Start.NETWORK: (
                "the first day on which this operator ran the network as Fully Settled "
                "(charging rules, paragraph 187)"
            ),
        }[self.starts_by]
        return f"The claim starts on {long_date(self.first_day)}, {reason}."


def limit_years(*, scottish: bool) -> int:
    return 5 if scottish else 6


def claim_window(
    *,
    request_date: date,
    scottish: bool,
    scheme_start: date,
    qualified_from: date = date.min,
    qualified_to: date | None = None,
) -> Window:
    """Return the days that a request on this date covers.

    Interpretation: the limit cuts to the day, not to a whole year.
    """
    years = limit_years(scottish=scottish)
    starts = {
        Start.SCHEME: scheme_start,
        Start.TIME_LIMIT: _add_years(request_date, -years),
        Start.NETWORK: qualified_from,
    }
    starts_by = max(starts, key=starts.__getitem__)
    return Window(request_date, years, starts[starts_by], starts_by, qualified_to)


def first_request_date_to_lose(day: date, *, scottish: bool) -> date:
    """The earliest request date whose window no longer reaches back to `day`."""
    years = limit_years(scottish=scottish)
    request_date = _add_years(day, years)
    while _add_years(request_date, -years) <= day:
        request_date += ONE_DAY
    return request_date


def _add_years(day: date, years: int) -> date:
    """Move a date by whole years.

    Interpretation: 29 February becomes 28 February in a year that has none.
    """
    try:
        return day.replace(year=day.year + years)
    except ValueError:
        return day.replace(year=day.year + years, day=28)
