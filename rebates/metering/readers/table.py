"""The body of a table of readings, in batches, and the checks that every layout shares."""

import re
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from portal.tables.cells import Cell, as_text
from portal.tables.headers import Header, heading_key
from portal.tables.reader import Row, is_workbook
from portal.tables.sources import Source
from portal.tables.text import text_lines
from rebates.metering.readers.parsing import Codes, Parser
from rebates.metering.readers.session import Session
from rebates.metering.readers.wording import words
from rebates.networks.mpans import parse_mpan

ROWS_AT_ONCE = 5000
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
    """`rows` are those below the heading, and `titles` the lines above it."""

    def __init__(
        self, source: Source, session: Session, titles: list[Row], heading: Row, rows: Iterator[Row]
    ) -> None:
        self.source, self.session = source, session
        self.titles = [" ".join(map(as_text, row.cells)).strip() for row in titles]
        self.header = Header(heading, {}, {})
        self.headings = heading.cells
        self.words = [words(cell) for cell in heading.cells]
        self._sample = list(islice(rows, ROWS_SAMPLED))
        self._rows = chain(self._sample, rows)
        self._last_rows: list[Row] = []

    def sample(self, column: int) -> list[Cell]:
        """A column's first cells, but for blanks and repeats of its heading."""
        unwanted = ("", self.header.row.cell(column))
        return [cell for row in self._sample if (cell := row.cell(column)) not in unwanted]

    def headed(self, pattern: str) -> list[int]:
        return [index for index, text in enumerate(self.words) if re.fullmatch(pattern, text)]

    def batches(self, date: int, values: Collection[int]) -> Iterator[Batch]:
        """Totals, notes and repeated headings are passed over."""
        width = max(len(self.headings), max(values) + 1)
        while rows := list(islice(self._rows, ROWS_AT_ONCE)):
            kept = [
                row
                for row in rows
                if (len(row.cells) == width and str(row.cells[date])[:1].isdigit())
                or self._is_data(row, date, values, width)
            ]
            if kept:
                self._last_rows = [*self._last_rows, *kept[-ROWS_SAMPLED:]][-ROWS_SAMPLED:]
                numbers, cells = zip(*kept, strict=True)
                if set(map(len, cells)) != {width}:
                    cells = tuple((own + [""] * width)[:width] for own in cells)
                yield Batch(self.header, np.array(numbers), list(zip(*cells, strict=True)))
            self.session.stop_for_questions()

    def _is_data(self, row: Row, date: int, values: Collection[int], width: int) -> bool:
        if any(cell != "" for cell in row.cells[width:]):
            self.session.add(
                "This row has more cells than there are headings, so its columns may have "
                "slipped. Look for a stray separator, such as a comma inside a number.",
                row.number,
            )
            return False
        if as_text(row.cell(date))[:1].isdigit():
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
        end = len(last.cells) - 1
        is_short = len(last.cells) < min([least_cells, *(len(row.cells) for row in earlier[-1:])])
        places = {_places(row.cell(end)) for row in earlier if _is_number(row.cell(end))}
        is_clipped = (
            end in values
            and len(earlier) >= 10
            and _is_number(last.cells[end])
            and len(places) == 1
            and _places(last.cells[end]) < min(places)
        )
        if (is_short or is_clipped) and not self._ends_with_a_whole_line():
            self.session.add(
                "The file stops part of the way through this row, so it has been cut short. "
                "Download or export it again.",
                last.number,
            )
        elif is_short:
            self.session.warn("The last row is incomplete. Check that the file was not cut short.")

    def _ends_with_a_whole_line(self) -> bool:
        return is_workbook(self.source) or deque(text_lines(self.source), 1)[0].endswith("\n")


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
