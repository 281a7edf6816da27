"""Which days of a year count, and whether it must wait. Claims and dry runs share this."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date

from rebates.claims.calculation.inputs import Inputs
from tariffs.method.catalogue import Boundary
from tariffs.method.periods import Period, between, charging_year, long_date, year_label
from tariffs.method.rebate import supplies_within
from tariffs.method.supplies import Supply
from tariffs.models import ValueSet


@dataclass(frozen=True)
class YearPlan:
    """A year's inputs without its usage. It has a `value_set` only if it can be calculated."""

    inputs: Inputs
    through_date: date | None
    value_set: ValueSet | None = None


def plan_year(
    year: int,
    *,
    span: Period | None,
    ends: Sequence[date],
    today: date,
    boundary: Boundary,
    supplies: Iterable[Supply],
    value_set: ValueSet | None,
    excluded: Iterable[Period] = (),
) -> YearPlan:
    """Cut the year's `span` at the last of its periods' `ends` that has passed (188)."""
    through = max((end for end in ends if end < today), default=None)
    ended = between(span.first, min(span.last, through)) if span and through else None
    counted = ended or span
    days = tuple(counted.without(excluded)) if counted else ()
    inputs = Inputs(year, boundary, days, supplies_within(supplies, days))
    if span is None or not inputs.supplies:
        return YearPlan(inputs, through if ended else None)
    if not ended:
        return YearPlan(replace(inputs, waiting_reason=not_ended(ends, span)), None)
    if value_set is None:
        return YearPlan(replace(inputs, waiting_reason=no_values(year)), through)
    return YearPlan(replace(inputs, value_set_id=value_set.pk), through, value_set)


def period_ends(year: int, months: int) -> list[date]:
    """Return the last day of each period for which a year is paid (188)."""
    return [month.last for month in charging_year(year).months()][months - 1 :: months]


def no_values(year: int) -> str:
    return f"The charging values for {year_label(year)} have not been published yet."


def not_ended(ends: Sequence[date], span: Period) -> str:
    end = min(end for end in ends if end >= span.first)
    period = "year" if len(ends) == 1 else "period"
    return f"This {period} has not ended. It will be calculated after {long_date(end)}."
