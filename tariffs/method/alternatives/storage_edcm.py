"""The EDCM's residual, which storage does not pay (Schedules 17 and 18, 18.18 to 18.21A)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from tariffs.method.alternatives.working_lines import CannotCalculate, WorkingLine
from tariffs.method.rounding import ZERO

BY_ASSETS = Decimal("0.8")
BY_ADDER = Decimal("0.2")


@dataclass(frozen=True, slots=True)
class Connectee:
    """An EHV site. `super_red_absent` is the share of super red hours outside its days."""

    name: str
    maximum_import_kva: Decimal
    assets_pounds_per_kva: Decimal
    peak_time_kw: Decimal
    is_storage: bool = False
    days_absent: int = 0
    super_red_absent: Decimal = ZERO

    def import_kva(self, days: int) -> Decimal:
        """The import capacity that counts for the year (18.20).

        Interpretation: capacity is adjusted for a part year by days, and assets with it.
        """
        return self.maximum_import_kva * (days - self.days_absent) / days

    def adder_weight(self, days: int) -> Decimal:
        """The site's weight in the adder: 0.5 plus its coincidence factor (18.21)."""
        part_year = (1 - self.super_red_absent) * days / (days - self.days_absent)
        return Decimal("0.5") + self.peak_time_kw / self.maximum_import_kva * part_year


@dataclass(frozen=True, slots=True)
class ResidualCharge:
    """What one site pays towards the residual. Both rates are p/kVA/day."""

    connectee: Connectee
    by_assets: Decimal
    fixed_adder: Decimal
    pounds: Decimal


@dataclass(frozen=True)
class ResidualSplit:
    charges: tuple[ResidualCharge, ...]
    steps: tuple[WorkingLine, ...]


def split_residual(
    connectees: Sequence[Connectee], *, target_pounds: Decimal, recovered_pounds: Decimal, days: int
) -> ResidualSplit:
    """Divide the EDCM's residual among its sites.

    `recovered_pounds` is the sum of the four amounts that 18.18 takes from the target.
    """
    for connectee in connectees:
        if not connectee.maximum_import_kva or connectee.days_absent >= days:
            raise CannotCalculate(f"{connectee.name} has no import capacity in the year.")
    residual = target_pounds - recovered_pounds
    paying = [connectee for connectee in connectees if not connectee.is_storage]
    assets = sum((c.assets_pounds_per_kva * c.import_kva(days) for c in paying), ZERO)
    volume = sum((c.adder_weight(days) * c.import_kva(days) for c in paying), ZERO)
    if not assets:
        raise CannotCalculate("No site other than storage has assets to bear the residual.")
    rate = BY_ASSETS * residual / assets
    adder = 100 * BY_ADDER * residual / volume / days

    def charge(c: Connectee) -> ResidualCharge:
        if c.is_storage:  # 18.19A, 18.21A
            return ResidualCharge(c, ZERO, ZERO, ZERO)
        by_assets, fixed = 100 * c.assets_pounds_per_kva * rate / days, adder * c.adder_weight(days)
        pounds = (by_assets + fixed) * c.import_kva(days) * days / 100
        return ResidualCharge(c, by_assets, fixed, pounds)

    charges = tuple(map(charge, connectees))
    steps = (
        WorkingLine("18.18", "EDCM demand revenue target", target_pounds, "£"),
        WorkingLine("18.18", "Recovered by other charges", recovered_pounds, "£"),
        WorkingLine("18.18", "Residual revenue", residual, "£"),
        WorkingLine("18.18", "Shared assets, leaving out storage", assets, "£"),
        WorkingLine(
            "18.18", "Charging rate: 80% of the residual over those assets", rate * 100, "%", 4
        ),
        WorkingLine("18.20", "Volume for scaling, leaving out storage", volume, "kVA", 1),
        WorkingLine(
            "18.20", "Fixed adder: 20% of the residual over that volume", adder, "p/kVA/day", 4
        ),
        WorkingLine(
            "18.19, 18.21", "Residual recovered", sum((c.pounds for c in charges), ZERO), "£"
        ),
    )
    return ResidualSplit(charges, steps)
