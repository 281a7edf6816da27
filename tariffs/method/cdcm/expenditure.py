"""Stage 6. What a kW of each level costs for a year, with its share of the running costs."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from tariffs.method.catalogue import TARIFFS, Level, Tariff
from tariffs.method.cdcm.inputs import (
    NETWORK_LEVELS,
    THOUSAND,
    CdcmInputs,
    Column,
    General,
    contribution_key,
    customer_key,
)
from tariffs.method.cdcm.network import NetworkModel
from tariffs.method.cdcm.use import ByLevel
from tariffs.method.cdcm.volumes import Volumes
from tariffs.method.rounding import ZERO, total
from tariffs.method.values import Forecast


@dataclass(frozen=True)
class Costs:
    """Each level's cost in £/kW/year: `whole` and, by tariff, `net` of contributions."""

    expenditure: Decimal
    all_assets: Decimal
    upkeep: Decimal
    whole: ByLevel
    net: Mapping[str, ByLevel]


def costs(inputs: CdcmInputs, volumes: Volumes, network: NetworkModel, peak_kw: ByLevel) -> Costs:
    indirect = inputs[General.INDIRECT_COST] * inputs[General.INDIRECT_PROPORTION]
    expenditure = inputs[General.DIRECT_COST] + inputs[General.NETWORK_RATES] + indirect
    assets = network.assets_per_kw
    all_assets = total(assets[level] * peak_kw[level] for level in NETWORK_LEVELS) + total(
        _service_assets(inputs, tariff, volumes[name]) for name, tariff in TARIFFS.items()
    )
    upkeep = expenditure / all_assets
    whole = {
        level: assets[level] * (network.annuity + (upkeep if peak_kw[level] > 0 else ZERO))
        for level in NETWORK_LEVELS
    }
    exit_kw = peak_kw[Level.TRANSMISSION_EXIT]
    whole[Level.TRANSMISSION_EXIT] = inputs[General.TRANSMISSION_EXIT] / exit_kw
    net = {
        name: {
            level: cost - assets[level] * network.annuity * inputs[contribution_key(tariff, level)]
            for level, cost in whole.items()
        }
        for name, tariff in TARIFFS.items()
    }
    return Costs(expenditure, all_assets, upkeep, whole, net)


def _service_assets(inputs: CdcmInputs, tariff: Tariff, volumes: Forecast) -> Decimal:
    """All the tariff's service assets: so much a customer or, if unmetered, a MWh a year."""
    count = volumes.kwh / THOUSAND if tariff.is_unmetered else volumes.mpans
    return inputs[customer_key(tariff, Column.SERVICE_ASSETS)] * count
