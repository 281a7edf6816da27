"""The 2022/23 values of all 14 licence areas, which ship with the portal."""

import csv
from dataclasses import replace
from functools import cache
from pathlib import Path

from django.db import transaction

from portal.tables.sources import Source
from tariffs.cdcm.reader import read_values
from tariffs.clock import from_written
from tariffs.drafting import blank_tariffs
from tariffs.method.catalogue import TARIFFS
from tariffs.method.periods import year_label
from tariffs.method.values import YearValues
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
    llfcs = {row["tariff"]: tuple(row["llfcs"].split()) for row in _rows("llfcs", area)}
    bands = tuple(map(from_written, _rows("time-bands", area)))
    blank = YearValues(area, YEAR, blank_tariffs(dict.fromkeys(TARIFFS, ()) | llfcs), bands)
    return read_values(Source.from_path(FOLDER / f"{area}-{YEAR}.csv"), blank, keep_published=False)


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
    published = ValueSet.objects.published().filter(area=area)
    filled = set(published.values_list("year", flat=True))
    for year in sorted(set(range(YEAR + 1, up_to_year + 1)) - filled):
        draft = draft_values(
            values=replace(reference_values(area), year=year),
            source=f"Illustrative: a copy of the {year_label(YEAR)} values. {CREDIT}",
            author=None,
            is_illustrative=True,
        )
        publish_values(draft=draft, publisher=None)


def _rows(name: str, area: int) -> list[dict[str, str]]:
    lines = (FOLDER / f"{name}-{YEAR}.csv").read_text().splitlines()
    return [row for row in csv.DictReader(lines) if int(row["dno"]) == area]
