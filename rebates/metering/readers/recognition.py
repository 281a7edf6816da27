"""Telling what a sheet holds, and where in it the headings and the body are."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import dropwhile, islice, takewhile

from portal.tables.asking import view_of
from portal.tables.cells import Cell
from portal.tables.headers import MAX_TITLE_ROWS, joined_headings
from portal.tables.reader import MAX_ROWS, Row, Sheet, is_plain_text
from portal.tables.sources import Source
from rebates.metering.parsed_file import MeterData
from rebates.metering.readers import df2
from rebates.metering.readers.bill_columns import field_named
from rebates.metering.readers.bills import MAX_BILLS, BillsReader, heading_of_bills, names_bands
from rebates.metering.readers.clock import SLOTS_A_DAY
from rebates.metering.readers.collector import MAX_HALF_HOURS, TOO_MANY
from rebates.metering.readers.column_roles import (
    Column,
    has_time,
    is_dated,
    is_figure,
    is_mpan,
    is_number,
    is_time,
)
from rebates.metering.readers.daily import DailyReader
from rebates.metering.readers.day_columns import MIN_LABELS, is_heading_of_days
from rebates.metering.readers.flows import is_flow
from rebates.metering.readers.heading_meanings import (
    ABOUT_FIGURES,
    Meaning,
    includes_losses,
    is_label,
    meaning_of,
    names_other_measure,
    words,
)
from rebates.metering.readers.parsing import GAPS
from rebates.metering.readers.read_context import ReadContext
from rebates.metering.readers.stamp_columns import (
    chellow_heading,
    is_chellow_row,
    is_heading_of_half_hours,
)
from rebates.metering.readers.stamped import StampedReader
from rebates.metering.readers.table import ReadingsTable, Surroundings, is_total, line_of

ROWS_SEARCHED = MAX_TITLE_ROWS + SLOTS_A_DAY
Rearrange = Callable[[Iterator[Row], ReadContext], Iterator[Row]]


@dataclass(frozen=True)
class Layout:
    """Where a table is in its sheet. Its body is the rows after the one numbered `after`."""

    reader: Callable[[ReadingsTable], DailyReader | StampedReader] | None
    titles: list[Row]
    heading: Row
    after: int
    rearrange: Rearrange | None = None

    @property
    def is_of_bills(self) -> bool:
        return self.reader is None

    @property
    def half_hours_a_row(self) -> int:
        if self.reader is DailyReader:
            return SLOTS_A_DAY
        return len(set(re.findall("[0-9]{13}", line_of(self.heading.cells)))) or 1

    def read(
        self,
        source: Source,
        sheet: Sheet,
        session: ReadContext,
        named: Meaning,
        notes: Sequence[str],
    ) -> MeterData:
        """Read the table. `named` is what its name says. `notes` come from other sheets."""
        footers = [*_footers(sheet), *notes]

        def body(context: ReadContext) -> Iterator[Row]:
            rows = dropwhile(lambda row: row.number <= self.after, sheet.rows())
            return self.rearrange(rows, context) if self.rearrange else rows

        for warning in sheet.warnings:
            session.warn(warning.message)
        if self.reader is None:
            if sheet.has_more_rows_than(MAX_BILLS + self.after):
                session.refuse(f"This has more than {MAX_BILLS:,} bills. Split it.")
            header = heading_of_bills(self.heading)
            assert header
            lines = [*(line_of(title.cells) for title in self.titles), sheet.name, *footers]
            return BillsReader(header, body(session), session, lines).read()
        # Counting lines takes a moment. Reading up to either limit would take minutes.
        if self.half_hours_a_row * MAX_ROWS <= MAX_HALF_HOURS:
            sheet.require_at_most(MAX_ROWS)
        elif sheet.has_more_rows_than(MAX_HALF_HOURS // self.half_hours_a_row + self.after):
            session.refuse(TOO_MANY.format(MAX_HALF_HOURS))
        if self.rearrange:
            top = list(islice(sheet.rows(), MAX_TITLE_ROWS))
            fixed = dict.fromkeys(range(max(len(row.cells) for row in top)), " ")
            session.view = view_of(session.file, top, layout="", guesses={}, roles=(), fixed=fixed)
        around = Surroundings(
            footers=footers,
            sheet_name=sheet.name,
            named=named,
            rows_again=partial(body, ReadContext(session.file, {}, "")),
            is_rearranged=bool(self.rearrange),
        )
        table = ReadingsTable(source, session, self.titles, self.heading, body(session), around)
        return self.reader(table).read()


def is_flow_file(source: Source) -> bool:
    return bool(source.size) and is_plain_text(source) and is_flow(source)


def is_of_something_else(sheet: Sheet, layout: Layout) -> bool:
    """Say whether a table's sheet is named for losses, gas or, with no word of kWh, for costs."""
    if includes_losses(sheet.name) or "gas" in words(sheet.name).split():
        return True
    top = (cell for row in islice(sheet.rows(), ROWS_SEARCHED) for cell in row.cells)
    is_named = names_other_measure(sheet.name) and not layout.is_of_bills
    return is_named and not any(meaning_of(cell).unit for cell in top)


