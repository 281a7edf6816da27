"""Payments, the ledger and debts as tables, for a spreadsheet or a finance system."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from portal.tables.writer import Table, Value
from rebates.payments.codes import ledger_codes, supplier_numbers
from rebates.payments.debts import Debt
from rebates.payments.models import LedgerEntry, Payment, PaymentLine
from tariffs import labels
from tariffs.method.periods import year_label


def entries_by_payment(payments: QuerySet[Payment]) -> dict[int, list[LedgerEntry]]:
    """Return each payment's entries by its id, with their networks and sources, in one query."""
    lines = PaymentLine.objects.filter(payment__in=payments).select_related(
        "entry__network", "entry__statement", "entry__recovery"
    )
    entries = defaultdict(list)
    for line in lines.defer("entry__statement__parties", "entry__statement__causes"):
        entries[line.payment_id].append(line.entry)
    return entries


def payments_table(payments: QuerySet[Payment]) -> Table:
    """Return, for an operator, a row for each statement in each payment, and one for any VAT.

    `amount` adds up to what was sent, and `received` to what stayed in the operator's account.
    """
    headings = ["organisation", "payment", "status", "processing_date", "paid_date"]
    headings += ["returned_date", "network", "year", "kind", "statement", "amount", "received"]
    headings += [labels.HEADING]
    entries = entries_by_payment(payments)
    rows: list[list[Value]] = []
    for payment in payments.select_related("operator", "run").order_by("pk"):
        about: list[Value] = [payment.operator.name, payment.reference]
        about += [payment.get_status_display(), payment.run.processing_date]
        about += [payment.paid_date, payment.returned_date]
        items: list[tuple[list[str], Decimal, labels.Figure]] = [
            ([e.network.name, year_label(e.year), e.kind, e.reference], e.amount, e)
            for e in entries[payment.pk]
        ]
        if payment.vat:
            items.append((["", "", "vat", ""], payment.vat, payment))
        for item, amount, figure in items:
            received = amount if payment.status == Payment.Status.PAID else None
            rows.append([*about, *item, amount, received, labels.cell(figure)])
    return Table("Payments", headings, rows)


def ledger_table(entries: QuerySet[LedgerEntry]) -> Table:
    """Return a row for each entry. `amount` is what it added to the sum owed to the operator."""
    headings = ["entry", "date", "kind", "reference", "operator_id", "operator", "network_id"]
    headings += ["network", "dno", "year", "amount", "demanded", "payment", "payment_status"]
    headings += ["paid_date", labels.HEADING, "supplier_number", "ledger_code"]
    suppliers, codes = supplier_numbers(), ledger_codes()
    live = PaymentLine.objects.filter(is_live=True, entry__in=entries.values("pk"))
    payments = {line.entry_id: line.payment for line in live.select_related("payment")}
    rows: list[list[Value]] = []
    related = entries.select_related("operator", "network", "statement", "recovery")
    for entry in related.order_by("pk").iterator(chunk_size=2000):
        payment = payments.get(entry.pk)
        rows.append(
            [
                *(entry.pk, entry.effective_date, entry.kind, entry.reference),
                *(entry.operator_id, entry.operator.name, entry.network_id, entry.network.name),
                *(entry.area, year_label(entry.year), entry.amount, entry.demanded),
                *((payment.reference, payment.status, payment.paid_date) if payment else [""] * 3),
                labels.cell(entry),
                *(suppliers.get(entry.operator_id, ""), codes.get(entry.area, "")),
            ]
        )
    return Table("Ledger", headings, rows)


def debts_table(debts: Iterable[Debt], today: date) -> Table:
    """Return a row for each overpayment that is still owed, with its age."""
    headings = ["operator_id", "operator", "network", "dno", "year", "reference", "since"]
    headings += ["age_days", "owed", labels.HEADING, "supplier_number", "ledger_code"]
    suppliers, codes = supplier_numbers(), ledger_codes()
    rows: list[list[Value]] = [
        [
            *(debt.operator.pk, debt.operator.name, part.entry.network.name, part.entry.area),
            *(year_label(part.entry.year), part.entry.reference, part.since),
            *((today - part.since).days, part.amount, labels.cell(part.entry)),
            *(suppliers.get(debt.operator.pk, ""), codes.get(part.entry.area, "")),
        ]
        for debt in debts
        for part in debt.parts
    ]
    return Table("Debts", headings, rows)
