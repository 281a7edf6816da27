"""Estimates for the years that wait for values, and for the current year so far.

An estimate is a number beside a year. It is never a calculation, so it cannot be approved.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.db.models import Sum

from rebates.claims.calculation.inputs import Inputs
from rebates.claims.calculation.load_inputs import LoadedInputs
from rebates.claims.models import Claim, ClaimYear
from rebates.metering.coverage import days_without_usage
from rebates.metering.stored import meters_from
from tariffs.method.periods import between
from tariffs.method.rebate import supplies_within
from tariffs.method.rounding import NIL, to_penny
from tariffs.method.supplies import Supply
from tariffs.method.working import Status


@dataclass(frozen=True)
class YearEstimate:
    """A year's estimated rebate, and how many MPANs have days that it leaves out."""

    total: Decimal | None = None
    left_out: int = 0


def estimate_year(loaded: LoadedInputs) -> YearEstimate:
    """Calculate the days that have what they need. There is no total if none has."""
    if loaded.value_set is None:
        return YearEstimate()
    inputs = loaded.inputs
    working = inputs.calculate(loaded.value_set)
    held = {line.mpan for line in working.with_status(Status.HELD)}
    if partly_known := held & {*inputs.reading_blocks, *(bill.mpan for bill in inputs.bills)}:
        supplies = tuple(_on_days_with_usage(inputs, partly_known))
        working = replace(inputs, supplies=supplies).calculate(loaded.value_set)
    has_figure = working.with_status(Status.CALCULATED)
    return YearEstimate(working.total if has_figure else None, len(held))


def _on_days_with_usage(inputs: Inputs, mpans: Collection[str]) -> Iterator[Supply]:
    meters = meters_from(inputs.reading_blocks, inputs.year, set(inputs.displacing_blocks))
    for supply in inputs.supplies:
        if supply.mpan not in mpans:
            yield supply
            continue
        bills = [bill for bill in inputs.bills if bill.mpan == supply.mpan]
        gaps = days_without_usage(supply.period, meters(supply.mpan), bills)
        yield from supplies_within([supply], supply.period.without(gaps))


def estimate_at(row: ClaimYear, day: date) -> Decimal:
    """Return the share of a year's estimate that had been earned by the end of `day`.

    It runs on at the same daily rate for days since the estimate was made.
    """
    span = row.claim.window.days_in(row.year)
    if not (row.estimate and row.estimate_through and span):
        return NIL
    current = row.current
    if current.through_date and not current.waiting_reason:
        spans = span.without(filter(None, [between(span.first, current.through_date)]))
        span = spans[0] if spans else span
    estimated = between(span.first, min(span.last, row.estimate_through))
    earned = between(span.first, min(span.last, day))
    return to_penny(row.estimate * earned.days / estimated.days) if estimated and earned else NIL


def pounds_waiting(areas: Collection[int]) -> dict[tuple[int, int], Decimal]:
    """Sum live claims' estimates for the years that have no figure yet, by area and year."""
    rows = ClaimYear.objects.filter(
        claim__in=Claim.objects.calculable().filter(network__area__in=areas),
        estimate__isnull=False,
        current__value_set=None,
    )
    sums = rows.order_by().values_list("claim__network__area", "year").annotate(Sum("estimate"))
    return {(area, year): to_penny(total) for area, year, total in sums}
