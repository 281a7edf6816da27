"""The rows and columns of each table of inputs, and what may go in each cell."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from tariffs.method.catalogue import RESIDUAL_BANDS, TARIFFS, Boundary, Level
from tariffs.method.cdcm.inputs import (
    DISCOUNT_ROWS,
    HOURS_COLUMNS,
    METERED_HOURS,
    MWH_COLUMNS,
    NETWORK_LEVELS,
    PEAKING_COLUMNS,
    UNMETERED_HOURS,
    VOLUME_COLUMNS,
    Column,
    General,
    InputTable,
    Key,
)
from tariffs.method.rounding import ONE, ZERO

FAMILIES = {tariff.family: tariff for tariff in TARIFFS.values()}
VOLUME_TABLES = (InputTable.VOLUMES, InputTable.LDNO_LV_VOLUMES, InputTable.LDNO_HV_VOLUMES)


@dataclass(frozen=True)
class Grid:
    row_heading: str
    rows: Sequence[str]
    columns: Sequence[str] = (Column.VALUE,)


GRIDS = {
    InputTable.GENERAL: Grid("Input", tuple(General)),
    InputTable.LEVELS: Grid(
        "Level",
        NETWORK_LEVELS,
        (
            *(Column.DIVERSITY, Column.ASSETS, Column.LOSS_FACTOR),
            *(*PEAKING_COLUMNS, Column.BLACK_PEAKING, Column.KVAR_BY_KVA),
        ),
    ),
    InputTable.CONTRIBUTIONS: Grid(
        "Supplied at", [boundary.label for boundary in Boundary], NETWORK_LEVELS[1:]
    ),
    InputTable.HOURS: Grid("Time bands", (METERED_HOURS, UNMETERED_HOURS), HOURS_COLUMNS),
    InputTable.DISCOUNTS: Grid("Discount", tuple(DISCOUNT_ROWS.values())),
    InputTable.CUSTOMERS: Grid(
        "Tariff family",
        tuple(FAMILIES),
        (Column.COINCIDENCE_FACTOR, Column.LOAD_FACTOR, Column.SERVICE_ASSETS),
    ),
    **{table: Grid("Tariff", tuple(TARIFFS), VOLUME_COLUMNS) for table in VOLUME_TABLES},
    InputTable.RELATED_SHARES: Grid("Residual band", RESIDUAL_BANDS),
}


@dataclass(frozen=True)
class Rule:
    """What a cell may hold. The limits catch a wrong unit, and leave the rest to reconciling."""

    unit: str
    low: Decimal = ZERO
    high: Decimal = Decimal("Infinity")
    is_required: bool = True
    is_divisor: bool = False

    @property
    def is_fraction(self) -> bool:
        return self.unit.startswith("fraction")

    def optional(self) -> "Rule":
        return replace(self, is_required=False)

    def divisor(self) -> "Rule":
        return replace(self, is_divisor=True)


FRACTION = Rule("fraction", high=ONE)
POUNDS_A_YEAR = Rule("£ a year", high=Decimal(20_000_000_000))
MODEL_ASSETS = replace(POUNDS_A_YEAR, unit="£")
ADDER = Rule("p/MPAN/day", Decimal(-100), Decimal(100))
GENERAL_RULES: Mapping[str, Rule] = {
    General.RATE_OF_RETURN: Rule("fraction: 3.26% is 0.0326", high=Decimal("0.25")).divisor(),
    General.PERIOD: Rule("years", ONE, Decimal(200)).divisor(),
    General.POWER_FACTOR: FRACTION.divisor(),
    General.DAYS: Rule("days", Decimal(365), Decimal(366)).divisor(),
    General.MODEL_PEAK: Rule("MW", ONE, Decimal(50_000)).divisor(),
    General.DIRECT_SHARE: FRACTION,
    General.TRANSMISSION_EXIT: POUNDS_A_YEAR,
    General.DIRECT_COST: POUNDS_A_YEAR,
    General.INDIRECT_COST: POUNDS_A_YEAR,
    General.INDIRECT_PROPORTION: FRACTION,
    General.NETWORK_RATES: POUNDS_A_YEAR,
    General.TARGET_REVENUE: POUNDS_A_YEAR,
    General.DOMESTIC_ADDER: ADDER,
    General.OTHER_ADDER: ADDER,
}
TABLE_RULES = {
    InputTable.CONTRIBUTIONS: FRACTION.optional(),
    InputTable.HOURS: Rule("hours a year"),
    InputTable.DISCOUNTS: FRACTION,
    InputTable.RELATED_SHARES: FRACTION.optional(),
}
COLUMN_RULES: Mapping[str, Rule] = {
    Column.DIVERSITY: Rule("fraction", high=Decimal("1.5")).optional(),
    Column.ASSETS: MODEL_ASSETS,
    Column.LOSS_FACTOR: Rule("ratio: 1.061", Decimal("0.9"), Decimal("1.5")).divisor(),
    **dict.fromkeys((*PEAKING_COLUMNS, Column.BLACK_PEAKING, Column.KVAR_BY_KVA), FRACTION),
    Column.COINCIDENCE_FACTOR: FRACTION,
    Column.LOAD_FACTOR: FRACTION.divisor(),
    Column.SERVICE_ASSETS: Rule("£ a customer", high=Decimal(5_000_000)).optional(),
    **dict.fromkeys(MWH_COLUMNS, Rule("MWh a year").optional()),
    Column.MPANS: Rule("MPANs", high=Decimal(50_000_000)).optional(),
    **dict.fromkeys((Column.KVA, Column.EXCEEDED_KVA), Rule("kVA", high=Decimal(10**8)).optional()),
    Column.MVARH: Rule("MVArh a year").optional(),
}
# The method fixes these, or takes them from another level.
UNUSED_AT_LEVEL = {
    (Level.TRANSMISSION_EXIT, Column.ASSETS),
    (Level.TRANSMISSION_EXIT, Column.LOSS_FACTOR),
    (Level.KV132_HV, Column.DIVERSITY),
    (Level.KV132_HV, Column.LOSS_FACTOR),
}


def rule_for(key: Key) -> Rule | None:
    """What the cell may hold. None if the model has no use for it."""
    if key.table is InputTable.GENERAL:
        return GENERAL_RULES[key.row]
    if key.table in TABLE_RULES:
        return TABLE_RULES[key.table]
    return None if _is_unused(key) else COLUMN_RULES[key.column]


def _is_unused(key: Key) -> bool:
    if key.table is InputTable.LEVELS:
        return (key.row, key.column) in UNUSED_AT_LEVEL
    if key.table is InputTable.CUSTOMERS:
        return FAMILIES[key.row].is_export and key.column != Column.SERVICE_ASSETS
    is_hosted = (key.table, TARIFFS[key.row].voltage) in DISCOUNT_ROWS
    return key.table is not InputTable.VOLUMES and not is_hosted


KEYS = [
    Key(table, row, column)
    for table, grid in GRIDS.items()
    for row in grid.rows
    for column in grid.columns
]
