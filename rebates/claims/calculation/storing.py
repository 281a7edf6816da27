"""Saving the figures of many claims' years in a few queries."""

from collections.abc import Iterator, Sequence
from datetime import date

from portal import audit
from portal.bulk import insert_rows
from portal.models import Event
from rebates.claims.calculation.figures import Result, YearFigures
from rebates.claims.models import Calculation, CalculationDetail, ClaimYear
from tariffs.labels import labelled
from tariffs.method.periods import charging_year, year_label
from tariffs.method.version import METHOD_VERSION

FIELDS = (
    "current_id",
    "shown_id",
    "needs_confirmation",
    "method_version",
    "is_settled",
    "needs_records",
    "unaccepted_mpans",
    "estimate",
    "unestimated_mpans",
    "shown_estimate",
    "shown_unestimated_mpans",
    "estimate_through",
)


def store_figures(pairs: Sequence[tuple[ClaimYear, YearFigures]], today: date) -> None:
    """Save each new calculation, and bring each row into line. The caller locks the claims."""
    save_results([result for _, figures in pairs for result in _distinct(figures) if result.detail])
    events = [event for row, figures in pairs for event in _events(row, figures)]
    changed = [row for row, figures in pairs if _update(row, figures, today)]
    # One statement that inserts or updates is far quicker than `bulk_update`'s CASE for each row.
    for row in changed:
        row.pk = None
    ClaimYear.objects.bulk_create(
        changed, update_conflicts=True, unique_fields=["claim", "year"], update_fields=FIELDS
    )
    audit.record_all(events)


def save_results(results: Sequence[Result]) -> None:
    Calculation.objects.bulk_create(result.calculation for result in results)
    rows = [
        (result.calculation.pk, detail.window, detail.inputs, detail.working)
        for result in results
        if (detail := result.detail)
    ]
    if rows:
        insert_rows(CalculationDetail, ("calculation_id", "window", "inputs", "working"), rows)


def _distinct(figures: YearFigures) -> list[Result]:
    return [figures.current, *([figures.shown] if figures.shown is not figures.current else [])]


def _events(row: ClaimYear, figures: YearFigures) -> Iterator[Event]:
    """Log each priced calculation that takes another's place, even one that was stored before."""
    current, shown = figures.current.calculation, figures.shown.calculation
    is_private = current != shown
    if current.value_set_id and current.pk != row.current_id:
        yield _calculated(current, figures, "claim.calculated", is_private=is_private)
    if shown.value_set_id and is_private and shown.pk != row.shown_id:
        yield _calculated(shown, figures, "claim.calculated_for_operator", is_private=False)


def _update(row: ClaimYear, figures: YearFigures, today: date) -> bool:
    """Set the row's fields, and return whether any changed."""
    before = [getattr(row, name) for name in FIELDS]
    if row.current_id != figures.current.calculation.pk:
        year_end, declared_date = charging_year(row.year).last, figures.claim.declared_date
        is_declared = declared_date is not None and year_end < declared_date
        row.needs_confirmation = figures.current.has_days and year_end < today and not is_declared
    row.current, row.shown = figures.current.calculation, figures.shown.calculation
    row.method_version, row.unaccepted_mpans = METHOD_VERSION, figures.unaccepted_mpans
    is_approved = row.current == figures.approved
    row.is_settled = is_approved or bool(row.current.waiting_reason)
    row.needs_records = figures.needs_records
    for name, value in figures.estimates.items():
        setattr(row, name, value)
    return before != [getattr(row, name) for name in FIELDS]


def _calculated(
    calculation: Calculation, figures: YearFigures, action: str, *, is_private: bool
) -> Event:
    year = year_label(calculation.year)
    summary = f"Calculated {year}: {labelled(calculation.total, calculation)}"
    if calculation.held_mpans and not calculation.calculated_mpans:
        summary = f"{year} waits for our records"
    elif figures.unaccepted_mpans and not is_private:
        summary += ", before our records"
    return audit.event(
        figures.claim,
        action,
        summary,
        actor=None,
        staff_only=is_private,
        calculation=calculation.pk,
    )
