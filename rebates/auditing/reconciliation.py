"""Checking that the ledger, payments, debts and their files agree."""

import csv
import io
from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.core.exceptions import ImproperlyConfigured
from django.db.models import Count, F, Q, Sum

from portal.files import is_intact
from portal.formatting import pounds
from portal.hashing import sha256_of
from portal.models import Event, StoredFile
from rebates.payments.bacs import Credit, read_credits
from rebates.payments.balances import balances, exact
from rebates.payments.models import (
    LedgerEntry,
    Payment,
    PaymentLine,
    PaymentRun,
    Recovery,
    RunFiles,
)
from rebates.payments.run_files import credit_for
from rebates.payments.totals import vat_on
from tariffs import labels
from tariffs.method.periods import year_label

Run, Paid = PaymentRun.Status, Payment.Status
FITTING_STATUSES: dict[str, set[str]] = {
    Run.PREPARED: {Paid.PLANNED},
    Run.AUTHORISED: {Paid.PLANNED},
    Run.SENT: {Paid.SENT, Paid.RETURNED},
    Run.PAID: {Paid.PAID, Paid.RETURNED},
    Run.CANCELLED: {Paid.CANCELLED},
    Run.REJECTED: {Paid.RETURNED},
}
RECOVERY_ACTIONS = ("debt.demanded", "debt.received", "debt.written_off", "debt.reversed")


def discrepancies() -> list[str]:
    """Return a sentence for each thing that does not agree."""
    found = list(_check_lines())
    for run in PaymentRun.objects.order_by("pk"):
        try:
            found += [f"{run}: {problem}" for problem in _check_run(run)]
        except ImproperlyConfigured as error:
            found.append(f"{run}: its Bacs file or bank details cannot be checked. {error}")
    found += _check_recoveries()
    found += _check_write_offs_are_needed()
    return found


def _check_lines() -> Iterator[str]:
    live = Q(payment__status__in=Payment.LIVE)
    faults = {
        "belongs to another operator": ~Q(entry__operator=F("payment__operator")),
        "is free to be paid again": live & Q(is_live=False),
        "was not made due again": ~live & Q(is_live=True),
    }
    if not labels.can_be_paid(True):
        faults["is an estimate"] = live & labels.estimated("entry")
    for fault, condition in faults.items():
        for line in PaymentLine.objects.filter(condition):
            yield f"{line} {fault}."
    times = Count("lines", filter=Q(lines__payment__status__in=Payment.LIVE))
    for entry in LedgerEntry.objects.alias(times=times).filter(times__gt=1):
        yield f"{entry} is in more than one payment."


def _check_run(run: PaymentRun) -> Iterator[str]:
    lines = PaymentLine.objects.filter(payment__run=run).order_by()
    ledger = dict(lines.values_list("payment").annotate(Sum("entry__amount")))
    payments = list(run.payments.select_related("account", "remittance"))
    for payment in payments:
        for problem in _check_payment(payment, run, exact(ledger.get(payment.pk))):
            yield f"{payment} {problem}."
    if set(run.areas) != set(lines.values_list("entry__area", flat=True).distinct()):
        yield "its licence areas are not those of its ledger entries."
    if files := RunFiles.objects.filter(run=run).first():
        in_files = [payment for payment in payments if not payment.dropped_at]
        yield from _check_bacs(files, in_files)
        yield from _check_csv(files, in_files)
    elif run.authorised_by_id:
        yield "it was authorised, but has no files."


def _check_payment(payment: Payment, run: PaymentRun, in_ledger: Decimal) -> Iterator[str]:
    if payment.net != in_ledger:
        yield f"is for {pounds(payment.net)}, but its ledger entries add up to {pounds(in_ledger)}"
    if payment.vat != vat_on(payment.net, run.vat_percent):
        yield f"has VAT of {pounds(payment.vat)}, which is not {run.vat_percent}%"
    if payment.status not in (
        {Paid.CANCELLED} if payment.dropped_at else FITTING_STATUSES[run.status]
    ):
        yield f"is {payment.status}, but the run is {run.status}"
    is_returned = payment.status == Paid.RETURNED
    if is_returned != bool(payment.returned_date) or (
        not is_returned and (payment.status == Paid.PAID) != bool(payment.paid_date)
    ):
        yield f"is {payment.status}, which does not fit its dates"
    if payment.account.operator_id != payment.operator_id or not payment.account.verified_at:
        yield "is not to a verified account of its operator"
    if payment.remittance and not _is_kept(payment.remittance):
        yield "has a remittance advice that is missing or altered"


