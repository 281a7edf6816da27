"""What operators owe back after a rebate that was already paid is lowered, and since when."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet, Sum
from django.utils import timezone

from rebates.operators.models import Operator
from rebates.payments.due import payable_entries
from rebates.payments.models import LedgerEntry, Recovery
from tariffs import labels
from tariffs.method.rounding import NIL

# Each band's label, by the least age in days that falls in it.
AGE_BANDS = {0: "Up to 30 days", 31: "31 to 60 days", 61: "61 to 90 days", 91: "Over 90 days"}


class Overpayment(NamedTuple):
    """What is still owed of one negative ledger entry, as a positive amount."""

    entry: LedgerEntry
    amount: Decimal

    @property
    def since(self) -> date:
        return timezone.localdate(self.entry.posted_at)


@dataclass(frozen=True)
class Debt:
    """One operator's overpayments, oldest first, without VAT."""

    operator: Operator
    parts: list[Overpayment]

    @property
    def amount(self) -> Decimal:
        return sum((part.amount for part in self.parts), NIL)

    @property
    def since(self) -> date:
        return self.parts[0].since

    @property
    def areas(self) -> list[int]:
        return sorted({part.entry.area for part in self.parts})

    @property
    def is_estimate(self) -> bool:
        return labels.is_estimate(*(part.entry for part in self.parts))

    def oldest(self, amount: Decimal) -> list[Overpayment]:
        """Return the parts that `amount` would settle."""
        return _split(self.parts, amount)[0]


def by_age(parts: Iterable[Overpayment], today: date) -> list[Decimal]:
    """Return the amount in each of `AGE_BANDS`."""
    bands = dict.fromkeys(AGE_BANDS, NIL)
    for part in parts:
        age = max((today - part.since).days, 0)
        bands[max(least for least in AGE_BANDS if least <= age)] += part.amount
    return list(bands.values())


def debts(areas: Collection[int]) -> list[Debt]:
    """Return every debt with a part in `areas`, oldest first."""
    nets = payable_entries().values("operator").annotate(net=Sum("amount"))
    # SQLite adds decimals as floats, so a settled debt may be a hair below nil.
    debtors = nets.filter(net__lt=Decimal("-0.005")).values("operator")
    found = _debts(payable_entries().filter(operator__in=debtors), areas)
    return sorted(found, key=lambda debt: (debt.since, debt.operator.pk))


def debt_of(operator: Operator, areas: Collection[int]) -> Debt | None:
    """Return the part of the operator's debt that lies in `areas`, if there is any."""
    return next(_debts(payable_entries().filter(operator=operator), areas), None)


def repayable_by(operator: Operator, areas: Collection[int]) -> Debt | None:
    """Return the overpayments in `areas` that no payment has yet taken back.

    This is more than the debt if other rebates await a run, as the operator may have been asked
    for it before they were approved.
    """
    entries = _with_sources(payable_entries().filter(operator=operator))
    parts = [part for part in _overpaid(list(entries))[0] if part.entry.area in areas]
    return Debt(operator, parts) if parts else None


def open_demands(owed: Collection[Debt], among: QuerySet[Recovery]) -> dict[int, Recovery]:
    """Return, by the operator's id, its latest demand if that was issued for its present debt."""
    arose = {debt.operator.pk: debt.parts[0].entry.posted_at for debt in owed}
    demands = among.filter(kind=Recovery.Kind.DEMAND, operator__in=arose).order_by("pk")
    return {d.operator_id: d for d in demands if d.recorded_at >= arose[d.operator_id]}


def _debts(entries: QuerySet[LedgerEntry], areas: Collection[int]) -> Iterator[Debt]:
    by_operator = defaultdict(list)
    for entry in _with_sources(entries):
        by_operator[entry.operator].append(entry)
    for operator, own in by_operator.items():
        _, still_owed = _split(*_overpaid(own))
        if parts := [part for part in still_owed if part.entry.area in areas]:
            yield Debt(operator, parts)


def _with_sources(entries: QuerySet[LedgerEntry]) -> QuerySet[LedgerEntry]:
    return entries.select_related("operator", "network", "statement", "recovery")


def _overpaid(entries: list[LedgerEntry]) -> tuple[list[Overpayment], Decimal]:
    """Net each network and year, and return the overpayments, oldest first, and the credit left."""
    network_years = defaultdict(list)
    # A reversal comes first so that what it reversed cancels it, and the debt keeps its age.
    for entry in sorted(entries, key=lambda entry: (entry.recovery_id is None, entry.pk)):
        network_years[entry.network_id, entry.year].append(entry)
    owed, spare_credit = [], NIL
    for own in network_years.values():
        overpaid = [Overpayment(entry, -entry.amount) for entry in own if entry.amount < 0]
        credit = sum((entry.amount for entry in own if entry.amount > 0), NIL)
        owed += _split(overpaid, credit)[1]
        spare_credit += max(sum(entry.amount for entry in own), NIL)
    return sorted(owed, key=lambda part: part.entry.pk), spare_credit


def _split(
    parts: list[Overpayment], amount: Decimal
) -> tuple[list[Overpayment], list[Overpayment]]:
    """Return the first `amount` of `parts`, and the rest."""
    first, rest = [], []
    for entry, owed in parts:
        taken = min(owed, amount)
        amount -= taken
        if taken:
            first.append(Overpayment(entry, taken))
        if owed > taken:
            rest.append(Overpayment(entry, owed - taken))
    return first, rest
