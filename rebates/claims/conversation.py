"""Messages on a claim, and who looks after it."""

from django.core.files import File
from django.db import transaction

from portal import audit
from portal.access import require_role
from portal.errors import Refused
from portal.models import Role, User
from rebates.claims.models import Claim, Message
from rebates.claims.notices import tell_operator, tell_reviewers
from rebates.networks.access import require_member_or_reviewer
from rebates.networks.evidence import store_document


@transaction.atomic
def send_message(
    *, claim: Claim, author: User, text: str, attachment: "File[bytes] | None" = None
) -> Message:
    """An attachment is checked as evidence is."""
    require_member_or_reviewer(author, claim.network)
    if claim.request_date is None:
        raise Refused("Submit the claim first. You can then send messages about it.")
    stored = store_document(attachment) if attachment is not None else None
    message = Message.objects.create(claim=claim, author=author, text=text, attachment=stored)
    audit.record(claim, "claim.message", "Sent a message", actor=author, message=message.pk)
    tell = tell_operator if author.is_staff else tell_reviewers
    tell(claim, "New message", "There is a new message on this claim:", text, "Sign in to reply.")
    return message


@transaction.atomic
def assign_claim(*, claim: Claim, reviewer: User, assignee: User | None) -> None:
    require_role(reviewer, Role.REVIEWER, claim.area)
    if assignee and claim.area not in assignee.areas_for(Role.REVIEWER):
        raise Refused(f"{assignee} is not a reviewer for this claim's licence area.")
    claim.assigned_to = assignee
    claim.save(update_fields=["assigned_to"])
    summary = f"Assigned the claim to {assignee or 'nobody'}"
    audit.record(claim, "claim.assigned", summary, actor=reviewer, staff_only=True)
    if assignee and assignee != reviewer:
        tell_reviewers(claim, "Claim assigned to you", f"{reviewer} has passed you this claim.")
