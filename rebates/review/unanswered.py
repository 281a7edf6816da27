"""Operators' messages that still wait for a reviewer."""

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from portal import audit
from portal.access import require_role
from portal.errors import Refused
from portal.models import Event, Role, User
from rebates.claims.models import Claim, Message

NO_REPLY_NEEDED = "claim.no_reply_needed"


def unanswered_messages() -> QuerySet[Message]:
    """Return operators' messages with no later reply, unless a reviewer set them aside.

    An answer to a request for more is left out, as it puts the whole claim back in the queue.
    """
    replied = Message.objects.filter(
        claim=OuterRef("claim"), pk__gt=OuterRef("pk"), author__is_staff=True
    )
    set_aside = Event.objects.filter(
        subject_type=Claim._meta.label_lower,
        subject_id=OuterRef("claim"),
        action=NO_REPLY_NEEDED,
        at__gte=OuterRef("sent_at"),
    )
    from_operators = Message.objects.filter(kind=Message.Kind.NOTE, author__is_staff=False)
    return from_operators.filter(~Exists(replied), ~Exists(set_aside))


@transaction.atomic
def set_aside(*, claim: Claim, reviewer: User, last_seen: int) -> None:
    """Take the claim's messages off the queue. `last_seen` is the id of the last that was shown."""
    require_role(reviewer, Role.REVIEWER, claim.area)
    if unanswered_messages().filter(claim=claim, pk__gt=last_seen).exists():
        raise Refused("Another message has arrived since you opened this page. Read it first.")
    summary = "Read the operator's messages, which need no reply"
    audit.record(claim, NO_REPLY_NEEDED, summary, actor=reviewer, staff_only=True)
