"""Tables as CSV or XLSX, in which users' text is never taken for a formula."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import xlsxwriter

Value = str | int | Decimal | date | None
FORMULA_STARTS = ("=", "+", "-", "@")
SAMPLED_ROWS = 200


@dataclass(frozen=True)
class Table:
    """Rows to write. `notes` go above the headings in a workbook, and are left out of a CSV."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Value]]
    notes: Sequence[str] = ()


def to_csv(table: Table) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([_as_text(value) for value in row] for row in (table.headings, *table.rows))
    return text.getvalue()


def to_csv_file(table: Table) -> bytes:
    """Write a CSV file with a byte-order mark, without which Excel garbles `£`."""
    return to_csv(table).encode("utf-8-sig")


def _as_text(value: Value) -> str:
    if isinstance(value, str):
        one_line = " ".join(value.splitlines())
        return f"'{one_line}" if one_line.lstrip().startswith(FORMULA_STARTS) else one_line
    if isinstance(value, Decimal):
        return f"{value:f}"
    return "" if value is None else str(value)


def to_xlsx(*tables: Table) -> bytes:
    """Write a workbook with a sheet for each table. A `Decimal` shows the places that it has."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        for table in tables:
            _add_sheet(workbook, table)
    return content.getvalue()


def _add_sheet(workbook: xlsxwriter.Workbook, table: Table) -> None:
    sheet = workbook.add_worksheet(table.title.replace("/", "-")[:31])
    dates = workbook.add_format({"num_format": "dd/mm/yyyy"})
    numbers = [
        workbook.add_format({"num_format": f"#,##0.{'0' * n}".rstrip(".")}) for n in range(9)
    ]
    heading = workbook.add_format({"bold": True, "bottom": 1})
    top = len(table.notes) + 1 if table.notes else 0
    for index, note in enumerate(table.notes):
        sheet.write_string(index, 0, note)
    for column, text in enumerate(table.headings):
        sheet.write_string(top, column, text, heading)
        sample = (_as_text(row[column]) for row in table.rows[:SAMPLED_ROWS] if column < len(row))
        sheet.set_column(column, column, min(max(map(len, [text, *sample])) + 3, 60))
    sheet.freeze_panes(top + 1, 0)
    for index, row in enumerate(table.rows, top + 1):
        for column, value in enumerate(row):
            if isinstance(value, str):
                sheet.write_string(index, column, value)
            elif isinstance(value, date):
                sheet.write_datetime(index, column, value, dates)
            elif isinstance(value, Decimal):
                places = -int(value.as_tuple().exponent)
                sheet.write_number(index, column, value, numbers[max(0, min(places, 8))])
            elif value is not None:
                sheet.write_number(index, column, value)
