"""Treatment as a licensed distributor, or LDNO (Schedules 17 and 18, 24 to 26 and 28.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from tariffs.method.alternatives.working_lines import CannotCalculate, WorkingLine
from tariffs.method.rates import Rates
from tariffs.method.rounding import ZERO

# 25.16: each discount category, with the boundary categories of 24.8 that it takes.
DISCOUNT_CATEGORIES = {
    "0000": ("0000",),
    "132kV": ("1000",),
    "132kV/EHV": ("1100", "0100"),
    "EHV": ("1110", "0110", "0010"),
    "HVplus": ("1111", "0001", "1001", "0002", "0011", "0111", "1101", "0101"),
}
NOT_IN_SCOTLAND = ("132kV", "132kV/EHV")
# As a schedule of charges names them. LV and HV are the CDCM's own (Schedule 16, 147).
TARIFF_GROUPS = ("LV", "HV", *reversed(DISCOUNT_CATEGORIES))
HALF = Decimal("0.5")


def discount_category(boundary_category: str, *, scottish: bool) -> str:
    for name, members in DISCOUNT_CATEGORIES.items():
        if boundary_category in members:
            if scottish and name in NOT_IN_SCOTLAND:
                raise CannotCalculate(
                    f"Boundary category {boundary_category} exists only in England and Wales "
                    "(25.16). Choose another."
                )
            return name
    raise CannotCalculate("Choose which of the 15 boundary categories the EHV boundary is in.")


def tariff_group(boundary: str, boundary_category: str, *, scottish: bool) -> str:
    """Which LDNO tariffs apply. Interpretation: an LV substation is a boundary at LV."""
    if boundary == "EHV":
        return discount_category(boundary_category, scottish=scottish)
    return "HV" if boundary == "HV" else "LV"


def discounted(all_the_way: Rates, percent: Decimal) -> Rates:
    """Take the discount, capped at 100%, off every rate (25.19)."""
    return (all_the_way * (1 - min(percent, Decimal(100)) / 100)).rounded()


@dataclass(frozen=True, slots=True)
class EdcmCustomer:
    """One whom the EDCM would cover. The two rates are p/kVA/day, before any scaling."""

    name: str
    boundary_equivalent_kva: Decimal
    indirect_costs: Decimal
    fixed_adder: Decimal


@dataclass(frozen=True, slots=True)
class PortfolioCharge:
    customer: EdcmCustomer
    sole_use_p_per_day: Decimal
    indirect_costs: Decimal
    fixed_adder: Decimal


@dataclass(frozen=True)
class Portfolio:
    charges: tuple[PortfolioCharge, ...]
    steps: tuple[WorkingLine, ...]


def portfolio_charges(
    customers: Sequence[EdcmCustomer], *, sole_use_p_per_day: Decimal, boundary_kva: Decimal
) -> Portfolio:
    """What an LDNO pays for its EHV customers (26.8, 26.9, 26.11).

    Interpretation: a negative residual spares only the adder from halving.
    """
    if not boundary_kva:
        raise CannotCalculate("Give the capacity at the boundary, to share its sole use assets by.")
    charges = tuple(
        PortfolioCharge(
            customer,
            sole_use_p_per_day * customer.boundary_equivalent_kva / boundary_kva,
            customer.indirect_costs * HALF,
            customer.fixed_adder if customer.fixed_adder < 0 else customer.fixed_adder * HALF,
        )
        for customer in customers
    )
    charged = sum((charge.sole_use_p_per_day for charge in charges), ZERO)
    steps = (
        WorkingLine(
            "26.7", "Fixed charge for all the sole use assets", sole_use_p_per_day, "p/day"
        ),
        WorkingLine("26.8", "Capacity at the boundary", boundary_kva, "kVA", 1),
        WorkingLine("26.8, 26.9", "The part charged, for EDCM customers only", charged, "p/day"),
        WorkingLine(
            "26.11", "Indirect costs and a positive adder are scaled to", HALF * 100, "%", 0
        ),
    )
    return Portfolio(charges, steps)
