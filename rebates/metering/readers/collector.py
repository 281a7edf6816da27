"""Merging a file's readings by MPAN, quantity and half hour."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from rebates.metering.parsed_file import Series, name_mpans
from rebates.metering.readers.clock import YEAR_STARTS, Slots, charging_years
from rebates.metering.readers.parsing import NO_REGISTERS
from rebates.metering.readers.read_context import ReadContext
from tariffs.method.halfhours import MAX_WH, MISSING, UK, Channel, Quantity, start_of
from tariffs.method.periods import long_date

# About 7,000 years of one channel, and 600 MB of memory. Gaps between readings count too.
MAX_HALF_HOURS = 120_000_000
MAX_CLASHES_EXPLAINED = 3
MIN_RISES = 12
TOO_MANY = "This file spans more than {:,} half hours. Split it by MPAN."
CORRECT_APART = "If one corrects the other, put the correction in a file of its own."

# An MPAN and a quantity. Where an MPAN's meters are added together, the serial follows a space.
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
    """Drops exact repeats, and refuses two different readings for one half hour.

    `explain_clash` is given the second one's row, and says how the rows differ and what to do.
    """

    def __init__(
        self, session: ReadContext, explain_clash: Callable[[int], str] = lambda row: CORRECT_APART
    ) -> None:
        self._session, self._explain_clash = session, explain_clash
        self._clashing: set[Key] = set()
        self._channels: dict[tuple[Key, int], Channel] = {}
        self._half_hours = 0

    def add(self, key: Key, readings: Readings) -> None:
        """Add readings, whose arrays may have any shape."""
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
        if len(differing) and key not in self._clashing:
            self._clashing.add(key)
            index, row = differing[0], int(new.rows[differing[0]])
            kept, other = (_kwh(wh) for wh in (channel.wh[places[index]], new.wh[index]))
            why = self._explain_clash(row) if len(self._clashing) <= MAX_CLASHES_EXPLAINED else ""
            clash = f"two different readings, {kept} and {other}, for {half_hour(new.slots[index])}"
            self._session.add(f"MPAN {key[0]} has {clash}. {why}".strip(), row)

    def _reaching(self, key: Key, year: int, slots: range) -> Channel:
        channel = self._channels.get((key, year)) or Channel.blank(range(slots.start, slots.start))
        wanted = range(min(slots.start, channel.first_slot), max(slots.stop, channel.slots.stop))
        if wanted != channel.slots:
            self._half_hours += len(wanted) - len(channel.slots)
            if self._half_hours > MAX_HALF_HOURS:
                self._session.refuse(TOO_MANY.format(MAX_HALF_HOURS))
            channel = self._channels[key, year] = channel.over(wanted)
        return channel

    def finish(self) -> tuple[Series, ...]:
        """Return the series. Raises whatever questions or problems have been gathered."""
        self._session.stop_for_questions()
        if rising := {mpan for ((mpan, _), _), own in self._channels.items() if _is_register(own)}:
            self._session.add(
                f"The readings for MPAN {name_mpans(rising)} keep rising, as a meter's register "
                f"does. {NO_REGISTERS}"
            )
        self._session.raise_if_any()
        if not self._channels:
            none = "There are no readings that we can use in this file. Check that it is complete."
            self._session.refuse(" ".join([none, *self._session.warnings]))
        starts = {channel.first_slot for channel in self._channels.values()}
        if starts.intersection((YEAR_STARTS + 2).tolist()):
            self._session.warn(
                "Some readings start an hour into a charging year, which begins at 23:00 UTC on "
                "31 March. Add that day's readings too, or the year will be held."
            )
        meters = defaultdict(list)
        for ((meter, quantity), year), channel in self._channels.items():
            meters[meter.partition(" ")[0], quantity, year].append(channel)
        return tuple(Series(*key, _added(own)) for key, own in meters.items())


def _added(channels: list[Channel]) -> Channel:
    """Add meters together. A gap between any meter's first and last readings stays a gap."""
    if len(channels) == 1:
        return channels[0]
    first = min(channel.first_slot for channel in channels)
    total = Channel.blank(range(first, max(channel.slots.stop for channel in channels)))
    gaps = np.zeros(len(total.wh), bool)
    for channel in channels:
        span = slice(channel.first_slot - first, channel.slots.stop - first)
        total.wh[span] = np.minimum(np.maximum(total.wh[span], 0) + channel.wh, MAX_WH)
        total.estimated[span] |= channel.estimated
        gaps[span] |= channel.wh == MISSING
    total.wh[gaps], total.estimated[gaps] = MISSING, False
    return total


def _is_register(channel: Channel) -> bool:
    """Say whether readings rise often, and fall no more than a register that is reset daily would.

    A climb in equal steps could be either. It is a register if it starts 1,000 steps above zero.
    """
    wh = channel.wh[channel.wh > 0]
    steps = np.diff(wh)
    rises, falls = steps[steps > 0], np.count_nonzero(steps < 0)
    if len(rises) < max(MIN_RISES, len(steps) / (4 if falls else 12)) or falls > len(steps) / 40:
        return False
    usual = np.median(rises)
    is_even = np.count_nonzero(abs(rises - usual) <= 1) > 0.9 * len(rises if falls else steps)
    return not is_even or bool(not falls and wh[0] > 1000 * usual)


def half_hour(slot: int) -> str:
    start = start_of(int(slot)).astimezone(UK)
    return f"the half hour from {start:%H:%M %Z} on {long_date(start)}"


def _kwh(wh: np.integer) -> str:
    return f"{Decimal(int(wh)).scaleb(-3).normalize():f}"


def groups(codes: NDArray[np.int64]) -> Iterator[tuple[int, NDArray[np.intp]]]:
    """Yield each distinct code, with the places where it occurs, in order."""
    order = np.argsort(codes, kind="stable")
    for places in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
        if len(places):
            yield int(codes[places[0]]), places
