"""What the scheme costs, and the solution that the consultation set against it."""

from collections.abc import Sequence
from decimal import Decimal

from portal.areas import AREAS
from portal.errors import Refused
from portal.formatting import pounds
from portal.tables.writer import Table, Value
from rebates.alternatives.pages.base import Case, Page, share_field
from rebates.alternatives.reports import (
    RATE_HEADINGS,
    Bar,
    Chart,
    Report,
    rate_cells,
    step_figure,
    step_heading,
    working,
)
from tariffs.method.alternatives.impact import Impact, impact
from tariffs.method.alternatives.solution_b import solution_b
from tariffs.method.periods import year_label
from tariffs.method.rounding import round_to, to_penny
from tariffs.models import ValueSet


def cost_report(case: Case, *, percent: Decimal) -> Report:
    current = ValueSet.objects.current_by_year(case.areas)
    found = {area: current.get((area, case.year)) for area in sorted(case.areas)}
    value_sets = [value_set for value_set in found.values() if value_set]
    if not value_sets:
        raise Refused(f"None of your licence areas has values for {year_label(case.year)}.")
    costs = {AREAS[v.area].name: impact(v.values, percent / 100) for v in value_sets}
    total = Impact(
        tuple(group for cost in costs.values() for group in cost.groups),
        sum((cost.revenue for cost in costs.values()), Decimal(0)),
    )
    rows: list[tuple[Value, ...]] = [
        (name, *map(step_figure, cost.steps)) for name, cost in (costs | {"All": total}).items()
    ]
    note = f"With {percent}% of each tariff's customers on private networks."
    table = Table("Cost by area", ("Licence area", *map(step_heading, total.steps)), rows, [note])
    headlines = [
        ("Rebates in the year", pounds(total.rebates)),
        ("Share of revenue", _percent(total)),
        ("Customers", f"{total.customers:,.0f}"),
    ]
    missing = ", ".join(AREAS[area].name for area, value_set in found.items() if not value_set)
    warnings = [f"Left out, having no values for the year: {missing}."] if missing else []
    return Report(headlines, [table], value_sets, warnings, _chart(list(costs.items())))


def _percent(cost: Impact) -> str:
    return f"{round_to(cost.percent_of_revenue, 3)}%"


def _chart(costs: Sequence[tuple[str, Impact]]) -> Chart:
    ranked = sorted(costs, key=lambda each: -each[1].percent_of_revenue)
    bars = [Bar(name, _percent(cost), cost.percent_of_revenue) for name, cost in ranked]
    description = (
        f"A bar for each licence area, from {bars[0].text} in {bars[0].label} to {bars[-1].text} "
        f"in {bars[-1].label}. The table below has every figure."
    )
    return Chart("Rebates as a share of revenue", description, bars)


def solution_b_report(case: Case, *, percent: Decimal) -> Report:
    value_set = case.value_set()
    result = solution_b(value_set.values, percent / 100)
    bills: list[tuple[Value, ...]] = []
    private: list[tuple[Value, ...]] = []
    for group, rates in result.private:
        tariff, which = group.tariff, (group.tariff.name, group.boundary.label)
        billed, rebate = tariff.average_billed, tariff.average_rebate
        under_b = to_penny(rates.rounded().price(tariff.average))
        bills.append((*which, billed, rebate, billed - rebate, under_b))
        private.append((*which, *rate_cells(rates, 4)))
    everyone_else = [(name, *rate_cells(rates)) for name, rates in result.all_the_way.items()]
    amounts = ("A: billed (£)", "A: rebate (£)", "A: net (£)", "B: billed (£)")
    note = f"With {percent}% of each tariff's customers on private networks."
    tables = [
        working(result.steps),
        Table("The average customer's year", ("Tariff", "Boundary", *amounts), bills, [note]),
        Table(
            "Private network tariffs under B", ("Tariff", "Boundary", *RATE_HEADINGS[:4]), private
        ),
        Table("All-the-way tariffs under B", ("Tariff", *RATE_HEADINGS), everyone_else),
    ]
    headlines = [
        ("A: revenue lost to rebates", pounds(impact(value_set.values, percent / 100).rebates)),
        ("B: residual rates scale by", f"{round_to(result.factor, 6)}"),
    ]
    return Report(headlines, tables, [value_set])


COST = Page(
    "cost",
    "Cost of the scheme",
    "DCP 328 consultation, 7.4 to 7.6",
    "What the rebates would cost if a share of every tariff's customers were on private networks, "
    "a third at each boundary. The consultation took 0.5%.",
    cost_report,
    choices=share_field,
    is_national=True,
)
SOLUTION_B = Page(
    "solution_b",
    "Solution B beside Solution A",
    "DCP 328 consultation, 4.60 to 4.62 and 4.77",
    "Solution A is the rebate. Under Solution B, suppliers would be billed lower tariffs directly, "
    "and everyone's residual would move to make up the revenue.",
    solution_b_report,
    choices=share_field,
)
