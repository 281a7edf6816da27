"""Checking that the records and the audit log agree on who decided what."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal

from django.core.exceptions import ImproperlyConfigured
from django.db.models import QuerySet

from portal.erasure import is_erased
from portal.formatting import pounds
from portal.models import Event, User
from rebates.auditing.amendments import acceptance_faults, amendment_faults, appeal_faults
from rebates.claims.models import Claim, Statement
from rebates.operators.models import BankAccount, Operator
from rebates.payments.models import Hold, PaymentRun
from tariffs.models import ValueSet

# The status in which each action leaves a claim
CLAIM_STATUS_AFTER = {f"claim.{status}": status for status in Claim.Status.values} | {
    "claim.inherited": Claim.Status.APPROVED.value
}
# The ids of those who took a decision, in order. None is the portal itself.
Deciders = tuple[int | None, ...]


def decision_faults() -> Iterator[str]:
    for check in (
        _publication_faults,
        _claim_faults,
        _statement_faults,
        amendment_faults,
        appeal_faults,
        acceptance_faults,
        _bank_faults,
        _hold_faults,
        _run_faults,
    ):
        try:
            yield from check()
        except (AttributeError, ImproperlyConfigured, KeyError, TypeError) as error:
            yield f"Some decisions cannot be checked against the audit log ({error!r})."


def _statement_faults() -> Iterator[str]:
    statements = Statement.objects.values_list(
        "pk", "number", "approved_by", "agreed_by", "calculation__total", named=True
    )
    events = _events("claim.statement").only("actor", "summary", "details")
    logged = {event.details["statement"]: event for event in events}
    yield from _differences(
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
    logged = _events("values.published").values_list("subject_id", "actor", "details")
    yield from _differences(
        "published",
        names={values.pk: f"Values {values}" for values in published},
        recorded={each.pk: (each.published_by_id, each.requested_by_id) for each in published},
        logged={pk: (actor, details.get("requested_by")) for pk, actor, details in logged},
        kind="Version of the values",
    )


def _hold_faults() -> Iterator[str]:
    last_action = dict(_events("payee.held", "payee.released").values_list("subject_id", "action"))
    logged = {operator for operator, action in last_action.items() if action == "payee.held"}
    held = Hold.objects.filter(released_at=None).values_list("operator", flat=True)
    for operator in Operator.objects.filter(pk__in=logged.symmetric_difference(held)):
        yield f"{operator}: the records and the audit log differ on whether its payments are held."


def _run_faults() -> Iterator[str]:
    runs = PaymentRun.objects.all()
    for step, field in [("prepared", "prepared_by"), ("authorised", "authorised_by")]:
        recorded = runs.exclude(**{field: None}).values_list("pk", field)
        logged = _events(f"run.{step}").values_list("subject_id", "actor")
        yield from _differences(
            step,
            names={run.pk: str(run) for run in runs},
            recorded={pk: (person,) for pk, person in recorded},
            logged={pk: (actor,) for pk, actor in logged},
            kind="Run",
        )
    changes = _events(*(f"run.{status}" for status in PaymentRun.Status.values))
    last_action = dict(changes.values_list("subject_id", "action"))
    for run in runs:
        if last_action.get(run.pk) != f"run.{run.status}":
            yield f"{run}: it is {run.status}, but that is not its last step in the audit log."


def _claim_faults() -> Iterator[str]:
    """Describe each claim that is approved in the records or in the log, but not in both."""
    changes = _events(*CLAIM_STATUS_AFTER).filter(subject_type="claims.claim")
    logged = {
        pk: CLAIM_STATUS_AFTER[action] for pk, action in changes.values_list("subject_id", "action")
    }
    for pk, reference, status in Claim.objects.values_list("pk", "reference", "status"):
        in_log = logged.get(pk, Claim.Status.DRAFT.value)
        if status != in_log and Claim.Status.APPROVED in (status, in_log):
            yield f"Claim {reference or pk}: it is {status}, but the audit log has it {in_log}."


@dataclass
class LoggedAccount:
    event: Event
    verified_by: int | None = None


def _bank_faults() -> Iterator[str]:
    """Replay each operator's bank events, in which a verification is of the latest account."""
    logged: dict[int, list[LoggedAccount]] = defaultdict(list)
    for event in _events("bank.changed", "bank.doubted", "bank.verified"):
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
        return _disagreement("verified", (account.verified_by_id,), (logged.verified_by,))
    return ""


def _events(*actions: str) -> QuerySet[Event]:
    return Event.objects.filter(action__in=actions).order_by("pk")


def _differences(
    done: str,
    *,
    kind: str,
    names: Mapping[int, str],
    recorded: Mapping[int, Deciders],
    logged: Mapping[int, Deciders],
) -> Iterator[str]:
    """Compare who decided each record, by its id, with who the log says did."""
    for pk in sorted(recorded.keys() | logged.keys()):
        if pk not in recorded:
            yield f"{kind} with id {pk}: the audit log shows it {done}, but the records do not."
        elif pk not in logged:
            yield f"{names[pk]}: the audit log does not show that it was {done}."
        elif recorded[pk] != logged[pk]:
            yield f"{names[pk]}: {_disagreement(done, recorded[pk], logged[pk])}."


def _disagreement(done: str, recorded: Deciders, logged: Deciders) -> str:
    in_records, in_log = _people(recorded), _people(logged)
    return f"it is recorded as {done} by {in_records}, but the audit log says {in_log}"


def _people(ids: Deciders) -> str:
    found = User.objects.in_bulk(filter(None, ids))
    return " and ".join(str(found.get(pk, f"account {pk}")) for pk in ids if pk) or "nobody"
