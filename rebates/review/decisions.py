"""A reviewer's decisions other than approval: ask for more, reject, or accept MPANs."""

from django.db import transaction

from portal.access import require_role
from portal.errors import Refused
from portal.models import Role, User
from rebates.claims.models import Claim, Message
from rebates.claims.notices import tell_operator
from rebates.claims.workflow import require_status, set_status
from rebates.networks.acceptance import accept_supplies, withdraw_acceptance
from rebates.review.models import Amendment


@transaction.atomic
def ask_for_more(*, claim: Claim, reviewer: User, question: str) -> None:
    """Send a submitted claim back to its operator with a question."""
    require_role(reviewer, Role.REVIEWER, claim.area)
    require_status(claim, Claim.Status.SUBMITTED)
    _explain(claim, reviewer, Message.Kind.QUERY, question)
    set_status(
        claim, Claim.Status.QUERIED, reviewer, "Asked for more information", question=question
    )
    tell_operator(
        claim,
        "We need more information",
        "We have looked at your claim, and need this before we can decide:",
        question,
        "Sign in, add what is needed and send the claim again. It keeps its original date.",
    )


@transaction.atomic
def reject_claim(*, claim: Claim, reviewer: User, reason: str) -> None:
    """End a claim that is not yet approved, and give its operator the reason."""
    require_role(reviewer, Role.REVIEWER, claim.area)
    require_status(claim, Claim.Status.SUBMITTED, Claim.Status.QUERIED)
    _explain(claim, reviewer, Message.Kind.REJECTION, reason)
    set_status(claim, Claim.Status.REJECTED, reviewer, "Rejected the claim", reason=reason)
    withdraw_acceptance(network=claim.network, actor=reviewer)
    tell_operator(
        claim,
        "We cannot approve your claim",
        "We have rejected your claim for this reason:",
        reason,
        "If you disagree, sign in and appeal: a different reviewer will decide. If things change, "
        "you can make a new claim.",
    )


@transaction.atomic
def accept_mpans(*, claim: Claim, reviewer: User, seen_list: str) -> int:
    """Accept a live claim's MPANs without approving a figure, and return how many were new."""
    require_role(reviewer, Role.REVIEWER, claim.area)
    require_status(claim, Claim.Status.SUBMITTED, Claim.Status.QUERIED, Claim.Status.APPROVED)
    return accept_supplies(network=claim.network, reviewer=reviewer, seen=seen_list)


def _explain(claim: Claim, reviewer: User, kind: Message.Kind, text: str) -> None:
    if not text.strip():
        raise Refused("Write what the operator needs to know. They will see it as you type it.")
    Message.objects.create(claim=claim, kind=kind, author=reviewer, text=text)
    claim.amendments.filter(kind=Amendment.Kind.APPROVE_CLAIM).lapse()
