"""Tables with a row for each day and a column for each half hour."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from rebates.metering.parsed_file import MeterData
from rebates.metering.readers.clashes import explain_clash
from rebates.metering.readers.clock import (
    LONG_DAYS,
    SHORT_DAYS,
    SLOTS_A_DAY,
    Basis,
    date_of,
    disagreement,
    periods_in,
    to_utc,
)
from rebates.metering.readers.collector import Collector, Key, Readings, groups
from rebates.metering.readers.day_columns import DayColumns, Shape, find_day_columns
from rebates.metering.readers.identity import Identity
from rebates.metering.readers.parsing import BAD, Amounts, Codes, Moments, Parser, estimates
from rebates.metering.readers.table import Batch, ReadingsTable
from tariffs.method.halfhours import MISSING
from tariffs.method.periods import long_date

# The columns that a day of 46, 48 or 50 half hours may leave unused, the likeliest first.
UNUSED: dict[tuple[Shape, int], dict[int, list[tuple[int, ...]]]] = {
    (Shape.NUMBERED, 48): {46: [(46, 47), (2, 3)], 48: [()]},
    (Shape.TIMED, 48): {46: [(2, 3), (46, 47)], 48: [()]},
    (Shape.NUMBERED, 50): {46: [(46, 47, 48, 49), (2, 3, 48, 49)], 48: [(48, 49)], 50: [()]},
    (Shape.TIMED, 50): {46: [(46, 47, 48, 49), (2, 3, 48, 49)], 48: [(48, 49)], 50: [()]},
    (Shape.REPEATED, 50): {
        46: [(2, 3, 4, 5), (46, 47, 48, 49)],
        48: [(4, 5), (2, 3), (48, 49)],
        50: [()],
    },
}
EXTRAS_AS_THE_REPEATED_HOUR = [*range(4), 48, 49, *range(4, 48)]


class DailyReader:
    """Reads daily rows. Until they are placed, `Readings` have day numbers for `slots`."""

    def __init__(self, table: ReadingsTable) -> None:
        self.table, self.session = table, table.session
        self.sets = find_day_columns(table)
        self.values = {column for columns in self.sets for column in columns.values}
        flags = {column for columns in self.sets for column in columns.flags}
        self.identity = Identity(table, self.values | flags)
        self.date = self.identity.date_column()
        self.days_late = self.identity.days_late(self.date)
        first = self.sets[0]
        # October's long day may run on into two cells that have no headings.
        last = first.values[-1]
        is_last = first.values[-2:] == [last - 1, last] and not any(table.headings[last + 1 :])
        self.overflow = [last + 1, last + 2] if is_last and len(first.values) == SLOTS_A_DAY else []
        table.width = max([table.width, *(column + 1 for column in self.overflow)])
        self.basis = self.identity.basis(
            [table.headings[self.date], table.headings[first.values[0]]],
            usual=Basis.CLOCK if len(first.values) == 50 else None,
        )
        sample = (cell for column in self.values for cell in table.sample(column))
        self.amounts = Amounts(self.session, sample)
        self.moments = Moments()
        self.days = Parser(self.session, self.moments.day)
        self.collector = Collector(self.session, partial(explain_clash, table))
        # How October's long day is laid out is best judged once March's short one has been seen.
        self.long_days: list[tuple[Key, DayColumns, Readings]] = []
        self.has_short_day = self.skips_by_label = False

    def read(self) -> MeterData:
        last_day = 0
        for batch in self.identity.batches(self.date, self.values):
            days = batch.codes(self.days, self.date)
            days[days != BAD] -= self.days_late
            self.identity.require_basis(days[days != BAD])
            last_day = int(days[-1])
            runs_on = self._runs_on(batch, days)
            for columns in self.sets:
                self._read_batch(batch.only(~runs_on), days[~runs_on], columns)
            if runs_on.any():
                first = self.sets[0]
                longer = DayColumns(first.stem, Shape.NUMBERED, first.values + self.overflow, [])
                self._read_batch(batch.only(runs_on), days[runs_on], longer)
        for long_day in self.long_days:
            self._add_long_days(*long_day)
        self.moments.check_day_first(self.session)
        columns = self.sets[-1]
        count = periods_in(last_day, self.basis)
        filled, flags = sorted(columns.values)[:count], sorted(columns.flags)[:count]
        self.table.check_ending(self.values, least_cells=max(filled + flags) + 1)
        numbered = columns.shape is Shape.NUMBERED
        if columns.side:
            wording = f"that each time marks its half hour's {columns.side}"
            self.session.overrule("labels", columns.side, wording)
        return MeterData(
            name=self.session.file,
            layout=f"A row a day, with {len(columns.values)} "
            f"{'numbered' if numbered else 'timed'} half hours",
            time_basis=self.identity.describe(self.basis),
            zone=self.basis.zone,
            series=self.collector.finish(),
            warnings=self.session.warnings,
        )

    def _runs_on(self, batch: Batch, days: Codes) -> NDArray[np.bool_]:
        """Mark the rows that have more cells. Under a blank heading, only the long day's count."""
        runs_on = np.zeros(len(days), bool)
        if self.overflow and self.overflow[1] < len(batch.columns):
            for column in self.overflow:
                counts = column >= len(self.table.headings) or np.isin(days, list(LONG_DAYS))
                runs_on |= np.array([cell != "" for cell in batch.columns[column]]) & counts
        return runs_on

    def _read_batch(self, batch: Batch, days: Codes, columns: DayColumns) -> None:
        amounts = batch.grid(self.amounts, columns.values)
        flags = np.broadcast_to(self.identity.flags(batch, columns.flags), amounts.shape)
        rows = np.broadcast_to(batch.rows[:, None], amounts.shape)
        numbers = np.broadcast_to(days[:, None], amounts.shape)
        periods = np.array([periods_in(day, self.basis) for day in days.tolist()])
        is_sound = (days != BAD) & (amounts != BAD).all(axis=1)
        for key, unit, places in self.identity.channels(batch, columns.stem):
            places = places[is_sound[places]]
            wh = self.identity.in_wh(amounts[places], unit, rows[places])
            estimated = estimates(self.session, wh, flags[places])
            readings = Readings(numbers[places], wh, estimated, rows[places])
            if self.basis is Basis.UTC:
                self._check_utc(readings)
            for count, own in groups(periods[places]):
                if count == 50:
                    self.long_days.append((key, columns, readings[own]))
                else:
                    self._add(key, readings[own], UNUSED[columns.shape, wh.shape[1]][count])

    def _add(self, key: Key, days: Readings, choices: Sequence[tuple[int, ...]]) -> None:
        """Drop each day's padding, which is blank or else zero, and place the rest in order."""
        width = days.wh.shape[1]
        padding = np.array(
            [days.wh[:, list(unused)].max(axis=1, initial=MISSING) for unused in choices]
        )
        chosen = padding.argmin(axis=0)
        fits = padding.min(axis=0) <= 0
        count = width - len(choices[0])
        for day, row in zip(days.slots[~fits, 0], days.rows[~fits, 0], strict=True):
            self._disagree(day, row, f"has more than {count} readings")
        if count == 46:
            telling = fits & (padding[0] != padding[1])
            self.has_short_day |= bool(telling.any())
            self.skips_by_label |= any(2 in choices[choice] for choice in chosen[telling])
        used = np.array([[i for i in range(width) if i not in unused] for unused in choices])
        kept = days[fits]
        cells = np.arange(len(kept.wh))[:, None], used[chosen[fits]]
        slots = to_utc(kept.slots[:, :1] * SLOTS_A_DAY, self.basis) + np.arange(count)
        placed = Readings(slots, kept.wh[cells], kept.estimated[cells], kept.rows[cells])
        self.collector.add(key, placed)

    def _check_utc(self, days: Readings) -> None:
        for index, day in enumerate(days.slots[:, 0].tolist()):
            if day in SHORT_DAYS:
                wh = days.wh[index, :SLOTS_A_DAY]
                for empty in (wh == MISSING, wh <= 0):
                    if np.flatnonzero(empty).tolist() in ([2, 3], [46, 47]):
                        self._disagree(day, days.rows[index, 0], "has 46 readings")
                        break

    def _add_long_days(self, key: Key, columns: DayColumns, days: Readings) -> None:
        has_48 = (days.wh[:, :SLOTS_A_DAY] > MISSING).all(axis=1)
        has_48 &= (days.wh[:, SLOTS_A_DAY:] == MISSING).all(axis=1)
        if not self.has_short_day:
            for day, row in zip(days.slots[has_48, 0], days.rows[has_48, 0], strict=True):
                self._disagree(day, row, "has 48 readings")
        if len(columns.values) == SLOTS_A_DAY:
            for day in set(days.slots[:, 0].tolist()):
                self.session.warn(
                    f"{long_date(date_of(day))} was left out: it had 50 half hours, as the clocks "
                    "went back, and this file has room for 48. Add that day from another file."
                )
            return
        if columns.shape is Shape.TIMED and self.skips_by_label:
            order = EXTRAS_AS_THE_REPEATED_HOUR
            days = Readings(days.slots, days.wh[:, order], days.estimated[:, order], days.rows)
        elif columns.shape is Shape.TIMED and not self.has_short_day:
            self.session.warn("October's day of 50 half hours was read from left to right.")
        self._add(key, days, [()])

    def _disagree(self, day: int, row: int, finding: str) -> None:
        self.session.add(disagreement(day, finding, self.basis), row)