def notes_in(sheet: Sheet) -> list[str]:
    """Return what a sheet with no table says of the figures in the others."""
    lines = (line_of(row.cells) for row in islice(sheet.rows(), MAX_TITLE_ROWS))
    return [
        line for line in lines if ABOUT_FIGURES.match(words(line)) and not re.search(r"\d", line)
    ]


def holds_bills(sheet: Sheet) -> bool:
    """Say whether the sheet has time bands and money, since a list may give usage by band."""
    if (layout := find_layout(sheet)) is None or not layout.is_of_bills:
        return False
    return not {"amount", "gross"}.isdisjoint(map(field_named, layout.heading.cells))


def holds_readings(sheet: Sheet) -> bool:
    """Say whether the sheet's cells are half-hourly readings, whatever its headings suggest."""
    if (layout := find_layout(sheet)) is None or layout.is_of_bills:
        return False
    body = [row for row in islice(sheet.rows(), ROWS_SEARCHED) if row.number > layout.after]
    if layout.reader is DailyReader:
        return True
    # A list may number its rows or time its dates, but only readings repeat their MPANs.
    mpans = {next(filter(is_mpan, row.cells), "") for row in body}
    return 4 * len(mpans) < len(body) and (bool(layout.rearrange) or _has_times(body))


def find_layout(sheet: Sheet) -> Layout | None:
    """Find a table of readings or bills: by headings that say so, or else by its cells."""
    top = list(islice(sheet.rows(), ROWS_SEARCHED))
    undated = list(takewhile(lambda row: not _is_body(row), top[:MAX_TITLE_ROWS]))
    for at, row in enumerate(top[:MAX_TITLE_ROWS]):
        if df2.is_df2(row):
            reader = partial(StampedReader, layout="Stark DF2")
            return Layout(reader, [], Row(0, df2.HEADINGS), row.number - 1, df2.plain_rows)
        if is_chellow_row(row) and not any(is_mpan(above.cell(0)) for above in top[:at]):
            heading = chellow_heading(top[at - 1] if at else None)
            return Layout(StampedReader, top[: max(at - 1, 0)], heading, row.number - 1)
        if at < len(undated) + 1 and (layout := _with_days_across(top, at)):
            return layout
        if layout := _of_bills(top, at):
            return layout
        if is_heading_of_days(row) and not any(map(is_heading_of_days, top[at + 1 : at + 2])):
            return _under_headings(DailyReader, top, at)
    for at, row in enumerate(top[:MAX_TITLE_ROWS]):
        # A title can sound like a heading, but the real one follows it.
        following = takewhile(lambda below: not _is_body(below), top[at + 1 : at + 9])
        if is_heading_of_half_hours(row) and not any(map(is_heading_of_half_hours, following)):
            return _under_headings(StampedReader, top, at)
    return _by_cells(top, len(undated)) if len(undated) < len(top) else None


