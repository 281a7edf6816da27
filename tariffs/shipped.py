"""Reading the files in `reference/`: 2022/23's values and inputs, and later years' rates."""

import csv
from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from pathlib import Path

from portal.tables.sources import Source
from tariffs.cdcm.reader import read_values
from tariffs.cdcm.stored_inputs import inputs_from_text
from tariffs.clock import from_written
from tariffs.method.catalogue import TARIFFS
from tariffs.method.cdcm.inputs import CdcmInputs
from tariffs.method.rates import COMPONENTS, Rates
from tariffs.method.values import Forecast, TariffValues, YearValues, blank_tariffs

FOLDER = Path(__file__).with_name("reference")
YEAR = 2022
YEARS_WITH_RATES = range(2023, 2028)


@cache
def reference_outline(area: int) -> YearValues:
    """The area's time bands and LLFCs, with no figures."""
    llfcs = {row["tariff"]: tuple(row["llfcs"].split()) for row in _rows(f"llfcs-{YEAR}")[area]}
    bands = tuple(map(from_written, _rows(f"time-bands-{YEAR}")[area]))
    return YearValues(area, YEAR, blank_tariffs(dict.fromkeys(TARIFFS, ()) | llfcs), bands)


@cache
def reference_values(area: int) -> YearValues:
    source = Source.from_path(FOLDER / f"{area}-{YEAR}.csv")
    return read_values(source, reference_outline(area), keep_published=False)


def reference_inputs(area: int) -> CdcmInputs:
    return inputs_from_text((FOLDER / "inputs" / f"{area}-{YEAR}.csv").read_text("utf-8"))


def published_rates(year: int, earlier: YearValues) -> YearValues:
    """The rates and adders for one of `YEARS_WITH_RATES`, with `earlier`'s bands and LLFCs."""
    tariffs = {
        row["tariff"]: TariffValues(
            levels={},
            residual=Rates(),
            pass_through=Rates(fixed=Decimal(row["pass_through"])),
            published=Rates(*(Decimal(row[component.name]) for component in COMPONENTS)),
            forecast=Forecast(),
            llfcs=earlier.tariffs[row["tariff"]].llfcs,
        )
        for row in _rows("published-2023-2027")[earlier.area]
        if int(row["year"]) == year
    }
    return YearValues(earlier.area, year, tariffs, earlier.time_bands)


@cache
def _rows(name: str) -> Mapping[int, list[dict[str, str]]]:
    """Read a shipped file's rows, grouped by licence area."""
    rows = defaultdict(list)
    for row in csv.DictReader((FOLDER / f"{name}.csv").read_text("utf-8").splitlines()):
        rows[int(row["dno"])].append(row)
    return rows
