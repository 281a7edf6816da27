"""Keeping each claim's calculations up to date with its inputs."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import msgspec
from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from portal import audit
from portal.formatting import pounds
from portal.jobs import enqueue
from portal.models import Event, Job
from rebates.claims.calculation.load_inputs import (
    LoadedInputs,
    Records,
    load_inputs,
    prefetch_records,
)
from rebates.claims.models import Calculation, CalculationDetail, Claim, ClaimYear
from rebates.networks.models import Network
from tariffs.method.periods import charging_year, year_label
from tariffs.method.working import Status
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
    """A job. Store a calculation for each year, or the one asked for, whose inputs have changed.

    One claim's failure does not hold up the others.
    """
    today = timezone.localdate()
    calculable = Claim.objects.calculable().filter(pk__in=claim_ids)
    # The claims come first, so that any later change to their records shows as a new version.
    claims = list(calculable.select_related("network").order_by("pk"))
    records = prefetch_records(claims)
    results, failures = {}, []
    # The arithmetic is done before the transaction, so that nobody waits for it.
    for claim in claims:
        try:
            results[claim] = _calculate_changed_years(claim, today, year, records)
        except Exception as failure:
            failure.add_note(f"Claim {claim.pk}")
            failures.append(failure)
    with transaction.atomic():
        unchanged = _lock_unchanged(results)
        if year is None:
            Claim.objects.filter(pk__in=[claim.pk for claim in unchanged]).update(
                calculated_version=F("inputs_version"), calculated_date=today
            )
        _store([result for claim in unchanged for result in results[claim]], today)
    if failures:
        raise ExceptionGroup("Some claims could not be calculated", failures)


@dataclass(frozen=True)
class Result:
    """A calculation that is not yet saved."""

    calculation: Calculation
    detail: CalculationDetail
    has_days: bool


def _calculate_changed_years(
    claim: Claim, today: date, year: int | None, records: Records
) -> list[Result]:
    stored = {row.year: row.current.fingerprint for row in records.years[claim.pk]}
    years: Collection[int] = sorted({*claim.window.years(today), *stored})
    if year is not None:
        years = {year}.intersection(years)
    return [
        _calculate(claim, gathered)
        for gathered in load_inputs(claim, years, today, records)
        if gathered.inputs.fingerprint != stored.get(gathered.inputs.year)
    ]


def _calculate(claim: Claim, gathered: LoadedInputs) -> Result:
    inputs, value_set = gathered.inputs, gathered.value_set
    working = inputs.calculate(value_set)
    calculation = Calculation(
        claim=claim,
        year=inputs.year,
        through_date=gathered.through_date,
        value_set=value_set,
        is_illustrative=bool(value_set and value_set.is_illustrative),
        waiting_reason=inputs.waiting_reason,
        total=working.total,
        calculated_mpans=len(working.with_status(Status.CALCULATED)),
        held_mpans=len(working.with_status(Status.HELD)),
        fingerprint=inputs.fingerprint,
    )
    # A total too large for its column must fail here, and not when the whole batch is saved.
    Calculation._meta.get_field("total").run_validators(calculation.total)
    detail = CalculationDetail(
        calculation=calculation,
        window=msgspec.json.encode(claim.window).decode(),
        inputs=inputs.to_json(),
        working=msgspec.json.encode(working).decode(),
    )
    return Result(calculation, detail, bool(inputs.days))


def _lock_unchanged(claims: Collection[Claim]) -> list[Claim]:
    """Whatever changed the others' inputs has queued another job for them."""
    rows = Claim.objects.filter(pk__in=[claim.pk for claim in claims]).order_by("pk")
    versions = dict(rows.select_for_update(no_key=True).values_list("pk", "inputs_version"))
    return [claim for claim in claims if versions[claim.pk] == claim.inputs_version]


def _store(results: Sequence[Result], today: date) -> None:
    stored = ClaimYear.objects.filter(claim__in={result.calculation.claim_id for result in results})
    stored = stored.select_related("current", "statement__calculation")
    rows = {(row.claim_id, row.year): row for row in stored}
    new, changed = [], []
    for result in results:
        claim, year = result.calculation.claim, result.calculation.year
        fingerprint = result.calculation.fingerprint
        row = rows.get((claim.pk, year)) or ClaimYear(claim=claim, year=year)
        if row.pk and row.current.fingerprint == fingerprint:
            continue  # Another worker was quicker.
        if row.statement and row.statement.calculation.fingerprint == fingerprint:
            row.current = row.statement.calculation  # A change was undone before it was approved.
        else:
            row.current = result.calculation
            new.append(result)
        year_end = charging_year(year).last
        declared = claim.declared_date is not None and year_end < claim.declared_date
        row.needs_confirmation = year_end < today and result.has_days and not declared
        row.claim = claim
        changed.append(row)
    Calculation.objects.bulk_create(result.calculation for result in new)
    CalculationDetail.objects.bulk_create(result.detail for result in new)
    fields = ["current", "needs_confirmation"]
    ClaimYear.objects.bulk_update([row for row in changed if row.pk], fields)
    ClaimYear.objects.bulk_create([row for row in changed if not row.pk])
    audit.record_all(_calculated(row) for row in changed if row.current.value_set_id)


def _calculated(row: ClaimYear) -> Event:
    label = " on illustrative values" if row.current.is_illustrative else ""
    summary = f"Calculated {year_label(row.year)}{label}: {pounds(row.current.total)}"
    return audit.event(
        row.claim, "claim.calculated", summary, actor=None, calculation=row.current_id
    )