def _of_bills(top: list[Row], at: int) -> Layout | None:
    """Find a billing extract. Readings may have a column for each band too, but they have times."""
    below = (cell for row in top[at + 1 : at + 3] for cell in row.cells)
    if not names_bands(top[at]) or any(map(is_time, below)):
        return None
    layout = _under_headings(None, top, at)
    return layout if heading_of_bills(layout.heading) else None


def _is_body(row: Row) -> bool:
    """Say whether the row has a date and, besides, a figure that is not an MPAN."""
    dates = [cell for cell in row.cells if is_dated(cell)]
    figures = [cell for cell in row.cells if is_figure(cell)]
    date_is_a_figure = all(map(is_number, dates))
    return bool(dates) and len(figures) > date_is_a_figure


def _is_note(cells: Sequence[Cell]) -> bool:
    return not any(map(is_figure, cells)) and not is_dated(next(c for c in cells if c != ""))


def _footers(sheet: Sheet) -> list[str]:
    last = (Row(0, cells) for cells in reversed(sheet.last_records()))
    below = takewhile(lambda row: not _is_body(row), last)
    return [
        line_of(r.cells) for r in below if _is_note(r.cells) and not any(map(is_dated, r.cells))
    ]


def _is_wording(row: Row) -> bool:
    """Say whether the row could be a line of headings, having no dates and no figures."""
    return not any(is_dated(c) or is_figure(c) or len(str(c)) > 60 for c in row.cells)


def _has_times(body: Sequence[Row]) -> bool:
    """Say whether some column goes through the times of a day, or its periods beside a date."""
    width = max((len(row.cells) for row in body), default=0)
    columns = [Column("", [c for row in body if (c := row.cell(i)) != ""]) for i in range(width)]
    varied = [column for column in columns if len(column.distinct) > 2]
    if any(c.mostly(is_time) or c.mostly(has_time) for c in varied):
        return True
    has_days = any(len(column.distinct) < 5 and column.mostly(is_dated) for column in columns)
    return has_days and any(column.runs_through_a_day for column in varied)


def _under_headings(
    reader: Callable[[ReadingsTable], DailyReader | StampedReader] | None, top: list[Row], at: int
) -> Layout:
    """Join the heading to a row of groups above it, and to rows of units or names below it."""
    heading, titles = top[at], top[:at]
    for row in islice(takewhile(_is_wording, top[at + 1 :]), 2):
        if row.cells != top[at].cells and not any(map(is_mpan, row.cells[:1])):
            heading = joined_headings(heading, row)
    first = next((row for row in top[at:] if row.number > heading.number), heading)
    for row in titles[:-4:-1]:
        if _is_row_of_groups(row, heading, first):
            heading = joined_headings(row, heading)
            titles.remove(row)
    return Layout(reader, titles, heading, heading.number)


def _is_row_of_groups(row: Row, heading: Row, first: Row) -> bool:
    """Tell a row that names groups of columns from a title: it stands only over their figures."""
    if heading.cells[:2] == ["", ""] and "" not in (row.cell(0), row.cell(1), first.cell(0)):
        return _is_wording(row) and not is_mpan(row.cell(1))  # It heads the first columns too.
    own = {i: cell for i, cell in enumerate(row.cells) if i and cell not in ("", heading.cell(i))}
    if not own or (len(own) == 1 and row.cell(0) not in ("", heading.cell(0))):
        return False
    is_telling = any(is_mpan(c) or meaning_of(c) or "£" in str(c) for c in own.values())
    is_over_figures = all(is_figure(c) or c in GAPS for c in map(first.cell, own))
    is_keyed = row.cell(0) != "" and not all(is_mpan(c) or meaning_of(c) for c in own.values())
    return is_telling and is_over_figures and _is_wording(row) and not is_keyed


