"""A year's rebate table, as rows for a CSV file or a spreadsheet."""

from portal.tables.writer import Table, Value
from tariffs import labels
from tariffs.method.periods import year_label
from tariffs.method.rebate_tariff import TableRow, rebate_table
from tariffs.method.rounding import round_to
from tariffs.models import ValueSet

# Each column's heading for scripts, and for people.
FIGURES = {
    "red": "Red (p/kWh)",
    "amber": "Amber (p/kWh)",
    "green": "Green (p/kWh)",
    "fixed": "Fixed (p/day)",
    "ratio": "Ratio",
    "average_billed": "Average customer billed (£/year)",
    "average_charge": "Average customer on the rebate tariff (£/year)",
    "average_rebate": "Average customer's rebate (£/year)",
}


def rebate_table_for_scripts(value_set: ValueSet) -> Table:
    rows = [
        [value_set.area, row.name, row.boundary.value, *figures(row).values()]
        for row in rebate_table(value_set.values)
    ]
    return Table("Rebates", ["dno", "tariff", "boundary", *FIGURES], rows)


def rebate_table_for_people(value_set: ValueSet) -> Table:
    rows = [
        [row.name, row.boundary.label, *figures(row).values()]
        for row in rebate_table(value_set.values)
    ]
    notes = [
        f"Rebate tariffs for private networks: {value_set}",
        *filter(None, [value_set.why_not_final]),
        "An Aggregated customer earns the average customer's rebate. A Site Specific customer's "
        "rebate depends on its own usage.",
        "A row with no rates has no forecast customers, and so no rebate.",
        f"Source: {value_set.source}",
    ]
    title = f"Rebates {year_label(value_set.year)}{labels.suffix(value_set)}"
    return Table(title, ["Tariff", "Boundary", *FIGURES.values()], rows, notes)


def figures(row: TableRow) -> dict[str, Value]:
    """A row's figures, by the keys of `FIGURES`. With no average customer, only a nil rebate."""
    if (tariff := row.tariff) is None:
        return dict.fromkeys(FIGURES) | {"average_rebate": row.average_rebate}
    rates = tariff.rates
    values = (
        rates.red,
        rates.amber,
        rates.green,
        rates.fixed,
        round_to(tariff.ratio, 6),
        tariff.average_billed,
        tariff.average_charge,
        tariff.average_rebate,
    )
    return dict(zip(FIGURES, values, strict=True))
