"""Stage 4. What each tariff's units add to each level's peak (70)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from tariffs.method.catalogue import TARIFFS, Level, Tariff
from tariffs.method.cdcm.inputs import (
    NETWORK_LEVELS,
    PEAKING_COLUMNS,
    CdcmInputs,
    Column,
    customer_key,
    hours_keys,
    level_key,
)
from tariffs.method.cdcm.use import ByLevel
from tariffs.method.cdcm.volumes import Volumes
from tariffs.method.rounding import ONE, ZERO, total

ByBand = Sequence[Decimal]  # Red, amber and green; for Unmetered Supplies, black, yellow and green.


@dataclass(frozen=True)
class Load:
    """A tariff's load. `pseudo` is the kW at a level's peak for each average kW in a band."""

    coefficient: Decimal
    correction: Decimal
    hours: ByBand
    pseudo: Mapping[Level, ByBand]
    kw: ByLevel


def loads(inputs: CdcmInputs, volumes: Volumes, use: Mapping[str, ByLevel]) -> dict[str, Load]:
    return {name: _load(inputs, volumes, tariff, use[name]) for name, tariff in TARIFFS.items()}


def load_group(tariff: Tariff) -> list[Tariff]:
    """The tariffs that share its correction: a family with its Related MPANs."""
    return [each for each in TARIFFS.values() if each.principal_family == tariff.principal_family]


def peaking_probabilities(inputs: CdcmInputs, tariff: Tariff, level: Level) -> ByBand:
    red, amber, green = (inputs[level_key(level, column)] for column in PEAKING_COLUMNS)
    if not tariff.is_unmetered:
        return red, amber, green
    black = inputs[level_key(level, Column.BLACK_PEAKING)]
    return black, red + amber - black, green


def _load(inputs: CdcmInputs, volumes: Volumes, tariff: Tariff, use: ByLevel) -> Load:
    year = inputs.hours_in_year
    hours = _scaled_hours(inputs, tariff)
    correction = _correction(inputs, volumes, tariff, red_hours=hours[0])
    pseudo, kw = {}, {}
    for level in NETWORK_LEVELS:
        bands = zip(peaking_probabilities(inputs, tariff, level), hours, strict=True)
        pseudo[level] = [correction * chance * year / own if own else ZERO for chance, own in bands]
        units = zip(volumes[tariff.name].kwh_by_band, pseudo[level], strict=True)
        kw[level] = total(kwh * each for kwh, each in units) * use[level] / year
    return Load(_coefficient(inputs, tariff), correction, hours, pseudo, kw)


def _scaled_hours(inputs: CdcmInputs, tariff: Tariff) -> ByBand:
    given = [inputs[key] for key in hours_keys(is_unmetered=tariff.is_unmetered)]
    return [hours * inputs.hours_in_year / total(given) for hours in given]


def _coefficient(inputs: CdcmInputs, tariff: Tariff) -> Decimal:
    """Its load at the system's peak, over its average load."""
    if tariff.is_export:
        return -ONE
    coincidence = inputs[customer_key(tariff, Column.COINCIDENCE_FACTOR)]
    return coincidence / inputs[customer_key(tariff, Column.LOAD_FACTOR)] if coincidence else ZERO


def _correction(
    inputs: CdcmInputs, volumes: Volumes, tariff: Tariff, red_hours: Decimal
) -> Decimal:
    """The group's load at the system's peak, over its average load in the red band."""
    if tariff.is_export:
        return -ONE
    group = load_group(tariff)
    at_peak = total(_coefficient(inputs, each) * volumes[each.name].kwh for each in group)
    red_kwh = total(volumes[each.name].red_kwh for each in group)
    return at_peak / inputs.hours_in_year / (red_kwh / red_hours)
