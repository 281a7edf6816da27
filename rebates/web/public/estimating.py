"""What a network might earn, from its area, its boundary and a count of its customers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.conf import settings

from portal.areas import AREAS, Nation
from portal.errors import Refused
from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.periods import Period, charging_year, year_of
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
    year: int
    days: Period
    value_set: ValueSet
    amount: Decimal


@dataclass(frozen=True)
class Estimate:
    """It supposes that the same customers were there, Fully Settled, for the whole window."""

    value_set: ValueSet
    boundary: Boundary
    lines: Sequence[Line]
    window: Window
    past_years: Sequence[PastYear]
    loses_days_from: date

    @property
    def yearly(self) -> Decimal:
        return sum((line.amount for line in self.lines), NIL)

    @property
    def backdated(self) -> Decimal:
        return sum((past.amount for past in self.past_years), NIL)

    @property
    def is_losing_days(self) -> bool:
        return self.window.first_day > settings.SCHEME_START

    @property
    def has_site_specific(self) -> bool:
        return any(TARIFFS[line.tariff].is_site_specific for line in self.lines)


def values_for(area: int, year: int) -> ValueSet:
    """The latest real values up to the year or, with none, the first after it."""
    later = ValueSet.objects.published().filter(area=area, is_illustrative=False)
    found = ValueSet.objects.latest_real(area, year) or later.order_by("year", "-version").first()
    if found is None:
        raise Refused(
            f"We have not published rebates for {AREAS[area]}, so we cannot give an estimate. "
            "Check the area, or ask the distributor that serves it."
        )
    return found


def estimate_rebate(
    *, area: int, boundary: Boundary, customers: Mapping[str, int], today: date
) -> Estimate:
    """`customers` counts them by tariff name. Raises `Refused` for any that cannot be there."""
    for name, count in customers.items():
        _check(name, count, boundary)
    scottish = AREAS[area].nation is Nation.SCOTLAND
    window = claim_window(request_date=today, scottish=scottish, scheme_start=settings.SCHEME_START)
    past_years = []
    for year in range(year_of(window.first_day), year_of(today)):
        if days := window.days_in(year):
            value_set, whole = values_for(area, year), charging_year(year).days
            lines = _lines(value_set, boundary, customers)
            # 88E: each customer's share of the year is rounded by itself.
            amounts = (to_penny(line.each * days.days / whole) * line.customers for line in lines)
            past_years.append(PastYear(year, days, value_set, sum(amounts, NIL)))
    value_set = values_for(area, year_of(today))
    return Estimate(
        value_set=value_set,
        boundary=boundary,
        lines=_lines(value_set, boundary, customers),
        window=window,
        past_years=past_years,
        loses_days_from=first_request_date_to_lose(settings.SCHEME_START, scottish=scottish),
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
