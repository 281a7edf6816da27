"""Finance's annual report, as data. The page, the files, the command and the API all show this."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.core.exceptions import PermissionDenied
from django.db import models
from django.db.models import Q

from portal.areas import AREAS
from portal.caching import cache_until_changed
from portal.models import Role, User
from rebates.claims.models import Claim, ClaimYear
from rebates.networks.models import Network
from rebates.payments.balances import paid_by, paid_now
from rebates.payments.models import LedgerEntry, PaymentLine
from rebates.payments.models.ledger import entered_by
from tariffs.method.periods import Period, charging_year, year_label
from tariffs.method.rounding import NIL

Kind = LedgerEntry.Kind
COLUMNS = ("calculated", "approved", "adjusted", "rebate", "paid", "outstanding")
RECOVERY_COLUMNS = ("received", "written_off")


class Basis(models.TextChoices):
    EARNED = "earned", "Year earned"
    PAID = "paid", "Year paid"


class Grouping(models.TextChoices):
    OPERATOR = "operator"
    NETWORK = "network"
    AREA = "area", "Licence area"
    BOUNDARY = "boundary"
    YEAR = "year", "Year earned"


HEADLINES = {
    Basis.EARNED: (
        "To carry into the revenue correction",
        "Rebates count as negative use of system revenue (DCP 328 consultation, 4.52).",
    ),
    Basis.PAID: (
        "Net cash paid in the year",
        "For agreeing with the bank. The report by year earned already counts these rebates.",
    ),
}
NOTES = {
    Basis.EARNED: (
        "This covers rebates for days in the year, whenever they were approved or paid.",
        "Calculated is the latest calculation of each live claim, whether or not it is approved.",
        "Rebate is approved plus adjusted, and equals the latest statements.",
        "Outstanding is rebate less paid, plus any overpayment that was received back or written "
        "off. A negative amount is owed back by the operator.",
        "Late claims and corrections change a year. If you have already carried this year into "
        "the revenue correction, carry only the difference.",
    ),
    Basis.PAID: (
        "This covers payments made in the year, less those returned in it, whenever earned.",
        "Calculated is the latest calculation of the network-years that appear here.",
        "Approved and adjusted are the ledger entries that those payments settled, less any "
        "overpayment received back in the year. Rebate is therefore paid less received.",
        "Outstanding is what was approved but unpaid at the year's end, or is now if it has not "
        "ended. A negative amount is owed back by the operator.",
    ),
}


@dataclass(slots=True)
class Amounts:
    """A row's or a group's figures, in pounds without VAT."""

    calculated: Decimal = NIL
    approved: Decimal = NIL
    adjusted: Decimal = NIL
    paid: Decimal = NIL
    outstanding: Decimal = NIL
    is_illustrative: bool = False
    received: Decimal = NIL
    written_off: Decimal = NIL

    @property
    def rebate(self) -> Decimal:
        return self.approved + self.adjusted

    @property
    def figures(self) -> list[Decimal]:
        return [getattr(self, column) for column in COLUMNS]

    @property
    def recoveries(self) -> list[Decimal]:
        return [getattr(self, column) for column in RECOVERY_COLUMNS]

    def add(self, other: "Amounts") -> None:
        self.calculated += other.calculated
        self.approved += other.approved
        self.adjusted += other.adjusted
        self.paid += other.paid
        self.outstanding += other.outstanding
        self.is_illustrative |= other.is_illustrative
        self.received += other.received
        self.written_off += other.written_off

    def add_entry(self, kind: str, amount: Decimal, is_illustrative: bool) -> None:
        if kind == Kind.REBATE:
            self.approved += amount
        elif kind == Kind.RECEIPT:
            self.received += amount
        elif kind == Kind.WRITE_OFF:
            self.written_off += amount
        else:
            self.adjusted += amount
        self.is_illustrative |= is_illustrative


class Row(NamedTuple):
    """One network's rebate for one year earned."""

    operator_id: int
    operator: str
    network_id: int
    network: str
    area: int
    boundary: str
    year: int
    amounts: Amounts

    def group(self, grouping: Grouping) -> tuple[str, int]:
        """A label, and an id that tells two of the same name apart."""
        match grouping:
            case Grouping.OPERATOR:
                return self.operator, self.operator_id
            case Grouping.NETWORK:
                return f"{self.network} ({self.operator})", self.network_id
            case Grouping.AREA:
                return str(AREAS[self.area]), self.area
            case Grouping.BOUNDARY:
                return BOUNDARIES[self.boundary], 0
            case Grouping.YEAR:
                return year_label(self.year), self.year


