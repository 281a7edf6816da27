"""The body of a table of readings, in batches, and the checks that every layout shares."""

import re
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, dropwhile, islice

import numpy as np

from portal.tables.cells import Cell, as_text
from portal.tables.headers import Header, heading_key
from portal.tables.reader import Row, is_workbook
from portal.tables.sources import Source
from portal.tables.text import text_lines
from rebates.metering.readers.fast_csv import Irregular, plain_columns
from rebates.metering.readers.heading_meanings import basis_of, meaning_of, words
from rebates.metering.readers.parsing import Codes, Parser
from rebates.metering.readers.read_context import ReadContext
from rebates.networks.mpans import parse_mpan

ROWS_AT_ONCE = 1000
ROWS_SAMPLED = 200
TOTAL = re.compile(r"((grand|sub|monthly|daily) ?)?(totals?|sum|average|max|maximum|min|minimum)\b")


@dataclass(frozen=True)
class Batch:
    """Some rows of a table, as columns of equal length."""

    header: Header
    rows: Codes
    columns: Sequence[Sequence[Cell]]

    def codes(self, parser: Parser, column: int) -> Codes:
        return parser.codes(self.columns[column], self.rows, self.header.label_at(column))

    def grid(self, parser: Parser, columns: Sequence[int]) -> Codes:
        return np.column_stack([self.codes(parser, column) for column in columns])


class ReadingsTable:
    """`rows` are those below the heading, and `titles` the lines above it.

    A layout with no headings of its own is given some, as row 0.
    """

    def __init__(
        self,
        source: Source,
        session: ReadContext,
        titles: list[Row],
        heading: Row,
        rows: Iterator[Row],
    ) -> None:
        self.source, self.session = source, session
        self.titles = [" ".join(map(as_text, row.cells)).strip() for row in titles]
        first_rows = list(islice(rows, ROWS_SAMPLED))
        if first_rows and heading.number and _holds_units(first_rows[0]):
            heading = _with_units(heading, first_rows.pop(0))
        self.header = Header(heading, {}, {})
        self.headings = heading.cells
        self.words = [words(cell) for cell in heading.cells]
        self._sample = self._as_batch(first_rows)
        self._rows = chain(first_rows, rows)
        self._last_rows: list[Row] = []
        self._is_text = heading.number > 0 and not is_workbook(source)

    def sample(self, column: int) -> list[Cell]:
        """A column's first cells, but for blanks and repeats of its heading."""
        unwanted = ("", self.header.row.cell(column))
        cells = self._sample.columns[column] if self._sample.columns else ()
        return [cell for cell in cells if cell not in unwanted]

    def headed(self, pattern: str) -> list[int]:
        return [index for index, text in enumerate(self.words) if re.fullmatch(pattern, text)]

    def batches(self, date: int, values: Collection[int]) -> Iterator[Batch]:
        """Totals, notes and repeated headings are passed over."""
        for batch in self._batches(date, values):
            yield batch
            self.session.stop_for_questions()

    def _batches(self, date: int, values: Collection[int]) -> Iterator[Batch]:
        done = 0
        if self._is_text:
            with suppress(Irregular):
                for numbers, columns in plain_columns(self.source, self.header.row, date):
                    tails = (column[-ROWS_SAMPLED:] for column in (numbers.tolist(), *columns))
                    self._remember([Row(n, cells) for n, *cells in zip(*tails, strict=True)])
                    done = int(numbers[-1])
                    yield Batch(self.header, numbers, columns)
                return
        rest = dropwhile(lambda row: row.number <= done, self._rows)
        while rows := list(islice(rest, ROWS_AT_ONCE)):
            if kept := [row for row in rows if self._is_data(row, date, values)]:
                self._remember(kept)
                yield self._as_batch(kept)

    def _remember(self, rows: list[Row]) -> None:
        self._last_rows = [*self._last_rows, *rows[-ROWS_SAMPLED:]][-ROWS_SAMPLED:]

    def _as_batch(self, rows: list[Row]) -> Batch:
        width = len(self.headings)
        padded = (row.cells + [""] * (width - len(row.cells)) for row in rows)
        columns = list(zip(*padded, strict=False))
        return Batch(self.header, np.array([row.number for row in rows]), columns)

    def _is_data(self, row: Row, date: int, values: Collection[int]) -> bool:
        if (surplus := row.cells[len(self.headings) :]) and surplus.count("") < len(surplus):
            self.session.add(
                "This row has more cells than there are headings, so its columns may have "
                "slipped. Look for a stray separator, such as a comma inside a number.",
                row.number,
            )
            return False
        if str(row.cell(date))[:1].isdigit():
            return True
        if all(heading_key(row.cell(i)) == heading_key(h) for i, h in enumerate(self.headings)):
            return False
        filled = [cell for cell in row.cells if cell != ""]
        if any(TOTAL.match(words(cell)) for cell in (filled[0], row.cell(date))):
            return bool(re.search("[0-9]{2}", as_text(row.cell(date))))
        line = " ".join(map(as_text, filled))
        if re.match("[A-Za-z#*(]", line) and not any(_is_number(row.cell(i)) for i in values):
            if mpans_in([line]) - mpans_in(self.titles) and mpans_in(self.titles):
                self.session.add(
                    "Another meter starts here. Give each its own file, or add an MPAN column.",
                    row.number,
                )
            self.session.warn("Rows with no date and no readings were passed over: {count}.")
            return False
        return True

    def check_ending(self, values: Collection[int], least_cells: int) -> None:
        """A file that stops part of the way through a row, or a number, has been cut short."""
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
        """Whether the last cell is a reading with fewer decimals than each of many before it."""
        final = self._last_rows[-1].cells
        if len(final) - 1 not in values or not _is_number(final[-1]):
            return False
        rows = self._last_rows[-max(2, ROWS_SAMPLED // len(values)) :]
        cells = (row.cell(column) for row in rows for column in sorted(values))
        *earlier, places = (_places(cell) for cell in cells if _is_number(cell))
        return len(earlier) >= 20 and len(set(earlier)) == 1 and places < earlier[0]

    def _ends_with_newline(self) -> bool:
        return is_workbook(self.source) or deque(text_lines(self.source), 1)[0].endswith("\n")


def _holds_units(row: Row) -> bool:
    """A second line of headings, such as `dd/mm/yyyy,kW,kW`."""
    cells = [as_text(cell) for cell in row.cells]
    return not re.search("[0-9]", "".join(cells)) and all(len(cell) <= 20 for cell in cells)


def _with_units(heading: Row, units: Row) -> Row:
    notes = (units.cell(column) for column in range(len(heading.cells)))
    cells = [
        f"{as_text(cell)} {note}" if meaning_of(note).unit or basis_of(note) else cell
        for cell, note in zip(heading.cells, notes, strict=True)
    ]
    return Row(heading.number, cells)


def mpans_in(texts: Sequence[str]) -> set[str]:
    """The valid cores that stand alone in some text."""
    found = set()
    for digits in re.findall(r"(?<!\d)\d\d ?\d{4} ?\d{4} ?\d{3}(?!\d)", "\n".join(texts)):
        with suppress(ValueError):
            found.add(parse_mpan(digits).core)
    return found


def _is_number(cell: Cell) -> bool:
    return bool(re.fullmatch(r"-?[0-9.,]*[0-9][0-9.,]*", as_text(cell)))


def _places(cell: Cell) -> int:
    return len(re.sub("^[^.,]*", "", as_text(cell)))
