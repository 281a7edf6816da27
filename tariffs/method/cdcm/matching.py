"""Stage 8. The residual, which brings what the rates raise to the target revenue."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from tariffs.method.catalogue import (
    DOMESTIC,
    NON_DOMESTIC,
    RELATED,
    RESIDUAL_BANDS,
    UNMETERED,
    Tariff,
)
from tariffs.method.cdcm.inputs import CdcmInputs, General, InputTable, Key
from tariffs.method.cdcm.shares import PENCE
from tariffs.method.cdcm.volumes import Volumes
from tariffs.method.rates import Rates
from tariffs.method.rounding import ZERO, total
from tariffs.method.values import total_forecast

# The 14 groups, each with the tariffs that pay its residual.
GROUPS = {
    "Domestic": (DOMESTIC,),
    **{f"Non-Domestic {band}": (f"{NON_DOMESTIC} {band}",) for band in RESIDUAL_BANDS},
    **{
        f"LV {band}": (f"LV Site Specific {band}", f"LV Sub Site Specific {band}")
        for band in RESIDUAL_BANDS
    },
    **{f"HV {band}": (f"HV Site Specific {band}",) for band in RESIDUAL_BANDS},
    "Unmetered": (UNMETERED,),
}
GROUP_OF = {tariff: group for group, tariffs in GROUPS.items() for tariff in tariffs}


@dataclass(frozen=True)
class GroupResidual:
    """A group's `share` in pounds, the `adders` that raise it, and what is left `unrecovered`."""

    kwh: Decimal
    share: Decimal
    adders: Rates
    unrecovered: Decimal


@dataclass(frozen=True)
class Matching:
    """The pounds that the levels raise, and the `shortfall`, which is negative for a surplus."""

    raised: Decimal
    shortfall: Decimal
    groups: Mapping[str, GroupResidual]

    def residual(self, tariff: str) -> Rates:
        return self.groups[GROUP_OF[tariff]].adders if tariff in GROUP_OF else Rates()


def adder_input(tariff: Tariff) -> General | None:
    """The input that is this tariff's pass-through adder, if it has one."""
    if tariff.name == DOMESTIC:
        return General.DOMESTIC_ADDER
    pays = tariff.is_aggregated_demand or tariff.is_site_specific_demand
    return General.OTHER_ADDER if pays else None


def pass_through(inputs: CdcmInputs, tariff: Tariff) -> Rates:
    return Rates(fixed=inputs[adder]) if (adder := adder_input(tariff)) else Rates()


def match_revenue(
    inputs: CdcmInputs, volumes: Volumes, levels: Mapping[str, Rates], adders: Mapping[str, Rates]
) -> Matching:
    """Share the shortfall among the groups, given each tariff's summed levels and pass-through."""
    days = int(inputs[General.DAYS])
    raised = total(rates.price(volumes[name].usage(days)) for name, rates in levels.items())
    shortfall = inputs[General.TARGET_REVENUE] - raised
    kwh = _kwh_by_group(inputs, volumes)
    groups = {}
    for group, names in GROUPS.items():
        share = shortfall * kwh[group] / total(kwh.values())
        usage = total_forecast(volumes[name] for name in names).usage(days)
        rates = (levels[name] + adders[name] for name in names)
        lowest = Rates(*map(min, zip(*rates, strict=True)))
        mpan_days = ZERO if UNMETERED in names else usage.days
        fixed = max(PENCE * share / mpan_days, -lowest.fixed) if mpan_days else ZERO
        is_floored = not mpan_days or fixed == -lowest.fixed
        left = PENCE * share - fixed * mpan_days if is_floored else ZERO
        red, amber, green = _unit_adders(left, tuple(usage)[:3], lowest.units)
        residual = Rates(red, amber, green, fixed)
        groups[group] = GroupResidual(kwh[group], share, residual, share - residual.price(usage))
    return Matching(raised, shortfall, groups)


def _kwh_by_group(inputs: CdcmInputs, volumes: Volumes) -> dict[str, Decimal]:
    kwh = {group: total(volumes[name].kwh for name in names) for group, names in GROUPS.items()}
    kwh[GROUP_OF[DOMESTIC]] += volumes[DOMESTIC + RELATED].kwh
    names = [f"{NON_DOMESTIC} {band}" for band in RESIDUAL_BANDS]
    weights = [inputs[Key(InputTable.RELATED_SHARES, band)] for band in RESIDUAL_BANDS]
    if not any(weights):
        weights = [inputs.volumes(InputTable.VOLUMES, name).kwh for name in names]
    for name, weight in zip(names, weights, strict=True):
        if weight:
            kwh[GROUP_OF[name]] += volumes[NON_DOMESTIC + RELATED].kwh * weight / total(weights)
    return kwh


def _unit_adders(
    pence: Decimal, kwh: Sequence[Decimal], lowest: Sequence[Decimal]
) -> list[Decimal]:
    """One adder that raises `pence`, except in the time bands where a rate would go below zero.

    The cheapest band is the first to stop at zero, and the rest then share what it could not give.
    """
    adders = [ZERO] * len(kwh)
    if not any(kwh):
        return adders
    kwh_left = total(kwh)
    adder = ZERO
    for band in sorted(range(len(kwh)), key=lowest.__getitem__):
        if kwh_left > 0:
            adder = pence / kwh_left
        adders[band] = max(adder, -lowest[band])
        pence -= adders[band] * kwh[band]
        kwh_left -= kwh[band]
    return adders
