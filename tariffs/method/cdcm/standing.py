"""Stage 5. The costs that standing charges recover in place of unit rates, and each peak (74)."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from tariffs.method.catalogue import TARIFFS, UNMETERED, Boundary, Level, Tariff
from tariffs.method.cdcm.inputs import NETWORK_LEVELS, CdcmInputs, Column, General, customer_key
from tariffs.method.cdcm.load import Load
from tariffs.method.cdcm.network import NetworkModel
from tariffs.method.cdcm.use import ByLevel
from tariffs.method.cdcm.volumes import Volumes
from tariffs.method.rounding import ONE, ZERO, total
from tariffs.method.values import Forecast

FIFTH = Decimal("0.2")
SITE_SPECIFIC_FACTORS = {
    Boundary.LV: {Level.HV: FIFTH, Level.HV_LV: ONE, Level.LV_CIRCUITS: ONE},
    Boundary.LVS: {Level.HV: ONE, Level.HV_LV: ONE},
    Boundary.HV: {Level.EHV: FIFTH, Level.EHV_HV: ONE, Level.KV132_HV: ONE, Level.HV: ONE},
}


@dataclass(frozen=True)
class Standing:
    """At each level, customers' `aggregate_kw` of own peaks stand in for `replaced_kw` of load."""

    factors: Mapping[str, ByLevel]
    own_peak_kw: Mapping[str, Decimal]
    aggregate_kw: ByLevel
    replaced_kw: ByLevel
    spread: ByLevel
    peak_kw: ByLevel
    average_kva: Decimal


def standing_charges(
    inputs: CdcmInputs,
    volumes: Volumes,
    use: Mapping[str, ByLevel],
    network: NetworkModel,
    loads: Mapping[str, Load],
) -> Standing:
    factors = {name: _factors(inputs, tariff) for name, tariff in TARIFFS.items()}
    own = {name: _own_peak_kw(inputs, tariff, volumes[name]) for name, tariff in TARIFFS.items()}
    aggregate, replaced, peak = {}, {}, {}
    spread = dict(network.spread)
    for level in NETWORK_LEVELS:
        aggregate[level] = total(own[t] * factors[t][level] * use[t][level] for t in TARIFFS)
        replaced[level] = total(loads[t].kw[level] * factors[t][level] for t in TARIFFS)
        if level is Level.LV_CIRCUITS:
            separate = aggregate[level] + own[UNMETERED]
            spread[level] = separate / (replaced[level] + loads[UNMETERED].kw[level])
        load = total(loads[t].kw[level] for t in TARIFFS)
        peak[level] = load - replaced[level] + aggregate[level] / spread[level]
    average_kva = _average_kva(inputs, volumes, own)
    return Standing(factors, own, aggregate, replaced, spread, peak, average_kva)


def _factors(inputs: CdcmInputs, tariff: Tariff) -> ByLevel:
    """The share of each level's cost that the tariff pays in its fixed or capacity rate."""
    factors = dict.fromkeys(NETWORK_LEVELS, ZERO)
    if tariff.is_aggregated_demand or tariff.is_related:
        factors[Level.LV_CIRCUITS] = ONE
    elif tariff.is_site_specific_demand:
        factors |= SITE_SPECIFIC_FACTORS[tariff.voltage]
        if tariff.voltage is Boundary.HV:
            factors[Level.KV132] = FIFTH * inputs[General.DIRECT_SHARE]
    return factors


def _own_peak_kw(inputs: CdcmInputs, tariff: Tariff, volumes: Forecast) -> Decimal:
    if tariff.is_site_specific_demand:
        return (volumes.kva + volumes.exceeded_kva) * inputs[General.POWER_FACTOR]
    if tariff.is_aggregated_demand or tariff.is_unmetered:
        return volumes.kwh / inputs.hours_in_year / inputs[customer_key(tariff, Column.LOAD_FACTOR)]
    return ZERO


def _average_kva(inputs: CdcmInputs, volumes: Volumes, own_kw: Mapping[str, Decimal]) -> Decimal:
    """The capacity that an Aggregated customer is taken to have."""
    names = [name for name, tariff in TARIFFS.items() if tariff.is_aggregated_demand]
    mpans = total(volumes[name].mpans for name in names)
    return total(own_kw[name] for name in names) / mpans / inputs[General.POWER_FACTOR]
