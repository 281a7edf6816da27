"""Stage 3. What a kW of each level costs to build, from the DNO's notional network."""

from dataclasses import dataclass
from decimal import Decimal

from tariffs.method.catalogue import Level
from tariffs.method.cdcm.inputs import (
    NETWORK_LEVELS,
    THOUSAND,
    CdcmInputs,
    Column,
    General,
    level_key,
)
from tariffs.method.cdcm.use import ByLevel, loss_factor, route
from tariffs.method.rounding import ONE, ZERO


@dataclass(frozen=True)
class NetworkModel:
    """The notional network. `spread` is the separate peaks below a level over the system's."""

    spread: ByLevel
    kw: ByLevel
    assets_per_kw: ByLevel
    annuity: Decimal


def network_model(inputs: CdcmInputs) -> NetworkModel:
    spread = _spread(inputs)
    peak_kw = inputs[General.MODEL_PEAK] * THOUSAND / spread[Level.TRANSMISSION_EXIT]
    kw = {
        level: peak_kw / loss_factor(inputs, level) * route(inputs, level)
        for level in NETWORK_LEVELS
    }
    assets_per_kw = {
        level: inputs[level_key(level, Column.ASSETS)] / kw[level] if kw[level] else ZERO
        for level in NETWORK_LEVELS
    }
    rate = inputs[General.RATE_OF_RETURN]
    annuity = rate / (1 - (1 + rate) ** -inputs[General.PERIOD])
    return NetworkModel(spread, kw, assets_per_kw, annuity)


def _spread(inputs: CdcmInputs) -> ByLevel:
    spread: dict[Level, Decimal] = {}
    product = ONE
    for level in NETWORK_LEVELS:
        if level is Level.KV132_HV:
            spread[level] = spread[Level.KV132_EHV]
        else:
            product *= 1 + inputs[level_key(level, Column.DIVERSITY)]
            spread[level] = product
    return spread
