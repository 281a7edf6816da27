"""Which reviewer looks after a claim."""

from django.db import transaction

from portal import audit
from portal.access import require_role
from portal.errors import Refused
from portal.models import Role, User
from rebates.claims.models import Claim
from rebates.claims.notices import tell_reviewers


@transaction.atomic
def assign_claim(*, claim: Claim, reviewer: User, assignee: User | None) -> None:
    """Send the claim's emails to one reviewer, or with None to all in its area."""
    require_role(reviewer, Role.REVIEWER, claim.area)
    if assignee and claim.area not in assignee.areas_for(Role.REVIEWER):
        raise Refused(f"{assignee} is not a reviewer for this claim's licence area.")
    claim.assigned_to = assignee
    claim.save(update_fields=["assigned_to"])
    summary = f"Assigned the claim to {assignee or 'nobody'}"
    audit.record(claim, "claim.assigned", summary, actor=reviewer, staff_only=True)
    if assignee and assignee != reviewer:
        tell_reviewers(claim, "Claim assigned to you", f"{reviewer} has passed you this claim.")
