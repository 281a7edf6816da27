"""Files for the demo's examples, made up so that they can go through the real readers."""

from collections.abc import Mapping
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from portal.areas import AREAS
from portal.tables.writer import Table, Value, to_csv, to_xlsx
from tariffs.method.alternatives.ldno import TARIFF_GROUPS, discounted
from tariffs.method.periods import Period
from tariffs.method.rates import COMPONENTS
from tariffs.method.values import YearValues

Day = NDArray[np.int64]
DISCOUNTS = dict(zip(TARIFF_GROUPS, (35, 55, 65, 72, 80, 87, 95), strict=True))


def daily_pattern(*, night: int, noon: int) -> Day:
    """A day's 48 half hours, in kWh."""
    daylight = np.sin(np.linspace(-0.5, 1.5, 48) * np.pi).clip(min=0)
    pattern: Day = (night + (noon - night) * daylight).astype(np.int64)
    return pattern


def readings(flows: Mapping[tuple[str, str], Day], period: Period) -> bytes:
    """Write a file that repeats each MPAN and quantity's day. `period` has no clock change."""
    headings = ["MPAN", "Measurement Quantity", "Date", *(f"HH{n}" for n in range(1, 51))]
    rows = [[*key, day, *kwh.tolist(), "", ""] for key, kwh in flows.items() for day in period]
    return to_csv(Table("Readings", headings, rows)).encode()


def schedule(values: YearValues) -> bytes:
    """Write a schedule of charges that has only Annexes 2 and 4."""
    title = [f"{AREAS[values.area].licensee} - Effective from 1 April {values.year} - Invented"]
    charges = ("super red unit", "fixed", "capacity", "exceeded capacity")
    edcm = ["Name", *(f"{side} {each} charge" for side in ("Import", "Export") for each in charges)]
    sites: list[list[Value]] = [
        [
            "Sample Freeport",
            *map(Decimal, ["1.2", "18250", "1.45", "1.45", "-0.9", "940", "0.05", "0.05"]),
        ],
        [
            "Example Cement Works",
            *map(Decimal, ["0.8", "61400", "1.10", "1.10", "0", "0", "0", "0"]),
        ],
    ]
    ldno = ["Tariff name", *(f"{each.label} charge" for each in COMPONENTS)]
    tariffs: list[list[Value]] = [
        [f"LDNO {group}: {name}", *discounted(tariff.published, Decimal(percent))]
        for group, percent in DISCOUNTS.items()
        for name, tariff in values.tariffs.items()
    ]
    return to_xlsx(Table("Annex 2", edcm, sites, title), Table("Annex 4", ldno, tariffs, title))


def certificate(facility: str) -> bytes:
    row = [facility, "An invented certificate that it is an Eligible Electricity Storage Facility"]
    return to_xlsx(Table("Certificate", ["Facility", "Statement"], [row]))
