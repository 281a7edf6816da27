"""Keeping each claim's calculations up to date with its inputs, the method and the settings."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import F, QuerySet
from django.utils import timezone

from portal import audit
from portal.bulk import batched
from portal.jobs import enqueue_all
from portal.locks import advisory_lock
from portal.models import Job
from rebates.claims.calculation.figures import YearFigures, calculate, figures_for
from rebates.claims.calculation.inputs import Inputs
from rebates.claims.calculation.load_inputs import (
    InputLoader,
    LoadedInputs,
    Records,
    load_inputs,
    prefetch_records,
)
from rebates.claims.calculation.storing import save_results, store_figures
from rebates.claims.models import CalculationBasis, Claim, ClaimYear
from rebates.networks.acceptance import Acceptance
from rebates.networks.models import Network
from tariffs.method.periods import charging_year
from tariffs.method.version import METHOD_VERSION
from tariffs.models import ValueSet

CLAIMS_A_JOB = 50
BASIS_LOCK_KEY = 1001  # Smaller keys are the registration extract's and licence areas.


def request_calculation(claims: QuerySet[Claim]) -> None:
    """Mark the claims' figures as out of date, and queue their recalculation.

    Call it in the transaction that changes an input. Its row locks make that change and an approval
    take turns.
    """
    locked = Claim.objects.filter(pk__in=claims).calculable().select_for_update(no_key=True)
    claim_ids = list(locked.order_by("pk").values_list("pk", flat=True))
    Claim.objects.filter(pk__in=claim_ids).update(inputs_version=F("inputs_version") + 1)
    queue_calculations(claim_ids)


def queue_calculations(claim_ids: list[int], year: int | None = None) -> list[Job]:
    batches = batched(claim_ids, CLAIMS_A_JOB)
    return enqueue_all(calculate_claims, [{"claim_ids": ids, "year": year} for ids in batches])


def calculations_queued_since(job_id: int) -> list[Job]:
    function = f"{calculate_claims.__module__}.{calculate_claims.__name__}"
    return list(Job.objects.filter(pk__gt=job_id, function=function).order_by("pk"))


def on_inputs_changed(*, networks: QuerySet[Network], **kwargs: Any) -> None:
    request_calculation(Claim.objects.filter(network__in=networks))


def on_values_published(*, value_set: ValueSet, **kwargs: Any) -> None:
    request_calculation(Claim.objects.filter(network__area=value_set.area))


def on_estimates_changed(*, area: int, **kwargs: Any) -> None:
    """Refresh the area's estimates. No figure that can be approved is out of date meanwhile."""
    claims = Claim.objects.calculable().filter(network__area=area)
    queue_calculations(list(claims.order_by("pk").values_list("pk", flat=True)))


def on_supplies_accepted(*, network: Network, acceptance: Acceptance, **kwargs: Any) -> None:
    """Show the operator each year that is now wholly accepted, and recalculate any other change."""
    claims = Claim.objects.calculable().filter(network=network)
    if not (claim := claims.select_for_update(no_key=True).first()):
        return
    if claim.is_calculating:  # Its figures may be for dates other than those just accepted.
        request_calculation(claims)
        return
    rows = list(claim.years.all())
    left = {row.pk: len(acceptance.to_accept(charging_year(row.year))) for row in rows}
    accepted = [row for row in rows if row.unaccepted_mpans and not left[row.pk]]
    if any(
        (row.shown_id, row.shown_estimate) != (row.current_id, row.estimate) for row in accepted
    ):
        loader = InputLoader(claim, timezone.localdate(), prefetch_records([claim]))
        accepted = [row for row in accepted if not loader.withheld(row.year)]
    ClaimYear.objects.filter(pk__in=[row.pk for row in accepted]).update(
        shown=F("current"),
        shown_estimate=F("estimate"),
        shown_unestimated_mpans=F("unestimated_mpans"),
        unaccepted_mpans=0,
    )
    if any(left[row.pk] != row.unaccepted_mpans for row in rows if row not in accepted):
        queue_calculations([claim.pk])


def on_migrated(**kwargs: Any) -> None:
    """Start an upgrade's recalculation, once every table is as this code expects."""
    executor = MigrationExecutor(connection)
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        follow_basis()


