"""Which file's readings and bills win where files overlap."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from typing import TypeVar

import numpy as np

from rebates.metering.parsed_file import MeterData
from tariffs.method.halfhours import MISSING, Channel, Meter, Quantity, overlay, slots_of
from tariffs.method.periods import charging_year
from tariffs.method.supplies import Bill

T = TypeVar("T")


def in_precedence_order(files: Sequence[T], created_at: Callable[[T], datetime | None]) -> list[T]:
    """Files that give a creation time take their places in order of it. The rest stay as given."""
    timed = sorted((moment, i) for i, file in enumerate(files) if (moment := created_at(file)))
    in_time_order = (files[i] for _, i in timed)
    return [next(in_time_order) if created_at(file) else file for file in files]


def merged_meter(channels: Iterable[tuple[Quantity, Channel]], year: int) -> Meter:
    """One MPAN's year, from its channels with the weakest first."""
    by_quantity = defaultdict(list)
    for quantity, channel in channels:
        by_quantity[quantity].append(channel)
    slots = slots_of(charging_year(year))
    return {quantity: overlay(own, slots) for quantity, own in by_quantity.items()}


def latest_bills(bills: Sequence[Bill]) -> list[Bill]:
    """A bill replaces any earlier one in the sequence that it overlaps."""
    kept: dict[str, list[Bill]] = defaultdict(list)
    for bill in reversed(bills):
        if not any(later.period.overlap(bill.period) for later in kept[bill.mpan]):
            kept[bill.mpan].append(bill)
    return sorted((b for own in kept.values() for b in own), key=lambda b: (b.mpan, b.period))


def with_overlaps_noted(contents: Sequence[MeterData]) -> list[MeterData]:
    """The files in the order given, each with a warning if it overrules another's readings."""
    earlier: dict[object, list[Channel]] = defaultdict(list)
    replaced: Counter[int] = Counter()
    for index, data in in_precedence_order(
        list(enumerate(contents)), lambda pair: pair[1].created_at
    ):
        for series in data.series:
            channels, new = earlier[series.mpan, series.quantity, series.year], series.channel
            if channels:
                old = overlay(channels, new.slots).wh
                differs = (old != new.wh) & (old != MISSING) & (new.wh != MISSING)
                replaced[index] += int(np.count_nonzero(differs))
            channels.append(new)
    warning = "Readings here that replace different ones in another file: {:,}."
    return [
        data.warned(warning.format(replaced[index])) if replaced[index] else data
        for index, data in enumerate(contents)
    ]
