"""What the scheme costs."""

from collections.abc import Sequence
from decimal import Decimal

from portal.areas import AREAS
from portal.errors import Refused
from portal.formatting import pounds
from portal.tables.writer import Table, Value
from rebates.web.staff.alternatives.page_figures import (
    Bar,
    Chart,
    PageFigures,
    step_figure,
    step_heading,
)
from rebates.web.staff.alternatives.pages.base import Case, Page, share_field
from tariffs.method.alternatives.impact import Impact, impact
from tariffs.method.periods import year_label
from tariffs.method.rounding import round_to
from tariffs.models import ValueSet


def cost_report(case: Case, *, percent: Decimal) -> PageFigures:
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
    return PageFigures(headlines, [table], value_sets, warnings, _chart(list(costs.items())))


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
