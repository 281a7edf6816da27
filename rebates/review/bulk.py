"""A reviewer's work on many claims at once."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from portal import audit
from portal.formatting import counted
from portal.jobs import enqueue
from portal.models import Role, User
from rebates.claims.annual import start_annual_run
from rebates.claims.models import Calculation, Claim, ClaimYear, Statement
from rebates.review.approval import approve_each
from rebates.review.flags import flags_for
from rebates.review.models import BulkApproval
from tariffs import labels
from tariffs.method.periods import year_label

YEARS_AT_ONCE = 100
# A job that queued the next sooner would wait behind the statements that it had asked for.
YEARS_A_JOB = 10_000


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
    """Approve the years that remain, some at a time. This is a job."""
    for _ in range(0, YEARS_A_JOB, YEARS_AT_ONCE):
        if _approve_next(bulk_id).is_finished:
            return
    enqueue(continue_bulk_approval, bulk_id=bulk_id)


@transaction.atomic
def _approve_next(bulk_id: int) -> BulkApproval:
    """Approve the next few. They commit with the count, so a repeated job counts none twice."""
    bulk = BulkApproval.objects.select_for_update(no_key=True).get(pk=bulk_id)
    ids = bulk.seen[bulk.done : bulk.done + YEARS_AT_ONCE]
    years = _years_by_calculation(Calculation.objects.filter(pk__in=ids))
    flags = flags_for(list(years.values()), bulk.approver) if bulk.only_ordinary else {}
    flagged = [(row, "; ".join(flags[row.pk])) for row in years.values() if flags.get(row.pk)]
    chosen = {seen: years[seen] for seen in ids if not flags.get(years[seen].pk)}
    outcome = _approve_each(chosen, bulk.approver, timezone.localdate())
    bulk.done += len(ids)
    bulk.refusals += [[row.pk, reason] for row, reason in (*flagged, *outcome.refused)]
    bulk.total += sum(statement.difference for statement in outcome.approved)
    labels.inherit(bulk, bulk, *(each.calculation for each in outcome.approved))
    bulk.save(update_fields=["done", "refusals", "total", labels.COLUMN])
    return bulk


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


def _approve_each(shown: Mapping[int, ClaimYear], approver: User, today: date) -> Outcome:
    try:
        approvals = approve_each(shown, approver=approver, today=today, in_bulk=True)
    except PermissionDenied as refusal:  # The role has gone since they were chosen.
        return Outcome(refused=[(row, str(refusal)) for row in shown.values()])
    return Outcome(approvals.approved, [(row, str(refusal)) for row, refusal in approvals.refused])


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
