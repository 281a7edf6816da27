"""A claim's steps up to its decision. Each checks, changes, logs and emails in one transaction."""

from collections.abc import Collection
from datetime import date
from typing import Any

from django.db import transaction
from django.utils import timezone

from portal import audit
from portal.errors import Refused
from portal.models import User
from rebates.claims.calculation.recalculation import request_calculation
from rebates.claims.models import Claim, Declaration, Message
from rebates.claims.notices import tell_operator, tell_reviewers
from rebates.networks.acceptance import withdraw_acceptance
from rebates.networks.eligibility import no_rebate_for
from rebates.networks.models import Evidence, Network
from rebates.networks.services import lock_network
from rebates.operators.access import require_member
from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.periods import long_date

Status = Claim.Status


class WrongStatus(Refused):
    """The claim has moved on, perhaps because someone else acted first."""


class ClaimIncomplete(Refused):
    def __init__(self, missing: dict[str, str]) -> None:
        super().__init__(" ".join(missing.values()))
        self.missing = missing


@transaction.atomic
def start_claim(*, network: Network, user: User) -> Claim:
    """Return the network's live claim, or a new draft. Refuses a network that earns no rebate."""
    require_member(user, network.operator_id)
    lock_network(network)
    if claim := Claim.objects.live().filter(network=network).first():
        return claim
    if no_rebate := no_rebate_for(network):
        raise Refused(no_rebate.why)
    claim = Claim.objects.create(network=network)
    audit.record(claim, "claim.started", "Started a draft claim", actor=user)
    return claim


@transaction.atomic
def declare(*, claim: Claim, user: User, declarations: Collection[str]) -> None:
    require_member(user, claim.network.operator_id)
    require_status(claim, Status.DRAFT, Status.QUERIED)
    claim.declarations = [part for part in Declaration.values if part in declarations]
    claim.save(update_fields=["declarations"])
    summary = (
        f"Declared {len(claim.declarations)} of the {len(Declaration)} Fully Settled statements"
    )
    audit.record(claim, "claim.declared", summary, actor=user, declarations=claim.declarations)


def missing_from(claim: Claim) -> dict[str, str]:
    """Return what stops a claim from being submitted, by task.

    Missing readings are left out: they hold only their own customer, and waiting would cost days.
    """
    network, missing = claim.network, {}
    if no_rebate := no_rebate_for(network):
        return {"network": no_rebate.why}
    tariffs = set(network.supplies.values_list("tariff", flat=True))
    boundary = Boundary(network.boundary)
    if not tariffs:
        missing["mpans"] = "Add your customers' MPANs."
    elif wrong := sorted(name for name in tariffs - {""} if not boundary.can_host(TARIFFS[name])):
        missing["mpans"] = (
            f"A customer on {wrong[0]} cannot be behind an {boundary.label} boundary. "
            "Correct the MPAN list or the boundary."
        )
    if not network.evidence.exclude(kind=Evidence.Kind.CLAIM_LETTER).exists():
        missing["evidence"] = "Upload evidence that the network is Fully Settled."
    if set(claim.declarations) != set(Declaration.values):
        missing["declarations"] = "Confirm each part of the declaration."
    if network.operator.bank_account is None:
        missing["bank"] = "Give the bank account that we should pay."
    return missing


@transaction.atomic
def submit_claim(
    *,
    claim: Claim,
    user: User,
    today: date,
    answer: str = "",
    declarations: Collection[str] | None = None,
    notify: bool = True,
) -> None:
    """Submit a draft, or answer a request for more. Repeating it changes nothing.

    With `notify` false it sends no email. Raises `ClaimIncomplete` or `WrongStatus`.
    Interpretation: the request date is that of the first submission, so review never costs a day.
    """
    require_member(user, claim.network.operator_id)
    lock_network(claim.network)
    claim.lock()
    if claim.status in (Status.SUBMITTED, Status.APPROVED):
        return
    require_status(claim, Status.DRAFT, Status.QUERIED)
    if declarations is not None:
        declare(claim=claim, user=user, declarations=declarations)
    if missing := missing_from(claim):
        raise ClaimIncomplete(missing)
    again = claim.declared_date is not None
    claim.request_date = claim.request_date or today
    claim.declared_date = claim.declared_date or today
    claim.reference = reference_for(claim)
    if answer:
        Message.objects.create(claim=claim, kind=Message.Kind.ANSWER, author=user, text=answer)
    summary = "Resubmitted the claim" if again else "Submitted the claim"
    set_status(claim, Status.SUBMITTED, user, summary)
    request_calculation(Claim.objects.filter(pk=claim.pk))
    if notify:
        _announce(claim, claim.request_date, answer, again=again)


def _announce(claim: Claim, request_date: date, answer: str, *, again: bool) -> None:
    verb = "resubmitted" if again else "submitted"
    tell_operator(
        claim,
        "We have your claim",
        f"Your reference is {claim.reference}. Your request is dated "
        f"{long_date(request_date)}, however long our review takes.",
        "You need do nothing now. We will email you when we have decided, or if we need more.",
    )
    tell_reviewers(
        claim,
        "Claim resubmitted" if again else "New claim",
        f"{claim.network.operator} has {verb} its claim for {claim.network}.",
        *filter(None, [answer]),
    )


def reference_for(claim: Claim) -> str:
    return f"PNO-{claim.pk:06}"


@transaction.atomic
def withdraw_claim(*, claim: Claim, user: User) -> None:
    """End a claim that is not yet decided. A later one for the network gets a new request date."""
    require_member(user, claim.network.operator_id)
    require_status(claim, Status.DRAFT, Status.SUBMITTED, Status.QUERIED)
    set_status(claim, Status.WITHDRAWN, user, "Withdrew the claim")
    withdraw_acceptance(network=claim.network, actor=user)
    if claim.request_date:
        tell_reviewers(
            claim, "Claim withdrawn", f"{claim.network.operator} withdrew it. You need do nothing."
        )


def require_status(claim: Claim, *allowed: Claim.Status) -> None:
    """Lock and reload the claim, so that its status holds until the transaction ends."""
    claim.lock()
    check_status(claim, *allowed)


def check_status(claim: Claim, *allowed: Claim.Status) -> None:
    """Raise `WrongStatus` unless the claim, as it was loaded, has one of these."""
    if claim.status not in allowed:
        raise WrongStatus(
            f"You cannot do that, because the claim's status is now '{claim.get_status_display()}'."
        )


def set_status(
    claim: Claim, status: Claim.Status, actor: User, summary: str, **details: Any
) -> None:
    """Save the claim with a new status, and log it with any `details`."""
    claim.status, claim.status_changed_at = status, timezone.now()
    claim.save()
    audit.record(claim, f"claim.{status}", summary, actor=actor, **details)
