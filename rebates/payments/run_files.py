"""A run's Bacs file and its CSV for the finance system, written once at authorisation."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from portal.files import CSV, store_file
from portal.formatting import labelled_name, yes_no
from portal.hashing import sha256_of
from portal.tables.writer import Table, Value, to_csv_file
from rebates.payments.bacs import Account, Credit, configured_payer, standard_18
from rebates.payments.models import Payment, PaymentLine, PaymentRun, RunFiles
from tariffs.method.periods import year_label

PAYMENT_HEADINGS = (
    "run",
    "processing_date",
    "payment",
    "operator_id",
    "operator",
    "company_number",
)
LINE_HEADINGS = ("kind", "statement", "network", "dno", "year", "amount", "illustrative")


def write_files(run: PaymentRun, today: date) -> RunFiles:
    payments = list(run.payments.select_related("operator", "account"))
    bacs = standard_18(
        payer=configured_payer(),
        payments=[credit_for(payment) for payment in payments],
        serial=run.pk,
        creation_date=today,
        processing_date=run.processing_date,
    )
    table = Table(str(run), PAYMENT_HEADINGS + LINE_HEADINGS, list(_rows(run, payments)))
    csv = store_file(f"{file_stem(run)}.csv", to_csv_file(table), CSV)
    return RunFiles.objects.create(run=run, bacs=bacs, bacs_sha256=sha256_of(bacs), csv=csv)


def file_stem(run: PaymentRun) -> str:
    return labelled_name(f"rebate-run-{run.pk}", run.is_illustrative)


def credit_for(payment: Payment) -> Credit:
    bank = payment.account
    account = Account(bank.account_name, bank.sort_code, bank.account_number)
    return Credit(account, payment.total, payment.reference)


def _rows(run: PaymentRun, payments: list[Payment]) -> Iterator[list[Value]]:
    """A row for each ledger entry and each payment's VAT, so `amount` adds up to the Bacs total."""
    entries: dict[int, list[list[Value]]] = defaultdict(list)
    fields = ("kind", "statement__number", "network__name", "area", "year", "amount")
    lines = PaymentLine.objects.filter(payment__run=run).values_list(
        "payment", *(f"entry__{field}" for field in fields), "entry__is_illustrative"
    )
    for payment_id, *described, year, amount, illustrative in lines:
        entries[payment_id].append([*described, year_label(year), amount, yes_no(illustrative)])
    for payment in payments:
        operator = payment.operator
        payee: list[Value] = [operator.pk, operator.name, operator.company_number]
        own = entries[payment.pk]
        if run.vat_percent:
            own.append(["vat", "", "", "", "", payment.vat, yes_no(payment.is_illustrative)])
        for line in own:
            yield [run.pk, run.processing_date, payment.reference, *payee, *line]
