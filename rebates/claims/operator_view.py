"""A claim's figures as its operator may see them. Pages, the API and documents all start here.

Until a reviewer accepts an MPAN for its dates, a year's `shown` calculation uses only the
operator's own answers about it. After that, the DNO's usage shows as the year's totals alone.
"""

from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from itertools import chain

from portal.models import User
from rebates.claims.models import Calculation, ClaimYear
from rebates.claims.models.calculations import ClaimYearQuerySet
from rebates.metering.models import ReadingBlock
from tariffs.labels import rounded_estimate
from tariffs.method.periods import Period
from tariffs.method.working import MpanRebate, PricedUsage

WAITS_FOR_US = "It waits while we complete or correct our records of it. You need do nothing."


def years_for(viewer: User, rows: ClaimYearQuerySet) -> list[ClaimYear]:
    """Return the years with their `state`, as `viewer` may see them. They are not for saving."""
    return [year_for(viewer, row) for row in with_state_for(viewer, rows)]


def one_year_for(viewer: User, rows: ClaimYearQuerySet) -> ClaimYear | None:
    """Return the first of `years_for`, without the cost of its `state`."""
    rows, calculation = _open_to(viewer, rows)
    row = rows.select_related(calculation).first()
    return row and year_for(viewer, row)


def with_state_for(viewer: User, rows: ClaimYearQuerySet) -> ClaimYearQuerySet:
    """The first half of `years_for`, for paging. Pass each row to `year_for` before showing it."""
    rows, calculation = _open_to(viewer, rows)
    return rows.with_state(of=calculation)


def _open_to(viewer: User, rows: ClaimYearQuerySet) -> tuple[ClaimYearQuerySet, str]:
    """Return the years that `viewer` may see, and the field that has their calculation."""
    return (rows, "current") if viewer.is_staff else (rows.exclude(shown=None), "shown")


def year_for(viewer: User, row: ClaimYear) -> ClaimYear:
    if viewer.is_staff:
        return row
    assert row.shown
    row.current = row.shown
    # An exact figure that grew each night would give away each day's usage.
    row.estimate = row.shown_estimate and rounded_estimate(row.shown_estimate)
    row.unestimated_mpans = row.shown_unestimated_mpans
    return row


def calculation_for(viewer: User, calculation: Calculation) -> Calculation:
    """Return a calculation that is `visible_to` the viewer, with only the detail it may read."""
    return calculation if viewer.is_staff else as_operator_sees(calculation)


def as_operator_sees(calculation: Calculation) -> Calculation:
    """Return a copy whose working has the DNO's usage as yearly totals, and none of its dates."""
    if not (mpans := _with_dno_usage(calculation)):
        return calculation
    seen, working = copy(calculation), calculation.working
    seen.working = replace(working, lines=tuple(_coarse(line, mpans) for line in working.lines))
    seen.inputs = replace(calculation.inputs, bills=())
    return seen


def lines_for(
    viewer: User, calculation: Calculation, lines: Iterable[MpanRebate]
) -> list[MpanRebate]:
    """Return some of a calculation's lines, with only the detail that `viewer` may read."""
    mpans = set() if viewer.is_staff else _with_dno_usage(calculation)
    return [_coarse(line, mpans) for line in lines]


def _with_dno_usage(calculation: Calculation) -> set[str]:
    """Return the MPANs that have the DNO's bills or readings, and the others of their sites."""
    inputs = calculation.inputs
    mpans = {bill.mpan for bill in inputs.bills}
    if ids := list(chain.from_iterable(inputs.reading_blocks.values())):
        blocks = ReadingBlock.objects.filter(pk__in=ids, usage_file__from_dno=True)
        mpans.update(blocks.values_list("mpan", flat=True))
    sites = {supply.site for supply in inputs.supplies if supply.mpan in mpans} - {""}
    return mpans | {supply.mpan for supply in inputs.supplies if supply.site in sites}


def _coarse(line: MpanRebate, mpans: set[str]) -> MpanRebate:
    if line.mpan not in mpans:
        return line
    obstacle = line.obstacle and WAITS_FOR_US  # The full reason may name days of its readings.
    return replace(line, priced=_yearly(line.priced), obstacle=obstacle)


def _yearly(parts: Iterable[PricedUsage]) -> tuple[PricedUsage, ...]:
    totals: dict[tuple[str, bool], PricedUsage] = {}
    for part in parts:
        key = part.tariff, part.from_bills
        totals[key] = _joined(totals[key], part) if key in totals else part
    return tuple(totals.values())


def _joined(earlier: PricedUsage, later: PricedUsage) -> PricedUsage:
    return replace(
        earlier,
        period=Period(earlier.period.first, later.period.last),
        usage=earlier.usage + later.usage,
        billed=earlier.billed + later.billed,
        charge=earlier.charge + later.charge,
    )
