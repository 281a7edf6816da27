"""The body of a table of readings, in batches, and the checks that every layout shares."""

import re
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, compress, dropwhile, islice, pairwise

import numpy as np
from numpy.typing import NDArray

from portal.tables.asking import layout_of, view_of
from portal.tables.cells import Cell, as_text, quoted
from portal.tables.headers import Header, heading_key
from portal.tables.reader import MergedNumber, Row, is_plain_text
from portal.tables.sources import Source
from portal.tables.text import text_lines
from rebates.metering.readers.column_roles import (
    NOT_IN_DAILY_ROWS,
    ROLE_NAMES,
    Column,
    Role,
    guess_roles,
    is_figure,
    is_number,
)
from rebates.metering.readers.fast_csv import Irregular, plain_columns
from rebates.metering.readers.heading_meanings import Meaning, is_label, meaning_of_titles, words
from rebates.metering.readers.parsing import Codes, Parser
from rebates.metering.readers.read_context import ReadContext
from rebates.networks.mpans import parse_mpan

ROWS_AT_ONCE = 1000
ROWS_SAMPLED = 200
SURPLUS_CELLS = (
    "This row has more cells than there are headings, so its columns may have slipped. "
    "Look for a stray separator, such as a comma inside a number."
)
TOTAL = re.compile(r"((grand|sub|monthly|daily) ?)?(totals?|sum|average|max|maximum|min|minimum)\b")


@dataclass(frozen=True)
class Batch:
    """Some rows of a table, as columns of equal length. `Identity` reads their `labels`."""

    header: Header
    rows: Codes
    columns: Sequence[Sequence[Cell]]
    labels: Codes = field(default_factory=lambda: np.zeros(0, np.int64))

    def codes(self, parser: Parser, column: int) -> Codes:
        return parser.codes(self.columns[column], self.rows, self.header.label_at(column))

    def grid(self, parser: Parser, columns: Sequence[int]) -> Codes:
        return np.column_stack([self.codes(parser, column) for column in columns])

    def only(self, which: NDArray[np.bool_]) -> "Batch":
        if which.all():
            return self
        columns = [list(compress(column, which.tolist())) for column in self.columns]
        return Batch(self.header, self.rows[which], columns, self.labels[which])


@dataclass(frozen=True)
class Surroundings:
    """What is known of a table besides its titles and cells. `rows_again` rereads its body."""

    footers: Sequence[str] = ()
    sheet_name: str = ""
    named: Meaning = field(default_factory=Meaning)
    rows_again: Callable[[], Iterator[Row]] = lambda: iter(())
    is_rearranged: bool = False


class _OurHeader(Header):
    """Headings that we gave to rearranged rows, whose letters would mean nothing in the file."""

    def label_at(self, index: int) -> str:
        return quoted(self.row.cell(index))


