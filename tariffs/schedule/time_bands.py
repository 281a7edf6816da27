"""Annex 1's red, amber and green time bands for metered customers."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from portal.tables.cells import Cell, quoted
from portal.tables.problems import Problems
from portal.tables.reader import Row
from tariffs.clock import clock_time
from tariffs.method.values import Band, DayType, TimeBand
from tariffs.schedule.finding import FoundTable, Page, find_tables, plain

DAY, HALF_HOUR = 24 * 60, 30
HEADINGS = {band.value: rf"^{band}(?: (?:time ?)?(?:band|period)s?| times?)?\W*$" for band in Band}
DAY_NAMES = {
    r"mon(?:day)?s?\W+(?:to )?fri|week ?day": (DayType.WEEKDAY,),
    r"sat(?:urday)?s?\W+(?:and |to )?sun|week ?end": (DayType.WEEKEND,),
    r"mon(?:day)?s?\W+(?:to )?sun|(?:all|every) days?": tuple(DayType),
}
SEASONAL = re.compile(
    r"\b(?:(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*|winter|summer|exc[a-z]*)\b"
)
WHOLE_YEAR = re.compile(r"apr(?:il)? (?:to|-) mar(?:ch)?|jan(?:uary)? (?:to|-) dec(?:ember)?")
_TIME = r"(?<![0-9])([0-9]{1,2})[:.]?([0-9]{2})(?::00)?(?: ?hrs?)?"
STRETCH = re.compile(rf"{_TIME} ?(?:to|until|[-\u2010-\u2015\u2212]) ?{_TIME}(?![0-9])")
# What may lie between stretches, or stand for none. The bracketed words are the blank form's.
FILLER = re.compile(r"\[start\]|\[end\]|\b(?:and|from|none|n/?a|0)\b|[\W_]")

# The bands that claim each half hour, by the type of day and the minute at which it starts.
Claims = dict[tuple[DayType, int], list[Band]]


def find_time_bands(pages: Sequence[Page], beside: Page) -> FoundTable | None:
    """Find the metered time bands, looking first on the tariffs' own sheet.

    Annex 4 has a copy, but that one is for LDNOs.
    """
    others = (page for page in pages if not (page is beside or _is_for_ldnos(page)))
    for group in ([beside], others):
        for table in find_tables(group, HEADINGS, required=HEADINGS):
            if _day_column(table) is not None:
                return table
    return None


def read_time_bands(table: FoundTable) -> tuple[TimeBand, ...]:
    """Read the bands. Raises `UnreadableFile` unless each half hour is in exactly one."""
    problems = Problems(table.page.label)
    claims: Claims = defaultdict(list)
    for row, days in _day_rows(table, problems):
        for band, column in _band_columns(table):
            with problems.at(row.number, table.header.label_at(column)):
                for minute in half_hours(row.cell(column)):
                    for day in days:
                        claims[day, minute].append(band)
    problems.raise_if_any()
    stretches = []
    for day, bands, start, end in _runs(claims):
        when = f"{clock_time(start)} to {clock_time(end)} on a {day}"
        if len(bands) == 1:
            stretches.append(TimeBand(day, bands[0], start, end))
        else:
            where = f"is listed twice, as {' and '.join(bands)}" if bands else "is in no time band"
            remedy = "Each half hour must be in exactly one band."
            problems.add(f"{when} {where}. {remedy}", table.header.row.number)
    problems.raise_if_any()
    return tuple(stretches)


def _is_for_ldnos(page: Page) -> bool:
    return any(plain(cell).startswith("ldno") for row in page.rows[:50] for cell in row.cells)


def _band_columns(table: FoundTable) -> list[tuple[Band, int]]:
    """The columns that hold each metered band.

    A heading may be merged over several columns, and the unmetered table has a green too.
    """
    red, amber = table.header.columns[Band.RED], table.header.columns[Band.AMBER]
    green = min(table.columns(Band.GREEN), key=lambda c: (min(abs(c - red), abs(c - amber)), -c))
    headed = {red: Band.RED, amber: Band.AMBER, green: Band.GREEN}
    columns: list[tuple[Band, int]] = []
    for column in range(min(headed), max(headed) + 1):
        if column in headed:
            columns.append((headed[column], column))
        elif table.header.row.cell(column) == "" and columns[-1][1] == column - 1:
            columns.append((columns[-1][0], column))
    return columns


def _day_column(table: FoundTable) -> int | None:
    """The nearest column to the left of the bands that names some days."""
    for column in reversed(range(_band_columns(table)[0][1])):
        labels = (plain(row.cell(column)) for row in table.rows[:3])
        if any(map(day_types_in, labels)):
            return column
    return None


def _day_rows(table: FoundTable, problems: Problems) -> Iterator[tuple[Row, Sequence[DayType]]]:
    """Each row of times, with the days to which it applies.

    A row with no days of its own continues the one above, whose cell is merged over it.
    """
    day_column, days = _day_column(table), tuple[DayType, ...]()
    for row in table.rows:
        label = plain(row.cell(day_column))
        times = " ".join(plain(row.cell(column)) for _, column in _band_columns(table))
        if re.search(r"\b(?:utc|gmt)\b", times) and "clock" not in times:
            problems.add("The time bands must be in UK clock time. Convert them.", row.number)
        if label.startswith(("note", "tariff")) or "p/kwh" in times:
            return
        if not re.search(r"[0-9]", times):
            continue
        if label:
            with problems.at(row.number, table.header.label_at(day_column or 0)):
                days = _days(row.cell(day_column))
        yield row, days


def day_types_in(label: str) -> set[DayType]:
    """The types of day that a row's `plain` label names."""
    return {day for names, days in DAY_NAMES.items() if re.search(names, label) for day in days}