BOUNDARIES = {value: str(label) for value, label in Network.Boundary.choices}


class Group(NamedTuple):
    label: str
    id: int
    amounts: Amounts


@dataclass(frozen=True)
class AnnualReport:
    year: int
    areas: list[int]
    basis: Basis
    rows: list[Row]

    @property
    def title(self) -> str:
        return f"Annual payment report {year_label(self.year)}"

    @property
    def scope(self) -> str:
        named = ", ".join(str(AREAS[area]) for area in self.areas)
        where = "All licence areas" if len(self.areas) == len(AREAS) else named
        return f"{where}, by {self.basis.label.lower()}"

    @property
    def notes(self) -> tuple[str, ...]:
        return (*NOTES[self.basis], "Amounts are in pounds and exclude VAT.")

    @cached_property
    def total(self) -> Amounts:
        return total_of(row.amounts for row in self.rows)

    @property
    def revenue_correction(self) -> Decimal:
        """The total rebate, which counts as negative revenue (consultation 4.52)."""
        return self.total.rebate

    @property
    def headline(self) -> str:
        """What the total rebate is, on this basis."""
        return HEADLINES[self.basis][0]

    @property
    def headline_note(self) -> str:
        return HEADLINES[self.basis][1]

    @cached_property
    def has_recoveries(self) -> bool:
        return any(any(row.amounts.recoveries) for row in self.rows)

    def by(self, grouping: Grouping) -> list[Group]:
        """Return the totals of each group, in order of label."""
        if grouping not in self._groups:
            self._groups[grouping] = self._add_up(grouping)
        return list(self._groups[grouping])

    @cached_property
    def _groups(self) -> dict[Grouping, list[Group]]:
        return {}

    def _add_up(self, grouping: Grouping) -> list[Group]:
        groups: dict[tuple[str, int], Amounts] = defaultdict(Amounts)
        for row in self.rows:
            groups[row.group(grouping)].add(row.amounts)
        in_order = sorted(groups, key=lambda key: (key[0].casefold(), key[1]))
        return [Group(*key, groups[key]) for key in in_order]


def total_of(parts: Iterable[Amounts]) -> Amounts:
    total = Amounts()
    for part in parts:
        total.add(part)
    return total


def report_for(
    user: User, *, year: int, area: int | None = None, basis: Basis = Basis.EARNED
) -> AnnualReport:
    """Return the report for one of the person's areas, or all. Raises `PermissionDenied`."""
    areas = user.areas_for(Role.FINANCE, Role.AUDITOR)
    if area is not None:
        areas &= {area}
    if not areas:
        raise PermissionDenied("This needs the Finance or Auditor role in that licence area.")
    return _latest_report(year, areas, basis)


@cache_until_changed(maxsize=4)
def _latest_report(year: int, areas: frozenset[int], basis: Basis) -> AnnualReport:
    return annual_report(year=year, areas=areas, basis=basis)


Cells = defaultdict[tuple[int, int], Amounts]  # By network and year earned.


def annual_report(*, year: int, areas: Collection[int], basis: Basis) -> AnnualReport:
    cells = _earned_in(year, areas) if basis == Basis.EARNED else _paid_in(year, areas)
    _add_calculated(cells, areas, year if basis == Basis.EARNED else None)
    described = Network.objects.filter(area__in=areas).values_list(
        "operator_id", "operator__name", "pk", "name", "area", "boundary"
    )
    networks = {row[2]: row for row in described}
    rows = [Row(*networks[pk], earned, amounts) for (pk, earned), amounts in cells.items()]
    rows.sort(key=lambda r: (r.operator.casefold(), r.operator_id, r.network, r.network_id, r.year))
    return AnnualReport(year, sorted(areas), basis, rows)


