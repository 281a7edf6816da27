"""Lodging an appeal. `remedies.appeals` decides it."""

from dataclasses import dataclass
from datetime import datetime

from django.core.files import File
from django.db import transaction

from portal import audit
from portal.errors import Refused
from portal.models import User
from rebates.claims.models import Claim, Message
from rebates.claims.notices import tell_operator, tell_reviewers
from rebates.networks.access import require_member_or_reviewer
from rebates.networks.evidence import store_document
from rebates.review.models import Amendment, Appeal, appeal_subject


class CannotAppeal(Refused):
    pass


@dataclass(frozen=True)
class Decision:
    """A rejection, or the latest approval or refusal of a year. `taken_by` holds users' ids."""

    year: int | None
    taken_at: datetime
    taken_by: frozenset[int]

    @property
    def subject(self) -> str:
        return appeal_subject(self.year)


def appealable_decisions(claim: Claim) -> list[Decision]:
    """Return the decisions not yet appealed against, leaving out any year with an open appeal."""
    appeals = list(claim.appeals.all())
    return [
        decision
        for decision in _decisions(claim)
        if not any(
            appeal.status == Appeal.Status.OPEN or appeal.lodged_at >= decision.taken_at
            for appeal in appeals
            if appeal.year == decision.year
        )
    ]


@transaction.atomic
def lodge_appeal(
    *,
    claim: Claim,
    user: User,
    grounds: str,
    year: int | None = None,
    attachment: "File[bytes] | None" = None,
) -> Appeal:
    """Appeal against a year's figure or, with no year, a rejection. Raises `CannotAppeal`.

    A reviewer may lodge one that came by post or email.
    """
    require_member_or_reviewer(user, claim.network)
    if not grounds.strip():
        raise Refused("Say why the decision is wrong.")
    claim.lock()
    decision = next((each for each in appealable_decisions(claim) if each.year == year), None)
    if decision is None:
        raise CannotAppeal(
            "That decision has changed, or has already been appealed against. See the claim's "
            "messages."
        )
    message = Message.objects.create(
        claim=claim,
        kind=Message.Kind.APPEAL,
        author=user,
        text=grounds,
        attachment=store_document(attachment) if attachment is not None else None,
    )
    appeal = Appeal.objects.create(claim=claim, year=year, message=message)
    appeal.against.set(decision.taken_by)
    summary = f"Lodged an appeal against {appeal.subject}"
    audit.record(claim, "appeal.lodged", summary, actor=user, appeal=appeal.pk)
    tell_operator(
        claim,
        "We have your appeal",
        f"We have your appeal against {appeal.subject}. A reviewer who had no part in that "
        "decision will look at it, and we will email you the outcome.",
    )
    tell_reviewers(
        claim,
        "Appeal",
        f"{claim.network.operator} has appealed against {appeal.subject}:",
        grounds,
        leaving_out=decision.taken_by,
    )
    return appeal


def _decisions(claim: Claim) -> list[Decision]:
    if claim.status == Claim.Status.REJECTED:
        rejections = claim.messages.filter(kind=Message.Kind.REJECTION)
        authors = rejections.values_list("author", flat=True)
        return [Decision(None, claim.status_changed_at, frozenset(authors))]
    return _decisions_on_figures(claim) if claim.status == Claim.Status.APPROVED else []


def _decisions_on_figures(claim: Claim) -> list[Decision]:
    """Return each year's latest decision. Whoever corrected the network had a part in all."""
    pairs = claim.amendments.corrections().values_list("proposed_by", "decided_by")
    correctors = {person for pair in pairs for person in pair}
    taken = [
        (each.approved_at, each.year, (each.approved_by_id, each.agreed_by_id))
        for each in claim.statements.all()
    ]
    taken += [
        (each.decided_at, each.year, (each.proposed_by_id, each.decided_by_id))
        for each in claim.amendments.made().filter(kind=Amendment.Kind.REFUSE)
        if each.decided_at and each.year
    ]
    latest = {
        year: Decision(year, at, frozenset(filter(None, {*people, *correctors})))
        for at, year, people in sorted(taken, key=lambda each: each[0])
    }
    return [latest[year] for year in sorted(latest)]
