"""Fully Settled behind an EHV boundary: sharing its EDCM tariff (Schedules 17 and 18, 28.5)."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from tariffs.method.alternatives.working_lines import CannotCalculate, WorkingLine
from tariffs.method.rounding import ZERO


@dataclass(frozen=True, slots=True)
class EdcmRates:
    """One direction of an EDCM tariff, in p/kWh, p/day, p/kVA/day and p/kVA/day."""

    super_red: Decimal = ZERO
    fixed: Decimal = ZERO
    capacity: Decimal = ZERO
    exceeded_capacity: Decimal = ZERO


@dataclass(frozen=True, slots=True)
class Share:
    customer: str
    installed_kva: Decimal
    fixed_p_per_day: Decimal
    capacity_p_per_kva_day: Decimal

    @property
    def p_per_day(self) -> Decimal:
        return self.fixed_p_per_day + self.capacity_p_per_kva_day * self.installed_kva


@dataclass(frozen=True)
class Shares:
    shares: tuple[Share, ...]
    steps: tuple[WorkingLine, ...]


def share_boundary(
    rates: EdcmRates, *, agreed_kva: Decimal, installed_kva: Mapping[str, Decimal]
) -> Shares:
    """Share the boundary's import charges, or its export charges, among its customers.

    Unrounded, the shares add up to the boundary's.

    Interpretations: the customers are those whom the EDCM would cover, and each pays its capacity
    rate on its installed capacity (4.41, 4.44). The text shares no other rate.
    """
    total_kva = sum(installed_kva.values(), ZERO)
    if not total_kva:
        raise CannotCalculate("No customer has any installed capacity to share the charges by.")
    capacity = rates.capacity * agreed_kva / total_kva
    shares = tuple(
        Share(customer, kva, rates.fixed * kva / total_kva, capacity)
        for customer, kva in installed_kva.items()
    )
    at_boundary = rates.fixed + rates.capacity * agreed_kva
    shared = sum((share.p_per_day for share in shares), ZERO)
    steps = (
        WorkingLine("28.2", "Fixed charge at the boundary", rates.fixed, "p/day"),
        WorkingLine("28.2", "Capacity rate at the boundary", rates.capacity, "p/kVA/day"),
        WorkingLine("28.2", "Agreed capacity at the boundary", agreed_kva, "kVA", 1),
        WorkingLine("28.5", "Installed capacity of all the customers", total_kva, "kVA", 1),
        WorkingLine(
            "28.5",
            "Their rate: the boundary's, times agreed over installed",
            capacity,
            "p/kVA/day",
            4,
        ),
        WorkingLine("28.2", "The boundary's fixed and capacity charges", at_boundary, "p/day"),
        WorkingLine("4.44", "The customers' shares, added up before rounding", shared, "p/day"),
    )
    return Shares(shares, steps)
