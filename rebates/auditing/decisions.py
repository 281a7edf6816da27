"""Checking that the records and the audit log agree on who decided what."""

from collections.abc import Iterator
from decimal import Decimal

from django.core.exceptions import ImproperlyConfigured

from portal.formatting import pounds
from portal.models import Event
from rebates.auditing import finance_decisions
from rebates.auditing.amendments import acceptance_faults, amendment_faults, appeal_faults
from rebates.auditing.deciders import decider_faults, logged_events
from rebates.auditing.roles import invitation_faults, role_faults
from rebates.claims.models import Claim, Statement
from tariffs.models import ValueSet

# The status in which each action leaves a claim
CLAIM_STATUS_AFTER = {f"claim.{status}": status for status in Claim.Status.values} | {
    "claim.inherited": Claim.Status.APPROVED.value
}
DECIDED = (Claim.Status.APPROVED, Claim.Status.REJECTED)


def decision_faults() -> Iterator[str]:
    for check in (
        role_faults,
        invitation_faults,
        _publication_faults,
        _claim_faults,
        _statement_faults,
        amendment_faults,
        appeal_faults,
        acceptance_faults,
        finance_decisions.bank_faults,
        finance_decisions.hold_faults,
        finance_decisions.run_faults,
        finance_decisions.undone_payment_faults,
    ):
        try:
            yield from check()
        except (
            ArithmeticError,
            AttributeError,
            ImproperlyConfigured,
            KeyError,
            TypeError,
        ) as error:
            yield f"Some decisions cannot be checked against the audit log ({error!r})."


def _statement_faults() -> Iterator[str]:
    statements = Statement.objects.values_list(
        "pk", "number", "approved_by", "agreed_by", "calculation__total", named=True
    )
    events = logged_events("claim.statement").only("actor", "summary", "details")
    logged = {event.details["statement"]: event for event in events}
    yield from decider_faults(
        "approved",
        names={each.pk: f"Statement {each.number}" for each in statements},
        recorded={each.pk: (each.approved_by, each.agreed_by) for each in statements},
        logged={pk: (each.actor_id, each.details.get("agreed_by")) for pk, each in logged.items()},
        kind="Statement",
    )
    for each in statements:
        total = pounds(each.calculation__total)
        if each.pk in logged and not _is_approval_of(logged[each.pk], total):
            yield f"Statement {each.number}: it is for {total}, which is not what was approved."


def _is_approval_of(event: Event, total: str) -> bool:
    """Whether the event gives this total. The first release gave it only in the summary."""
    if "total" in event.details:
        return pounds(Decimal(event.details["total"])) == total
    return total in event.summary


def _publication_faults() -> Iterator[str]:
    published = ValueSet.objects.published().defer("data")
    logged = logged_events("values.published").values_list("subject_id", "actor", "details")
    yield from decider_faults(
        "published",
        names={values.pk: f"Values {values}" for values in published},
        recorded={each.pk: (each.published_by_id, each.requested_by_id) for each in published},
        logged={pk: (actor, details.get("requested_by")) for pk, actor, details in logged},
        kind="Version of the values",
    )


def _claim_faults() -> Iterator[str]:
    """Describe each claim that is decided in the records or in the log, but not alike in both."""
    changes = logged_events(*CLAIM_STATUS_AFTER).filter(subject_type="claims.claim")
    logged = {
        pk: CLAIM_STATUS_AFTER[action] for pk, action in changes.values_list("subject_id", "action")
    }
    for pk, reference, status in Claim.objects.values_list("pk", "reference", "status"):
        in_log = logged.get(pk, Claim.Status.DRAFT.value)
        if status != in_log and (status in DECIDED or in_log in DECIDED):
            yield f"Claim {reference or pk}: it is {status}, but the audit log has it {in_log}."
