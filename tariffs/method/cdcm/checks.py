"""Finding everything that is wrong with a set of inputs, before the model runs on them."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from decimal import Decimal

from tariffs.method.catalogue import DOMESTIC, RESIDUAL_BANDS, TARIFFS, Boundary, Level, Tariff
from tariffs.method.cdcm.inputs import (
    MWH_COLUMNS,
    NETWORK_LEVELS,
    PEAKING_COLUMNS,
    THOUSAND,
    CdcmInputs,
    Column,
    General,
    InputTable,
    Key,
    hours_keys,
    level_key,
)
from tariffs.method.cdcm.layout import (
    FAMILIES,
    KEYS,
    MODEL_ASSETS,
    POUNDS_A_YEAR,
    VOLUME_TABLES,
    Rule,
    rule_for,
)
from tariffs.method.cdcm.load import load_group
from tariffs.method.cdcm.model import run_model
from tariffs.method.cdcm.use import route
from tariffs.method.cdcm.volumes import volumes
from tariffs.method.rounding import ONE, round_to, total

SUM_TOLERANCE = Decimal("0.05")
MIN_POUNDS = 10_000  # A DNO's costs and assets run to millions, or are nil.
# Each of these is several times the most that any area forecast for 2022/23.
MAX_MWH = 50_000_000
MAX_MWH_WITHOUT_MPANS = 2_000_000
MAX_MWH_A_HOME = 50
MAX_MWH_A_SMALL_BUSINESS = 1000
MAX_MWH_A_SITE = {Boundary.LV: 10_000, Boundary.LVS: 20_000, Boundary.HV: 100_000}
MAX_MVARH_A_MWH = 20
MIN_KWH_A_HOME = 100


@dataclass(frozen=True)
class Fault:
    """Something wrong, with its cause and remedy. With no `key`, no one cell is to blame."""

    key: Key | None
    message: str


def faults(inputs: CdcmInputs, *, unread: Collection[Key] = ()) -> list[Fault]:
    """Every fault, each once. `unread` are cells about which the caller has its own complaint."""
    found = [
        Fault(key, said) for key in KEYS if key not in unread and (said := _fault(inputs, key))
    ]
    doubted = {*unread, *(fault.key for fault in found)}
    for check in (_probabilities, _related_shares, _units_of_volumes, _divisors):
        for keys, message in check(inputs):
            if doubted.isdisjoint(keys):
                found.append(Fault(keys[0], message))
    return found if found or unread else list(_beyond_calculation(inputs))


def _fault(inputs: CdcmInputs, key: Key) -> str:
    """What is wrong with one cell by itself, or nothing."""
    rule, value = rule_for(key), inputs.numbers.get(key)
    if rule is None:
        is_harmless = not value or (key.column == Column.LOSS_FACTOR and value == 1)
        return "" if is_harmless else "The model has no such input. Leave this blank."
    if value is None:
        remedy = "Enter it." if rule.is_divisor else "Enter it, or 0."
        is_needed = rule.is_required and not _can_be_left_out(inputs, key)
        return f"This is missing. {remedy}" if is_needed else ""
    if value == 0 and rule.is_divisor and not _can_be_left_out(inputs, key):
        return "This is zero, and the model would divide by it. Enter the figure."
    if key == General.DAYS.key and value not in (365, 366):
        return f"This is {value:,f}, but a charging year has 365 or 366 days. Correct it."
    if rule in (POUNDS_A_YEAR, MODEL_ASSETS) and 1 < value < MIN_POUNDS:
        return f"This is £{value:,f}, which looks like millions. Give it in pounds."
    return "" if rule.low <= value <= rule.high else _out_of_range(key, rule, value)


def _can_be_left_out(inputs: CdcmInputs, key: Key) -> bool:
    """Whether the other inputs leave this one with nothing to do."""
    if key.table is InputTable.DISCOUNTS:
        return not any(n for k, n in inputs.numbers.items() if k.table in VOLUME_TABLES[1:])
    if key.column == Column.LOAD_FACTOR and FAMILIES[key.row].is_related:
        return not inputs[key._replace(column=Column.COINCIDENCE_FACTOR)]
    if key.table is InputTable.LEVELS and key.column != Column.LOSS_FACTOR:
        return _costs_nothing(inputs, Level(key.row))
    return False


def _costs_nothing(inputs: CdcmInputs, level: Level) -> bool:
    """Whether the level carries no load, or is said to have no assets."""
    if level is Level.TRANSMISSION_EXIT:
        return False
    return not route(inputs, level) or inputs.numbers.get(level_key(level, Column.ASSETS)) == 0


def _out_of_range(key: Key, rule: Rule, value: Decimal) -> str:
    if value < 0 <= rule.low:
        remedy = "Give exports as positive too." if key.table in VOLUME_TABLES else "Correct it."
        return f"This is {value:,f}, but it cannot be negative. {remedy}"
    limits = f"This is {value:,f}, but it must be from {rule.low:,f} to {rule.high:,f}."
    if rule.is_fraction:
        return f"{limits} Write a percentage as a fraction: 3.26% is 0.0326."
    return f"{limits} Check its unit ({rule.unit})."


# The checks of several cells yield those cells, with the one to point at first, and a message.
Findings = Iterator[tuple[list[Key], str]]


def _probabilities(inputs: CdcmInputs) -> Findings:
    for level in NETWORK_LEVELS:
        if _costs_nothing(inputs, level):
            continue
        red, amber, _ = keys = [level_key(level, column) for column in PEAKING_COLUMNS]
        black = level_key(level, Column.BLACK_PEAKING)
        if abs((together := total(inputs[key] for key in keys)) - 1) > SUM_TOLERANCE:
            added = f"The red, amber and green probabilities add up to {round_to(together, 3)}."
            yield keys, f"{added} Correct them so that they add up to 1."
        elif round_to(inputs[red] + inputs[amber] - inputs[black], 6) < 0:
            more = (
                "This is more than the red and amber probabilities together, of which it is part."
            )
            yield [black, red, amber], f"{more} Correct it."


def _related_shares(inputs: CdcmInputs) -> Findings:
    keys = [Key(InputTable.RELATED_SHARES, band) for band in RESIDUAL_BANDS]
    together = total(inputs[key] for key in keys)
    if together and abs(together - 1) > SUM_TOLERANCE:
        added = f"The four shares add up to {round_to(together, 3)}."
        yield keys, f"{added} Make them add up to 1, or leave them all blank."


def _units_of_volumes(inputs: CdcmInputs) -> Findings:
    for table in VOLUME_TABLES:
        for name, tariff in TARIFFS.items():
            own, mpans = inputs.volumes(table, name), Key(table, name, Column.MPANS)
            limit = _max_mwh(tariff, own.mpans)
            for key in (Key(table, name, column) for column in MWH_COLUMNS):
                if inputs[key] > limit and own.mpans >= 0:  # Negative MPANs are reported.
                    whose = f"{own.mpans:,.0f} MPANs" if own.mpans >= 2 else "this tariff"
                    large = f"{inputs[key]:,.0f} MWh is too much for {whose}, and looks like kWh."
                    yield [key], f"{large} Divide it by 1,000, or correct the MPANs."
            if own.kwh and own.kvarh > own.kwh * MAX_MVARH_A_MWH:
                large = "This is too much for the tariff's MWh, and looks like kVArh."
                yield [Key(table, name, Column.MVARH)], f"{large} Divide it by 1,000."
            if name == DOMESTIC and 0 < own.kwh < own.mpans * MIN_KWH_A_HOME:
                small = f"The average home would use {own.kwh / own.mpans:,.0f} kWh a year."
                keys = [*(Key(table, name, column) for column in MWH_COLUMNS), mpans]
                yield keys, f"{small} Check that this row's units are in MWh, and check its MPANs."


def _max_mwh(tariff: Tariff, mpans: Decimal) -> Decimal | int:
    if tariff.is_unmetered or tariff.is_related:
        return MAX_MWH_WITHOUT_MPANS
    if tariff.is_site_specific:
        each = MAX_MWH_A_SITE[tariff.voltage]
    else:
        each = MAX_MWH_A_HOME if tariff.name == DOMESTIC else MAX_MWH_A_SMALL_BUSINESS
    return min(max(mpans, ONE) * each, Decimal(MAX_MWH)) if mpans else MAX_MWH


def _divisors(inputs: CdcmInputs) -> Findings:
    divides = "and the model would divide by them"
    for is_unmetered in (False, True):
        if not inputs[red := hours_keys(is_unmetered=is_unmetered)[0]]:
            yield [red], f"There are no hours in this band, {divides}. Enter them."
    combined = volumes(inputs)
    for family, tariff in FAMILIES.items():
        group = load_group(tariff)
        if tariff.is_export or tariff.is_related or any(combined[t.name].red_kwh for t in group):
            continue
        keys = [Key(InputTable.VOLUMES, each.name, Column.RED_MWH) for each in group]
        yield keys, f"No {family} tariff has any red units, {divides}. Enter the forecast."
    names = [name for name, tariff in TARIFFS.items() if tariff.is_aggregated_demand]
    if not any(combined[name].mpans for name in names):
        keys = [Key(InputTable.VOLUMES, name, Column.MPANS) for name in names]
        yield keys, f"No Aggregated tariff has any MPANs, {divides}. Enter the forecast."


def _beyond_calculation(inputs: CdcmInputs) -> Iterator[Fault]:
    """Run the model, for the faults that only its working shows."""
    try:
        run = run_model(inputs)
        run.as_stored()
    except ArithmeticError:
        message = "With these inputs the model divides by zero, or by almost zero."
        yield Fault(None, f"{message} Check the assets, coincidence factors and load factors.")
        return
    peak_kw = run.costing.standing.peak_kw[Level.TRANSMISSION_EXIT]
    if peak_kw < 0 or run.costing.costs.all_assets < 0:
        message = (
            f"Generation outweighs demand, leaving a system peak of {peak_kw / THOUSAND:,.0f} MW."
        )
        yield Fault(None, f"{message} Check that the generation volumes are in MWh.")
