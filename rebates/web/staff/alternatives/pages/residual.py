"""The two residuals that storage does not pay."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from portal.formatting import pounds
from portal.tables.writer import Table
from rebates.web.staff.alternatives import rows_field
from rebates.web.staff.alternatives.page_figures import (
    RATE_HEADINGS,
    PageFigures,
    rate_cells,
    working,
)
from rebates.web.staff.alternatives.pages.base import Case, Inputs, Page, amount
from rebates.web.staff.alternatives.rows_field import Column, RowsField
from tariffs.method.alternatives.storage_cdcm import matched_revenue, pays_adder, unit_adder
from tariffs.method.alternatives.storage_edcm import Connectee, split_residual
from tariffs.method.catalogue import TARIFFS
from tariffs.method.periods import charging_year
from tariffs.method.rounding import ZERO, round_to, to_penny

POUNDS_DIGITS = 15


def adder_report(case: Case, *, target: Decimal | None) -> PageFigures:
    value_set = case.value_set()
    target = matched_revenue(value_set.values) if target is None else target
    result = unit_adder(value_set.values, target)
    rows = [
        (name, "Yes" if pays_adder(TARIFFS[name]) else "No", *rate_cells(rates, 3))
        for name, rates in result.rates.items()
    ]
    note = "The Site Specific No Residual tariffs stand for Storage Import. No other rate changes."
    tables = [
        working(result.steps),
        Table("Unit rates with the adder", ("Tariff", "Pays it", *RATE_HEADINGS[:3]), rows, [note]),
    ]
    headlines = [
        ("Unit adder", f"{round_to(result.p_per_kwh, 3)} p/kWh"),
        ("Target revenue", pounds(target)),
    ]
    return PageFigures(headlines, tables, [value_set])


class SplitInputs(Inputs):
    target = amount("EDCM demand revenue target (£)", digits=POUNDS_DIGITS)
    direct = amount("Network rates and direct operating costs (£)", digits=POUNDS_DIGITS)
    indirect = amount("Indirect costs (£)", digits=POUNDS_DIGITS)
    sole_use = amount("Sole use recovery (£)", digits=POUNDS_DIGITS)
    locational = amount("FCP or LRIC recovery (£)", digits=POUNDS_DIGITS)
    sites = RowsField(
        {
            "name": Column("Site", rows_field.name),
            "maximum_import_kva": Column("Import kVA", rows_field.number(least=1)),
            "assets_pounds_per_kva": Column("Assets £/kVA", rows_field.number()),
            "peak_time_kw": Column("Peak time kW", rows_field.number()),
            "is_storage": Column("Storage", rows_field.yes_or_no, False),
            "days_absent": Column("Days absent", rows_field.whole_days, 0),
            "super_red_absent": Column("Super red absent", rows_field.number(most=1), ZERO),
        },
        label="Every EDCM site in the licence area",
        help_text=(
            "Storage is yes or no. The last two are for a part year: the days, and the share of "
            "super red hours from 0 to 1, for which it was not a customer."
        ),
    )


def split_report(
    case: Case, *, target: Decimal, sites: Sequence[dict[str, Any]], **recovered: Decimal
) -> PageFigures:
    recovered_pounds = sum(recovered.values(), ZERO)
    result = split_residual(
        [Connectee(**site) for site in sites],
        target_pounds=target,
        recovered_pounds=recovered_pounds,
        days=charging_year(case.year).days,
    )
    headings = (
        "Site",
        "Storage",
        "Import (kVA)",
        "Assets (£/kVA)",
        "Peak time (kW)",
        "By assets in p/kVA/day (18.19)",
        "Fixed adder in p/kVA/day (18.21)",
        "In the year (£)",
    )
    rows = [
        (
            (site := charge.connectee).name,
            "Yes" if site.is_storage else "No",
            site.maximum_import_kva,
            site.assets_pounds_per_kva,
            site.peak_time_kw,
            round_to(charge.by_assets, 4),
            round_to(charge.fixed_adder, 4),
            to_penny(charge.pounds),
        )
        for charge in result.charges
    ]
    tables = [Table("Residual charges", headings, rows), working(result.steps)]
    return PageFigures([("Residual revenue", pounds(target - recovered_pounds))], tables)


UNIT_ADDER = Page(
    "unit_adder",
    "Storage and the CDCM unit adder",
    "Schedule 16, 92 to 95, as drafted by DCP 341",
    "One adder on every demand unit rate but storage's recovers the target revenue, and no rate "
    "goes below zero. The target is the year's own, before pass-through, unless one is typed.",
    adder_report,
    choices=lambda network: {
        "target": amount("Target revenue (£, optional)", digits=POUNDS_DIGITS, required=False)
    },
)
EDCM_RESIDUAL = Page(
    "edcm_residual",
    "Storage and the EDCM residual",
    "Schedules 17 and 18, 18.18 to 18.21A",
    "EHV sites pay 80% of the residual by their assets and 20% by a fixed adder. Eligible storage "
    "pays neither.",
    split_report,
    inputs=SplitInputs,
)
