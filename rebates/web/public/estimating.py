"""What a network might earn, from its area, its boundary and a count of its customers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.conf import settings

from portal.areas import AREAS, Nation
from portal.errors import Refused
from tariffs.estimates import values_or_estimates
from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.periods import ONE_DAY, Period, charging_year, year_of
from tariffs.method.rebate_tariff import rebate_tariff
from tariffs.method.rounding import NIL, to_penny
from tariffs.method.window import Window, claim_window, first_request_date_to_lose
from tariffs.models import ValueSet

MAX_CUSTOMERS = 100_000


@dataclass(frozen=True)
class Line:
    """`each` is the average customer's rebate for a whole year."""

    tariff: str
    customers: int
    each: Decimal

    @property
    def amount(self) -> Decimal:
        return self.each * self.customers


@dataclass(frozen=True)
class PastYear:
    """The rebate for the days of one year that have gone by."""

    year: int
    days: Period
    value_set: ValueSet
    amount: Decimal

    @property
    def is_rough(self) -> bool:
        """Whether it rests on anything but the year's own published values."""
        return self.value_set.is_estimate or self.value_set.year != self.year


@dataclass(frozen=True)
class Estimate:
    """What these customers earn, if they were there and Fully Settled for the whole window."""

    value_set: ValueSet
    boundary: Boundary
    lines: Sequence[Line]
    window: Window
    past_years: Sequence[PastYear]
    loses_days_from: date
    this_year: PastYear | None = None

    @property
    def yearly(self) -> Decimal:
        return sum((line.amount for line in self.lines), NIL)

    @property
    def backdated(self) -> Decimal:
        return sum((past.amount for past in self.past_years), NIL)

    @property
    def is_backdated_rough(self) -> bool:
        return any(past.is_rough for past in self.past_years)

    @property
    def is_losing_days(self) -> bool:
        return self.window.first_day > settings.SCHEME_START

    @property
    def has_site_specific(self) -> bool:
        return any(TARIFFS[line.tariff].is_site_specific for line in self.lines)


def values_for(area: int, year: int) -> ValueSet:
    """Return the year's values or an estimate of them or, with neither, the nearest year's.

    Raises `Refused` for an area in which the DNO has published nothing, as it may be another's.
    """
    return _nearest(_values_by_year(area), year)


def _values_by_year(area: int) -> dict[int, ValueSet]:
    if not ValueSet.objects.published().real().filter(area=area).exists():
        raise Refused(
            f"We have not published rebates for {AREAS[area]}, so we cannot give an estimate. "
            "Check the area, or ask the distributor that serves it."
        )
    return {year: value_set for (_, year), value_set in values_or_estimates([area]).items()}


def _nearest(by_year: Mapping[int, ValueSet], year: int) -> ValueSet:
    return by_year[max((known for known in by_year if known <= year), default=min(by_year))]


def estimate_rebate(
    *, area: int, boundary: Boundary, customers: Mapping[str, int], today: date
) -> Estimate:
    """Price `customers`, counted by tariff name. Raises `Refused` for any that cannot be there."""
    for name, count in customers.items():
        _check(name, count, boundary)
    scottish, by_year = AREAS[area].nation is Nation.SCOTLAND, _values_by_year(area)
    window = claim_window(request_date=today, scottish=scottish, scheme_start=settings.SCHEME_START)

    def priced(year: int) -> PastYear | None:
        days = window.days_in(year)
        if not (days and days.first < today):
            return None
        days = Period(days.first, min(days.last, today - ONE_DAY))
        value_set, whole = _nearest(by_year, year), charging_year(year).days
        lines = _lines(value_set, boundary, customers)
        # 88E: each customer's share of the year is rounded by itself.
        amounts = (to_penny(line.each * days.days / whole) * line.customers for line in lines)
        return PastYear(year, days, value_set, sum(amounts, NIL))

    value_set = _nearest(by_year, year_of(today))
    ended = range(year_of(window.first_day), year_of(today))
    return Estimate(
        value_set=value_set,
        boundary=boundary,
        lines=_lines(value_set, boundary, customers),
        window=window,
        past_years=list(filter(None, map(priced, ended))),
        loses_days_from=first_request_date_to_lose(settings.SCHEME_START, scottish=scottish),
        this_year=priced(year_of(today)),
    )


def _check(name: str, count: int, boundary: Boundary) -> None:
    if name not in TARIFFS or TARIFFS[name].is_unmetered:
        raise Refused(f"'{name}' is not a tariff that can earn a rebate.")
    if not 0 <= count <= MAX_CUSTOMERS:
        raise Refused(f"Give between 0 and {MAX_CUSTOMERS:,} customers for {name}.")
    if count and not boundary.can_host(TARIFFS[name]):
        raise Refused(f"A customer on {name} cannot be behind an {boundary.label} boundary.")


def _lines(value_set: ValueSet, boundary: Boundary, customers: Mapping[str, int]) -> list[Line]:
    lines = []
    for name in TARIFFS:
        if count := customers.get(name):
            tariff = rebate_tariff(value_set.values, name, boundary)
            lines.append(Line(name, count, tariff.average_rebate if tariff else NIL))
    return lines
