"""What was understood from an upload, as data that a page or the API can show."""

from dataclasses import dataclass

from portal.tables.display import ShownTable, shown
from portal.tables.problems import Problem, Question
from portal.tables.writer import Table

ROWS_SHOWN = 20


@dataclass(frozen=True)
class Section:
    title: str
    facts: tuple[tuple[str, str], ...] = ()
    samples: tuple[ShownTable, ...] = ()


@dataclass(frozen=True)
class Preview:
    """Questions, or problems, or else a preview. `left_off` counts the MPANs that are on the
    network's list but not in the upload.
    """

    questions: tuple[Question, ...] = ()
    problems: tuple[Problem, ...] = ()
    warnings: tuple[Problem, ...] = ()
    sections: tuple[Section, ...] = ()
    left_off: int = 0


def sample_of(table: Table, most: int = ROWS_SHOWN) -> ShownTable:
    """The top of a table. Columns that are blank all the way down are left out."""
    top = table.rows[:most]
    kept = [i for i in range(len(table.headings)) if any(row[i] not in (None, "") for row in top)]
    headings, rows = [table.headings[i] for i in kept], [[row[i] for i in kept] for row in top]
    return shown(Table(table.title, headings, rows), rows_left_out=len(table.rows) - len(top))
