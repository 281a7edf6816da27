"""The 2022/23 values of all 14 licence areas, which ship with the portal."""

import csv
from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from functools import cache
from pathlib import Path

from django.db import transaction

from tariffs.method.catalogue import Level
from tariffs.method.periods import year_label
from tariffs.method.rates import Rates
from tariffs.method.values import Band, DayType, Forecast, TariffValues, TimeBand, YearValues
from tariffs.models import ValueSet
from tariffs.publishing import draft_values, publish_values

FOLDER = Path(__file__).parent
YEAR = 2022
CREDIT = (
    "Reference values shipped with the portal. Published rates, pass-through adders, LLFCs and "
    "time bands: the schedules of charges of the DNOs and of Independent Power Networks, collected "
    "by Wessex Water in WessexWater/chellow-rates (MIT-0). Levels, residual and forecasts: "
    "computed from the DNO's published CDCM inputs with Franck Latrémolière's f20/power-models, "
    "so not the DNO's own model outputs."
)


@cache
def reference_values(area: int) -> YearValues:
    items: dict[str, dict[str, list[Decimal]]] = defaultdict(lambda: defaultdict(list))
    for tariff, item, *figures in _rows(f"{area}-{YEAR}.csv"):
        items[tariff][item] = [Decimal(figure) for figure in figures]
    llfcs = {n: codes for dno, n, codes in _rows(f"llfcs-{YEAR}.csv") if int(dno) == area}
    tariffs = {
        name: TariffValues(
            {level: Rates(*own[level]) for level in Level if level in own},
            Rates(*own["Residual"]),
            Rates(*own["Pass-through"]),
            Rates(*own["Published"]),
            Forecast(*own["Forecast"]),
            tuple(llfcs.get(name, "").split()),
        )
        for name, own in items.items()
    }
    bands = tuple(
        TimeBand(DayType(days), Band(band), *(int(t[:2]) * 60 + int(t[3:]) for t in times))
        for dno, days, band, *times in _rows(f"time-bands-{YEAR}.csv")
        if int(dno) == area
    )
    return YearValues(area, YEAR, tariffs, bands)


@transaction.atomic
def load_reference(area: int) -> ValueSet:
    """Publish an area's reference values, unless it already has values for that year."""
    if current := ValueSet.objects.current(area, YEAR):
        return current
    draft = draft_values(values=reference_values(area), source=CREDIT, author=None)
    publish_values(draft=draft, publisher=None)
    return draft


@transaction.atomic
def load_illustrative(area: int, *, up_to_year: int) -> None:
    """For the demo: publish a copy of the reference values for each later year that has none."""
    published = ValueSet.objects.filter(area=area, published_at__isnull=False)
    filled = set(published.values_list("year", flat=True))
    for year in sorted(set(range(YEAR + 1, up_to_year + 1)) - filled):
        draft = draft_values(
            values=replace(reference_values(area), year=year),
            source=f"Illustrative: a copy of the {year_label(YEAR)} values. {CREDIT}",
            author=None,
            is_illustrative=True,
        )
        publish_values(draft=draft, publisher=None)


def _rows(name: str) -> list[list[str]]:
    return list(csv.reader((FOLDER / name).read_text().splitlines()))[1:]
