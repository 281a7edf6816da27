"""The solution that the consultation set against the rebate."""

from decimal import Decimal

from portal.formatting import pounds
from portal.tables.writer import Table, Value
from rebates.web.staff.alternatives.page_figures import (
    RATE_HEADINGS,
    PageFigures,
    rate_cells,
    working,
)
from rebates.web.staff.alternatives.pages.base import Case, Page, share_field
from tariffs.method.alternatives.impact import impact
from tariffs.method.alternatives.solution_b import solution_b
from tariffs.method.rounding import round_to, to_penny


def solution_b_report(case: Case, *, percent: Decimal) -> PageFigures:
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
    return PageFigures(headlines, tables, [value_set])


SOLUTION_B = Page(
    "solution_b",
    "Solution B beside Solution A",
    "DCP 328 consultation, 4.60 to 4.62 and 4.77",
    "Solution A is the rebate. Under Solution B, suppliers would be billed lower tariffs directly, "
    "and everyone's residual would move to make up the revenue.",
    solution_b_report,
    choices=share_field,
)
