"""An operator's reply to a reviewer's question."""

from collections.abc import Sequence
from datetime import date

from django.core.files import File
from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet

from portal.models import User
from rebates.claims.conversation import send_message
from rebates.claims.models import Claim, Message, Statement
from rebates.claims.workflow import submit_claim
from rebates.networks.evidence import add_evidence_files
from rebates.networks.services import lock_network
from rebates.operators.access import require_member


def open_questions_about_figures() -> QuerySet[Message]:
    """Return the questions on approved claims that no reply, decision or statement has followed."""
    later = Message.objects.filter(claim=OuterRef("claim"), pk__gt=OuterRef("pk"))
    answers = later.filter(Q(author__is_staff=False) | Q(kind=Message.Kind.DECISION))
    statements = Statement.objects.filter(
        claim=OuterRef("claim"), approved_at__gt=OuterRef("sent_at")
    )
    asked = Message.objects.filter(
        kind=Message.Kind.QUERY,
        claim__status=Claim.Status.APPROVED,
        sent_at__gte=F("claim__status_changed_at"),
    )
    return asked.filter(~Exists(answers), ~Exists(statements))


@transaction.atomic
def reply_to_question(
    *,
    claim: Claim,
    user: User,
    text: str,
    today: date,
    uploads: Sequence["File[bytes]"] = (),
    send_back: bool = False,
) -> None:
    """Add the files as evidence and send the reply. `send_back` also returns the claim for review.

    If a colleague has sent the claim back meanwhile, the reply goes as an ordinary message.
    Raises `Refused`, and then nothing is sent.
    """
    require_member(user, claim.network.operator_id)
    lock_network(claim.network)
    claim.lock()
    if added := add_evidence_files(network=claim.network, user=user, uploads=uploads):
        text += f"\n\nAdded as evidence: {', '.join(each.file.name for each in added)}"
    if send_back and claim.status == Claim.Status.QUERIED:
        submit_claim(claim=claim, user=user, today=today, answer=text)
    else:
        send_message(claim=claim, author=user, text=text)
