"""The workbook into which staff paste their CDCM model's inputs: a sheet for each table."""

from collections.abc import Mapping
from decimal import Decimal

from portal.areas import AREAS
from portal.tables.writer import Table, Value
from tariffs.method.cdcm.inputs import CdcmInputs, Column, InputTable, Key
from tariffs.method.cdcm.layout import GRIDS, rule_for
from tariffs.method.periods import year_label

UNIT = "Unit"
NOT_USED = "n/a"
BLANK_IS_ZERO = "A blank is zero."
VOLUMES = f"Units are in MWh, not kWh, and exports are positive. {BLANK_IS_ZERO}"
GUIDANCE = {
    InputTable.GENERAL: "Paste values, unrounded, into each sheet. Write percentages as fractions "
    "and money in pounds.",
    InputTable.LEVELS: "Assets are the network model's. Each level's red, amber and green "
    "probabilities add up to 1. A blank diversity is zero.",
    InputTable.CONTRIBUTIONS: "The share of each level's assets that customers paid for on "
    f"connection. {BLANK_IS_ZERO}",
    InputTable.HOURS: "For Unmetered, Red and Amber are the black and yellow time bands.",
    InputTable.DISCOUNTS: "By the LDNO's boundary, and by where its user is supplied.",
    InputTable.CUSTOMERS: "Service assets are for one customer or, for Unmetered Supplies, for "
    "1 MWh a year. Blank service assets are zero.",
    InputTable.VOLUMES: f"The all-the-way forecast. {VOLUMES}",
    InputTable.LDNO_LV_VOLUMES: f"The forecast for LDNOs with an LV boundary. {VOLUMES}",
    InputTable.LDNO_HV_VOLUMES: f"The forecast for LDNOs with an HV boundary. {VOLUMES}",
    InputTable.RELATED_SHARES: "How non-domestic Related MPANs' units divide among the bands. If "
    "all are blank, they divide as the bands' own units do.",
}


def sheet_name(table: InputTable) -> str:
    """The table's name, without the colon that a sheet's name cannot have."""
    return table.replace(":", "")


def inputs_workbook(
    *, area: int, year: int, given: Mapping[Key, Decimal], earlier: CdcmInputs, earlier_year: int
) -> list[Table]:
    """Each table with what is `given` filled in, and `earlier`'s figures to its right."""
    title = f"CDCM inputs for {AREAS[area]}, {year_label(year)}"
    tables = []
    for table, grid in GRIDS.items():
        own, old = _block(table, given), _block(table, earlier.numbers)
        units = [[_unit(Key(table, row, column)) for column in grid.columns] for row in grid.rows]
        if list(grid.columns) == [Column.VALUE]:
            headings = [grid.row_heading, Column.VALUE, UNIT, year_label(earlier_year)]
            rows = [[row, *own[i], *units[i], *old[i]] for i, row in enumerate(grid.rows)]
        else:
            past = (f"{year_label(earlier_year)}: {column}" for column in grid.columns)
            headings = [grid.row_heading, *grid.columns, "", *past]
            rows = [[UNIT, *map(max, zip(*units, strict=True))]]
            rows += [[row, *own[i], None, *old[i]] for i, row in enumerate(grid.rows)]
        beside = (
            f"The figures for {year_label(earlier_year)} are there to compare, and are not read."
        )
        tables.append(Table(sheet_name(table), headings, rows, [title, GUIDANCE[table], beside]))
    return tables


def _block(table: InputTable, numbers: Mapping[Key, Decimal]) -> list[list[Value]]:
    grid = GRIDS[table]
    keys = ([Key(table, row, column) for column in grid.columns] for row in grid.rows)
    return [[numbers.get(key) if rule_for(key) else NOT_USED for key in row] for row in keys]


def _unit(key: Key) -> str:
    return rule.unit if (rule := rule_for(key)) else ""
