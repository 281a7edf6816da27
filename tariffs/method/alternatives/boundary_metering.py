"""Difference and Shared Metering: one supplier pays for the gross boundary flows (146A, 146B)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import IntEnum

from tariffs.method.alternatives.boundary_flows import netted, summed
from tariffs.method.alternatives.working_lines import WorkingLine
from tariffs.method.catalogue import TARIFFS
from tariffs.method.halfhours import Meter
from tariffs.method.measuring import Feed, customer_flows, measure
from tariffs.method.periods import Period
from tariffs.method.rates import COMPONENTS, Rates, Usage
from tariffs.method.rounding import NIL, round_to, to_penny
from tariffs.method.values import YearValues


class Option(IntEnum):
    """Clause 29.5A's two sources for the gross flows."""

    NON_SETTLEMENT_MPAN = 1
    SUMMED_BY_DNO = 2


def gross_flows(feeds: Iterable[Feed], period: Period, option: Option) -> Meter:
    """The boundary's gross import and export in each half hour.

    `feeds` are the Non-Settlement MPANs, or the boundary and embedded MPANs.

    Interpretation: option 1's data is already the boundary's, so it is not netted again.
    """
    total = summed(feeds, period)
    return netted(total) if option is Option.SUMMED_BY_DNO else total


@dataclass(frozen=True, slots=True)
class Priced:
    tariff: str
    usage: Usage
    rates: Rates

    @property
    def pounds(self) -> Decimal:
        return to_penny(self.rates.price(self.usage))


@dataclass(frozen=True)
class BoundaryCharge:
    parts: tuple[Priced, ...]

    @property
    def total(self) -> Decimal:
        return sum((part.pounds for part in self.parts), NIL)

    @property
    def steps(self) -> list[WorkingLine]:
        steps = []
        for part in self.parts:
            side = "Export" if TARIFFS[part.tariff].is_export else "Import"
            for component, quantity, rate in zip(COMPONENTS, part.usage, part.rates, strict=True):
                if rate:
                    used = f"{round_to(quantity, 3).normalize():,f} {component.quantity_unit}"
                    price = f"{rate:.{component.places}f} {component.rate_unit}"
                    what = f"{side}, {component.label.lower()}: {used} at {price}"
                    steps.append(WorkingLine("146A, 146B", what, quantity * rate / 100, "£"))
            steps.append(WorkingLine("146A, 146B", f"Charge on {part.tariff}", part.pounds, "£"))
        return [*steps, WorkingLine("4.31", "Charge to the one supplier", self.total, "£")]


def boundary_charge(
    gross: Meter, period: Period, *, values: YearValues, tariffs: Sequence[str], agreed_kva: Decimal
) -> BoundaryCharge:
    """Price gross flows on the boundary's import tariff, and on its export tariff if it has one.

    4.31, 4.32: the embedded MPANs pay nothing, so there is one fixed charge and one residual.
    """
    parts = []
    for name in tariffs:
        export = TARIFFS[name].is_export
        flows = customer_flows([Feed("boundary", period, gross)], period, export=export)
        usage = measure(flows, capacity_kva=agreed_kva, time_bands=values.time_bands)
        parts.append(Priced(name, usage, values.tariffs[name].published))
    return BoundaryCharge(tuple(parts))
