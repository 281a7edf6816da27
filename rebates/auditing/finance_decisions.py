"""Checking bank verifications, holds and payment runs against the audit log."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from portal.erasure import is_erased
from portal.models import Event
from rebates.auditing.deciders import decider_faults, disagreement, logged_events
from rebates.operators.models import BankAccount, Operator
from rebates.payments.models import Hold, Payment, PaymentRun


def hold_faults() -> Iterator[str]:
    last_action = dict(
        logged_events("payee.held", "payee.released").values_list("subject_id", "action")
    )
    logged = {operator for operator, action in last_action.items() if action == "payee.held"}
    held = Hold.objects.filter(released_at=None).values_list("operator", flat=True)
    for operator in Operator.objects.filter(pk__in=logged.symmetric_difference(held)):
        yield f"{operator}: the records and the audit log differ on whether its payments are held."


def run_faults() -> Iterator[str]:
    runs = PaymentRun.objects.all()
    for step, field in [("prepared", "prepared_by"), ("authorised", "authorised_by")]:
        recorded = runs.exclude(**{field: None}).values_list("pk", field)
        logged = logged_events(f"run.{step}").values_list("subject_id", "actor")
        yield from decider_faults(
            step,
            names={run.pk: str(run) for run in runs},
            recorded={pk: (person,) for pk, person in recorded},
            logged={pk: (actor,) for pk, actor in logged},
            kind="Run",
        )
    changes = logged_events(*(f"run.{status}" for status in PaymentRun.Status.values))
    last_action = dict(changes.values_list("subject_id", "action"))
    for run in runs:
        if last_action.get(run.pk) != f"run.{run.status}":
            yield f"{run}: it is {run.status}, but that is not its last step in the audit log."


def undone_payment_faults() -> Iterator[str]:
    """Compare the payments that were returned or dropped, as each is then due again."""
    in_live_runs = Payment.objects.exclude(run__status=PaymentRun.Status.REJECTED)
    for done, payments in {
        "returned": in_live_runs.filter(status=Payment.Status.RETURNED),
        "dropped": in_live_runs.exclude(dropped_at=None),
    }.items():
        # Retention erases which payment an event was about, but not which run.
        events = logged_events(f"payment.{done}").values_list("subject_id", "details")
        logged = Counter((run, details.get("payment")) for run, details in events)
        for payment in payments:
            named, erased = (payment.run_id, payment.pk), (payment.run_id, None)
            key = named if logged[named] else erased
            if logged[key]:
                logged[key] -= 1
            else:
                yield f"{payment}: the audit log does not show that it was {done}."


@dataclass
class LoggedAccount:
    event: Event
    verified_by: int | None = None


def bank_faults() -> Iterator[str]:
    """Replay each operator's bank events, in which a verification is of the latest account."""
    logged: dict[int, list[LoggedAccount]] = defaultdict(list)
    for event in logged_events("bank.changed", "bank.doubted", "bank.verified"):
        if event.action != "bank.verified":
            logged[event.subject_id].append(LoggedAccount(event))
        elif logged[event.subject_id]:
            logged[event.subject_id][-1].verified_by = event.actor_id
    for account in BankAccount.objects.select_related("operator").order_by("pk"):
        still_to_match = logged[account.operator_id]
        in_log = still_to_match.pop(0) if still_to_match else None
        if fault := _account_fault(account, in_log, is_latest=not still_to_match):
            yield f"{account} of {account.operator}: {fault}."


def _account_fault(account: BankAccount, logged: LoggedAccount | None, *, is_latest: bool) -> str:
    if logged is None or not (str(account) in logged.event.summary or is_erased(logged.event)):
        return "the audit log does not show that the operator gave it"
    if account.replaced_at is None and not is_latest:
        return "it is in use, but the audit log shows that it was replaced"
    if account.verified_at and logged.verified_by is None:
        return "it is marked as verified, but the audit log does not show that"
    if account.verified_by_id != logged.verified_by:
        return disagreement("verified", (account.verified_by_id,), (logged.verified_by,))
    return ""
