"""Messages on a claim, and who looks after it."""

from django.core.files import File
from django.db import transaction

from portal import audit
from portal.errors import Refused
from portal.models import User
from rebates.claims.models import Claim, Message
from rebates.claims.notices import tell_operator, tell_reviewers
from rebates.networks.access import require_member_or_reviewer
from rebates.networks.evidence import attach_evidence, store_document


@transaction.atomic
def send_message(
    *, claim: Claim, author: User, text: str, attachment: "File[bytes] | None" = None
) -> Message:
    """Add a message and email it to the other side.

    An attachment is checked as evidence is. An operator's becomes evidence if we asked for more.
    """
    require_member_or_reviewer(author, claim.network)
    if claim.request_date is None:
        raise Refused("Submit the claim first. You can then send messages about it.")
    stored = store_document(attachment) if attachment is not None else None
    message = Message.objects.create(claim=claim, author=author, text=text, attachment=stored)
    if stored and not author.is_staff and claim.status == Claim.Status.QUERIED:
        attach_evidence(network=claim.network, user=author, file=stored)
    audit.record(claim, "claim.message", "Sent a message", actor=author, message=message.pk)
    tell = tell_operator if author.is_staff else tell_reviewers
    tell(claim, "New message", "There is a new message on this claim:", text, "Sign in to reply.")
    return message
