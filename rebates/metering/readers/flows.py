"""The industry's half-hourly flows, in which only its position places a half hour."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import islice

import numpy as np

from portal.tables.cells import quoted
from portal.tables.sources import Source
from portal.tables.text import text_lines
from rebates.metering.parsed_file import MeterData
from rebates.metering.readers.clock import SLOTS_A_DAY, Basis, date_of, periods_in
from rebates.metering.readers.collector import Collector, Key, Readings, groups
from rebates.metering.readers.parsing import Codes, Flag, Parser, checked_day, estimates
from rebates.metering.readers.read_context import ReadContext
from rebates.networks.mpans import parse_mpan
from tariffs.method.halfhours import MAX_WH, MISSING, Quantity, midnight_slot
from tariffs.method.periods import long_date

LINES_AT_ONCE = 100_000
FLAGS = {"A": Flag.ACTUAL, "E": Flag.ESTIMATED, "C": Flag.CLOCK_CHANGE}
FLAG_COUNT = len(Flag)
FLAG_AND_ENERGY = r"\|([AEC])\|(?:(-(?=[.0-9]))?([0-9]{0,12})(?:\.([0-9]{0,3})0*)?|-)\|*\n?"
FIRST_RECORD = re.compile(r"(ZHV|ZHD|101|25B)\s*\|", re.IGNORECASE)
ASK_AGAIN = "Ask the sender for the file again."
NOT_A_HALF_HOUR, NEGATIVE = -1, -2


@dataclass(frozen=True)
class Flow:
    name: str
    meter: str
    date: str
    half_hour: str
    basis: Basis


FLOWS = {
    flow.name: flow
    for flow in (
        Flow("D0036", "101", "102", "103", Basis.CLOCK),
        Flow("D0275", "25B", "26B", "27B", Basis.UTC),
        Flow("D0379", "25B", "26B", "66L", Basis.UTC),
    )
}


@dataclass
class Day:
    """A date record. `meter` is None if it, or its meter record, could not be read."""

    row: int
    meter: int | None = None
    number: int = 0
    first_slot: int = 0
    periods: int = 0
    seen: int = 0


def is_flow(source: Source) -> bool:
    first = next(filter(str.strip, text_lines(source)), "")
    return bool(FIRST_RECORD.match(first.strip()))


def _fields(line: str, blanks: int = 12) -> list[str]:
    """Split a record, with blanks for any fields that were left off its end."""
    return [field.strip() for field in line.upper().split("|")] + [""] * blanks


class FlowReader:
    def __init__(self, source: Source, session: ReadContext) -> None:
        self.session = session
        self.lines = text_lines(source)
        self.row, header = next((n, line) for n, line in enumerate(self.lines, 1) if line.strip())
        self.flow, self.created_at = self._read_header(_fields(header))
        self.half_hour_record = re.compile(self.flow.half_hour + FLAG_AND_ENERGY)
        self.parser = Parser(session, self._half_hour)
        self.collector = Collector(session)
        self.meters: list[Key] = []
        self.meter: int | None = None
        self.day: Day | None = None
        self.group_count = self.meter_count = 0
        self.has_ended = False

    def read(self) -> MeterData:
        while lines := list(islice(self.lines, LINES_AT_ONCE)):
            self._read_lines(lines)
        if not self.has_ended:
            self.session.refuse(
                f"The file stops here with no ZPT trailer, so it has been cut short. {ASK_AGAIN}",
                self.row,
            )
        self.session.overrule("time_basis", self.flow.basis, self.flow.basis.label)
        self.session.overrule("unit", "kWh", "kWh")
        return MeterData(
            name=self.session.file,
            layout=self.flow.name,
            time_basis=self.flow.basis.label,
            zone=self.flow.basis.zone,
            created_at=self.created_at,
            series=self.collector.finish(),
            warnings=self.session.warnings,
        )

    def _read_header(self, fields: list[str]) -> tuple[Flow, datetime | None]:
        self.is_pool = fields[0] == "ZHD"
        if fields[0] not in ("ZHV", "ZHD"):
            self.session.refuse(f"The ZHV header is missing. {ASK_AGAIN}", self.row)
        if not (flow := FLOWS.get(fields[2][:5])):
            self.session.refuse(
                f"We cannot read the flow {quoted(fields[2])}. Ask for one of {', '.join(FLOWS)}.",
                self.row,
            )
        if fields[11] not in ("OPER", ""):
            self.session.warn(f"The header marks this as test data ({quoted(fields[11])}).")
        if not fields[7]:
            self.session.warn("The header has no creation time, so the order of upload decides.")
            return flow, None
        with self.session.at(self.row):
            return flow, _moment(fields[7], "YYYYMMDDhhmmss")
        return flow, None

    def _half_hour(self, line: str) -> int:
        """Return the reading and its flag as one number."""
        if not (record := self.half_hour_record.fullmatch(line)):
            if _fields(line)[0] != self.flow.half_hour:
                return NOT_A_HALF_HOUR
            if not (record := self.half_hour_record.fullmatch("|".join(_fields(line, blanks=0)))):
                raise ValueError(
                    f"{quoted(line)} is not a half hour's record, such as "
                    f"{self.flow.half_hour}|A|12.4|. {ASK_AGAIN}"
                )
        flag, minus, kwh, decimals = record.groups("")
        wh = int(kwh + decimals.ljust(3, "0")) if kwh or decimals else MISSING
        if minus and wh:
            return NEGATIVE
        if wh > MAX_WH:
            raise ValueError(f"{quoted(line)} is too large for a half hour's reading. {ASK_AGAIN}")
        return (wh - MISSING) * FLAG_COUNT + FLAGS[flag]

    def _read_lines(self, lines: list[str]) -> None:
        rows = np.arange(len(lines)) + self.row + 1
        self.row += len(lines)
        codes = self.parser.codes(lines, rows)
        if len(negative := rows[codes == NEGATIVE]):
            gaps = (
                f"Negative readings were left as gaps: {{count}}, the first in row {negative[0]}."
            )
            self.session.warn(gaps, len(negative))
        runs = np.array(list(self._runs(lines, codes, rows)), np.int64).reshape(-1, 4)
        for meter, own in groups(runs[:, 0]):
            _, starts, first_slots, lengths = runs[own].T
            offsets = np.arange(lengths.sum()) - np.repeat(lengths.cumsum() - lengths, lengths)
            places = np.repeat(starts, lengths) + offsets
            wh, flags = np.divmod(np.maximum(codes[places], 0), FLAG_COUNT)
            wh += MISSING
            estimated = estimates(self.session, wh, flags)
            slots = np.repeat(first_slots, lengths) + offsets
            self.collector.add(self.meters[meter], Readings(slots, wh, estimated, rows[places]))

    def _runs(self, lines: list[str], codes: Codes, rows: Codes) -> Iterator[tuple[int, ...]]:
        """Yield each run of half hours: its meter, its place, its first slot and its length."""
        start = 0
        for stop in [*np.flatnonzero(codes == NOT_A_HALF_HOUR).tolist(), len(lines)]:
            if length := stop - start:
                if self.day is None:
                    self.session.add(
                        f"This half hour has no date above it. {ASK_AGAIN}", rows[start]
                    )
                    self.day = Day(int(rows[start]))
                day = self.day
                if day.meter is not None and day.seen + length <= day.periods:
                    yield day.meter, start, day.first_slot + day.seen, length
                day.seen += length
                self.group_count += length
            if stop < len(lines) and lines[stop].strip():
                with self.session.at(rows[stop]):
                    self._read_record(_fields(lines[stop]), int(rows[stop]))
            start = stop + 1

    def _read_record(self, fields: list[str], row: int) -> None:
        if self.has_ended:
            self.session.refuse("There is more after the ZPT trailer. Give each flow a file.", row)
        if fields[0] not in (self.flow.date, self.flow.meter, "ZPT"):
            raise ValueError(f"A {self.flow.name} has no group {quoted(fields[0])}. {ASK_AGAIN}")
        self._close_day()
        if fields[0] == "ZPT":
            self.has_ended = True
            if self.is_pool and not fields[4]:
                self._check_count("lines", fields[1], self.group_count + 2)
            else:
                self._check_count("groups", fields[2], self.group_count)
                self._check_count("meter records", fields[4], self.meter_count)
            return
        self.group_count += 1
        if fields[0] == self.flow.date:
            self._open_day(fields[1], row)
            return
        self.meter, self.meter_count = None, self.meter_count + 1
        if fields[2] == "UN":
            self.session.warn("Meter records of unknown quantity (UN) were passed over: {count}.")
            return
        if fields[2] not in Quantity.__members__:
            raise ValueError(
                f"The quantity {quoted(fields[2])} is not AI, AE, RI or RE. {ASK_AGAIN}"
            )
        self.meters.append((parse_mpan(fields[1]).core, Quantity(fields[2])))
        self.meter = len(self.meters) - 1

    def _open_day(self, text: str, row: int) -> None:
        self.day = Day(row)
        if not self.meter_count:
            raise ValueError(f"This date has no meter record above it. {ASK_AGAIN}")
        day, basis = _moment(text, "YYYYMMDD").date(), self.flow.basis
        number = checked_day(day, text)
        first_slot = midnight_slot(day) if basis is Basis.CLOCK else number * SLOTS_A_DAY
        self.day = Day(row, self.meter, number, first_slot, periods_in(number, basis))

    def _close_day(self) -> None:
        day, self.day = self.day, None
        if day and day.periods and day.seen != day.periods:
            self.session.add(
                f"{long_date(date_of(day.number))} has {day.seen} half hours here, but in a "
                f"{self.flow.name}, which is in {self.flow.basis.label}, that day has "
                f"{day.periods}. {ASK_AGAIN}",
                day.row,
            )

    def _check_count(self, what: str, stated: str, counted: int) -> None:
        if stated and stated.lstrip("0") != str(counted).lstrip("0"):
            self.session.warn(
                f"The trailer counts {quoted(stated)} {what}, but the file has {counted:,}. "
                "Check that nothing is missing."
            )


def _moment(text: str, pattern: str) -> datetime:
    try:
        if len(text) != len(pattern) or not text.isdigit():
            raise ValueError(text)
        return datetime.fromisoformat(f"{text[:8]}T{text[8:] or '00'}").replace(tzinfo=UTC)
    except ValueError:
        raise ValueError(
            f"{quoted(text)} is not a date in the form {pattern}. {ASK_AGAIN}"
        ) from None
