"""Any table file as sheets of rows. Its content decides what it is, never its name."""

import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from portal.formatting import first_few
from portal.tables import text
from portal.tables.cells import Cell
from portal.tables.markup import MarkupTable, Place
from portal.tables.problems import Problem, UnreadableFile, unreadable
from portal.tables.sources import MB, WORKBOOK_PARTS, ZIP, Source, too_large, zip_members

MAX_ROWS = 30_000_000
MAX_WORKBOOK_BYTES = 50 * MB
MAX_UNPACKED_WORKBOOK_BYTES = 300 * MB
MAX_WORKBOOK_SECONDS = 120
MAX_MERGED_CELLS = 5_000_000
LAST_ROWS = 20
XLS = b"\xd0\xcf\x11\xe0"
WORKBOOK_PROCESS = Path(__file__).with_name("workbook_process.py")


class Row(NamedTuple):
    """A row's cells, under the number that the user's program shows. A blank cell is ""."""

    number: int
    cells: list[Cell]

    def cell(self, index: int | None) -> Cell:
        return self.cells[index] if index is not None and index < len(self.cells) else ""


class MergedNumber(float):
    """A number repeated from the merged cell above, which a reader must not add up twice."""


@dataclass(frozen=True)
class Sheet:
    """A table's rows. `label` names it in a message. A text file is one sheet with no `name`."""

    label: str
    records: Callable[[], Iterable[list[Any]]]
    name: str = ""
    is_hidden: bool = False
    warnings: tuple[Problem, ...] = ()
    text_source: Source | None = None

    def rows(self, most: int = MAX_ROWS) -> Iterator[Row]:
        """Yield the rows that are not blank, from the top each time. A text file's are streamed."""
        count = 0
        for number, cells in enumerate(self.records(), 1):
            if cells.count("") < len(cells):
                if (count := count + 1) > most:
                    raise self._too_long(most)
                yield Row(number, cells)

    def require_at_most(self, most: int) -> None:
        """Raise `UnreadableFile` if there are more rows than this, without reading their cells."""
        if self.has_more_rows_than(most):
            raise self._too_long(most)

    def has_more_rows_than(self, most: int) -> bool:
        if source := self.text_source:
            return text.count_line_ends(source) >= most and text.count_filled_lines(source) > most
        return sum(map(bool, self.records())) > most

    def last_records(self) -> list[list[Cell]]:
        """Return the cells of the last few rows that are not blank."""
        source = self.text_source
        records = (
            text.last_records(source, text.find_separator(source)) if source else self.records()
        )
        filled = (list(cells) for cells in records if cells.count("") < len(cells))
        return list(deque(filled, LAST_ROWS))

    def _too_long(self, most: int) -> UnreadableFile:
        message = f"This has more than the {most:,} rows that we can read. Split it."
        return unreadable(self.label, message)


class _Grid(NamedTuple):
    """A sheet that is held in memory. Rows and columns count from 0."""

    name: str
    is_hidden: bool
    rows: list[list[Any]]
    merged: list[tuple[Place, Place]]
    hidden_rows: list[int]


# Opening a workbook is slow, and an upload is opened once to tell its kind and once to read it.
_opened: WeakKeyDictionary[Source, list[_Grid]] = WeakKeyDictionary()


def is_workbook(source: Source) -> bool:
    return source.start(4) in (ZIP, XLS)


def is_plain_text(source: Source) -> bool:
    return not is_workbook(source) and not text.opening_text(source).startswith(text.MARKUP)


