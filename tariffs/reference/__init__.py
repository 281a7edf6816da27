"""The 2022/23 values of all 14 licence areas, which ship with the portal."""

import csv
from collections import defaultdict
from decimal import Decimal
from functools import cache
from pathlib import Path

from tariffs.method.catalogue import Level
from tariffs.method.rates import Rates
from tariffs.method.values import Band, DayType, Forecast, TariffValues, TimeBand, YearValues
from tariffs.models import ValueSet
from tariffs.publishing import draft_values, publish_values

FOLDER = Path(__file__).parent
YEAR = 2022


@cache
def reference_values(area: int) -> YearValues:
    items: dict[str, dict[str, list[Decimal]]] = defaultdict(lambda: defaultdict(list))
    for tariff, item, *figures in _rows(f"{area}-{YEAR}.csv"):
        items[tariff][item] = [Decimal(figure) for figure in figures]
    tariffs = {
        name: TariffValues(
            {level: Rates(*own[level]) for level in Level if level in own},
            Rates(*own["Residual"]),
            Rates(*own["Pass-through"]),
            Rates(*own["Published"]),
            Forecast(*own["Forecast"]),
        )
        for name, own in items.items()
    }
    bands = tuple(
        TimeBand(DayType(days), Band(band), *(int(t[:2]) * 60 + int(t[3:]) for t in times))
        for dno, days, band, *times in _rows(f"time-bands-{YEAR}.csv")
        if int(dno) == area
    )
    return YearValues(area, YEAR, tariffs, bands)


def load_reference(area: int) -> ValueSet:
    """Publish an area's reference values, unless it already has values for that year."""
    if current := ValueSet.objects.current(area, YEAR):
        return current
    draft = draft_values(values=reference_values(area), source="Reference values", author=None)
    publish_values(draft=draft, publisher=None)
    return draft


def _rows(name: str) -> list[list[str]]:
    return list(csv.reader((FOLDER / name).read_text().splitlines()))[1:]
