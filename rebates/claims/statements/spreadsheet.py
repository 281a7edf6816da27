"""A calculation MPAN by MPAN, with its working."""

from collections.abc import Mapping
from dataclasses import replace

from portal.tables.writer import Table, Value, to_xlsx
from rebates.claims.models import Calculation
from rebates.claims.statements.explanation import (
    day_runs,
    explain_customer,
    explain_line,
    explain_tariff,
)
from rebates.networks.supplies import labels_of
from tariffs.labels import labelled
from tariffs.method.periods import year_label
from tariffs.method.working import YearRebate


def calculation_workbook(calculation: Calculation, heading: str) -> bytes:
    """Write the workbook. For an operator, pass a calculation from `operator_view`."""
    working = calculation.working
    total = labelled(calculation.total, calculation)
    notes = [
        f"{heading}: {calculation.claim.network}, {year_label(calculation.year)}",
        f"Rebate: {total}. Values: {calculation.value_set or 'none'}",
    ]
    days: list[list[Value]] = [
        [run.period.first, run.period.last, run.period.days, "Yes" if run.counts else "No", run.why]
        for run in day_runs(calculation)
    ]
    tables = [
        _mpans(working, labels_of(calculation.claim.network)),
        _site_specific(working),
        _tariffs(working),
        Table("Days", ["From", "To", "Days", "Counted", "Why"], days),
    ]
    return to_xlsx(*(replace(table, notes=notes) for table in tables if table.rows))


def _mpans(working: YearRebate, labels: Mapping[str, str]) -> Table:
    return Table(
        "MPANs",
        [
            "MPAN",
            "Site",
            "Tariff",
            "From",
            "To",
            "Days",
            "Billed (£)",
            "Charge (£)",
            "Rebate (£)",
            "Status",
            "Working",
            "Notes",
            "Flat or unit",
        ],
        [
            [
                line.mpan,
                line.site,
                line.tariff,
                line.spells[0].period.first,
                line.spells[-1].period.last,
                line.days,
                line.billed,
                line.charge,
                line.rebate,
                line.status.value,
                "; ".join(explain_line(line, working)),
                line.reason,
                labels.get(line.mpan, ""),
            ]
            for line in working.lines
        ],
    )


def _site_specific(working: YearRebate) -> Table:
    tables = [
        (line.mpan, table) for line in working.lines for table in explain_customer(line, working)
    ]
    return Table(
        "Site Specific",
        ["MPAN", "Tariff and period", *(tables[0][1].headings if tables else ())],
        [[mpan, table.title, *row] for mpan, table in tables for row in table.rows],
    )


def _tariffs(working: YearRebate) -> Table:
    rows: list[list[Value]] = []
    for tariff in map(explain_tariff, working.tariffs):
        rows += [[tariff.name, *row] for row in (tariff.steps.headings, *tariff.steps.rows)]
        rows += [[tariff.name, sentence] for sentence in tariff.conclusions]
        rows.append([])
    return Table("Tariffs", ["Tariff", "Working"], rows)
