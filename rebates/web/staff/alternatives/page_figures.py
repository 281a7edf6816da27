"""A page's figures as tables, which both its HTML and its spreadsheet render."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from portal.tables.display import ShownTable, shown
from portal.tables.writer import Table, Value, to_xlsx
from rebates.alternatives.models import Schedule
from tariffs import labels
from tariffs.method.alternatives.working_lines import WorkingLine
from tariffs.method.rates import COMPONENTS, Rates
from tariffs.method.rounding import round_to
from tariffs.models import ValueSet

RATE_HEADINGS = tuple(f"{each.label} ({each.rate_unit})" for each in COMPONENTS)


@dataclass(frozen=True)
class Bar:
    label: str
    text: str
    value: Decimal


@dataclass(frozen=True)
class Chart:
    title: str
    description: str
    bars: Sequence[Bar]

    BAR_PITCH = 46

    @property
    def height(self) -> int:
        return len(self.bars) * self.BAR_PITCH

    def placed(self) -> list[tuple[Bar, int, str]]:
        """Each bar with its top in pixels, and its length in per cent so that it fits any page."""
        longest = max(bar.value for bar in self.bars) or 1
        return [
            (bar, index * self.BAR_PITCH, f"{max(100 * bar.value / longest, 0):.1f}%")
            for index, bar in enumerate(self.bars)
        ]


@dataclass(frozen=True)
class PageFigures:
    headlines: Sequence[tuple[str, str]]
    tables: Sequence[Table]
    sources: Sequence[ValueSet | Schedule] = ()
    warnings: Sequence[str] = ()
    chart: Chart | None = None

    @property
    def is_illustrative(self) -> bool:
        return labels.is_estimate(*self.sources)

    def shown_tables(self) -> list[ShownTable]:
        return [shown(table) for table in self.tables]

    def spreadsheet(self, title: str) -> bytes:
        """The tables as a workbook. Each sheet names its sources, as it may travel alone."""
        notes = [title, labels.NOTICE] if labels.is_estimate(self) else [title]
        notes += self.warnings
        if self.sources:
            notes.append("Source: " + "; ".join(map(str, self.sources)))
        return to_xlsx(*(replace(table, notes=[*notes, *table.notes]) for table in self.tables))


def working(steps: Iterable[WorkingLine], title: str = "Working") -> Table:
    rows = [(step.what, step_figure(step), step.unit, step.paragraph) for step in steps]
    return Table(title, ("Step", "Figure", "Unit", "Paragraph"), rows)


def step_figure(step: WorkingLine) -> Decimal:
    return round_to(step.value, step.places)


def step_heading(step: WorkingLine) -> str:
    """A line of working as a column's heading, for a table with a row for each tariff or area."""
    return f"{step.what} in {step.unit} ({step.paragraph})"


def rate_cells(rates: Rates, count: int = len(COMPONENTS)) -> tuple[Value, ...]:
    return tuple(rates.rounded())[:count]
