"""Keeping each claim's calculations up to date with its inputs."""

from collections.abc import Collection
from datetime import date
from typing import Any

import msgspec
from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from portal import audit
from portal.formatting import pounds
from portal.jobs import enqueue
from portal.models import Job
from rebates.claims.gathering import Gathered, Records, gather, records_of
from rebates.claims.models import Calculation, CalculationDetail, Claim, ClaimYear
from rebates.networks.models import Network
from tariffs.method.periods import charging_year, year_label
from tariffs.method.working import Status, YearRebate
from tariffs.models import ValueSet

CLAIMS_A_JOB = 50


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
    return [
        enqueue(calculate_claims, claim_ids=claim_ids[start : start + CLAIMS_A_JOB], year=year)
        for start in range(0, len(claim_ids), CLAIMS_A_JOB)
    ]


def on_inputs_changed(*, networks: QuerySet[Network], **kwargs: Any) -> None:
    request_calculation(Claim.objects.filter(network__in=networks))


def on_values_published(*, value_set: ValueSet, **kwargs: Any) -> None:
    request_calculation(Claim.objects.filter(network__area=value_set.area))


def calculate_claims(*, claim_ids: list[int], year: int | None = None) -> None:
    """A job. One claim's failure does not hold up the others."""
    calculable = Claim.objects.calculable().filter(pk__in=claim_ids)
    # The claims come first, so that any later change to their records shows as a new version.
    claims = list(calculable.select_related("network").order_by("pk"))
    records, failures = records_of(claims), []
    for claim in claims:
        try:
            calculate_claim(claim, today=timezone.localdate(), year=year, records=records)
        except Exception as failure:
            failure.add_note(f"Claim {claim.pk}")
            failures.append(failure)
    if failures:
        raise ExceptionGroup("Some claims could not be calculated", failures)


def calculate_claim(
    claim: Claim, *, today: date, year: int | None = None, records: Records | None = None
) -> None:
    """Store a calculation for each year, or the one asked for, whose inputs have changed."""
    version, records = claim.inputs_version, records or records_of([claim])
    stored = {row.year: row.current.fingerprint for row in records.years[claim.pk]}
    years: Collection[int] = sorted({*claim.window.years(today), *stored})
    if year is not None:
        years = {year}.intersection(years)
    # The arithmetic is done before the transaction, so that nobody waits for it.
    results = [
        (gathered, gathered.inputs.calculate(gathered.value_set))
        for gathered in gather(claim, years, today, records)
        if gathered.inputs.fingerprint != stored.get(gathered.inputs.year)
    ]
    with transaction.atomic():
        unchanged = Claim.objects.filter(pk=claim.pk, inputs_version=version)
        if not unchanged.select_for_update(no_key=True).exists():
            return  # Whatever changed the inputs has queued another job.
        if year is None:
            unchanged.update(calculated_version=version, calculated_date=today)
        for gathered, working in results:
            _store(claim, gathered, working, today)


def _store(claim: Claim, gathered: Gathered, working: YearRebate, today: date) -> None:
    inputs, value_set = gathered.inputs, gathered.value_set
    fingerprint, year_end = inputs.fingerprint, charging_year(inputs.year).last
    row = claim.years.filter(year=inputs.year).first()
    if row and row.current.fingerprint == fingerprint:
        return
    if row and row.statement and row.statement.calculation.fingerprint == fingerprint:
        calculation = row.statement.calculation  # A change was undone before it was approved.
    else:
        calculation = Calculation.objects.create(
            claim=claim,
            year=inputs.year,
            through_date=gathered.through_date,
            value_set=value_set,
            is_illustrative=bool(value_set and value_set.is_illustrative),
            waiting_reason=inputs.waiting_reason,
            total=working.total,
            calculated_mpans=len(working.with_status(Status.CALCULATED)),
            held_mpans=len(working.with_status(Status.HELD)),
            fingerprint=fingerprint,
        )
        CalculationDetail.objects.create(
            calculation=calculation,
            window=msgspec.json.encode(claim.window).decode(),
            inputs=inputs.to_json(),
            working=msgspec.json.encode(working).decode(),
        )
    row = row or ClaimYear(claim=claim, year=inputs.year)
    row.current = calculation
    declared = claim.declared_date is not None and year_end < claim.declared_date
    row.needs_confirmation = year_end < today and bool(inputs.days) and not declared
    row.save()
    if value_set:
        label = " on illustrative values" if value_set.is_illustrative else ""
        summary = f"Calculated {year_label(inputs.year)}{label}: {pounds(calculation.total)}"
        audit.record(claim, "claim.calculated", summary, actor=None, calculation=calculation.pk)
