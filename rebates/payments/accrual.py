"""What the DNO owed, or expected to owe, at the end of any day. Every amount excludes VAT.

A past day is read as it then stood. Only its estimates can change, unless a payment or a receipt
is later recorded as having moved by that day.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import Sum
from django.utils import timezone

from portal.errors import Refused
from portal.tables.writer import Table, Value
from rebates.payments.balances import exact, paid_by
from rebates.payments.codes import ledger_codes
from rebates.payments.models import LedgerEntry
from rebates.payments.models.ledger import entered_by
from rebates.payments.years_on_day import years_on
from tariffs import labels
from tariffs.method.periods import charging_year, long_date, year_label, year_of
from tariffs.method.rounding import NIL

COLUMNS = ("approved_unpaid", "awaiting_approval", "estimated", "total")


@dataclass(slots=True)
class Accrued:
    """A row's figures. `unpriced` counts the claim-years that have customers with no figure."""

    approved_unpaid: Decimal = NIL
    awaiting_approval: Decimal = NIL
    estimated: Decimal = NIL
    unpriced: int = 0
    is_estimate: bool = False

    @property
    def total(self) -> Decimal:
        return self.approved_unpaid + self.awaiting_approval + self.estimated

    @property
    def figures(self) -> list[Decimal]:
        return [getattr(self, column) for column in COLUMNS]

    def add(self, other: "Accrued") -> None:
        self.approved_unpaid += other.approved_unpaid
        self.awaiting_approval += other.awaiting_approval
        self.estimated += other.estimated
        self.unpriced += other.unpriced
        self.is_estimate |= other.is_estimate


class AccrualRow(NamedTuple):
    area: int
    year: int
    accrued: Accrued


@dataclass(frozen=True)
class Accrual:
    day: date
    rows: list[AccrualRow]

    @cached_property
    def total(self) -> Accrued:
        total = Accrued()
        for row in self.rows:
            total.add(row.accrued)
        return total


def check_accrual_date(day: date) -> None:
    """Raise `Refused` if `day` is in a year that has not begun, as nothing estimates those."""
    last = charging_year(year_of(timezone.localdate())).last
    if day > last:
        raise Refused(f"Enter a date up to {long_date(last)}, this year's end.")


def accrual(*, day: date, areas: Collection[int]) -> Accrual:
    """Return a row for each of `areas` and year earned in which anything had accrued by `day`."""
    check_accrual_date(day)
    cells: dict[tuple[int, int], Accrued] = defaultdict(Accrued)
    for area, year, accrued in (*_approved_unpaid(day, areas), *_not_approved(day, areas)):
        cells[area, year].add(accrued)
    rows = [AccrualRow(*key, cells[key]) for key in sorted(cells)]
    return Accrual(day, [row for row in rows if any(row.accrued.figures) or row.accrued.unpriced])


def _approved_unpaid(day: date, areas: Collection[int]) -> Iterable[AccrualRow]:
    unpaid = LedgerEntry.objects.filter(entered_by(day), ~paid_by(day), area__in=areas)
    sums = unpaid.values_list("area", "year").annotate(
        Sum("amount"), marked=labels.count_estimated()
    )
    for area, year, amount, marked in sums:
        yield AccrualRow(area, year, Accrued(exact(amount), is_estimate=bool(marked)))


def _not_approved(day: date, areas: Collection[int]) -> Iterable[AccrualRow]:
    for year in years_on(day, areas):
        accrued = Accrued(estimated=year.estimated, unpriced=year.is_unpriced)
        if waiting := year.awaiting_approval:
            accrued.awaiting_approval = waiting
            accrued.is_estimate = labels.is_estimate(year.figure)
        yield AccrualRow(year.row.claim.area, year.row.year, accrued)


def accrual_table(accrual: Accrual) -> Table:
    """Return a row for each area and year. It has no totals, so any column can be summed."""
    headings = ("date", "dno", "year", *COLUMNS, "unpriced_claims", labels.HEADING, "ledger_code")
    codes = ledger_codes()
    rows: list[list[Value]] = [
        [
            *(accrual.day, area, year_label(year)),
            *accrued.figures,
            *(accrued.unpriced, labels.cell(accrued), codes.get(area, "")),
        ]
        for area, year, accrued in accrual.rows
    ]
    return Table("Accrual", headings, rows)
