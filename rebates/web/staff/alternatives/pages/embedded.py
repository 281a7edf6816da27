"""LV and HV customers behind an EHV boundary."""

from django import forms

from portal.tables.writer import Table, Value
from rebates.web.staff.alternatives.page_figures import (
    RATE_HEADINGS,
    PageFigures,
    rate_cells,
    step_figure,
    step_heading,
)
from rebates.web.staff.alternatives.pages.base import Case, Page
from tariffs.method.alternatives.embedded_tariffs import LEVELS_LEFT_OUT, embedded_tariff
from tariffs.method.catalogue import TARIFFS


def embedded_report(case: Case, *, boundary: str) -> PageFigures:
    value_set = case.value_set()
    tariffs = [embedded_tariff(value_set.values, name, boundary) for name in TARIFFS]
    note = f"Boundary: {boundary}. Levels left out (28.6): {', '.join(LEVELS_LEFT_OUT[boundary])}."
    rates = [(tariff.name, *rate_cells(tariff.rates, 4)) for tariff in tariffs]
    steps: list[tuple[Value, ...]] = [
        (tariff.name, *map(step_figure, tariff.steps)) for tariff in tariffs
    ]
    tables = [
        Table("Tariffs", ("Tariff", *RATE_HEADINGS[:4]), rates, [note]),
        Table("Working", ("Tariff", *map(step_heading, tariffs[0].steps)), steps, [note]),
    ]
    return PageFigures([], tables, [value_set])


EMBEDDED = Page(
    "embedded",
    "LV and HV customers behind an EHV boundary",
    "Schedules 17 and 18, 28.6 to 28.6B",
    "Their suppliers are billed tariffs that leave out the network levels below the boundary, "
    "with no residual and no pass-through.",
    embedded_report,
    choices=lambda network: {
        "boundary": forms.ChoiceField(
            choices=[(name, name) for name in LEVELS_LEFT_OUT], initial="EHV/HV"
        )
    },
)
