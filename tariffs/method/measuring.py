"""From half-hourly readings to the quantities that a DNO bills, by its charging statement."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from tariffs.method.halfhours import (
    MISSING,
    UK,
    Meter,
    Quantity,
    count_by_day,
    slots_of,
    start_of,
)
from tariffs.method.periods import Period, charging_year, describe, year_of
from tariffs.method.rates import Usage
from tariffs.method.rounding import ZERO
from tariffs.method.values import Band, DayType, TimeBand

ASSUMED_POWER_FACTOR = Decimal("0.95")
FREE_REACTIVE_PERCENT = 33
MAX_TIMES_CAPACITY = 10

Energy = NDArray[np.int64]


class MissingReadings(Exception):
    """Half hours are missing. They are never taken as zero."""


@dataclass(frozen=True, slots=True)
class Feed:
    """One MPAN's meter, and the days on which it counts towards a customer."""

    mpan: str
    period: Period
    meter: Meter


@dataclass(frozen=True, eq=False, slots=True)
class Flows:
    """A customer's half hours over exactly `period`, with no gaps, in Wh and VArh."""

    period: Period
    active: Energy
    reactive: Energy | None
    estimated_half_hours: int = 0


def customer_flows(feeds: Sequence[Feed], period: Period, *, export: bool) -> Flows:
    """Sum a customer's meters. Raises `MissingReadings`, naming the dates."""
    active = Quantity.AE if export else Quantity.AI
    slots = slots_of(period)
    totals: dict[Quantity, Energy] = {active: np.zeros(len(slots), np.int64)}
    estimated = np.zeros(len(slots), bool)
    gaps = []
    for feed in feeds:
        if not (days := feed.period.overlap(period)):
            continue
        own = slots_of(days)
        place = slice(own.start - slots.start, own.stop - slots.start)
        for quantity in (active, Quantity.RI, Quantity.RE):
            channel = feed.meter[quantity].over(own) if quantity in feed.meter else None
            if channel is None or channel.wh.max() == MISSING:
                if quantity is active:
                    gaps.append(f"MPAN {feed.mpan} has no {quantity.in_words} readings for {days}")
            elif channel.wh.min() == MISSING:
                dates = days_with(channel.wh == MISSING, days)
                gaps.append(
                    f"MPAN {feed.mpan} is missing {quantity.in_words} half hours on {dates}"
                )
            else:
                totals.setdefault(quantity, np.zeros(len(slots), np.int64))[place] += channel.wh
                estimated[place] |= channel.estimated
    if gaps:
        raise MissingReadings("; ".join(gaps) + ".")
    reactive = [totals[quantity] for quantity in (Quantity.RI, Quantity.RE) if quantity in totals]
    return Flows(
        period,
        totals[active],
        np.maximum.reduce(reactive) if reactive else None,
        int(estimated.sum()),
    )


def days_with(flags: NDArray[np.bool_], period: Period) -> str:
    return describe(Period(day, day) for day, count in count_by_day(flags, period).items() if count)


def impossible_days(flows: Flows, capacity_kva: Decimal) -> str:
    """The dates on which a half hour's kVA is over ten times the agreed capacity, or nothing."""
    limit_vah = MAX_TIMES_CAPACITY * capacity_kva * 1000 / 2
    if flows.reactive is None:
        is_over = flows.active > int(limit_vah * ASSUMED_POWER_FACTOR)
    else:
        squares = flows.active * flows.active + flows.reactive * flows.reactive
        is_over = (flows.active > 0) & (squares > int(limit_vah * limit_vah))
    return days_with(is_over, flows.period) if is_over.any() else ""


def assumed_reactive(active: NDArray[np.int32]) -> NDArray[np.int32]:
    """The VArh that go with these Wh at the assumed power factor. None of it is chargeable."""
    per_wh = float((1 - ASSUMED_POWER_FACTOR**2).sqrt() / ASSUMED_POWER_FACTOR)
    return (np.maximum(active, 0) * per_wh).astype(np.int32)


def measure(flows: Flows, *, capacity_kva: Decimal, time_bands: tuple[TimeBand, ...]) -> Usage:
    """The seven quantities for flows that lie within one charging year."""
    period, slots = flows.period, slots_of(flows.period)
    year = year_of(period.first)
    offset = slots.start - slots_of(charging_year(year)).start
    in_band = _band_masks(year, time_bands)[:, offset : offset + len(slots)]
    red, amber, green = (Decimal(int(wh)) / 1000 for wh in in_band @ flows.active)
    # Reactive power counts only in half hours with an active flow.
    reactive = None if flows.reactive is None else flows.reactive * (flows.active > 0)
    exceeded_kva_days = ZERO
    for month in period.months():
        own = slots_of(month)
        place = slice(own.start - slots.start, own.stop - slots.start)
        peak = _peak_kva(flows.active[place], None if reactive is None else reactive[place])
        exceeded_kva_days += max(peak - capacity_kva, ZERO) * month.days
    return Usage(
        red_kwh=red,
        amber_kwh=amber,
        green_kwh=green,
        days=Decimal(period.days),
        kva_days=capacity_kva * period.days,
        exceeded_kva_days=exceeded_kva_days,
        kvarh=ZERO if reactive is None else _chargeable_kvarh(flows.active, reactive),
    )


def _peak_kva(active: Energy, reactive: Energy | None) -> Decimal:
    if reactive is None:
        return 2 * Decimal(int(active.max())) / 1000 / ASSUMED_POWER_FACTOR
    return 2 * Decimal(int((active * active + reactive * reactive).max())).sqrt() / 1000


def _chargeable_kvarh(active: Energy, reactive: Energy) -> Decimal:
    hundredths_of_varh = np.maximum(100 * reactive - FREE_REACTIVE_PERCENT * active, 0)
    return Decimal(int(hundredths_of_varh.sum())) / 100_000


@lru_cache(maxsize=128)
def _band_masks(year: int, time_bands: tuple[TimeBand, ...]) -> NDArray[np.bool_]:
    """A row for each band and a column for each half hour. Bank holidays count as weekdays."""
    is_weekend, minute = _clock_times(year)
    masks = np.zeros((len(Band), len(minute)), bool)
    for stretch in time_bands:
        masks[list(Band).index(stretch.band)] |= (
            (is_weekend == (stretch.days is DayType.WEEKEND))
            & (stretch.start_minute <= minute)
            & (minute < stretch.end_minute)
        )
    return masks


@lru_cache(maxsize=32)
def _clock_times(year: int) -> tuple[NDArray[np.bool_], NDArray[np.int64]]:
    starts = [start_of(slot).astimezone(UK) for slot in slots_of(charging_year(year))]
    return (
        np.array([start.weekday() >= 5 for start in starts]),
        np.array([start.hour * 60 + start.minute for start in starts]),
    )