def _is_kept(file: StoredFile) -> bool:
    """Whether the file is intact, or was erased on purpose, which is checked against the log."""
    return bool(file.erased_at) or is_intact(file)


def _check_bacs(files: RunFiles, payments: list[Payment]) -> Iterator[str]:
    if sha256_of(files.bacs) != files.bacs_sha256:
        yield "its Bacs file has been altered."
        return
    unmatched = Counter(map(_essentials, read_credits(files.bacs)))
    for payment in payments:
        credit = _essentials(credit_for(payment))
        if unmatched[credit]:
            unmatched[credit] -= 1
        else:
            yield f"{payment} differs from the Bacs file."
    for *_, amount in unmatched.elements():
        yield f"its Bacs file has a credit of {pounds(amount)} that matches no payment."


def _essentials(credit: Credit) -> tuple[str, str, str, Decimal]:
    return credit.reference, credit.account.sort_code, credit.account.number, credit.amount


def _check_csv(files: RunFiles, payments: list[Payment]) -> Iterator[str]:
    if not is_intact(files.csv):
        yield "its finance CSV is missing or altered."
        return
    with files.csv.content.open("rb") as source:
        rows = csv.DictReader(io.StringIO(source.read().decode("utf-8-sig")))
    in_file: dict[str, Decimal] = defaultdict(Decimal)
    for row in rows:
        in_file[row["payment"]] += Decimal(row["amount"])
    expected = {payment.reference: payment.total for payment in payments}
    for reference in sorted({key for key, _ in expected.items() ^ in_file.items()}):
        yield f"{reference} differs from the finance CSV."


def _check_recoveries() -> Iterator[str]:
    events = Event.objects.filter(action__in=RECOVERY_ACTIONS)
    logged = {event.details.get("recovery"): event for event in events}
    for recovery in Recovery.objects.select_related("letter__pdf").prefetch_related("entries"):
        for problem in _check_recovery(recovery, logged.pop(recovery.pk, None)):
            yield f"{recovery} {problem}."
    for event in logged.values():
        yield f"The log has '{event}', but the ledger does not."


def _check_recovery(recovery: Recovery, event: Event | None) -> Iterator[str]:
    entries, is_demand = recovery.entries.all(), recovery.kind == Recovery.Kind.DEMAND
    in_ledger = sum(entry.demanded if is_demand else entry.amount for entry in entries)
    if in_ledger != recovery.net:
        yield f"is for {pounds(recovery.net)}, but its ledger entries add up to {pounds(in_ledger)}"
    if any((e.kind, e.operator_id) != (recovery.kind, recovery.operator_id) for e in entries):
        yield "has a ledger entry of another kind, or for another operator"
    if is_demand and any(entry.amount for entry in entries):
        yield "has a ledger entry that moves money"
    if is_demand and not (hasattr(recovery, "letter") and _is_kept(recovery.letter.pdf)):
        yield "has a letter that is missing or altered"
    decider = recovery.agreed_by_id or recovery.recorded_by_id
    expected = (decider, recovery.operator_id, recovery.logged_details)
    if event is None or (event.actor_id, event.subject_id, event.details) != expected:
        yield "is not as the audit log records it"


def _check_write_offs_are_needed() -> Iterator[str]:
    """Find any write-off that has left money payable, which would pay an overpayment twice."""
    written_off = LedgerEntry.objects.filter(kind=LedgerEntry.Kind.WRITE_OFF)
    entries = LedgerEntry.objects.filter(network__in=written_off.values("network"))
    for (network, _, year), balance in balances(
        entries, "network__name", "network", "year"
    ).items():
        if balance.written_off and balance.due:
            yield f"{network}, {year_label(year)}: more was written off than was overpaid."