def read_sheets(source: Source, *, only: str = "", fill_merged: bool = False) -> list[Sheet]:
    """Open a CSV, TSV, XLSX, XLS, ODS or HTML file. Raises `UnreadableFile`, as may its rows.

    `only` is a regular expression: of a workbook, just the sheets whose names hold it are opened.
    With `fill_merged`, a merged cell's value stands in each cell that it covers.
    """
    if not source.size:
        raise unreadable(source.name, "This file is empty. Check that it is the right one.")
    if is_plain_text(source):
        records = partial(text.text_records, source, text.find_separator(source))
        return [Sheet(source.name, records, text_source=source)]
    if not only and source not in _opened:
        _opened[source] = _load(source, only)
    grids = _load(source, only) if only else _opened[source]
    is_alone = not only and sum(bool(grid.rows) for grid in grids) <= 1
    sheets = []
    for grid in grids:
        label = source.name if is_alone or not grid.name else f"{source.name}, sheet {grid.name}"
        rows = _with_merged_filled(grid, label) if fill_merged else grid.rows
        trimmed = partial(_trimmed_records, rows)
        sheets.append(Sheet(label, trimmed, grid.name, grid.is_hidden, _hidden_rows(grid, label)))
    return sheets


def _load(source: Source, only: str) -> list[_Grid]:
    _check_workbook(source)
    if is_workbook(source):
        return _load_workbook(source, only)
    table = MarkupTable(text.whole_text(source))
    if not table.has_cells:
        raise unreadable(source.name, text.NOT_A_TABLE)
    return [_Grid("", False, table.grid, table.merged, [])]


def _check_workbook(source: Source) -> None:
    if source.size > MAX_WORKBOOK_BYTES:
        raise unreadable(source.name, too_large(MAX_WORKBOOK_BYTES))
    if source.start(4) == ZIP:
        members = zip_members(source)
        if not any(member.filename in WORKBOOK_PARTS for member in members):
            raise unreadable(source.name, "This is a zip. Unpack it and upload what is inside.")
        if sum(member.file_size for member in members) > MAX_UNPACKED_WORKBOOK_BYTES:
            raise unreadable(source.name, too_large(MAX_UNPACKED_WORKBOOK_BYTES))


def _load_workbook(source: Source, only: str) -> list[_Grid]:
    with source.open() as file:
        content = file.read()
    try:
        done = subprocess.run(
            [sys.executable, "-P", WORKBOOK_PROCESS, only],
            input=content,
            capture_output=True,
            timeout=MAX_WORKBOOK_SECONDS,
            check=True,
        )
    except subprocess.SubprocessError as error:
        raise unreadable(
            source.name,
            "We could not open this as a workbook. It may be damaged, protected by a password, "
            "or have stray cells far from its table. Copy the table to a new workbook or CSV file.",
        ) from error
    return [_Grid(*sheet) for sheet in pickle.loads(done.stdout)]


def _with_merged_filled(grid: _Grid, label: str) -> list[list[Any]]:
    """Repeat each merged cell's value. A number is never repeated across, nor a lone title."""
    rows, filled = list(grid.rows), 0
    for (top, left), (bottom, right) in grid.merged:
        first = grid.rows[top] if top < len(rows) else []
        if left >= len(first) or first[left] == "" or len(first) - first.count("") == 1:
            continue
        value, widest = first[left], min(right + 1, len(first))
        if isinstance(value, int | float) and not isinstance(value, bool):
            value, widest = MergedNumber(value), left + 1
        for index in range(top, min(bottom + 1, len(rows))):
            if (filled := filled + widest - left) > MAX_MERGED_CELLS:
                raise unreadable(label, "This has too many merged cells. Unmerge them.")
            if index == top or any(cell != "" for cell in grid.rows[index]):
                cells = rows[index] = rows[index] + [""] * (widest - len(rows[index]))
                start = left + (index == top)
                cells[start:widest] = [value] * (widest - start)
    return rows


def _hidden_rows(grid: _Grid, label: str) -> tuple[Problem, ...]:
    filled = (row for row in sorted(grid.hidden_rows) if row < len(grid.rows) and grid.rows[row])
    if not (numbers := [str(row + 1) for row in filled]):
        return ()
    message = (
        f"Rows that are hidden or filtered out were read too: {first_few(numbers)}. "
        "If they should not count, delete them and upload the file again."
    )
    return (Problem(message, label),)


def _trimmed_records(rows: list[list[Any]]) -> Iterator[list[Cell]]:
    for values in rows:
        yield [
            text.INVISIBLE.sub("", str(value)).strip() if isinstance(value, str | bool) else value
            for value in values
        ]
