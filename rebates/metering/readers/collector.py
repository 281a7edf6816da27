"""Merging a file's readings by MPAN, quantity and half hour."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from rebates.metering.parsed_file import Series
from rebates.metering.readers.clock import YEAR_STARTS, Slots, charging_years
from rebates.metering.readers.read_context import ReadContext
from tariffs.method.halfhours import MISSING, UK, Channel, Quantity, start_of
from tariffs.method.periods import long_date

# About 7,000 years of one channel, and 600 MB of memory. Gaps between readings count too.
MAX_HALF_HOURS = 120_000_000

Key = tuple[str, Quantity | None]


@dataclass(frozen=True, slots=True)
class Readings:
    """Parallel arrays, with the row of the file that each reading came from."""

    slots: Slots
    wh: NDArray[np.int64]
    estimated: NDArray[np.bool_]
    rows: NDArray[np.int64]

    def at(self, slots: Slots) -> "Readings":
        return Readings(slots, self.wh, self.estimated, self.rows)

    def __getitem__(self, which: NDArray[np.bool_] | NDArray[np.intp]) -> "Readings":
        return Readings(self.slots[which], self.wh[which], self.estimated[which], self.rows[which])


class Collector:
    """Drops exact repeats, and reports two different readings for one half hour."""

    def __init__(self, session: ReadContext) -> None:
        self._session = session
        self._channels: dict[tuple[Key, int], Channel] = {}
        self._half_hours = 0

    def add(self, key: Key, readings: Readings) -> None:
        """The arrays may have any shape."""
        readings = readings[readings.wh > MISSING]
        years = charging_years(readings.slots)
        for year in np.flatnonzero(np.bincount(years)):
            self._merge(key, int(year), readings[years == year])

    def _merge(self, key: Key, year: int, new: Readings) -> None:
        channel = self._reaching(key, year, range(new.slots.min(), new.slots.max() + 1))
        places = new.slots - channel.first_slot
        held = np.count_nonzero(channel.wh != MISSING)
        # Backwards, so that the first of a half hour's rows is the one kept.
        fresh = np.flatnonzero(channel.wh[places] == MISSING)[::-1]
        channel.wh[places[fresh]] = new.wh[fresh]
        channel.estimated[places[fresh]] = True
        channel.estimated[places[~new.estimated]] = False
        repeats = len(places) - (np.count_nonzero(channel.wh != MISSING) - held)
        self._session.warn(
            "Readings that the file repeats were counted once: {count}.", int(repeats)
        )
        differing = np.flatnonzero(channel.wh[places] != new.wh)
        _, first_of_each_row = np.unique(new.rows[differing], return_index=True)
        for index in differing[first_of_each_row]:
            kept, other = (_kwh(wh) for wh in (channel.wh[places[index]], new.wh[index]))
            self._session.add(
                f"MPAN {key[0]} has two different readings, {kept} and {other}, for "
                f"{half_hour(new.slots[index])}. Remove the wrong one, or put a correction in a "
                "file of its own.",
                new.rows[index],
            )

    def _reaching(self, key: Key, year: int, slots: range) -> Channel:
        channel = self._channels.get((key, year)) or Channel.blank(range(slots.start, slots.start))
        wanted = range(min(slots.start, channel.first_slot), max(slots.stop, channel.slots.stop))
        if wanted != channel.slots:
            self._half_hours += len(wanted) - len(channel.slots)
            if self._half_hours > MAX_HALF_HOURS:
                self._session.refuse(
                    f"This file spans more than {MAX_HALF_HOURS:,} half hours. Split it by MPAN."
                )
            channel = self._channels[key, year] = channel.over(wanted)
        return channel

    def finish(self) -> tuple[Series, ...]:
        """Raises whatever the session has gathered."""
        self._session.stop_for_questions()
        self._session.raise_if_any()
        if not self._channels:
            self._session.refuse("There are no readings in this file. Check that it is complete.")
        starts = {channel.first_slot for channel in self._channels.values()}
        if starts.intersection((YEAR_STARTS + 2).tolist()):
            self._session.warn(
                "Some readings start an hour into a charging year, which begins at 23:00 UTC on "
                "31 March. Add that day's readings too, or the year will be held."
            )
        return tuple(Series(*key, year, channel) for (key, year), channel in self._channels.items())


def half_hour(slot: int) -> str:
    start = start_of(int(slot)).astimezone(UK)
    return f"the half hour from {start:%H:%M %Z} on {long_date(start)}"


def _kwh(wh: np.integer) -> str:
    return f"{Decimal(int(wh)).scaleb(-3).normalize():f}"


def groups(codes: NDArray[np.int64]) -> Iterator[tuple[int, NDArray[np.intp]]]:
    """Each distinct code, with the places where it occurs, in order."""
    order = np.argsort(codes, kind="stable")
    for places in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
        if len(places):
            yield int(codes[places[0]]), places
