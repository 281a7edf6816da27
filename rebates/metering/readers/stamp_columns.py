"""Finding the time and the readings among the headings of a table with a row for each half hour."""

import re
from dataclasses import dataclass
from datetime import date

from portal.tables.cells import as_text
from portal.tables.reader import Row
from rebates.metering.readers.clock import Basis
from rebates.metering.readers.column_roles import (
    END,
    START,
    TEMPORAL,
    VALUES,
    Role,
    is_number,
    names_readings,
)
from rebates.metering.readers.heading_meanings import (
    basis_of,
    includes_losses,
    is_not_energy,
    meaning_of,
    words,
)
from rebates.metering.readers.identity import AS_METERED
from rebates.metering.readers.parsing import DATE_AND_TIME, TIME_RANGE
from rebates.metering.readers.table import ReadingsTable
from rebates.networks.mpans import looks_like_mpan

N3RGY = re.compile("time ?stamp utc energy ?(consumption|production)")
SIDE = re.compile(r"(?:period|interval|hour) (start|end)(?:ing)?$|^(?:all )?time.* (start|end) of")
CHELLOW_CHANNELS = frozenset({"ACTIVE", "REACTIVE_IMP", "REACTIVE_EXP"})


@dataclass(frozen=True)
class StampColumns:
    """Where a row's time and readings are. With no `time`, `date` holds both.

    `marks_ends` is None where nothing says which end of its half hour a time marks.
    """

    layout: str
    date: int
    time: int | None
    end: int | None
    values: list[int]
    is_numbered: bool
    marks_ends: bool | None
    usual_basis: Basis | None


def is_heading_of_half_hours(row: Row) -> bool:
    """Say whether the row names both a time and readings, and is not itself data."""
    has_data = any(re.search(r"\d[-/:.]\d", as_text(cell)) for cell in row.cells)
    has_time = any(TEMPORAL.search(words(c)) and not meaning_of(c).unit for c in row.cells)
    return not has_data and has_time and any(map(names_readings, row.cells))


def is_chellow_row(row: Row) -> bool:
    is_channel = as_text(row.cell(1)).upper() in CHELLOW_CHANNELS
    is_stamp = [isinstance(c, date) or bool(DATE_AND_TIME.match(str(c))) for c in row.cells[2:]]
    return is_channel and looks_like_mpan(row.cell(0)) and is_stamp in ([1, 0], [1, 0, 0])


def chellow_heading(above: Row | None) -> Row:
    """Replace a heading line that may say anything, keeping what it says of times and unit."""
    time, value = (as_text(above.cell(column)) if above else "" for column in (2, 3))
    time = f"Time ({time})" if basis_of(time) or END.search(words(time)) else "Time"
    value = meaning_of(value).unit or "Value"
    return Row(above.number if above else 0, ["MPAN", "Channel", time, value, "Status"])


def find_stamp_columns(table: ReadingsTable) -> StampColumns:
    """Pick the date, the time and the readings from the table's roles, and name its layout."""
    day = table.one_of(table.holding(Role.DATE), Role.DATE, "the day of the readings")
    time = next(iter(table.holding(Role.TIME)), None)
    values = _value_columns(table)
    clock = table.columns[day if time is None else time]
    is_numbered = time is not None and clock.counts_periods
    is_ranged = clock.mostly(lambda cell: TIME_RANGE.fullmatch(_time_part(str(cell))))
    ends = [] if is_numbered else table.holding(Role.END)
    marks_ends: bool | None = None
    undated = (words(note) for note in table.notes if not re.search(r"\d", note))
    if is_numbered or is_ranged or ends or START.search(clock.words):
        marks_ends = False
    elif END.search(clock.words):
        marks_ends = True
    elif len(sides := {side[1] or side[2] for side in map(SIDE.search, undated) if side}) == 1:
        marks_ends = "end" in sides
    layout, usual_basis = "A row a half hour", None
    labels = [table.columns[index].distinct for index in table.holding(Role.LABEL)]
    is_chellow = any(
        {words(c).upper().replace(" ", "_") for c in own} <= CHELLOW_CHANNELS
        for own in labels
        if own
    )
    if is_chellow and time is None and not marks_ends:
        layout, usual_basis, marks_ends = "Chellow", Basis.UTC, False
    elif N3RGY.match(f"{clock.words} {table.columns[values[0]].words}"):
        layout = "n3rgy"
    end = next(iter(ends), None)
    return StampColumns(layout, day, time, end, values, is_numbered, marks_ends, usual_basis)


def _time_part(text: str) -> str:
    parts = DATE_AND_TIME.fullmatch(text)
    return parts[2] if parts and not TIME_RANGE.fullmatch(text) else text


def _value_columns(table: ReadingsTable) -> list[int]:
    """Return the columns of readings. Among several that are only numbers, ask which it is."""
    values = table.holding(*VALUES)
    for index, column in table.columns.items():
        if is_not_energy(column.heading) and column.mostly(is_number) and not values:
            remedy = AS_METERED if includes_losses(column.heading) else "Export that, in kWh."
            message = f"This is not the electricity used in each half hour. {remedy}"
            table.session.refuse(message, table.header.row.number, table.header.label_at(index))
    headings = [table.headings[index] for index in values if table.roles[index] is Role.VALUE]
    is_named = any(names_readings(h) or re.search(r"\d{13}", as_text(h)) for h in headings)
    if is_named or len(headings) < len(values):
        return values
    return [table.one_of(values, Role.VALUE, "the readings")]
