"""Invented readings, and what each customer should earn.

The rates are the portal's, which the tests hold to the published tables. Days, time bands and
sums are worked out here, with none of its code.
"""

from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from functools import cache

import numpy as np

from tariffs.method.catalogue import Boundary
from tariffs.method.rebate_tariff import rebate_tariff
from tariffs.reference import reference_values
from tests.rebates.metering.layouts import UK, half_hours

YEAR = 2022
DAYS = [date.fromordinal(date(YEAR, 4, 1).toordinal() + n) for n in range(365)]
STARTS = [start for day in DAYS for start in half_hours(day, UK)]
# Above the highest demand that `readings` gives, 2 x sqrt(60^2 + 30^2) = 134 kVA.
CAPACITY_KVA = Decimal(150)


def readings(mpan, step_wh=100):
    """A year's active Wh and reactive VArh: 35,040 values, different for every MPAN."""
    random = np.random.default_rng(int(mpan))
    return tuple(
        random.integers(least // step_wh, most // step_wh, len(STARTS)) * step_wh
        for least, most in ((2000, 60_000), (0, 30_000))
    )


def expected_rebate(supply, boundary, step_wh=100):
    area = int(supply.mpan[:2])
    tariff = rebate_tariff(reference_values(area), supply.tariff, Boundary(boundary))
    if tariff is None:
        return Decimal(0)
    if "Site Specific" not in supply.tariff:
        days = (DAYS[-1] - max(supply.period.first, DAYS[0])).days + 1
        return _pounds(100 * tariff.average_rebate * days / 365)
    active, reactive = readings(supply.mpan, step_wh)
    kvarh = Decimal(int(np.maximum(100 * reactive - 33 * active, 0).sum())) / 100_000
    quantities = {
        **{band: Decimal(int(active[own].sum())) / 1000 for band, own in _bands(area).items()},
        **{"fixed": 365, "capacity": CAPACITY_KVA * 365, "reactive": kvarh},
    }
    billed, charge = (
        _pounds(sum(getattr(rates, name) * quantity for name, quantity in quantities.items()))
        for rates in (tariff.published, tariff.rates)
    )
    return max(Decimal(0), min(billed - charge, billed))


def _pounds(pence):
    return (pence / 100).quantize(Decimal("0.01"), ROUND_HALF_UP)


@cache
def _bands(area):
    """Which half hours are red, amber and green."""
    clock = [start.astimezone(UK) for start in STARTS]
    minute = np.array([time.hour * 60 + time.minute for time in clock])
    kind = np.array(["weekend" if time.weekday() > 4 else "weekday" for time in clock])
    bands = {}
    for own in reference_values(area).time_bands:
        inside = (kind == own.days.value) & (own.start_minute <= minute) & (minute < own.end_minute)
        bands[own.band.value] = bands.get(own.band.value, False) | inside
    return bands
