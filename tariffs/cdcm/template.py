"""A year's values as a table: the template of levels, and the same layout for scripts."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from enum import StrEnum

from portal.areas import AREAS
from portal.tables.writer import Table, Value
from tariffs.method.catalogue import Level
from tariffs.method.periods import year_label
from tariffs.method.rates import COMPONENTS
from tariffs.method.values import TariffValues, YearValues


class Item(StrEnum):
    """A tariff's rows, besides one for each network level."""

    RESIDUAL = "Residual"
    PASS_THROUGH = "Pass-through"
    PUBLISHED = "Published"
    FORECAST = "Forecast"


GUIDANCE = {
    Item.RESIDUAL: "What revenue matching adds to each rate. It can be negative.",
    Item.PASS_THROUGH: "The Supplier of Last Resort and bad debt adders (Annex 7).",
    Item.PUBLISHED: "The rates in the schedule of charges (Annex 1).",
    Item.FORECAST: "kWh (not MWh) in each band; MPANs; kVA; exceeded kVA; kVArh.",
}
HEADINGS = ("tariff", "item", *(component.name for component in COMPONENTS))
LEVEL_GUIDANCE = "This level's share of each rate, before revenue matching."
UNFILLED: tuple[Value, ...] = (None,) * len(COMPONENTS)
NOTES = (
    "Fill in each tariff's levels, Residual and Forecast from the CDCM model. Do not round them.",
    "Rates are in p/kWh (red, amber, green), p/MPAN/day (fixed), p/kVA/day (capacity and exceeded "
    "capacity) and p/kVArh (reactive).",
    "A blank rate is zero. A Forecast has no blanks: enter 0 where there is nothing.",
    "Levels + Residual + Pass-through, rounded, must equal Published.",
)


def values_template(values: YearValues) -> Table:
    """The template of levels, filled with whatever `values` already have."""
    rows: list[list[Value]] = [
        [name, str(item), *(figures or UNFILLED), guidance]
        for name, tariff in values.tariffs.items()
        for item, figures, guidance in _rows(tariff)
    ]
    title = f"CDCM values for {AREAS[values.area]}, {year_label(values.year)}"
    return Table("Values", [*HEADINGS, "what to enter"], rows, notes=[title, *NOTES])


def values_for_scripts(tariffs: Mapping[str, TariffValues]) -> Table:
    """The template's rows, without its guidance or the shares that are nil."""
    rows: list[list[Value]] = [
        [name, str(item), *(figure.normalize() for figure in figures)]
        for name, tariff in tariffs.items()
        for item, figures, _ in _rows(tariff)
        if figures is not None and (any(figures) or item in (Item.PUBLISHED, Item.FORECAST))
    ]
    return Table("Values", HEADINGS, rows)


def _rows(tariff: TariffValues) -> Iterator[tuple[Level | Item, Iterable[Decimal] | None, str]]:
    for level in Level:
        yield level, tariff.levels.get(level), LEVEL_GUIDANCE
    is_filled = bool(tariff.levels) or any(tariff.forecast)
    is_priced = is_filled or any(tariff.published)
    figures: dict[Item, Iterable[Decimal] | None] = {
        Item.RESIDUAL: tariff.residual if is_filled else None,
        Item.PASS_THROUGH: tariff.pass_through if is_priced else None,
        Item.PUBLISHED: tariff.published if is_priced else None,
        Item.FORECAST: tariff.forecast if is_filled else None,
    }
    for item in Item:
        yield item, figures[item], GUIDANCE[item]
