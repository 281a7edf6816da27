"""Showing a file's first rows with a guess at each column, and reading the person's changes."""

from collections.abc import Iterable, Mapping, Sequence

from portal.hashing import sha256_of
from portal.tables.cells import Cell, as_text, column_letter, shortened
from portal.tables.headers import heading_key
from portal.tables.problems import Answers, Choices, FileView, ViewColumn
from portal.tables.reader import Row

IGNORE = "ignore"
ROWS_IN_VIEW = 6
MAX_COLUMNS_IN_VIEW = 20
LONGEST_CELL_IN_VIEW = 30


def layout_of(heading: Row) -> str:
    """Return a fingerprint that next month's file from the same system will share.

    A table with no headings is given as its first row, numbered 0, and is known by its shape.
    """
    describe = heading_key if heading.number else _shape
    return sha256_of(repr([describe(cell) for cell in heading.cells]))[:12]


def _shape(cell: Cell) -> str:
    text = as_text(cell)
    return "text" if any(map(str.isalpha, text)) else "date" if "/" in text else "number"


def column_key(layout: str, index: int) -> str:
    """Return the key of the answer that says what a column holds, in any file of this layout."""
    return f"column:{column_letter(index)}@{layout}"


def chosen_roles(answers: Answers, layout: str, width: int) -> dict[int, str]:
    """Return what the person has said that columns hold, by index."""
    roles = ((index, answers.get(column_key(layout, index))) for index in range(width))
    return {index: role for index, role in roles if role}


def view_of(
    file: str,
    rows: Sequence[Row],
    *,
    layout: str,
    guesses: Mapping[int, str],
    roles: Iterable[tuple[str, str]],
    fixed: Mapping[int, str] | None = None,
) -> FileView:
    """Build the view of a table's first rows, starting with its headings.

    `fixed` describes the columns whose role cannot be changed. Of a long run of those, only the
    ends are shown.
    """
    rows, fixed = rows[:ROWS_IN_VIEW], fixed or {}
    width = max((len(row.cells) for row in rows), default=0)
    ends = {*sorted(fixed)[:3], *sorted(fixed)[-1:]}
    filled = [i for i in range(width) if any(row.cell(i) != "" for row in rows)]
    shown = [index for index in filled if index not in fixed or index in ends]
    columns = tuple(
        ViewColumn(
            letter=column_letter(index),
            cells=tuple(shortened(row.cell(index), LONGEST_CELL_IN_VIEW) for row in rows),
            role=fixed.get(index) or str(guesses.get(index, IGNORE)),
            key="" if index in fixed else column_key(layout, index),
        )
        for index in shown[:MAX_COLUMNS_IN_VIEW]
    )
    choices: Choices = tuple((dict(roles) | {IGNORE: "Not used"}).items())
    numbers = tuple(row.number for row in rows)
    return FileView(file, numbers, columns, choices, columns_left_out=len(filled) - len(columns))
