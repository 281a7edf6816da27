"""A run's Bacs file and its CSV for the finance system, written once at authorisation."""

from collections.abc import Iterator
from datetime import date

from portal.files import CSV, store_file
from portal.hashing import sha256_of
from portal.tables.writer import Table, Value, to_csv_file
from rebates.payments.bacs import Account, Credit, configured_payer, standard_18
from rebates.payments.codes import ledger_codes, supplier_numbers
from rebates.payments.exports import entries_by_payment
from rebates.payments.models import Payment, PaymentRun, RunFiles
from tariffs import labels
from tariffs.method.periods import year_label

PAYMENT_HEADINGS = (
    "run",
    "processing_date",
    "payment",
    "operator_id",
    "operator",
    "company_number",
)
LINE_HEADINGS = ("kind", "statement", "network", "dno", "year", "amount", labels.HEADING)
CODE_HEADINGS = ("supplier_number", "ledger_code")


def write_files(run: PaymentRun, today: date) -> RunFiles:
    payments = list(run.payments.not_dropped().select_related("operator", "account"))
    bacs = standard_18(
        payer=configured_payer(),
        payments=[credit_for(payment) for payment in payments],
        serial=run.pk,
        creation_date=today,
        processing_date=run.processing_date,
    )
    table = Table(
        str(run), PAYMENT_HEADINGS + LINE_HEADINGS + CODE_HEADINGS, list(_rows(run, payments))
    )
    csv = store_file(f"{file_stem(run)}.csv", to_csv_file(table), CSV)
    return RunFiles.objects.create(run=run, bacs=bacs, bacs_sha256=sha256_of(bacs), csv=csv)


def file_stem(run: PaymentRun) -> str:
    return labels.labelled_name(f"rebate-run-{run.pk}", run)


def credit_for(payment: Payment) -> Credit:
    bank = payment.account
    account = Account(bank.account_name, bank.sort_code, bank.account_number)
    return Credit(account, payment.total, payment.bank_reference)


def _rows(run: PaymentRun, payments: list[Payment]) -> Iterator[list[Value]]:
    """Yield a row for each entry and each payment's VAT, so `amount` sums to the Bacs total."""
    entries = entries_by_payment(run.payments.all())
    suppliers, codes = supplier_numbers(), ledger_codes()
    for payment in payments:
        operator, supplier = payment.operator, suppliers.get(payment.operator_id, "")
        payee: list[Value] = [run.pk, run.processing_date, payment.reference]
        payee += [operator.pk, operator.name, operator.company_number]
        for entry in entries[payment.pk]:
            yield [
                *payee,
                *(entry.kind, entry.reference, entry.network.name, entry.area),
                *(year_label(entry.year), entry.amount, labels.cell(entry)),
                *(supplier, codes.get(entry.area, "")),
            ]
        if run.vat_percent:
            yield [*payee, "vat", "", "", "", "", payment.vat, labels.cell(payment), supplier, ""]
