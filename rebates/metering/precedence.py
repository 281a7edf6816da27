"""Which file's readings and bills win where files overlap."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from portal.errors import Refused
from portal.formatting import counted
from rebates.metering.parsed_file import MeterData
from tariffs.method.halfhours import (
    MISSING,
    Channel,
    Meter,
    Quantity,
    midnight_slot,
    overlay,
    slots_of,
)
from tariffs.method.measuring import assumed_reactive
from tariffs.method.periods import Period, charging_year, describe
from tariffs.method.supplies import Bill

T = TypeVar("T")
ACTIVE = (Quantity.AI, Quantity.AE)
REACTIVE = (Quantity.RI, Quantity.RE)


class PartOfEarlierBill(Refused):
    def __init__(self, name: str, earlier: Bill, missing: Sequence[Period], others: int) -> None:
        also = f" The same goes for {counted(others, 'other bill')}." if others else ""
        super().__init__(
            f"{name} covers only part of an earlier bill for MPAN {earlier.mpan}, which runs from "
            f"{earlier.period}. A bill is replaced whole, so {describe(missing)} would have none. "
            "Send one corrected bill for all of those days, or bills that cover them all in one "
            f"file.{also}"
        )


def in_precedence_order(files: Sequence[T], created_at: Callable[[T], datetime | None]) -> list[T]:
    """Order files weakest first: by creation time where they give one, and otherwise as given."""
    timed = sorted((moment, i) for i, file in enumerate(files) if (moment := created_at(file)))
    in_time_order = (files[i] for _, i in timed)
    return [next(in_time_order) if created_at(file) else file for file in files]


def merged_meter(channels: Iterable[tuple[Quantity, Channel]], year: int) -> Meter:
    """Merge one MPAN's channels, given weakest first, into its year."""
    by_quantity = defaultdict(list)
    for quantity, channel in channels:
        by_quantity[quantity].append(channel)
    slots = slots_of(charging_year(year))
    return {quantity: overlay(own, slots) for quantity, own in by_quantity.items()}


def dno_over_operator(dno: Meter, operator: Meter, year: int) -> Meter:
    """Merge the DNO's readings of an MPAN's year with its operator's.

    Interpretation: on a day for which the DNO has active readings, the operator's count only in
    the gaps of the DNO's own channels. If the operator's reactive readings count on other days,
    this day takes the assumed power factor, so that it does not read as a gap in them.
    """
    slots = slots_of(charging_year(year))
    dno_days = _on_days_with(dno, ACTIVE, year)
    meter = dict(dno)
    for quantity, channel in operator.items():
        own = channel.over(slots)
        ignored = dno_days & ~_on_days_with(dno, [quantity], year)
        own.wh[ignored], own.estimated[ignored] = MISSING, False
        if own.wh.max() == MISSING:
            continue
        if quantity in REACTIVE and ignored.any():
            assumed = assumed_reactive(np.max([dno[q].wh for q in ACTIVE if q in dno], axis=0))
            assumed[_on_days_with(dno, REACTIVE, year)] = 0
            own.wh[ignored] = assumed[ignored]
        meter[quantity] = overlay([own, dno[quantity]], slots) if quantity in dno else own
    return meter


def _on_days_with(meter: Meter, quantities: Iterable[Quantity], year: int) -> NDArray[np.bool_]:
    """Flag the year's half hours that fall on a day with any reading of these quantities."""
    days = charging_year(year)
    slots = slots_of(days)
    present = np.zeros(len(slots), bool)
    for quantity in meter.keys() & quantities:
        present |= meter[quantity].wh != MISSING
    starts = [midnight_slot(day) - slots.start for day in days]
    return np.repeat(np.logical_or.reduceat(present, starts), np.diff([*starts, len(slots)]))


def require_whole_replacements(name: str, bills: Iterable[Bill], earlier: Iterable[Bill]) -> None:
    """Raise `PartOfEarlierBill` if the file's bills would replace one that they do not cover."""
    periods = defaultdict(list)
    for bill in bills:
        periods[bill.mpan].append(bill.period)
    partly_covered = [
        (bill, missing)
        for bill in earlier
        if (missing := bill.period.without(periods[bill.mpan])) not in ([], [bill.period])
    ]
    if partly_covered:
        raise PartOfEarlierBill(name, *partly_covered[0], others=len(partly_covered) - 1)


def latest_bills(bills: Sequence[Bill]) -> list[Bill]:
    """Drop each bill that a later one in the sequence overlaps."""
    kept: dict[str, list[Bill]] = defaultdict(list)
    for bill in reversed(bills):
        if not any(later.period.overlap(bill.period) for later in kept[bill.mpan]):
            kept[bill.mpan].append(bill)
    return sorted((b for own in kept.values() for b in own), key=lambda b: (b.mpan, b.period))


def with_overlaps_noted(contents: Sequence[MeterData]) -> list[MeterData]:
    """The files in the order given, each with a warning if it overrules another's figures."""
    earlier: dict[object, list[Channel]] = defaultdict(list)
    billed: dict[str, list[Bill]] = defaultdict(list)
    replaced: Counter[int] = Counter()
    for index, data in in_precedence_order(
        list(enumerate(contents)), lambda pair: pair[1].created_at
    ):
        for series in data.series:
            new = series.channel
            channels = earlier[series.mpan, series.quantity or Quantity.AI, series.year]
            if channels:
                old = overlay(channels, new.slots).wh
                differs = (old != new.wh) & (old != MISSING) & (new.wh != MISSING)
                replaced[index] += int(np.count_nonzero(differs))
            channels.append(new)
        for bill in data.bills if billed else ():
            others = billed[bill.mpan]
            replaced[index] += any(b.period.overlap(bill.period) and b != bill for b in others)
        for bill in data.bills if len(contents) > 1 else ():
            billed[bill.mpan].append(bill)
    warning = "{} here that replace different ones in another file: {:,}."
    return [
        data.warned(warning.format("Bills" if data.bills else "Readings", replaced[index]))
        if replaced[index]
        else data
        for index, data in enumerate(contents)
    ]
