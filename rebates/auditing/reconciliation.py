"""For auditors: whether the ledger, payments, runs and files agree, and how a claim was paid."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db.models import Count, F, Q, Sum

from portal.files import is_intact
from portal.formatting import pounds, yes_no
from portal.hashing import sha256_of
from portal.tables.writer import Table, Value
from rebates.claims.models import Claim
from rebates.payments.bacs import credits_in
from rebates.payments.balances import exact
from rebates.payments.models import LedgerEntry, Payment, PaymentLine, PaymentRun, RunFiles
from rebates.payments.totals import vat_on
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
RECORD_HEADINGS = (
    "statement",
    "year",
    "amount",
    "illustrative",
    "payment",
    "status",
    "paid_date",
    "returned_date",
    "run",
    "prepared_by",
    "authorised_by",
)


def discrepancies() -> list[str]:
    """A sentence for each thing that does not agree."""
    found = list(_check_lines())
    for run in PaymentRun.objects.order_by("pk"):
        try:
            found += [f"{run}: {problem}" for problem in _check_run(run)]
        except ImproperlyConfigured as error:
            found.append(f"{run}: its Bacs file or bank details cannot be checked. {error}")
    return found


def _check_lines() -> Iterator[str]:
    live = Q(payment__status__in=Payment.LIVE)
    faults = {
        "belongs to another operator": ~Q(entry__operator=F("payment__operator")),
        "is free to be paid again": live & Q(is_live=False),
        "was not made due again": ~live & Q(is_live=True),
    }
    if not settings.DEMO:
        faults["is illustrative"] = live & Q(entry__is_illustrative=True)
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
        yield from _check_bacs(files, payments)
        yield from _check_csv(files, payments)
    elif run.authorised_by_id:
        yield "it was authorised, but has no files."


def _check_payment(payment: Payment, run: PaymentRun, in_ledger: Decimal) -> Iterator[str]:
    if payment.net != in_ledger:
        yield f"is for {pounds(payment.net)}, but its ledger entries add up to {pounds(in_ledger)}"
    if payment.vat != vat_on(payment.net, run.vat_percent):
        yield f"has VAT of {pounds(payment.vat)}, which is not {run.vat_percent}%"
    if payment.status not in FITTING_STATUSES[run.status]:
        yield f"is {payment.status}, but the run is {run.status}"
    is_returned = payment.status == Paid.RETURNED
    if is_returned != bool(payment.returned_date) or (
        not is_returned and (payment.status == Paid.PAID) != bool(payment.paid_date)
    ):
        yield f"is {payment.status}, which does not fit its dates"
    if payment.account.operator_id != payment.operator_id or not payment.account.verified_at:
        yield "is not to a verified account of its operator"
    if payment.remittance and not is_intact(payment.remittance):
        yield "has a remittance advice that is missing or altered"


def _check_bacs(files: RunFiles, payments: list[Payment]) -> Iterator[str]:
    if sha256_of(files.bacs) != files.bacs_sha256:
        yield "its Bacs file has been altered."
        return
    expected = {
        p.reference: (p.account.sort_code, p.account.account_number, p.total) for p in payments
    }
    for reference in sorted({key for key, _ in expected.items() ^ credits_in(files.bacs).items()}):
        yield f"{reference} differs from the Bacs file."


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


def claim_payments(claim: Claim) -> Table:
    """Each time one of the claim's ledger entries was put in a payment, and what came of it."""
    lines = PaymentLine.objects.filter(entry__statement__claim=claim).select_related(
        "entry__statement", "payment__run__prepared_by", "payment__run__authorised_by"
    )
    return Table("Payments", RECORD_HEADINGS, [_record_row(line) for line in lines])


def _record_row(line: PaymentLine) -> list[Value]:
    entry, payment, run = line.entry, line.payment, line.payment.run
    return [
        entry.statement.number,
        year_label(entry.year),
        entry.amount,
        yes_no(entry.is_illustrative),
        payment.reference,
        payment.status,
        payment.paid_date,
        payment.returned_date,
        run.pk,
        run.prepared_by.email,
        run.authorised_by.email if run.authorised_by else "",
    ]
