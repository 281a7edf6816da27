"""Estimating the values of a year that has only its published rates, from an earlier year's.

An estimate is for showing and for accruals. Only the demo pays one.
"""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from tariffs.method.catalogue import DOMESTIC, NON_DOMESTIC, RELATED, TARIFFS, Level, Tariff
from tariffs.method.cdcm.inputs import CdcmInputs, InputTable
from tariffs.method.cdcm.model import RATE_PLACES, run_model
from tariffs.method.rates import Rates, total_rates
from tariffs.method.rounding import ONE, ZERO
from tariffs.method.values import TariffValues, YearValues

Tariffs = Mapping[str, TariffValues]
# These carry no residual, so their published rates show the levels alone.
LV_SITE = "LV Site Specific No Residual"
SMALL_BUSINESS = f"{NON_DOMESTIC} No Residual"


def estimate_values(rates: YearValues, base: CdcmInputs | Tariffs) -> YearValues:
    """`rates` with levels, residual and forecasts. `base` is an earlier year's inputs or values."""
    if isinstance(base, CdcmInputs):
        has_ended = contributions_have_ended(rates)
        base = run_model(base.without(InputTable.CONTRIBUTIONS) if has_ended else base).tariffs
    bare = {name: own.published - own.pass_through for name, own in rates.tariffs.items()}
    tariffs = {}
    for name, own in rates.tariffs.items():
        levels = _levels(TARIFFS[name], bare, base)
        levels = {level: share.to_places(RATE_PLACES) for level, share in levels.items()}
        residual = bare[name] - total_rates(levels.values())
        tariffs[name] = replace(own, levels=levels, residual=residual, forecast=base[name].forecast)
    return replace(rates, tariffs=tariffs)


def contributions_have_ended(rates: YearValues) -> bool:
    """Whether capacity costs as much as exceeded capacity. Only contributions make it cheaper."""
    published = rates.tariffs[LV_SITE].published
    return published.capacity == published.exceeded_capacity


def _levels(tariff: Tariff, bare: Mapping[str, Rates], base: Tariffs) -> Mapping[Level, Rates]:
    own = base[tariff.name]
    if tariff.is_unmetered:
        return own.levels
    target, whole = _before_matching(tariff, bare), own.before_matching()
    levels = {level: _in_proportion(target, part, whole) for level, part in own.levels.items()}
    if tariff.is_aggregated_demand:
        levels = {level: replace(share, fixed=ZERO) for level, share in levels.items()}
        for level, fixed in _aggregated_fixed_rates(tariff, bare, base).items():
            levels[level] = replace(levels.get(level, Rates()), fixed=fixed)
    return levels


def _before_matching(tariff: Tariff, bare: Mapping[str, Rates]) -> Rates:
    if tariff.name == DOMESTIC:
        return Rates(*bare[DOMESTIC + RELATED].units)
    return bare.get(f"{tariff.family} No Residual", bare[tariff.name])


def _in_proportion(target: Rates, part: Rates, whole: Rates) -> Rates:
    rates = zip(target, part, whole, strict=True)
    return Rates(*(rate * own / of if of else ZERO for rate, own, of in rates))


def _aggregated_fixed_rates(
    tariff: Tariff, bare: Mapping[str, Rates], base: Tariffs
) -> dict[Level, Decimal]:
    """Split the fixed rate. Service costs grow as an LV site's have; the rest is LV circuits'."""

    def base_service(name: str) -> Decimal:
        return base[name].levels.get(Level.LV_CUSTOMER, Rates()).fixed

    growth = bare[LV_SITE].fixed / base_service(LV_SITE) if base_service(LV_SITE) else ONE
    whole = bare[SMALL_BUSINESS].fixed
    circuits = max(ZERO, whole - growth * base_service(SMALL_BUSINESS))
    service = growth * base_service(DOMESTIC) if tariff.name == DOMESTIC else whole - circuits
    return {Level.LV_CIRCUITS: circuits, Level.LV_CUSTOMER: service}