def follow_basis() -> None:
    """If the method's version or the scheme's start has changed, log it and recalculate all."""
    basis = CalculationBasis(method_version=METHOD_VERSION, scheme_start=settings.SCHEME_START)
    if basis.is_recorded():
        return
    with transaction.atomic():
        advisory_lock(BASIS_LOCK_KEY)
        if basis.is_recorded():
            return
        earlier = CalculationBasis.objects.order_by("pk").last()
        basis.save()
        if earlier:
            summary = basis.describe_change(earlier)
            request_calculation(Claim.objects.all())
            audit.record(basis, "basis.changed", summary, actor=None)


def calculate_claims(*, claim_ids: list[int], year: int | None = None) -> None:
    """Store a calculation for each year, or the one asked for, whose inputs or method changed.

    This is a job. One claim's failure does not hold up the others.
    """
    follow_basis()
    today = timezone.localdate()
    calculable = Claim.objects.calculable().filter(pk__in=claim_ids)
    # The claims come first, so that any later change to their records shows as a new version.
    claims = list(calculable.select_related("network").order_by("pk"))
    records = prefetch_records(claims)
    results, failures = {}, []
    # The arithmetic is done before the transaction, so that nobody waits for it.
    for claim in claims:
        try:
            results[claim] = _calculate_years(claim, today, year, records)
        except Exception as failure:
            failure.add_note(f"Claim {claim.pk}")
            failures.append(failure)
    with transaction.atomic():
        unchanged = _lock_unchanged(results)
        pairs, overtaken = _pair_with_rows({claim: results[claim] for claim in unchanged}, records)
        store_figures(pairs, today)
        queue_calculations(overtaken, year)
        if year is None:
            done = {claim.pk for claim in unchanged}.difference(overtaken)
            Claim.objects.filter(pk__in=done).update(
                calculated_version=F("inputs_version"), calculated_date=today
            )
    if failures:
        raise ExceptionGroup("Some claims could not be calculated", failures)


def is_up_to_date(
    claim: Claim, rows: Sequence[ClaimYear], today: date, records: Records | None = None
) -> bool:
    """Whether these years' latest calculations are what today's inputs and method give."""
    loaded = load_inputs(claim, [row.year for row in rows], today, records)
    return all(
        row.method_version == METHOD_VERSION and now.inputs.fingerprint == row.current.fingerprint
        for row, now in zip(rows, loaded, strict=True)
    )


def store_nil_calculation(row: ClaimYear) -> None:
    """Give a year a calculation with no days, as when its approval is revoked."""
    inputs = Inputs(row.year, row.current.inputs.boundary, days=(), supplies=())
    result = calculate(row.claim, LoadedInputs(inputs, None))
    save_results([result])
    row.current = row.shown = result.calculation
    row.estimate, row.shown_estimate, row.is_settled = None, None, False
    row.save(update_fields=["current", "shown", "estimate", "shown_estimate", "is_settled"])


def _calculate_years(
    claim: Claim, today: date, only: int | None, records: Records
) -> list[YearFigures]:
    loader = InputLoader(claim, today, records)
    rows = {row.year: row for row in records.years[claim.pk]}
    years = sorted({*loader.window.years(today), *rows})
    return [figures_for(loader, year, rows.get(year)) for year in years if only in (None, year)]


def _lock_unchanged(claims: Collection[Claim]) -> list[Claim]:
    """Lock the claims, and return those whose inputs are unchanged.

    Whatever changed the others' inputs has queued another job for them.
    """
    rows = Claim.objects.filter(pk__in=[claim.pk for claim in claims]).order_by("pk")
    versions = dict(rows.select_for_update(no_key=True).values_list("pk", "inputs_version"))
    return [claim for claim in claims if versions[claim.pk] == claim.inputs_version]


def _pair_with_rows(
    results: dict[Claim, list[YearFigures]], records: Records
) -> tuple[list[tuple[ClaimYear, YearFigures]], list[int]]:
    """Return each year's row with its figures, and the ids of the claims to calculate again.

    Those are the claims that a reviewer or another worker has moved on since they were loaded.
    """
    rows = {(row.claim_id, row.year): row for row in ClaimYear.objects.filter(claim__in=results)}
    pairs, overtaken = [], []
    for claim, years in results.items():
        loaded = {row.year: _marks(row) for row in records.years[claim.pk]}
        own = [
            (rows.get((claim.pk, each.year)) or ClaimYear(claim=claim, year=each.year), each)
            for each in years
        ]
        if any(row.pk and _marks(row) != loaded.get(row.year) for row, _ in own):
            overtaken.append(claim.pk)
        else:
            pairs += own
    return pairs, overtaken


def _marks(row: ClaimYear) -> tuple[int | None, ...]:
    return row.current_id, row.shown_id, row.statement_id, row.unaccepted_mpans
