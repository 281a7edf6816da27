"""A reviewer's work on many standing claims at once."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date

from django.core.exceptions import PermissionDenied
from django.db import transaction

from portal import audit
from portal.errors import Refused
from portal.formatting import counted
from portal.models import Role, User
from rebates.claims.annual import start_annual_run
from rebates.claims.models import Calculation, Claim, ClaimYear, Statement
from rebates.review.approval import approve_year
from tariffs.method.periods import year_label


@dataclass
class Outcome:
    approved: list[Statement] = field(default_factory=list)
    refused: list[tuple[ClaimYear, str]] = field(default_factory=list)


def approve_years(*, approver: User, seen: Collection[int], today: date) -> Outcome:
    """Approve exactly the calculations whose ids are `seen`. One refusal does not stop the rest.

    Raises `PermissionDenied`, and approves nothing, if any is outside the approver's areas.
    """
    calculations = Calculation.objects.filter(
        pk__in=seen, claim__network__area__in=approver.areas_for(Role.REVIEWER)
    )
    seen_for = {(each.claim_id, each.year): each.pk for each in calculations}
    if len(seen_for) != len(set(seen)):
        raise PermissionDenied("These are not all figures that you were shown.")
    years = ClaimYear.objects.filter(claim__in={claim_id for claim_id, _ in seen_for})
    rows = [
        row
        for row in years.with_state().select_related("claim__network")
        if (row.claim_id, row.year) in seen_for
    ]
    outcome = Outcome()
    # Reductions go first, because they free the days that another claim may be waiting for.
    for row in sorted(rows, key=lambda row: row.difference >= 0):
        calculation_id = seen_for[row.claim_id, row.year]
        try:
            outcome.approved.append(
                approve_year(claim_year=row, approver=approver, seen=calculation_id, today=today)
            )
        except Refused as refusal:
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
