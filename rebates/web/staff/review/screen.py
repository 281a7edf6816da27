"""The review screen: what it shows, and what each of its forms does."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from portal.formatting import counted, labelled
from portal.models import Event, Role, User
from rebates.claims import conversation
from rebates.claims.models import Claim, ClaimYear, Message
from rebates.networks.models import Evidence
from rebates.review import approval, assignment, decisions
from rebates.review.checks import Weight, run_checks
from rebates.review.unanswered import set_aside, unanswered_messages
from rebates.web.staff.networks.evidence import can_read_evidence, network_history
from rebates.web.staff.review import forms
from rebates.web.staff.review.queue import age, next_for
from tariffs.method.rounding import NIL

RECENT_EVENTS = 10
EXAMPLES = 3


def _approve(claim: Claim, reviewer: User, **answers: Any) -> str:
    today = timezone.localdate()
    statements = approval.approve_claim(claim=claim, approver=reviewer, today=today, **answers)
    if not statements:
        return f"You approved {claim}. No year is ready to pay yet."
    is_illustrative = any(each.calculation.is_illustrative for each in statements)
    total = labelled(sum(statement.total for statement in statements), is_illustrative)
    return f"You approved {claim}: {total} in {counted(len(statements), 'statement')}."


def _query(claim: Claim, reviewer: User, question: str) -> str:
    decisions.ask_for_more(claim=claim, reviewer=reviewer, question=question)
    return f"You asked for more. {claim} returns to the queue when the operator answers."


def _reject(claim: Claim, reviewer: User, reason: str) -> str:
    decisions.reject_claim(claim=claim, reviewer=reviewer, reason=reason)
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
}


def screen(claim: Claim, user: User) -> dict[str, Any]:
    """The context of admin/claims/review.html."""
    years = list(claim.years.with_state())
    ready = [row for row in years if row.state == ClaimYear.State.READY]
    results = run_checks(claim)
    context = {
        "claim": claim,
        "network": claim.network,
        "waited": age(claim.status_changed_at).lower(),
        "mpans": claim.network.mpan_count,
        "years": years,
        "ready": ready,
        "ready_total": sum((row.difference for row in ready), NIL),
        "ready_is_illustrative": any(row.current.is_illustrative for row in ready),
        "statements": claim.statements.select_related("calculation", "previous__calculation"),
        "problems": [(check, len(found), found[:EXAMPLES]) for check, found in results if found],
        "passed": [check for check, found in results if not found],
        "is_stopped": any(
            found for check, found in results if check.weight is Weight.STOPS_APPROVAL
        ),
        "events": history(claim, user)[:RECENT_EVENTS],
        "is_auditor": claim.area in user.areas_for(Role.AUDITOR),
    }
    if can_read_evidence(user, claim.network):
        evidence = Evidence.objects.visible_to(user).filter(network=claim.network)
        messages = Message.objects.visible_to(user).filter(claim=claim)
        context |= {
            "reads_papers": True,
            "evidence": evidence.select_related("file", "added_by"),
            "conversation": messages.select_related("author", "attachment"),
        }
    if claim.area in user.areas_for(Role.REVIEWER):
        context |= {
            "forms": {
                name: step.form(claim=claim, reviewer=user) for name, step in ACTIONS.items()
            },
            "unanswered": unanswered_messages().filter(claim=claim).last(),
            "next_claim": next_for(user).exclude(pk=claim.pk).first(),
        }
    return context


def history(claim: Claim, user: User) -> QuerySet[Event]:
    return network_history(claim.network, claim, claim.network.operator, viewer=user)
