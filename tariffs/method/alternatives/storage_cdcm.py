"""The CDCM's unit adder, which storage does not pay (Schedule 16, 92 to 95, as in DCP 341)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from tariffs.method.alternatives.impact import forecast_revenue
from tariffs.method.alternatives.working_lines import CannotCalculate, WorkingLine
from tariffs.method.catalogue import TARIFFS, Tariff
from tariffs.method.rates import Rates
from tariffs.method.rounding import ZERO
from tariffs.method.values import YearValues


@dataclass(frozen=True)
class UnitAdder:
    """The adder that meets the target, and each tariff's unrounded `rates` with it."""

    p_per_kwh: Decimal
    rates: dict[str, Rates]
    steps: tuple[WorkingLine, ...]


def is_storage_import(tariff: Tariff) -> bool:
    """Whether storage imports on this tariff.

    Interpretation: from 2022/23, the Site Specific No Residual tariffs stand for Storage Import.
    """
    return tariff.is_site_specific and tariff.name.endswith("No Residual")


def pays_adder(tariff: Tariff) -> bool:
    """Whether the tariff pays the unit adder: demand does, except for storage (92, 95)."""
    return not (tariff.is_export or is_storage_import(tariff))


def matched_revenue(values: YearValues) -> Decimal:
    """What the year's own residual was set to recover, in pounds, before pass-through."""
    rates = {name: own.before_matching() + own.residual for name, own in values.tariffs.items()}
    return forecast_revenue(values, rates)


def unit_adder(values: YearValues, target_pounds: Decimal) -> UnitAdder:
    before = {name: tariff.before_matching() for name, tariff in values.tariffs.items()}
    paying = [name for name in before if pays_adder(TARIFFS[name])]
    units: list[tuple[Decimal, Decimal]] = []
    for name in paying:
        rates, forecast = before[name], values.tariffs[name].forecast
        units += zip(rates.units, forecast.kwh_by_band, strict=True)
    kwh = sum((volume for _, volume in units), ZERO)
    revenue = forecast_revenue(values, before)
    shortfall = target_pounds - revenue
    adder = _floored_adder(units, shortfall * 100)
    after = before | {name: _with_adder(before[name], adder) for name in paying}
    steps = (
        WorkingLine("89", "Revenue before matching", revenue, "£"),
        WorkingLine("91", "Target revenue", target_pounds, "£"),
        WorkingLine("91", "Shortfall, or surplus if negative", shortfall, "£"),
        WorkingLine("92", "Demand, leaving out storage", kwh, "kWh", 0),
        WorkingLine("92, 93", "Adder before any floor", shortfall * 100 / kwh, "p/kWh", 6),
        WorkingLine("94", "Adder once no rate is below zero", adder, "p/kWh", 6),
        WorkingLine(
            "94", "Revenue recovered, before rounding", forecast_revenue(values, after), "£"
        ),
    )
    return UnitAdder(adder, after, steps)


def _floored_adder(units: Sequence[tuple[Decimal, Decimal]], shortfall_pence: Decimal) -> Decimal:
    """Find the adder that meets the target with no rate below zero (94).

    The lowest rate stops at zero, and the rest make up the difference.
    """
    kwh = sum((volume for _, volume in units), ZERO)
    if not kwh:
        raise CannotCalculate("The forecast has no demand on which to put an adder.")
    for rate, volume in sorted(unit for unit in units if unit[1]):
        adder = shortfall_pence / kwh
        if rate + adder >= 0:
            return adder
        shortfall_pence += rate * volume
        kwh -= volume
    raise CannotCalculate(
        "The target is too low: revenue would exceed it even with every demand unit rate at zero."
    )


def _with_adder(rates: Rates, adder: Decimal) -> Rates:
    red, amber, green = (max(rate + adder, ZERO) for rate in rates.units)
    return replace(rates, red=red, amber=amber, green=green)
