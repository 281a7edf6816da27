"""The chart of a home's rebate over the years: a panel for each boundary, on one scale."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal

from portal.formatting import pounds
from tariffs import labels
from tariffs.method.catalogue import DOMESTIC, Boundary
from tariffs.method.periods import year_label
from tariffs.method.rebate_tariff import rebate_tariff
from tariffs.method.rounding import NIL
from tariffs.models import ValueSet

# In the units of the drawing, which the page scales.
WIDTH, BASELINE, TALLEST = 320, 150, 125
MAX_YEARS = 7


@dataclass(frozen=True)
class Bar:
    value_set: ValueSet
    amount: Decimal
    centre: int
    width: int
    height: int

    @property
    def left(self) -> int:
        return self.centre - self.width // 2

    @property
    def top(self) -> int:
        return BASELINE - self.height

    @property
    def short_year(self) -> str:
        return year_label(self.value_set.year)[2:]

    @property
    def short_amount(self) -> str:
        is_estimate = self.value_set.is_estimate
        return f"£{labels.rounded_estimate(self.amount)}" if is_estimate else pounds(self.amount)

    def __str__(self) -> str:
        amount = (labels.about if self.value_set.is_estimate else pounds)(self.amount)
        return f"{year_label(self.value_set.year)}: {amount}{labels.suffix(self.value_set)}"


def home_charts(value_sets: Collection[ValueSet]) -> list[tuple[Boundary, Sequence[Bar]]]:
    """The bars of each panel, for the latest years that fit."""
    shown = list(value_sets)[-MAX_YEARS:]
    amounts = {boundary: [_rebate(each, boundary) for each in shown] for boundary in Boundary}
    largest = max(max(panel) for panel in amounts.values()) or 1
    step = WIDTH // len(shown)

    def bar(index: int, amount: Decimal) -> Bar:
        height = round(TALLEST * amount / largest)
        return Bar(shown[index], amount, step * index + step // 2, step * 2 // 3, height)

    return [(at, [bar(*each) for each in enumerate(panel)]) for at, panel in amounts.items()]


def _rebate(value_set: ValueSet, boundary: Boundary) -> Decimal:
    tariff = rebate_tariff(value_set.values, DOMESTIC, boundary)
    return tariff.average_rebate if tariff else NIL
