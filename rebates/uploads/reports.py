"""What was understood from an upload, as data that a page or the API can show."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from portal.formatting import figure
from portal.tables.problems import Problem, Question
from portal.tables.writer import Table, Value

ROWS_SHOWN = 20


@dataclass(frozen=True)
class Sample:
    """The top of a table. Each cell is its text, and whether that is a number."""

    title: str
    headings: tuple[tuple[str, bool], ...]
    rows: tuple[tuple[tuple[str, bool], ...], ...]
    rows_left_out: int


@dataclass(frozen=True)
class Section:
    title: str
    facts: tuple[tuple[str, str], ...] = ()
    samples: tuple[Sample, ...] = ()


@dataclass(frozen=True)
class Report:
    """Questions, or problems, or else a preview. `left_off` counts the MPANs that are on the
    network's list but not in the upload.
    """

    questions: tuple[Question, ...] = ()
    problems: tuple[Problem, ...] = ()
    warnings: tuple[Problem, ...] = ()
    sections: tuple[Section, ...] = ()
    left_off: int = 0


def sample_of(table: Table, most: int = ROWS_SHOWN) -> Sample:
    """Columns that are blank all the way down are left out."""
    top = table.rows[:most]
    columns = {
        index: any(isinstance(row[index], int | Decimal) for row in top)
        for index in range(len(table.headings))
        if any(row[index] not in (None, "") for row in top)
    }
    return Sample(
        table.title,
        tuple((table.headings[index], is_number) for index, is_number in columns.items()),
        tuple(tuple((_text(row[i]), is_number) for i, is_number in columns.items()) for row in top),
        len(table.rows) - len(top),
    )


def _text(value: Value) -> str:
    if isinstance(value, date):
        return f"{value.day}\N{NO-BREAK SPACE}{value:%b}\N{NO-BREAK SPACE}{value.year}"
    return figure(value) if isinstance(value, int | Decimal) else value or ""