def _by_cells(top: list[Row], at: int) -> Layout | None:
    """Find a table whose headings say nothing that we know, or which has none."""
    body, first = top[at:], top[at]
    width = max(len(row.cells) for row in body)
    filled = [sum(cell != "" for cell in row.cells) for row in top[max(at - 1, 0) : at + 1]]
    has_heading = at > 0 and _is_wording(top[at - 1]) and filled[0] >= max(filled[1] - 1, 2)
    if max(sum(map(is_figure, row.cells)) for row in body) >= 2 * MIN_LABELS:
        return Layout(DailyReader, top[:at], _numbered_heading(body, width), first.number - 1)
    if not _has_times(body):
        return None
    if has_heading:
        return _under_headings(StampedReader, top, at - 1)
    return Layout(StampedReader, top[:at], Row(0, [""] * width), first.number - 1)


def _numbered_heading(body: Sequence[Row], width: int) -> Row:
    """Number the columns of figures to the right of the date, less any total at either end."""
    date = next(index for index, cell in enumerate(body[0].cells) if is_dated(cell))
    days = [row for row in body if is_dated(row.cell(date))]
    columns = [
        index
        for index in range(date + 1, width)
        if all(is_figure(c) or str(c).lower() in GAPS for c in (r.cell(index) for r in days[:5]))
    ]
    while len(columns) not in (0, 48, 50) and not any(row.cell(columns[-1]) for row in days):
        columns.pop()
    for end in (0, -1):
        if len(columns) in (49, 51) and _is_sum(days[0], columns[end], columns):
            columns.pop(end)
    labels = {column: f"HH{number}" for number, column in enumerate(columns, 1)}
    return Row(0, [labels.get(index, "") for index in range(width)])


def _is_sum(row: Row, total: int, columns: Sequence[int]) -> bool:
    figures = {
        i: float(str(row.cell(i))) for i in columns if re.fullmatch(r"\d+\.?\d*", str(row.cell(i)))
    }
    return abs(sum(figures.values()) - 2 * figures.get(total, 0)) < 1 and total in figures


def _with_days_across(top: list[Row], at: int) -> Layout | None:
    """Find a table with dates along the top and times down the side."""
    heading, body = top[at], top[at + 1 :]
    days = [index for index, cell in enumerate(heading.cells) if is_dated(cell)]
    if not days or not days[0] or len(body) < MIN_LABELS:
        return None
    if any(is_figure(cell) and not is_dated(cell) for cell in heading.cells):
        return None
    sides = [Column("", [row.cell(index) for row in body]) for index in range(days[0])]
    is_dated_below = any(is_dated(c) and not is_number(c) for r in body[:5] for c in r.cells)
    if is_dated_below or is_time(heading.cell(days[0] - 1)):
        return None
    clocks = [i for i, side in enumerate(sides) if side.mostly(is_time) or side.runs_through_a_day]
    if not clocks or not any(is_figure(row.cell(day)) for row in body for day in days[:3]):
        return None
    # A row that has something over every date, such as an MPAN or a unit, is about those columns.
    near = (*top[max(at - 3, 0) : at], *takewhile(_is_wording, body[:2]))
    tags = [r for r in near if all(is_label(r.cell(i)) or is_mpan(r.cell(i)) for i in days)]
    names = [heading.cell(index) or "Time" * (index in clocks) for index in range(days[0])]

    def by_half_hour(rows: Iterator[Row], session: ReadContext) -> Iterator[Row]:
        kept = [r for r in rows if not (_is_note(r.cells) and not is_time(r.cell(clocks[0])))]
        kept = [row for row in kept if not is_total(row, clocks[0])]
        for day in days:
            about = [heading.cell(day), *(tag.cell(day) for tag in tags)]
            for row in kept:
                yield Row(row.number, [*map(row.cell, range(days[0])), row.cell(day), *about])

    titles = [row for row in top[:at] if row not in tags]
    cells = [*names, "Value", "Date", *[""] * len(tags)]
    return Layout(StampedReader, titles, Row(heading.number, cells), heading.number, by_half_hour)
