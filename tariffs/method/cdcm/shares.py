"""Stage 7. Each level's share of each rate, in pence, before revenue matching (88A)."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from tariffs.method.catalogue import Boundary, Level, Tariff
from tariffs.method.cdcm.expenditure import Costs
from tariffs.method.cdcm.inputs import (
    NETWORK_LEVELS,
    THOUSAND,
    CdcmInputs,
    Column,
    General,
    customer_key,
    level_key,
)
from tariffs.method.cdcm.load import Load
from tariffs.method.cdcm.network import NetworkModel
from tariffs.method.cdcm.standing import Standing
from tariffs.method.cdcm.use import ByLevel
from tariffs.method.cdcm.volumes import Volumes
from tariffs.method.rates import Rates

PENCE = 100


@dataclass(frozen=True)
class Costing:
    """The working of stages 1 to 6. `use`, `reactive_use` and `loads` are by tariff."""

    inputs: CdcmInputs
    volumes: Volumes
    use: Mapping[str, ByLevel]
    reactive_use: Mapping[str, ByLevel]
    network: NetworkModel
    loads: Mapping[str, Load]
    standing: Standing
    costs: Costs


def level_shares(costing: Costing, tariff: Tariff) -> dict[Level, Rates]:
    """Each level's share of the tariff's rates, without the levels to which it pays nothing."""
    shares = {
        level: _unit_rates(costing, tariff, level)
        + _standing_rates(costing, tariff, level)
        + _reactive_rate(costing, tariff, level)
        for level in NETWORK_LEVELS
    }
    shares[customer_level(tariff)] = _service_rates(costing, tariff)
    return {level: rates for level, rates in shares.items() if any(rates)}


def customer_level(tariff: Tariff) -> Level:
    return Level.HV_CUSTOMER if tariff.voltage is Boundary.HV else Level.LV_CUSTOMER


def _pence_per_kwh(costing: Costing, tariff: Tariff, level: Level) -> Decimal:
    """The level's cost that standing charges leave, spread over every hour of the year."""
    left = 1 - costing.standing.factors[tariff.name][level]
    return PENCE * costing.costs.net[tariff.name][level] * left / costing.inputs.hours_in_year


def _unit_rates(costing: Costing, tariff: Tariff, level: Level) -> Rates:
    """The level's share of the red, amber and green rates (67, 71)."""
    pence = _pence_per_kwh(costing, tariff, level) * costing.use[tariff.name][level]
    return Rates(*(pence * pseudo for pseudo in costing.loads[tariff.name].pseudo[level]))


def _standing_rates(costing: Costing, tariff: Tariff, level: Level) -> Rates:
    """The level's share of the fixed or capacity rates (81).

    Exceeded capacity was never paid for on connection, so it bears the whole cost.
    """
    inputs, standing = costing.inputs, costing.standing
    kw = standing.factors[tariff.name][level] * costing.use[tariff.name][level]
    daily = (
        PENCE * kw * inputs[General.POWER_FACTOR] / standing.spread[level] / inputs[General.DAYS]
    )
    capacity = costing.costs.net[tariff.name][level] * daily
    if tariff.is_site_specific_demand:
        return Rates(capacity=capacity, exceeded_capacity=costing.costs.whole[level] * daily)
    return Rates(fixed=capacity * standing.average_kva) if tariff.is_aggregated_demand else Rates()


def _reactive_rate(costing: Costing, tariff: Tariff, level: Level) -> Rates:
    """The level's share of the reactive rate (88)."""
    if not tariff.has_reactive_charge:
        return Rates()
    inputs = costing.inputs
    kw = costing.reactive_use[tariff.name][level] * abs(costing.loads[tariff.name].coefficient)
    per_kvar = inputs[level_key(level, Column.KVAR_BY_KVA)] * inputs[General.POWER_FACTOR]
    return Rates(reactive=_pence_per_kwh(costing, tariff, level) * kw * per_kvar)


def _service_rates(costing: Costing, tariff: Tariff) -> Rates:
    assets = costing.inputs[customer_key(tariff, Column.SERVICE_ASSETS)]
    pence_a_year = PENCE * assets * costing.costs.upkeep
    if tariff.is_unmetered:
        each_kwh = pence_a_year / THOUSAND
        return Rates(each_kwh, each_kwh, each_kwh)
    return Rates(fixed=pence_a_year / costing.inputs[General.DAYS])
