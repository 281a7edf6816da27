"""What has been approved and paid, and what is left. Every amount excludes VAT."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum

from rebates.payments.models import LedgerEntry, Payment, PaymentLine
from tariffs import labels
from tariffs.method.rounding import NIL, to_penny


@dataclass(frozen=True)
class Balance:
    approved: Decimal = NIL
    paid: Decimal = NIL
    is_illustrative: bool = False
    received: Decimal = NIL
    written_off: Decimal = NIL

    def __add__(self, other: "Balance") -> "Balance":
        return Balance(
            self.approved + other.approved,
            self.paid + other.paid,
            labels.is_estimate(self, other),
            self.received + other.received,
            self.written_off + other.written_off,
        )

    @property
    def recovered(self) -> Decimal:
        """Overpayments that were received back or written off."""
        return self.received + self.written_off

    @property
    def posted(self) -> Decimal:
        """The sum of the ledger entries."""
        return self.approved + self.recovered

    @property
    def outstanding(self) -> Decimal:
        """What is unpaid, including payments on their way. It is negative after an overpayment."""
        return self.posted - self.paid

    @property
    def due(self) -> Decimal:
        return max(NIL, self.outstanding)

    @property
    def owed_back(self) -> Decimal:
        return max(NIL, -self.outstanding)


def balances(entries: QuerySet[LedgerEntry], *by: str) -> dict[Any, Balance]:
    """Group `entries` by a field such as "operator" or "network", or by several, in one query.

    A key with no entries is absent: `Balance()` stands for it.
    """
    groups = entries.order_by(*by).values_list(*by)
    rows = groups.annotate(
        approved=Sum("amount", filter=Q(recovery=None)),
        paid=Sum("amount", filter=Q(paid_now())),
        marked=labels.count_estimated(),
        received=Sum("amount", filter=Q(kind=LedgerEntry.Kind.RECEIPT)),
        written_off=Sum("amount", filter=Q(kind=LedgerEntry.Kind.WRITE_OFF)),
    )
    return {
        tuple(key) if len(by) > 1 else key[0]: Balance(
            exact(approved), exact(paid), bool(marked), exact(received), exact(written_off)
        )
        for *key, approved, paid, marked, received, written_off in rows
    }


def paid_now() -> Exists:
    """Match the entries of payments that have been made, and have not come back."""
    lines = PaymentLine.objects.filter(entry=OuterRef("pk"))
    return Exists(lines.filter(payment__status=Payment.Status.PAID))


def paid_by(day: date) -> Exists:
    """Match the entries of payments that had been made by `day`, and had not yet come back."""
    lines = PaymentLine.objects.filter(entry=OuterRef("pk"), payment__paid_date__lte=day)
    return Exists(lines.exclude(payment__returned_date__lte=day))


def total(parts: Iterable[Balance]) -> Balance:
    return sum(parts, Balance())


def exact(database_sum: Decimal | None) -> Decimal:
    """Round a database's sum to the penny, as SQLite adds decimals as floats."""
    return to_penny(database_sum or NIL)
