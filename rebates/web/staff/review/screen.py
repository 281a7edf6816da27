"""The review screen: what it shows, and what each of its forms does."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from portal.formatting import counted
from portal.models import Event, Role, User
from rebates.claims import conversation
from rebates.claims.models import Claim, Message, Statement
from rebates.networks.models import Evidence
from rebates.portfolios.models import Client
from rebates.review import amendments, approval, assignment, decisions, posted_claims, remedies
from rebates.review.appeals import appealable_decisions
from rebates.review.models import Amendment, Note
from rebates.review.notes import add_note
from rebates.review.second_person import SecondPersonNeeded
from rebates.review.statements import total_added
from rebates.review.unanswered import set_aside, unanswered_messages
from rebates.web.staff.networks.evidence import can_read_evidence, network_history
from rebates.web.staff.review import forms
from rebates.web.staff.review.assessment import assess_claim
from rebates.web.staff.review.proposing import outcome_of
from rebates.web.staff.review.queue import age, next_for

RECENT_EVENTS = 10


def approve_or_propose(
    claim: Claim, reviewer: User, *, reason: str, **answers: Any
) -> list[Statement] | Amendment:
    """Approve the claim or, if that takes two and there is a reason, ask a second person."""
    today = timezone.localdate()
    try:
        return approval.approve_claim(claim=claim, approver=reviewer, today=today, **answers)
    except SecondPersonNeeded:
        if not reason:
            raise
    remedy = remedies.ApproveClaim(claim.pk, **answers)
    return amendments.propose(remedy, reviewer=reviewer, reason=reason, today=today)


def _approve(claim: Claim, reviewer: User, **answers: Any) -> str:
    outcome = approve_or_propose(claim, reviewer, **answers)
    if isinstance(outcome, Amendment):
        return outcome_of(outcome)
    if not outcome:
        return f"You approved {claim}. No year is ready to pay yet."
    return f"You approved {claim}: {total_added(outcome)} in {counted(len(outcome), 'statement')}."


def _accept(claim: Claim, reviewer: User, seen_list: str) -> str:
    count = decisions.accept_mpans(claim=claim, reviewer=reviewer, seen_list=seen_list)
    return f"You accepted {counted(count, 'MPAN')}."


def _note(claim: Claim, reviewer: User, note: str) -> str:
    add_note(claim=claim, reviewer=reviewer, text=note)
    return "You added a note."


def _invite(claim: Claim, reviewer: User, email: str) -> str:
    posted_claims.invite_claimant(claim=claim, reviewer=reviewer, email=email)
    return f"We have emailed an invitation to {email}."


def _query(claim: Claim, reviewer: User, question: str) -> str:
    decisions.ask_for_more(claim=claim, reviewer=reviewer, question=question)
    return f"You asked for more. {claim} returns to the queue when the operator answers."


def _reject(claim: Claim, reviewer: User, reason: str) -> str:
    decisions.reject_claim(claim=claim, reviewer=reviewer, reason=reason)
    if posted_claims.awaits_claimant(claim):
        return f"You rejected {claim}. Nobody has taken it over, so write to them with your reason."
    return f"You rejected {claim}. The operator has your reason."


def _message(claim: Claim, reviewer: User, **answers: Any) -> str:
    conversation.send_message(claim=claim, author=reviewer, **answers)
    return "You sent your message."


def _set_aside(claim: Claim, reviewer: User, last_seen: int) -> str:
    set_aside(claim=claim, reviewer=reviewer, last_seen=last_seen)
    return "The messages no longer wait for an answer."


def _assign(claim: Claim, reviewer: User, assignee: User | None) -> str:
    assignment.assign_claim(claim=claim, reviewer=reviewer, assignee=assignee)
    return f"You assigned {claim} to {assignee or 'nobody'}."


@dataclass(frozen=True)
class ReviewAction:
    """`take` calls a service with the form's answers, and says what happened."""

    form: type[forms.StepForm]
    take: Callable[..., str]


ACTIONS = {
    "approve": ReviewAction(forms.ApproveForm, _approve),
    "query": ReviewAction(forms.QueryForm, _query),
    "reject": ReviewAction(forms.RejectForm, _reject),
    "message": ReviewAction(forms.MessageForm, _message),
    "set_aside": ReviewAction(forms.SetAsideForm, _set_aside),
    "assign": ReviewAction(forms.AssignForm, _assign),
    "accept": ReviewAction(forms.AcceptForm, _accept),
    "note": ReviewAction(forms.NoteForm, _note),
    "invite": ReviewAction(forms.InviteForm, _invite),
}


def screen(claim: Claim, user: User) -> dict[str, Any]:
    """Return the context of staff/review/review.html."""
    assessed = assess_claim(claim.pk)
    context = {
        **assessed.context,
        "claim": claim,
        "network": claim.network,
        "waited": age(claim.status_changed_at).lower(),
        "statements": _statements(claim) if assessed.has_statements else (),
        "client": _agents_client(claim),
        "events": history(claim, user)[:RECENT_EVENTS],
        "is_auditor": claim.area in user.areas_for(Role.AUDITOR),
    }
    if can_read_evidence(user, claim.network):
        context |= _evidence_context(claim, user)
    if claim.area in user.areas_for(Role.REVIEWER):
        context |= _for_reviewer(claim, user) | {"grounds": assessed.grounds.against(user)}
        if context["conversation"]:
            context["unanswered"] = unanswered_messages().filter(claim=claim).last()
    return context


def _statements(claim: Claim) -> QuerySet[Statement]:
    related = ("calculation", "previous__calculation", "approved_by", "agreed_by")
    return claim.statements.select_related(*related)


def _agents_client(claim: Claim) -> Client | None:
    clients = Client.objects.filter(
        portfolio__blocks__claim=claim, operator=claim.network.operator_id
    )
    return clients.first()


def _evidence_context(claim: Claim, user: User) -> dict[str, Any]:
    """Return what reviewers and auditors read, and Finance does not."""
    evidence = Evidence.objects.visible_to(user).filter(network=claim.network)
    messages = Message.objects.visible_to(user).filter(claim=claim)
    notes = Note.objects.visible_to(user).filter(claim=claim)
    own = Amendment.objects.visible_to(user).filter(network=claim.network)
    appeals = claim.appeals.open().select_related("message") if claim.is_decided else []
    # Most claims have no message, note or amendment, and prefetching for none costs nothing.
    return {
        "can_read_evidence": True,
        "evidence": evidence.select_related("file", "added_by"),
        "conversation": list(messages.prefetch_related("author", "attachment")),
        "notes": notes.prefetch_related("author"),
        "amendments": list(own.prefetch_related("proposed_by", "decided_by")),
        "appeals": [(appeal, user in appeal.against.all()) for appeal in appeals],
    }


def _for_reviewer(claim: Claim, user: User) -> dict[str, Any]:
    is_in_review = claim.status == Claim.Status.SUBMITTED
    return {
        "forms": {name: each.form(claim=claim, reviewer=user) for name, each in ACTIONS.items()},
        "awaits_claimant": posted_claims.awaits_claimant(claim),
        "can_be_appealed": claim.is_decided and bool(appealable_decisions(claim)),
        "next_claim": None if is_in_review else next_for(user).first(),
    }


def history(claim: Claim, user: User) -> QuerySet[Event]:
    return network_history(claim.network, claim, claim.network.operator, viewer=user)
