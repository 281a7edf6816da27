"""A run's totals, with VAT apart."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from django.db.models import Count, Sum

from portal.formatting import counted, pounds
from rebates.payments.balances import exact
from rebates.payments.models import PaymentRun
from tariffs.labels import labelled
from tariffs.method.rounding import to_penny


def vat_on(net: Decimal, percent: Decimal) -> Decimal:
    """Return the VAT on one payment, rounded to the penny."""
    return to_penny(net * percent / 100)


@dataclass(frozen=True)
class RunTotals:
    count: int
    net: Decimal
    vat: Decimal
    is_illustrative: bool

    @classmethod
    def of(cls, run: PaymentRun) -> Self:
        sums = run.payments.not_dropped().aggregate(
            count=Count("pk"), net=Sum("net"), vat=Sum("vat")
        )
        return cls(sums["count"], exact(sums["net"]), exact(sums["vat"]), run.is_illustrative)

    def __str__(self) -> str:
        vat = f", including {pounds(self.vat)} VAT" if self.vat else ""
        total = labelled(self.total, self)
        return f"{counted(self.count, 'payment')} totalling {total}{vat}"

    @property
    def total(self) -> Decimal:
        return self.net + self.vat
