"""Finding the time and the readings among the headings of a table with a row for each half hour."""

import re
from dataclasses import dataclass
from datetime import date, datetime

from portal.tables.cells import Cell, as_text
from portal.tables.dates import SERIAL
from portal.tables.reader import Row
from rebates.metering.readers.clock import Basis
from rebates.metering.readers.heading_meanings import basis_of, is_not_energy, meaning_of, words
from rebates.metering.readers.identity import LABEL_HEADING, MPAN_HEADING, QUANTITY_HEADING
from rebates.metering.readers.parsing import DATE_AND_TIME
from rebates.metering.readers.table import ReadingsTable
from rebates.networks.mpans import looks_like_mpan

TEMPORAL = re.compile(r"date|time|\b(start|end|ending|from|to|period|interval|hh|sp|half hour)\b")
NOT_TEMPORAL = re.compile(r"created|updated|received|modified|exported|zone|basis|length")
START, END = re.compile(r"\b(start|from|begin)"), re.compile(r"\b(end|to\b)")
VALUE = re.compile(r"\b(values?|readings?|energy|demand|volume)\b")
NOT_VALUE = re.compile(
    rf"{LABEL_HEADING}|{QUANTITY_HEADING}|{MPAN_HEADING}|.*\b(total|flag|status|quality|type|id)\b.*"
)
N3RGY = re.compile("time ?stamp utc energy ?(consumption|production)")
CHELLOW_CHANNELS = frozenset({"ACTIVE", "REACTIVE_IMP", "REACTIVE_EXP"})


@dataclass(frozen=True)
class StampColumns:
    """With no `time`, `date` holds both. `marks_ends` is None where nothing says which it marks."""

    layout: str
    date: int
    time: int | None
    end: int | None
    values: list[int]
    is_numbered: bool
    marks_ends: bool | None
    usual_basis: Basis | None


def _values_in(row: Row) -> list[int]:
    return [
        column
        for column, cell in enumerate(row.cells)
        if (meaning_of(cell) or VALUE.search(words(cell)))
        and not (is_not_energy(cell) or NOT_VALUE.fullmatch(words(cell)))
        and (meaning_of(cell).unit or not TEMPORAL.search(words(cell)))
    ]


def _times_in(row: Row) -> list[int]:
    return [
        column
        for column, text in enumerate(map(words, row.cells))
        if TEMPORAL.search(text) and not NOT_TEMPORAL.search(text) and not meaning_of(text).unit
    ]


def is_heading_of_half_hours(row: Row) -> bool:
    has_data = any(re.search(r"\d[-/:.]\d", as_text(cell)) for cell in row.cells)
    return not has_data and bool(_values_in(row) and _times_in(row))


def is_chellow_row(row: Row) -> bool:
    is_channel = as_text(row.cell(1)).upper() in CHELLOW_CHANNELS
    is_stamp = [isinstance(c, date) or bool(DATE_AND_TIME.match(str(c))) for c in row.cells[2:]]
    return is_channel and looks_like_mpan(row.cell(0)) and is_stamp in ([1, 0], [1, 0, 0])


def chellow_heading(above: Row | None) -> Row:
    """Its heading line may say anything. Whatever that says of the times or the unit is kept."""
    time, value = (as_text(above.cell(column)) if above else "" for column in (2, 3))
    time = f"Time ({time})" if basis_of(time) or END.search(words(time)) else "Time"
    value = meaning_of(value).unit or "Value"
    return Row(above.number if above else 0, ["MPAN", "Channel", time, value, "Status"])


def _is_dated(cell: Cell) -> bool:
    text = as_text(cell)
    return isinstance(cell, date) or bool(
        re.search(r"\d[-/. ]\w+,?[-/. ]\d|\d{8}|[a-z]{3} ?\d", text, re.I) or SERIAL.fullmatch(text)
    )


def _time_in(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return str(cell.time()).strip("0:")
    parts = DATE_AND_TIME.fullmatch(as_text(cell))
    serial = SERIAL.fullmatch(as_text(cell))
    return parts[2].strip("0:") if parts else (serial and serial[1]) or ""


def find_stamp_columns(table: ReadingsTable) -> StampColumns:
    def starts_first(column: int) -> tuple[bool, bool]:
        return not START.search(table.words[column]), bool(END.search(table.words[column]))

    temporal = sorted(filter(table.sample, _times_in(table.header.row)), key=starts_first)
    dated = [column for column in temporal if _is_dated(table.sample(column)[0])]
    stamped = [column for column in dated if any(map(_time_in, table.sample(column)))]
    timed = [] if stamped else [column for column in temporal if column not in dated]
    if not dated:
        table.session.refuse(
            "There are no dates under these headings. Check that the file is complete.",
            table.header.row.number,
        )
    clocks = stamped or timed or dated
    heading = table.words[clocks[0]]
    is_numbered = (
        bool(timed)
        and "time" not in heading
        and all(
            re.fullmatch("[1-9]|[1-4][0-9]|50", as_text(cell))
            for cell in table.sample(timed[0])[:48]
        )
    )
    marks_ends: bool | None = None
    if is_numbered or START.search(heading):
        marks_ends = False
    elif END.search(heading):
        marks_ends = True
    layout, usual_basis = "A row a half hour", None
    values = _values_in(table.header.row)
    channels = {as_text(c).upper() for i in table.headed(QUANTITY_HEADING) for c in table.sample(i)}
    if channels and channels <= CHELLOW_CHANNELS and not timed and not marks_ends:
        layout, usual_basis, marks_ends = "Chellow", Basis.UTC, False
    elif N3RGY.match(f"{heading} {table.words[values[0]]}"):
        layout, marks_ends = "n3rgy", True
    ends = (c for c in clocks[1:] if not is_numbered and END.search(table.words[c]))
    return StampColumns(
        layout=layout,
        date=(stamped or dated)[0],
        time=timed[0] if timed else None,
        end=next(ends, None),
        values=values,
        is_numbered=is_numbered,
        marks_ends=marks_ends,
        usual_basis=usual_basis,
    )
