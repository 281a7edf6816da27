"""Tables with a row for each half hour: Octopus, n3rgy, Chellow, Stark DF2 and their like."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np

from portal.tables.cells import Cell, as_text, quoted
from portal.tables.problems import unreadable
from rebates.metering.parsed_file import MeterData
from rebates.metering.readers.clashes import explain_clash
from rebates.metering.readers.clock import (
    SHORT_DAYS,
    SLOTS_A_DAY,
    Basis,
    disagreement,
    periods_in,
    to_utc,
)
from rebates.metering.readers.clock_changes import ClockChanges
from rebates.metering.readers.collector import Collector, Key, Readings
from rebates.metering.readers.column_roles import Role
from rebates.metering.readers.heading_meanings import meaning_of
from rebates.metering.readers.identity import Identity
from rebates.metering.readers.parsing import (
    BAD,
    Amounts,
    Codes,
    Moments,
    Parser,
    carried_on,
    dates_and_times,
    estimates,
    fresh_stamps,
)
from rebates.metering.readers.stamp_columns import find_stamp_columns
from rebates.metering.readers.table import Batch, ReadingsTable, mpans_in
from tariffs.method.halfhours import MISSING, UK

LAST_HALF_HOUR = SLOTS_A_DAY - 1
MAX_PERIODS = 50


class StampedReader:
    """Reads a row a half hour. A stamp is the time as written, before its basis is applied."""

    def __init__(self, table: ReadingsTable, layout: str = "") -> None:
        self.table, self.session = table, table.session
        self.identity = Identity(table, taken=())
        self.columns = columns = find_stamp_columns(table)
        self.layout = layout or columns.layout
        self.day_length = MAX_PERIODS if columns.is_numbered else SLOTS_A_DAY
        self.clock_columns = [c for c in (columns.date, columns.time) if c is not None]
        flags = table.holding(Role.FLAG)
        self.flag_columns = flags if len(flags) == len(columns.values) else []
        self.days_late = self.identity.days_late(columns.date)
        sample = (cell for column in columns.values for cell in table.sample(column))
        self.amounts = Amounts(self.session, sample)
        self.moments = Moments()
        self.whole_stamps = Parser(self.session, self.moments.stamp)
        self.dates = Parser(self.session, self.moments.day)
        self.times = Parser(self.session, _period if columns.is_numbered else self.moments.time)
        self.collector = Collector(self.session, partial(explain_clash, table))
        self.changes = ClockChanges(self.session, self.collector)
        self.basis, self.marks_ends = Basis.UTC, False
        self.previous: dict[Key, int] = defaultdict(int)
        self.short_days: dict[tuple[Key, int], dict[int, int]] = defaultdict(dict)
        self.earliest, self.latest = -BAD, BAD
        self.row_count = self.half_past_count = self.daytime_count = 0

    def read(self) -> MeterData:
        columns = self.columns
        for batch in self.identity.batches(columns.date, columns.values):
            amounts = batch.grid(self.amounts, columns.values)
            flags = np.broadcast_to(self.identity.flags(batch, self.flag_columns), amounts.shape)
            # A row with no reading need not have a sound time, so its number is withheld.
            reported = np.where((amounts == MISSING).all(axis=1), 0, batch.rows)
            stamps = self._stamps(replace(batch, rows=reported))
            if len(sound := stamps[stamps != BAD]):
                self._survey(sound)
                for index, column in enumerate(columns.values):
                    self._read_column(batch, stamps, column, amounts[:, index], flags[:, index])
        self.changes.finish()
        self._check_spread()
        self._check_short_days()
        self.moments.check_day_first(self.session)
        self.table.check_ending(columns.values, least_cells=len(self.table.headings))
        basis = (
            "As each time's offset states"
            if self.moments.states_offsets
            else self.identity.describe(self.basis)
        )
        side = (
            ""
            if columns.is_numbered
            else f", at the {'end' if self.marks_ends else 'start'} of each half hour"
        )
        return MeterData(
            name=self.session.file,
            layout=self.layout,
            time_basis=basis + side,
            zone=UK if self.moments.states_offsets else self.basis.zone,
            series=self.collector.finish(),
            warnings=self.session.warnings,
        )

    def _stamps(self, batch: Batch) -> Codes:
        columns = self.columns
        if columns.time is None:
            stamps = self._whole_stamps(batch, columns.date)
        else:
            days = batch.codes(self.dates, columns.date)
            stamps = _joined(days, batch.codes(self.times, columns.time), self.day_length)
        if columns.end is not None:
            self._check_lengths(batch, stamps, columns.end)
        if self.days_late:
            return np.where(stamps == BAD, BAD, stamps - self.days_late * self.day_length)
        return stamps

    def _whole_stamps(self, batch: Batch, column: int) -> Codes:
        """Read dates with their times, parsing only those that do not follow from earlier ones."""
        fresh = fresh_stamps(cells := batch.columns[column])
        if not (halves := dates_and_times([cells[index] for index in fresh.tolist()])):
            return batch.codes(self.whole_stamps, column)
        unreported = np.zeros_like(fresh)
        days = self.dates.codes(halves[0], unreported)
        times = self.times.codes(halves[1], unreported)
        if BAD in days or BAD in times:  # Every row that has the fault must be looked at.
            return batch.codes(self.whole_stamps, column)
        days = carried_on(days, fresh, len(cells), step=1)
        return days * SLOTS_A_DAY + carried_on(times, fresh, len(cells), step=SLOTS_A_DAY)

    def _check_lengths(self, batch: Batch, starts: Codes, column: int) -> None:
        if self.columns.time is None:
            ends = self._whole_stamps(batch, column)
            lengths = ends - starts
        else:
            ends = batch.codes(self.times, column)
            lengths = (ends - starts) % SLOTS_A_DAY
        # Across a change of the clocks, half an hour can look like an hour more or less.
        changing = self.changes.is_near(starts) & np.isin(lengths, (-1, 3, LAST_HALF_HOUR))
        wrong = (starts != BAD) & (ends != BAD) & (lengths != 1) & ~changing & (batch.rows > 0)
        if wrong.any():
            self.session.refuse(
                "This row does not cover half an hour. Export half-hourly readings.",
                int(batch.rows[wrong][0]),
                batch.header.label_at(column),
            )

    def _survey(self, stamps: Codes) -> None:
        if not self.row_count:
            if self.moments.states_offsets:
                self.session.overrule("time_basis", "", "each time's offset from UTC")
            else:
                headings = [self.table.headings[column] for column in self.clock_columns]
                self.basis = self.identity.basis(headings, self.columns.usual_basis)
            self.marks_ends = self._marks_ends(int(stamps[0]))
        self.identity.require_basis(stamps // self.day_length)
        self.row_count += len(stamps)
        self.half_past_count += int(np.count_nonzero(stamps % 2))
        self.daytime_count += int(np.count_nonzero(stamps % SLOTS_A_DAY))
        self.earliest = min(self.earliest, int(stamps.min()))
        self.latest = max(self.latest, int(stamps.max()))

    def _marks_ends(self, first: int) -> bool:
        """Say which end a time marks. The first may suggest it, which `_check_spread` confirms."""
        stated, place = self.columns.marks_ends, first % SLOTS_A_DAY
        is_usual = self.layout == "n3rgy"
        if stated is None and is_usual and place == 1:
            stated = True
        if stated is not None:
            side = "end" if stated else "start"
            self.session.overrule("labels", side, f"that each time marks its half hour's {side}")
            return stated
        if self.identity.answered("labels") or (place > 1 and not is_usual):
            return self.identity.labels_ends()
        return is_usual or place == 1

    def _check_spread(self) -> None:
        spread = self.latest - self.earliest
        is_hourly = spread > 10 and self.row_count > 5 and not self.half_past_count
        if is_hourly or (spread > 0 and not self.daytime_count):
            message = "Every time here is on the hour, so these are not half-hourly readings."
            raise unreadable(self.session.file, f"{message} Export the readings by the half hour.")
        # Whole days show which end is marked. n3rgy marks the end, except on some old meters.
        is_unsure = not self._fills_days(self.marks_ends)
        if self.layout == "n3rgy":
            is_unsure = self._fills_days(marks_ends=False)
        if is_unsure and self.columns.marks_ends is None and self.row_count:
            self.identity.labels_ends()

    def _fills_days(self, marks_ends: bool) -> bool:
        first, after = self.earliest - marks_ends, self.latest - marks_ends + 1
        return not (first % SLOTS_A_DAY or after % SLOTS_A_DAY)

    def _read_column(
        self, batch: Batch, stamps: Codes, column: int, amounts: Codes, flags: Codes
    ) -> None:
        heading, role = self.table.headings[column], self.table.roles[column]
        if role is not Role.VALUE:
            heading = " ".join([role, meaning_of(heading).unit, *mpans_in([as_text(heading)])])
        for key, unit, places in self.identity.channels(batch, heading):
            places = places[stamps[places] != BAD]
            if not len(places):
                continue
            wh = self.identity.in_wh(amounts[places], unit, batch.rows[places])
            estimated = estimates(self.session, wh, flags[places])
            readings = Readings(stamps[places], wh, estimated, batch.rows[places])
            if self.columns.is_numbered:
                self._add_numbered(key, readings)
            elif self.moments.states_offsets:
                self.collector.add(key, readings.at(readings.slots - self.marks_ends))
            else:
                readings = self._with_midnights_moved(key, readings)
                self.changes.add(key, readings, self.basis, marks_ends=self.marks_ends)

    def _with_midnights_moved(self, key: Key, readings: Readings) -> Readings:
        """Move a 00:00 that follows 23:30 of the same date to the end of that day."""
        if not self.marks_ends:
            return readings
        stamps = readings.slots
        before = np.concatenate([[self.previous[key]], stamps[:-1]])
        self.previous[key] = int(stamps[-1])
        moved = (stamps % SLOTS_A_DAY == 0) & (stamps < before) & (before < stamps + SLOTS_A_DAY)
        moved &= before > stamps + 1  # In a file that runs backwards, 00:00 follows 00:30.
        stamps = stamps + SLOTS_A_DAY * moved
        self.latest = max(self.latest, int(stamps.max()))
        return readings.at(stamps)

    def _check_short_days(self) -> None:
        for (_, day), row_of_period in self.short_days.items():
            if self.basis is Basis.UTC and row_of_period.keys() == set(range(46)):
                finding = disagreement(day, "has 46 readings", self.basis)
                self.session.add(finding, row_of_period[45])

    def _add_numbered(self, key: Key, readings: Readings) -> None:
        days, periods = np.divmod(readings.slots, MAX_PERIODS)
        beyond = periods >= [periods_in(day, self.basis) for day in days.tolist()]
        for index in np.flatnonzero(beyond & (readings.wh > 0)):
            finding = f"has a reading for period {periods[index] + 1}"
            self.session.add(disagreement(days[index], finding, self.basis), readings.rows[index])
        for index in np.flatnonzero(np.isin(days, list(SHORT_DAYS)) & (readings.wh >= 0)):
            self.short_days[key, int(days[index])][int(periods[index])] = int(readings.rows[index])
        slots = to_utc(days * SLOTS_A_DAY, self.basis) + periods
        self.collector.add(key, readings.at(slots)[~beyond])


def _joined(days: Codes, times: Codes, times_a_day: int) -> Codes:
    return np.where((days == BAD) | (times == BAD), BAD, days * times_a_day + times)


def _period(cell: Cell) -> int:
    number = re.fullmatch("(?i)(?:hh|sp|p)? ?([0-9]{1,2})", as_text(cell))
    if not number or not 1 <= int(number[1]) <= MAX_PERIODS:
        raise ValueError(f"{quoted(cell)} is not a period of the day. Number them from 1 to 50.")
    return int(number[1]) - 1