class ReadingsTable:
    """A table's columns and body: `rows` are below the heading, and `titles` above it.

    A layout with no headings of its own is given some, as row 0.
    """

    def __init__(
        self,
        source: Source,
        session: ReadContext,
        titles: list[Row],
        heading: Row,
        rows: Iterator[Row],
        surroundings: Surroundings | None = None,
    ) -> None:
        self.source, self.session = source, session
        self.around = surroundings or Surroundings()
        self.titles = [line_of(row.cells) for row in titles]
        self.notes = [*self.titles, *self.around.footers]
        self.header = (_OurHeader if self.around.is_rearranged else Header)(heading, {}, {})
        self.headings = heading.cells
        self.width = len(heading.cells)
        self.half_hour_columns: Collection[int] = ()
        self._first_rows = list(islice(rows, ROWS_SAMPLED))
        self._sample = self._as_batch(
            [r for r in self._first_rows if r.cells.count("") < len(r.cells) - 1]
        )
        self._rows = chain(self._first_rows, rows)
        self._last_rows: list[Row] = []
        self._last_plain: list[tuple[Codes, list[list[str]]]] = []
        self._new_table_at = 0
        self._is_text = is_plain_text(source)
        known_by = heading if heading.number or not self._first_rows else self._first_rows[0]
        session.layout = layout_of(Row(heading.number, known_by.cells))

    def sample(self, column: int) -> list[Cell]:
        """Return a column's first cells, but for blanks and repeats of its heading."""
        unwanted = ("", self.header.row.cell(column))
        cells = self._sample.columns[column] if self._sample.columns else ()
        return [cell for cell in cells if cell not in unwanted]

    @cached_property
    def columns(self) -> dict[int, Column]:
        """Return the columns other than a daily row's half hours."""
        others = (i for i in range(len(self.headings)) if i not in self.half_hour_columns)
        return {index: Column(self.headings[index], self.sample(index)) for index in others}

    @cached_property
    def roles(self) -> dict[int, Role]:
        """Return what each column holds: as the person said, or else as we guess."""
        session, is_daily = self.session, bool(self.half_hour_columns)
        offered = {
            r: n for r, n in ROLE_NAMES.items() if not is_daily or r not in NOT_IN_DAILY_ROWS
        }
        said = session.chosen_roles(len(self.headings))
        chosen = {i: Role(r) for i, r in said.items() if r in offered or r == Role.IGNORE}
        free = {index: column for index, column in self.columns.items() if index not in chosen}
        settled = {Role.MPAN, Role.DATE, Role.TIME}.intersection(chosen.values())
        guesses = guess_roles(free, is_daily=is_daily)
        roles = {i: Role.IGNORE if role in settled else role for i, role in guesses.items()}
        roles = dict(sorted((roles | {i: chosen[i] for i in chosen if i in self.columns}).items()))
        if not self.around.is_rearranged:
            session.view = view_of(
                session.file,
                [self.header.row] * bool(self.header.row.number) + self._first_rows,
                layout=session.layout,
                guesses=roles,
                roles=[(role.value, name) for role, name in offered.items()],
                fixed=dict.fromkeys(self.half_hour_columns, "Half hours"),
            )
        return roles

    def headed(self, pattern: str) -> list[int]:
        return [i for i, column in self.columns.items() if re.fullmatch(pattern, column.words)]

    def holding(self, *roles: Role) -> list[int]:
        return [index for index, role in self.roles.items() if role in roles]

    def one_of(self, columns: Sequence[int], role: Role, what: str) -> int:
        """Return the only column given. Ask if there are several, and refuse if there are none."""
        if not columns:
            message = f"We cannot find a column that holds {what}. Check that the file is complete."
            self.session.refuse(message, self.header.row.number or None)
        return self.session.choose_column(role, what, {i: self.header.label_at(i) for i in columns})

    def batches(self, date: int, values: Collection[int]) -> Iterator[Batch]:
        """Yield the rows of readings, passing over totals, notes and repeated headings."""
        for batch in self._batches(date, values):
            yield batch
            self.session.stop_for_questions()

    def _batches(self, date: int, values: Collection[int]) -> Iterator[Batch]:
        done = 0
        above: dict[int, Cell] = dict.fromkeys(self._written_once(), "")
        if self._is_text and self._first_rows and not (above or self.around.is_rearranged):
            with suppress(Irregular):
                last_heading = Row(self._first_rows[0].number - 1, self.headings)
                for numbers, columns in plain_columns(self.source, last_heading, date):
                    done = int(numbers[-1])
                    self._last_plain = [*self._last_plain[-1:], (numbers, columns)]
                    yield Batch(self.header, numbers, columns)
                return
        rest = dropwhile(lambda row: row.number <= done, self._rows)
        while rows := list(islice(rest, ROWS_AT_ONCE)):
            if kept := [row for row in rows if self._is_data(row, date, values)]:
                self._remember(kept)
                yield self._as_batch([_filled(row, above) for row in kept] if above else kept)

    def _written_once(self) -> Iterator[int]:
        """Find the columns that, as in a pivot table, are blank wherever they would repeat."""
        has_times = bool(self.holding(Role.TIME))
        for index in self.holding(Role.MPAN, Role.LABEL, Role.METER, *[Role.DATE] * has_times):
            cells = [row.cell(index) for row in self._first_rows]
            is_pivot = "" in cells[1:] and not any(a == b != "" for a, b in pairwise(cells))
            if is_pivot and cells[0] != "" and cells[1] == "":
                label = self.header.label_at(index)
                self.session.warn(f"Blanks in column {label} were read as the entry above them.")
                yield index

    def _remember(self, rows: list[Row]) -> None:
        self._last_rows = [*self._last_rows, *rows[-ROWS_SAMPLED:]][-ROWS_SAMPLED:]

    def _as_batch(self, rows: list[Row]) -> Batch:
        padded = (row.cells + [""] * (self.width - len(row.cells)) for row in rows)
        columns = list(zip(*padded, strict=False))
        return Batch(self.header, np.array([row.number for row in rows]), columns)

    def _is_data(self, row: Row, date: int, values: Collection[int]) -> bool:
        if not str(row.cell(date))[:1].isdigit() and self._is_note(row, date, values):
            return False
        if self._new_table_at:
            self.session.refuse(
                "Another meter or quantity starts here. Give each its own sheet or file, or add a "
                "column that says which each row is for.",
                self._new_table_at,
            )
        if (surplus := row.cells[self.width :]) and surplus.count("") < len(surplus):
            self.session.add(SURPLUS_CELLS, row.number)
            return False
        if not self._is_text and MergedNumber in map(type, map(row.cell, values)):
            self.session.add(
                "A reading here is merged with the one above. Unmerge them.", row.number
            )
        return True

    def _is_note(self, row: Row, date: int, values: Collection[int]) -> bool:
        if all(heading_key(row.cell(i)) == heading_key(h) for i, h in enumerate(self.headings)):
            return True
        if is_total(row, date):
            return not re.search("[0-9]{2}", as_text(row.cell(date)))
        line = line_of(row.cells)
        if not re.match("[A-Za-z#*(]", line) or any(is_figure(row.cell(i)) for i in values):
            return False
        if line not in self.titles:
            has_mpan = mpans_in([line]) and not self.holding(Role.MPAN)
            is_heading = not self.holding(Role.LABEL) and any(map(is_label, row.cells))
            if has_mpan or is_heading or meaning_of_titles([line]).quantity:
                self._new_table_at = self._new_table_at or row.number
        self.session.warn("Rows with no date and no readings were passed over: {count}.")
        return True

    def check_ending(self, values: Collection[int], least_cells: int) -> None:
        """Refuse a file that stops part of the way through a row or a number."""
        for numbers, columns in reversed(self._last_plain):
            tails = (column[-ROWS_SAMPLED:] for column in (numbers.tolist(), *columns))
            if len(self._last_rows) < ROWS_SAMPLED:
                self._last_rows[:0] = [Row(n, cells) for n, *cells in zip(*tails, strict=True)]
        if not self._last_rows or not all(isinstance(c, str) for c in self._last_rows[-1].cells):
            return
        *earlier, last = self._last_rows
        width = len(last.cells)
        # Some files pad every row to one width, and some stop each row at its last reading.
        widths = {len(row.cells) for row in earlier}
        is_short = width < min([least_cells, *widths])
        is_unpadded = width < len(self.headings) and widths == {len(self.headings)}
        if (is_short or is_unpadded or self._is_clipped(values)) and not self._ends_with_newline():
            self.session.add(
                "The file stops part of the way through this row, so it has been cut short. "
                "Download or export it again.",
                last.number,
            )
        elif is_short:
            self.session.warn("The last row is incomplete. Check that the file was not cut short.")

    def _is_clipped(self, values: Collection[int]) -> bool:
        """Say whether the last cell is a reading with fewer decimals than many before it."""
        final = self._last_rows[-1].cells
        if len(final) - 1 not in values or not is_number(final[-1]):
            return False
        rows = self._last_rows[-max(2, ROWS_SAMPLED // len(values)) :]
        cells = (row.cell(column) for row in rows for column in sorted(values))
        *earlier, places = (_places(cell) for cell in cells if is_number(cell))
        return len(earlier) >= 20 and len(set(earlier)) == 1 and places < earlier[0]

    def _ends_with_newline(self) -> bool:
        return not self._is_text or deque(text_lines(self.source), 1)[0].endswith("\n")


def line_of(cells: Sequence[Cell]) -> str:
    return " ".join(as_text(cell) for cell in dict.fromkeys(cells) if cell != "")


def is_total(row: Row, column: int) -> bool:
    """Say whether the row's first entry, or the one in `column`, calls it a total."""
    first = next(cell for cell in row.cells if cell != "")
    return any(TOTAL.match(words(cell)) for cell in (first, row.cell(column)))


def _filled(row: Row, above: dict[int, Cell]) -> Row:
    """Fill the row's blanks from `above`, which is kept up to date."""
    above.update({index: cell for index in above if (cell := row.cell(index)) != ""})
    cells = row.cells + [""] * (max(above) + 1 - len(row.cells))
    return Row(row.number, [above.get(index, cell) for index, cell in enumerate(cells)])


def mpans_in(texts: Sequence[str]) -> set[str]:
    """Find the valid cores that stand alone in some text."""
    found = set()
    for digits in re.findall(r"(?<!\d)\d\d ?\d{4} ?\d{4} ?\d{3}(?!\d)", "\n".join(texts)):
        with suppress(ValueError):
            found.add(parse_mpan(digits).core)
    return found


def _places(cell: Cell) -> int:
    return len(re.sub("^[^.,]*", "", as_text(cell)))
