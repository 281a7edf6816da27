"""A table as text for a page. templates/partials/_table_cells.html draws it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from portal.formatting import figure
from portal.tables.writer import Table, Value

Cells = tuple[tuple[str, bool], ...]


@dataclass(frozen=True)
class ShownTable:
    """A table whose cells are each their text, and whether their column holds numbers."""

    title: str
    headings: Cells
    rows: tuple[Cells, ...]
    rows_left_out: int = 0
    notes: tuple[str, ...] = ()


def shown(table: Table, *, rows_left_out: int = 0) -> ShownTable:
    numeric = [
        any(isinstance(row[column], Decimal | int) for row in table.rows)
        for column in range(len(table.headings))
    ]
    return ShownTable(
        table.title,
        tuple(zip(table.headings, numeric, strict=True)),
        tuple(tuple(zip(map(_text, row), numeric, strict=True)) for row in table.rows),
        rows_left_out,
        tuple(table.notes),
    )


def _text(value: Value) -> str:
    if isinstance(value, date):
        return f"{value.day}\N{NO-BREAK SPACE}{value:%b}\N{NO-BREAK SPACE}{value.year}"
    return figure(value)