def _days(cell: Cell) -> tuple[DayType, ...]:
    label = plain(cell)
    named = day_types_in(label)
    if SEASONAL.search(WHOLE_YEAR.sub("", label)) or (
        named == {DayType.WEEKEND} and "holiday" in label
    ):
        raise ValueError(
            f"{quoted(cell)} cannot be used. Metered time bands must be the same all year, "
            "with bank holidays counted as weekdays."
        )
    if not named:
        raise ValueError(
            f"We cannot tell which days {quoted(cell)} means. "
            "Write 'Monday to Friday' or 'Saturday and Sunday'."
        )
    return tuple(named)


def half_hours(cell: Cell) -> Iterator[int]:
    """The minute at which each of the cell's half hours starts. They may run past midnight."""
    text = plain(cell)
    if text == "all day":
        text = "00:00 - 24:00"
    if FILLER.sub("", STRETCH.sub(" ", text)):
        raise ValueError(f"We cannot read {quoted(cell)} as times. Write them like 16:00 - 19:00.")
    for times in STRETCH.findall(text):
        start, end = _minute(*times[:2]) % DAY, _minute(*times[2:])
        if start == end != 0:
            raise ValueError(f"{quoted(cell)} starts and ends at the same time. Correct it.")
        yield from (m % DAY for m in range(start, end if end > start else end + DAY, HALF_HOUR))


def _minute(hours: str, minutes: str) -> int:
    minute = DAY if (hours, minutes) == ("23", "59") else int(hours) * 60 + int(minutes)
    if minute > DAY or minute % HALF_HOUR or int(minutes) >= 60:
        raise ValueError(
            f"{hours}:{minutes} is not the start or end of a half hour. "
            "Write the times like 16:00 - 19:30."
        )
    return minute


def _runs(claims: Claims) -> Iterator[tuple[DayType, list[Band], int, int]]:
    for day in DayType:
        start = 0
        for bands, run in groupby(claims[day, minute] for minute in range(0, DAY, HALF_HOUR)):
            end = start + HALF_HOUR * len(list(run))
            yield day, bands, start, end
            start = end
