"""Any table file as sheets of rows. Its content decides what it is, never its name."""

import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from portal.tables.cells import Cell
from portal.tables.problems import unreadable
from portal.tables.sources import MB, WORKBOOK_PARTS, ZIP, Source, too_large, zip_members
from portal.tables.text import INVISIBLE, find_separator, text_records

MAX_ROWS = 30_000_000
MAX_WORKBOOK_BYTES = 50 * MB
MAX_UNPACKED_WORKBOOK_BYTES = 300 * MB
MAX_WORKBOOK_SECONDS = 120
XLS = b"\xd0\xcf\x11\xe0"
WORKBOOK_PROCESS = Path(__file__).with_name("workbook_process.py")


class Row(NamedTuple):
    """`number` is the one that the user's program shows. Text is trimmed, and a blank is ""."""

    number: int
    cells: list[Cell]

    def cell(self, index: int | None) -> Cell:
        return self.cells[index] if index is not None and index < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """A text file is one sheet with no `name`. `label` names it in a message."""

    label: str
    records: Callable[[], Iterable[list[Any]]]
    name: str = ""
    is_hidden: bool = False

    def rows(self, most: int = MAX_ROWS) -> Iterator[Row]:
        """Those that are not blank, from the top each time. A text file's are streamed."""
        count = 0
        for number, cells in enumerate(self.records(), 1):
            if cells.count("") < len(cells):
                if (count := count + 1) > most:
                    message = f"This has more than the {most:,} rows that we can read. Split it."
                    raise unreadable(self.label, message)
                yield Row(number, cells)


def is_workbook(source: Source) -> bool:
    return source.start(4) in (ZIP, XLS)


def read_sheets(source: Source, *, only: str = "") -> list[Sheet]:
    """A CSV, TSV, XLSX, XLS or ODS file's sheets. Raises `UnreadableFile`, as may their rows.

    `only` is a regular expression: of a workbook, just the sheets whose names hold it are opened.
    """
    if not source.size:
        raise unreadable(source.name, "This file is empty. Check that it is the right one.")
    if not is_workbook(source):
        return [Sheet(source.name, partial(text_records, source, find_separator(source)))]
    _check_workbook(source)
    sheets = _load_workbook(source, only)
    is_alone = not only and sum(bool(grid) for _, _, grid in sheets) <= 1
    return [
        Sheet(
            label=source.name if is_alone else f"{source.name}, sheet {name}",
            records=partial(_workbook_records, grid),
            name=name,
            is_hidden=is_hidden,
        )
        for name, is_hidden, grid in sheets
    ]


def _check_workbook(source: Source) -> None:
    if source.size > MAX_WORKBOOK_BYTES:
        raise unreadable(source.name, too_large(MAX_WORKBOOK_BYTES))
    if source.start(4) == ZIP:
        members = zip_members(source)
        if not any(member.filename in WORKBOOK_PARTS for member in members):
            raise unreadable(source.name, "This is a zip. Unpack it and upload what is inside.")
        if sum(member.file_size for member in members) > MAX_UNPACKED_WORKBOOK_BYTES:
            raise unreadable(source.name, too_large(MAX_UNPACKED_WORKBOOK_BYTES))


def _load_workbook(source: Source, only: str) -> list[tuple[str, bool, list[list[Any]]]]:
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
    return list(pickle.loads(done.stdout))


def _workbook_records(grid: list[list[Any]]) -> Iterator[list[Cell]]:
    for values in grid:
        yield [
            INVISIBLE.sub("", str(value)).strip() if isinstance(value, str | bool) else value
            for value in values
        ]
