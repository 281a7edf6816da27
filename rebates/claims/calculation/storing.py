"""Saving the figures of many claims' years in a few queries."""

from collections.abc import Iterator, Sequence
from datetime import date

from portal import audit
from portal.bulk import insert_rows
from portal.formatting import pounds
from portal.models import Event
from rebates.claims.calculation.figures import Result, YearFigures
from rebates.claims.models import Calculation, CalculationDetail, ClaimYear
from tariffs.labels import suffix
from tariffs.method.periods import charging_year, year_label
from tariffs.method.version import METHOD_VERSION

FIELDS = (
    "current_id",
    "shown_id",
    "needs_confirmation",
    "method_version",
    "unaccepted_mpans",
    "estimate",
    "unestimated_mpans",
    "shown_estimate",
    "shown_unestimated_mpans",
    "estimate_through",
)


def store_figures(pairs: Sequence[tuple[ClaimYear, YearFigures]], today: date) -> None:
    """Save each new calculation, and bring each row into line. The caller locks the claims."""
    new = [(each, figures) for _, figures in pairs for each in _unsaved(figures)]
    save_results([result for result, _ in new])
    changed = [row for row, figures in pairs if _update(row, figures, today)]
    # One statement that inserts or updates is far quicker than `bulk_update`'s CASE for each row.
    for row in changed:
        row.pk = None
    ClaimYear.objects.bulk_create(
        changed, update_conflicts=True, unique_fields=["claim", "year"], update_fields=FIELDS
    )
    priced = ((result.calculation, figures) for result, figures in new)
    audit.record_all(_calculated(each, figures) for each, figures in priced if each.value_set_id)


def save_results(results: Sequence[Result]) -> None:
    Calculation.objects.bulk_create(result.calculation for result in results)
    rows = [
        (result.calculation.pk, detail.window, detail.inputs, detail.working)
        for result in results
        if (detail := result.detail)
    ]
    if rows:
        insert_rows(CalculationDetail, ("calculation_id", "window", "inputs", "working"), rows)


def _unsaved(figures: YearFigures) -> Iterator[Result]:
    if figures.current.detail:
        yield figures.current
    if figures.shown.detail and figures.shown is not figures.current:
        yield figures.shown


def _update(row: ClaimYear, figures: YearFigures, today: date) -> bool:
    """Set the row's fields, and return whether any changed."""
    before = [getattr(row, name) for name in FIELDS]
    if row.current_id != figures.current.calculation.pk:
        year_end, declared_date = charging_year(row.year).last, figures.claim.declared_date
        is_declared = declared_date is not None and year_end < declared_date
        row.needs_confirmation = figures.current.has_days and year_end < today and not is_declared
    row.current, row.shown = figures.current.calculation, figures.shown.calculation
    row.method_version, row.unaccepted_mpans = METHOD_VERSION, figures.unaccepted_mpans
    for name, value in figures.estimates.items():
        setattr(row, name, value)
    return before != [getattr(row, name) for name in FIELDS]


def _calculated(calculation: Calculation, figures: YearFigures) -> Event:
    is_private = calculation.audience == Calculation.Audience.STAFF
    total = pounds(calculation.total) + suffix(calculation)
    summary = f"Calculated {year_label(calculation.year)}: {total}"
    if figures.unaccepted_mpans and not is_private:
        summary += ", from the operator's own answers"
    return audit.event(
        figures.claim,
        "claim.calculated",
        summary,
        actor=None,
        staff_only=is_private,
        calculation=calculation.pk,
    )
