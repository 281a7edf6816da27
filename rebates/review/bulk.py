"""A reviewer's work on many claims at once."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from portal import audit
from portal.errors import Refused
from portal.formatting import counted
from portal.jobs import enqueue
from portal.models import Role, User
from rebates.claims.annual import start_annual_run
from rebates.claims.models import Calculation, Claim, ClaimYear, Statement
from rebates.review.approval import approve_year
from rebates.review.flags import flags_for
from rebates.review.models import BulkApproval
from tariffs.labels import is_estimate
from tariffs.method.periods import year_label

YEARS_A_JOB = 50


@dataclass
class Outcome:
    approved: list[Statement] = field(default_factory=list)
    refused: list[tuple[ClaimYear, str]] = field(default_factory=list)


def approve_years(*, approver: User, seen: Collection[int], today: date) -> Outcome:
    """Approve exactly the calculations whose ids are `seen`. One refusal does not stop the rest.

    Raises `PermissionDenied`, and approves nothing, if any is outside the approver's areas.
    """
    return _approve_each(_years_shown(approver, seen), approver, today)


@transaction.atomic
def start_bulk_approval(*, approver: User, seen: Collection[int]) -> BulkApproval:
    """Have the worker do what `approve_years` does, and record its progress."""
    bulk = BulkApproval.objects.create(approver=approver, seen=list(_years_shown(approver, seen)))
    enqueue(continue_bulk_approval, bulk_id=bulk.pk)
    return bulk


@transaction.atomic
def start_approving_ordinary_years(*, approver: User, up_to: int) -> BulkApproval:
    """Have the worker approve each waiting year of the approver's areas that has no flag.

    `up_to` is the id of the latest calculation that the approver was told of.
    """
    waiting = ClaimYear.objects.to_approve().filter(
        claim__network__area__in=approver.areas_for(Role.REVIEWER), current__lte=up_to
    )
    seen = list(waiting.values_list("current", flat=True))
    bulk = BulkApproval.objects.create(approver=approver, seen=seen, only_ordinary=True)
    enqueue(continue_bulk_approval, bulk_id=bulk.pk)
    return bulk


def continue_bulk_approval(*, bulk_id: int) -> None:
    """Approve the next few years, and queue a job for the rest.

    Each year commits with the count of those done, so a repeated job approves none twice.
    """
    bulk = BulkApproval.objects.select_related("approver").get(pk=bulk_id)
    start, today = bulk.done, timezone.localdate()
    ids = bulk.seen[start : start + YEARS_A_JOB]
    rows = _years_by_calculation(Calculation.objects.filter(pk__in=ids))
    flags = flags_for(list(rows.values()), bulk.approver) if bulk.only_ordinary else {}
    for position, calculation_id in enumerate(ids, start):
        row = rows[calculation_id]
        with transaction.atomic():
            progress = BulkApproval.objects.defer("seen").select_for_update().get(pk=bulk_id)
            if progress.done != position:
                return  # Another worker has this job too, and is further on.
            if reasons := flags.get(row.pk):
                outcome = Outcome(refused=[(row, "; ".join(reasons))])
            else:
                outcome = _approve_each({calculation_id: row}, bulk.approver, today)
            _count(progress, outcome)
            if progress.done == start + len(ids) < len(bulk.seen):
                enqueue(continue_bulk_approval, bulk_id=bulk_id)


def _count(progress: BulkApproval, outcome: Outcome) -> None:
    progress.done += 1
    progress.refusals += [[row.pk, reason] for row, reason in outcome.refused]
    for statement in outcome.approved:
        progress.total += statement.difference
        progress.is_illustrative |= is_estimate(statement.calculation)
    progress.save(update_fields=["done", "refusals", "total", "is_illustrative"])


def _years_shown(approver: User, seen: Collection[int]) -> dict[int, ClaimYear]:
    """Return each calculation's year, in the order in which to approve them."""
    areas = approver.areas_for(Role.REVIEWER)
    rows = _years_by_calculation(
        Calculation.objects.filter(pk__in=seen, claim__network__area__in=areas)
    )
    if len(rows) != len(set(seen)):
        raise PermissionDenied("These are not all figures that you were shown.")
    # Reductions go first, because they free the days that another claim may be waiting for.
    return dict(sorted(rows.items(), key=lambda item: item[1].difference >= 0))


def _years_by_calculation(calculations: QuerySet[Calculation]) -> dict[int, ClaimYear]:
    seen_for = {
        (claim, year): pk for pk, claim, year in calculations.values_list("pk", "claim", "year")
    }
    years = ClaimYear.objects.filter(claim__in=calculations.values("claim"))
    return {
        seen_for[row.claim_id, row.year]: row
        for row in years.with_state().select_related("claim__network")
        if (row.claim_id, row.year) in seen_for
    }


def _approve_each(rows: Mapping[int, ClaimYear], approver: User, today: date) -> Outcome:
    outcome = Outcome()
    for seen, row in rows.items():
        try:
            outcome.approved.append(
                approve_year(
                    claim_year=row, approver=approver, seen=seen, today=today, in_bulk=True
                )
            )
        except (Refused, PermissionDenied) as refusal:  # The role may have gone meanwhile.
            outcome.refused.append((row, str(refusal)))
    return outcome


@transaction.atomic
def run_year_in_own_areas(*, reviewer: User, year: int, today: date) -> int:
    """Start the annual run where this person is a reviewer. Returns the number of claims."""
    areas = sorted(reviewer.areas_for(Role.REVIEWER))
    if not areas:
        raise PermissionDenied("This needs the Reviewer role.")
    start_annual_run(year=year, today=today, areas=areas)
    claims = Claim.objects.standing().filter(network__area__in=areas).count()
    summary = f"Started the {year_label(year)} run for {counted(claims, 'standing claim')}"
    audit.record(reviewer, "annual_run.started", summary, actor=reviewer, year=year, areas=areas)
    return claims
