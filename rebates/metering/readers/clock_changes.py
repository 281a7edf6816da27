"""Placing timestamps that state no offset, and checking their basis where the clocks change."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from rebates.metering.readers.clock import (
    CHANGES,
    SHORT_DAYS,
    SLOTS_A_DAY,
    Basis,
    Slots,
    disagreement,
    to_utc,
)
from rebates.metering.readers.collector import Collector, Key, Readings, half_hour
from rebates.metering.readers.read_context import ReadContext
from tariffs.method.halfhours import MISSING

# Half hours since midnight. The two between are 01:00 and 01:30, which are skipped or repeated.
BEFORE, AFTER = 1, 4


@dataclass
class Night:
    """One channel's rows from 00:30 to 02:00 on a day when the clocks change, by half hour."""

    basis: Basis
    marks_ends: bool
    rows: dict[int, list[Readings]] = field(default_factory=lambda: defaultdict(list))

    def first_row(self, period: int) -> int:
        return int(self.rows[period][0].rows[0])


class ClockChanges:
    def __init__(self, session: ReadContext, collector: Collector) -> None:
        self._session, self._collector = session, collector
        self._nights: dict[tuple[Key, int], Night] = {}

    @staticmethod
    def is_near(stamps: Slots) -> NDArray[np.bool_]:
        since_change = stamps - CHANGES[np.searchsorted(CHANGES, stamps + 1, side="right") - 1]
        return np.asarray((since_change >= -1) & (since_change <= 2))

    def add(self, key: Key, readings: Readings, basis: Basis, *, marks_ends: bool) -> None:
        """Place readings. In clock time, the hour of the change waits for all its rows."""
        waits = np.zeros(len(readings.slots), bool)
        for index in np.flatnonzero(self.is_near(readings.slots)):
            day, period = divmod(int(readings.slots[index]), SLOTS_A_DAY)
            night = self._nights.setdefault((key, day), Night(basis, marks_ends))
            night.rows[period].append(readings[np.array([index])])
            waits[index] = basis is Basis.CLOCK and BEFORE < period < AFTER
        self._collector.add(key, readings.at(to_utc(readings.slots, basis) - marks_ends)[~waits])

    def finish(self) -> None:
        for (key, day), night in self._nights.items():
            changing = [period for period in (2, 3) if period in night.rows]
            if night.basis is Basis.UTC:
                self._check_utc(day, night, changing)
            elif day in SHORT_DAYS:
                if used := [p for p in changing if any(r.wh[0] > 0 for r in night.rows[p])]:
                    self._disagree(day, night, used[0], "has readings at 01:00 or 01:30")
            else:
                for period in changing:
                    self._add_repeated(key, day, night, period)

    def _check_utc(self, day: int, night: Night, changing: Sequence[int]) -> None:
        if day in SHORT_DAYS and not changing and {BEFORE, AFTER} <= night.rows.keys():
            self._disagree(day, night, AFTER, "skips 01:00 and 01:30")
        times = [len(night.rows.get(period, ())) for period in range(BEFORE, AFTER + 1)]
        if day not in SHORT_DAYS and times == [1, 2, 2, 1]:
            self._disagree(day, night, 2, "has 01:00 and 01:30 twice")

    def _add_repeated(self, key: Key, day: int, night: Night, period: int) -> None:
        """Take the first row as summer time and the second as GMT, unless rows run backwards."""
        rows = night.rows[period]
        slot = day * SLOTS_A_DAY + period - night.marks_ends
        copies = max(len(night.rows.get(outside, ())) for outside in (BEFORE, AFTER)) or 1
        is_whole = {BEFORE, AFTER} <= night.rows.keys()
        distinct = list({int(row.wh[0]): row for row in reversed(rows)}.values())
        distinct.sort(key=lambda row: int(row.rows[0]))
        if len(distinct) > 2:
            self._session.add(
                f"MPAN {key[0]} has more than two readings for {half_hour(slot)} and the one an "
                "hour before. Check that the file holds only one series for it.",
                night.first_row(period),
            )
        elif len(distinct) == 2 or len(rows) > copies:
            pair = distinct if len(distinct) == 2 else [rows[0], rows[-1]]
            if self._runs_backwards(night):
                pair.reverse()
            for row, at in zip(pair, (slot - 2, slot), strict=True):
                self._collector.add(key, row.at(np.array([at])))
        elif is_whole and all(len(night.rows.get(p, ())) == copies for p in (2, 3)):
            if period == 2:
                self._disagree(day, night, period, "has 01:00 and 01:30 only once")
        elif rows[0].wh[0] != MISSING:
            self._session.warn(
                "Readings in the hour that October repeats were left out, as nothing shows "
                "whether they came before or after the clocks went back: {count}."
            )

    @staticmethod
    def _runs_backwards(night: Night) -> bool:
        periods = sorted(period for period, rows in night.rows.items() if rows)
        return night.first_row(periods[0]) > night.first_row(periods[-1])

    def _disagree(self, day: int, night: Night, period: int, finding: str) -> None:
        self._session.add(disagreement(day, finding, night.basis), night.first_row(period))
