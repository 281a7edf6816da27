"""Finding a day's half hours, and their flags, among the headings of a table of daily rows."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, time, timedelta
from enum import Enum, auto

from portal.tables.cells import Cell, as_text, quoted
from portal.tables.reader import Row
from rebates.metering.readers.clock import SLOTS_A_DAY
from rebates.metering.readers.column_roles import is_dated, is_mpan
from rebates.metering.readers.heading_meanings import is_not_energy, without_zone, words
from rebates.metering.readers.parsing import GAPS, ODS_END_OF_DAY, time_of_day
from rebates.metering.readers.table import ReadingsTable

MIN_LABELS = 20
TIME = re.compile(r"(?<![0-9])[0-9]{1,2}[:.][0-9]{2}(?::[0-9]{2})?(?: ?[ap]m\b)?", re.IGNORECASE)
NUMBER = re.compile(r"[^0-9]*([0-9]{1,4})[^0-9]*")
EXTRA = re.compile(r"dst|extra|clock|(?<![0-9:])(49|50)(?![0-9])", re.IGNORECASE)
FLAG_HEADING = re.compile(r"flag|status|marker|quality|type|indicator|\b(est|f|q|a e)\b")
STARTS = list(range(0, 24 * 60, 30))
ENDS = [minute + 30 for minute in STARTS]


class Shape(Enum):
    NUMBERED = auto()
    TIMED = auto()  # Any 49th and 50th columns come last.
    REPEATED = auto()  # The hour that October repeats has two pairs of columns, side by side.


@dataclass(frozen=True)
class DayColumns:
    """One quantity's 48 or 50 columns in time order. `stem` is their headings' shared wording."""

    stem: str
    shape: Shape
    values: list[int]
    flags: list[int]
    side: str = ""  # Which end of its half hour a time marks.


def labels_in(row: Row) -> dict[str, dict[int, int]]:
    """Group the headings that name a half hour by their wording: each a number, or `hhmm`."""
    found: dict[str, dict[int, int]] = defaultdict(dict)
    in_fractions = any(re.match(r"0\.02083", str(cell)) for cell in row.cells)
    for column, cell in enumerate(row.cells):
        if isinstance(cell, time | timedelta | date) or cell == ODS_END_OF_DAY or in_fractions:
            cell = _clock_text(cell) or (cell if isinstance(cell, str) else "")
        text = as_text(cell)
        if "dst" in text.lower():
            continue
        if timed := TIME.search(text):
            number = int(_clock_text(re.sub("^23:59.*", "24:00", timed[0])).replace(":", "") or -1)
            found[without_zone(TIME.sub(" ", text))][column] = number
        elif numbered := NUMBER.fullmatch(text):
            found[without_zone(text)][column] = int(numbered[1])
    return {stem: labels for stem, labels in found.items() if len(labels) >= MIN_LABELS}


def _clock_text(cell: Cell) -> str:
    try:
        return "{}:{:02}".format(*divmod(time_of_day(cell)[0], 60))
    except ValueError:
        return ""


def is_heading_of_days(row: Row) -> bool:
    """Say whether the row names many half hours, and is not itself a day's readings."""
    if len(row.cells) < MIN_LABELS or any(is_dated(c) or is_mpan(c) for c in row.cells):
        return False
    return any(2 * len(set(run.values())) >= len(run) - 4 for run in labels_in(row).values())


def find_day_columns(table: ReadingsTable) -> list[DayColumns]:
    runs = [
        (stem, half)
        for stem, labels in labels_in(table.header.row).items()
        if not is_not_energy(stem)
        for half in _halves(labels)
    ]
    if not runs and (stem := next(iter(labels_in(table.header.row)), "")):
        message = f"These half hours are headed {quoted(stem)}. Export the kWh as it was metered."
        table.session.refuse(message, table.header.row.number)
    flag_runs = [labels for stem, labels in runs if _holds_flags(table, stem, list(labels))]
    value_runs = [
        (stem, labels) for stem, labels in runs if not any(labels is f for f in flag_runs)
    ]
    found: list[DayColumns] = []
    for stem, labels in value_runs:
        day = _in_order(table, stem, labels)
        if len(flag_runs) == len(value_runs):
            partner = flag_runs[len(found)]
            if sorted(partner.values()) == sorted(labels.values()):
                ranked = (sorted(run, key=run.__getitem__) for run in (labels, partner))
                flag_of = dict(zip(*ranked, strict=True))
                day = replace(day, flags=[flag_of[column] for column in day.values])
        day = _with_extras(table, day)
        found.append(day if len(day.flags) == len(day.values) else _with_flags_beside(table, day))
    if not found or len({day.stem for day in found}) < len(found):
        table.session.refuse(
            "We cannot tell which columns hold the readings. Keep one set of half hours in a row.",
            table.header.row.number,
        )
    return found