ENTRY = ("network", "year", "kind", "amount", "is_illustrative")


def _earned_in(year: int, areas: Collection[int]) -> Cells:
    cells: Cells = defaultdict(Amounts)
    entries = LedgerEntry.objects.filter(year=year, area__in=areas).annotate(is_paid=paid_now())
    for network, _, kind, amount, illustrative, is_paid in entries.values_list(*ENTRY, "is_paid"):
        cell = cells[network, year]
        cell.add_entry(_reported_kind(kind, amount), amount, illustrative)
        if is_paid:
            cell.paid += amount
        else:
            cell.outstanding += amount
    return cells


def _reported_kind(kind: str, amount: Decimal) -> str:
    """Count a negative rebate, which an earlier release could post, as an adjustment."""
    return Kind.ADJUSTMENT if kind == Kind.REBATE and amount < 0 else kind


def _paid_in(year: int, areas: Collection[int]) -> Cells:
    """Add up the money that moved in the year, and what was unpaid at its end."""
    cells: Cells = defaultdict(Amounts)
    _add_payments(cells, charging_year(year), areas)
    _add_recoveries_and_unpaid(cells, charging_year(year), areas)
    return cells


def _add_payments(cells: Cells, days: Period, areas: Collection[int]) -> None:
    """Add the payments made in `days`, and take off those returned in them."""
    lines = PaymentLine.objects.filter(entry__area__in=areas, payment__paid_date__lte=days.last)
    for sign, in_year in (
        (1, Q(payment__paid_date__gte=days.first)),
        (-1, Q(payment__returned_date__range=(days.first, days.last))),
    ):
        moved = lines.filter(in_year).values_list(*(f"entry__{field}" for field in ENTRY))
        for network, earned, kind, amount, illustrative in moved:
            # A receipt or write-off in a payment only cancels the adjustment that it settled.
            is_rebate = _reported_kind(kind, amount) == Kind.REBATE
            cell = cells[network, earned]
            cell.add_entry(kind if is_rebate else Kind.ADJUSTMENT, sign * amount, illustrative)
            cell.paid += sign * amount


def _add_recoveries_and_unpaid(cells: Cells, days: Period, areas: Collection[int]) -> None:
    entries = LedgerEntry.objects.filter(entered_by(days.last), area__in=areas).exclude(amount=0)
    is_recent = Q(recovery__effective_date__gte=days.first)
    wanted = entries.annotate(is_paid=paid_by(days.last)).filter(Q(is_paid=False) | is_recent)
    rows = wanted.values_list(*ENTRY, "is_paid", "recovery__effective_date")
    for network, earned, kind, amount, illustrative, is_paid, recovered_date in rows:
        cell = cells[network, earned]
        cell.is_illustrative |= illustrative
        if not is_paid:
            cell.outstanding += amount
        if recovered_date and recovered_date >= days.first:
            cell.add_entry(kind, amount, illustrative)
            if kind == Kind.RECEIPT:
                cell.adjusted -= amount


def _add_calculated(cells: Cells, areas: Collection[int], year: int | None) -> None:
    """Add each cell's latest calculation, and new cells for `year`'s unapproved claims."""
    claims = Claim.objects.calculable().filter(network__area__in=areas)
    years = ClaimYear.objects.filter(claim__in=claims, current__calculated_mpans__gt=0).order_by()
    if year is not None:
        years = years.filter(year=year)
    fields = ("claim__network", "year", "current__total", "current__is_illustrative")
    for network, earned, total, illustrative in years.values_list(*fields):
        if earned == year or (network, earned) in cells:
            cells[network, earned].add(Amounts(calculated=total, is_illustrative=illustrative))
