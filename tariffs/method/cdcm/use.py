"""Stage 2. How many kW pass through each network level for each kW of a tariff's load."""

from collections.abc import Mapping
from decimal import Decimal

from tariffs.method.catalogue import TARIFFS, Boundary, Level, Tariff
from tariffs.method.cdcm.inputs import NETWORK_LEVELS, CdcmInputs, Column, General, level_key
from tariffs.method.rounding import ONE, ZERO

ByLevel = Mapping[Level, Decimal]
SUPPLY_LEVELS = {Boundary.HV: Level.HV, Boundary.LVS: Level.HV_LV, Boundary.LV: Level.LV_CIRCUITS}
# Load that is transformed straight from 132kV to HV goes round these.
BYPASSED_LEVELS = (Level.KV132_EHV, Level.EHV, Level.EHV_HV)


def use_of_levels(inputs: CdcmInputs, *, with_generation_at_supply: bool) -> dict[str, ByLevel]:
    """Each tariff's use. Generation uses its supply level only for reactive power (71, 88)."""
    return {
        name: _use(
            inputs, tariff, with_supply_level=with_generation_at_supply or not tariff.is_export
        )
        for name, tariff in TARIFFS.items()
    }


def loss_factor(inputs: CdcmInputs, level: Level) -> Decimal:
    if level is Level.TRANSMISSION_EXIT:
        return ONE
    return inputs[level_key(Level.EHV_HV if level is Level.KV132_HV else level, Column.LOSS_FACTOR)]


def route(inputs: CdcmInputs, level: Level) -> Decimal:
    """The share of load that passes through the level."""
    direct = inputs[General.DIRECT_SHARE]
    if level is Level.KV132_HV:
        return direct
    return 1 - direct if level in BYPASSED_LEVELS else ONE


def _use(inputs: CdcmInputs, tariff: Tariff, *, with_supply_level: bool) -> ByLevel:
    supply = SUPPLY_LEVELS[tariff.voltage]
    above = NETWORK_LEVELS[: NETWORK_LEVELS.index(supply)]
    use = dict.fromkeys(NETWORK_LEVELS, ZERO)
    for level in (*above, supply) if with_supply_level else above:
        use[level] = route(inputs, level) * loss_factor(inputs, supply) / loss_factor(inputs, level)
    return use