def _halves(labels: dict[int, int]) -> list[dict[int, int]]:
    """Split headings that flags repeat, in turn or in a block."""
    items, half = list(labels.items()), len(labels) // 2
    for one, other in ((items[::2], items[1::2]), (items[:half], items[half:])):
        if [number for _, number in one] == [number for _, number in other]:
            return [dict(one), dict(other)]
    return [labels]


def _holds_flags(table: ReadingsTable, stem: str, columns: Sequence[int]) -> bool:
    cells = {
        as_text(cell).lower() for column in columns[:8] for cell in table.sample(column)
    } - GAPS
    return bool(FLAG_HEADING.search(stem)) or (bool(cells) and all(map(str.isalpha, cells)))


def _in_order(table: ReadingsTable, stem: str, labels: dict[int, int]) -> DayColumns:
    columns, numbers = list(labels), list(labels.values())
    by_number = sorted(labels, key=labels.__getitem__)
    if sorted(numbers) in (list(range(1, 49)), list(range(1, 51)), list(range(48))):
        return DayColumns(stem, Shape.NUMBERED, by_number, [])
    minutes = [number // 100 * 60 + number % 100 for number in numbers]
    usual = (STARTS, ENDS, [*ENDS[:-1], 0])
    if len(minutes) in (48, 50) and minutes[:SLOTS_A_DAY] in usual:
        if minutes[SLOTS_A_DAY:] == minutes[2:4]:
            columns = [*columns[:4], *columns[SLOTS_A_DAY:], *columns[4:SLOTS_A_DAY]]
            return DayColumns(stem, Shape.REPEATED, columns, [])
        return DayColumns(stem, Shape.TIMED, columns, [], "end" if minutes[0] else "start")
    if len(minutes) == 50 and any(minutes[:at] + minutes[at + 2 :] in usual for at in (3, 4)):
        return DayColumns(stem, Shape.REPEATED, columns, [])
    if sorted(minutes) == ENDS or minutes == STARTS[::-1]:
        return DayColumns(stem, Shape.TIMED, by_number, [])
    return table.session.refuse(
        f"These {len(labels)} headings are not a day's 48 or 50 half hours in order. Export "
        "half-hourly readings, and check that no column was moved or deleted.",
        table.header.row.number,
        table.header.label_at(columns[0]),
    )


def _with_extras(table: ReadingsTable, day: DayColumns) -> DayColumns:
    """Add a 49th and 50th column that are worded in their own way, as `DST +0:30` is."""
    step, last = day.values[-1] - day.values[-2], day.values[-1]
    extras = [last + step, last + 2 * step]
    headings = (as_text(table.header.row.cell(column)) for column in extras)
    if len(day.values) == SLOTS_A_DAY and step > 0 and all(map(EXTRA.search, headings)):
        return replace(day, values=day.values + extras)
    return day


def _with_flags_beside(table: ReadingsTable, day: DayColumns) -> DayColumns:
    """Pair flags by position, since they often share a heading. They come before or after."""
    first, last, count = min(day.values), max(day.values), len(day.values)
    shifts = (1, -1) if last - first == 2 * (count - 1) else (count, -count)

    def wording(column: int) -> str:
        return words(table.header.row.cell(column))

    for shift in shifts:
        flags = [column + shift for column in day.values]
        if min(flags) < 0 or max(flags) >= len(table.headings) or set(flags) & set(day.values):
            continue
        is_alike = wording(min(flags)) == wording(flags[9]) == wording(flags[47])
        is_alike &= wording(max(flags)) == wording(flags[9]) or bool(
            EXTRA.search(wording(max(flags)))
        )
        if is_alike and _holds_flags(table, wording(flags[9]), flags):
            return replace(day, flags=flags)
    return replace(day, flags=[])
