"""Run as a script: reads a workbook on standard input and writes its pickled sheets.

The workbook library allocates every cell between a sheet's corners, and aborts its process when it
cannot. A tiny file can ask for gigabytes, so it works here, apart and under a memory limit.

It also gives errors and uncalculated formulas as blanks, and says nothing of hidden rows. Each
format has a function here that finds those.
"""

import io
import pickle
import re
import resource
import sys
import zipfile
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MAX_MEMORY_BYTES = 2 * 1024**3
UNCALCULATED = "#UNCALCULATED!"  # As in `cells`, which this script cannot import.
ERROR_CELL = re.compile(rb'(<(?:\w+:)?c [^>]*)t="e"')
FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
# A formula that gives empty text has the type "str". Any other with no value was never worked out.
BLANK_OR_ZERO_FORMULA = re.compile(
    rb'<(?P<ns>(?:\w+:)?)c(?![^>]*t="str")(?P<place>(?=[^>]*( r="\w+")))?[^>]*>\s*'
    rb"<(?P=ns)f(?: [^>]*)?(?:/>|>[^<]*</(?P=ns)f>)\s*"
    rb"(?:<(?P=ns)v\s*/>|<(?P=ns)v>(?P<zero>0)?</(?P=ns)v>)?\s*</(?P=ns)c>"
)
HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row(?=[^>]* hidden="(?:1|true)")[^>]* r="(\d+)"')
ODS_MARKS = (b"-spanned=", b"table:formula=", b"table:visibility=", b'"error"')

Place = tuple[int, int]
Grid = list[list[Any]]


@dataclass
class Marks:
    """What the library misses in one sheet. Rows and columns count from 0."""

    errors: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)


def sheets(content: bytes, only: str) -> list[tuple[str, bool, Grid, list[Any], list[int]]]:
    """Each sheet's name, whether it is hidden, its rows, its merged ranges and its hidden rows."""
    marks: dict[str, Marks] = defaultdict(Marks)
    if content.startswith(b"PK"):
        content = _mark_zipped(content, marks)
    else:
        _mark_xls(content, marks)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    found = []
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet and re.search(only, about.name, re.IGNORECASE):
            sheet, own = workbook.get_sheet_by_name(about.name), marks[about.name]
            is_hidden = about.visible != SheetVisibleEnum.Visible
            merged = own.merged or sheet.merged_cell_ranges or []
            found.append((about.name, is_hidden, _rows(sheet, own), merged, own.hidden_rows))
    return found


def _rows(sheet: CalamineSheet, marks: Marks) -> Grid:
    rows: Grid = sheet.to_python(skip_empty_area=False)
    for (row, column), text in marks.errors.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    return [row if row.count("") < len(row) else [] for row in rows]


def _mark_xls(content: bytes, marks: dict[str, Marks]) -> None:
    import xlrd  # Only this format needs it, and every workbook would wait for the import.

    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
        logfile=sys.stderr,
    )
    for sheet in book.sheets():
        own = marks[sheet.name]
        own.hidden_rows = [row for row, about in sheet.rowinfo_map.items() if about.hidden]
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    code = sheet.cell_value(row, column)
                    own.errors[row, column] = xlrd.error_text_from_code.get(code, "#N/A")


def _mark_zipped(content: bytes, marks: dict[str, Marks]) -> bytes:
    """Mark an ODS or XLSX file, and return it. An XLSX's unreadable cells are rewritten as text."""
    with zipfile.ZipFile(io.BytesIO(content)) as original:
        parts = {name: original.read(name) for name in original.namelist()}
    if "content.xml" in parts:
        if any(mark in parts["content.xml"] for mark in ODS_MARKS):
            _OdsScanner(marks).scan(parts["content.xml"])
        return content
    is_unopened = b'fullCalcOnLoad="1"' in parts.get("xl/workbook.xml", b"")
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as changed:
        for name, part in parts.items():
            if "worksheets/" in name and name.endswith(".xml"):
                if b" hidden=" in part and (hidden := HIDDEN_ROW.findall(part)):
                    marks[_sheet_name(parts, name)].hidden_rows = [int(row) - 1 for row in hidden]
                part = _with_unreadable_cells_as_text(part, is_unopened=is_unopened)
            changed.writestr(name, part)
    return copy.getvalue()


def _with_unreadable_cells_as_text(part: bytes, *, is_unopened: bool) -> bytes:
    if b't="e"' in part:
        part = ERROR_CELL.sub(rb'\1t="str"', part)
    if not (formulas := len(FORMULA.findall(part))):
        return part
    # Some programs store 0 for every formula, and ask whoever opens the file to work them out.
    zeros_are_fillers = is_unopened and len(BLANK_OR_ZERO_FORMULA.findall(part)) == formulas
    as_text = rb'<\g<ns>c\3 t="str"><\g<ns>v>%b</\g<ns>v></\g<ns>c>' % UNCALCULATED.encode()
    return BLANK_OR_ZERO_FORMULA.sub(
        lambda cell: cell[0] if cell["zero"] and not zeros_are_fillers else cell.expand(as_text),
        part,
    )


def _sheet_name(parts: dict[str, bytes], part: str) -> str:
    links = ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    file = PurePosixPath(part).name
    ids = {link.get("Id") for link in links if link.get("Target", "").endswith(f"/{file}")}
    for sheet in ElementTree.fromstring(parts["xl/workbook.xml"]).iterfind(".//{*}sheet"):
        if ids & {value for key, value in sheet.items() if key.endswith("}id")}:
            return sheet.get("name", "")
    return ""


class _OdsScanner:
    """Walks an ODS file's rows and cells, each of which may stand for several alike."""

    def __init__(self, marks: dict[str, Marks]) -> None:
        self.marks, self.sheet = marks, Marks()
        self.rows = self.columns = range(0)
        self.error_places: list[Place] = []

    def scan(self, content: bytes) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.CharacterDataHandler = self._start, self._text
        parser.Parse(content, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        def following(last: range, kind: str) -> range:
            repeats = int(attributes.get(f"table:number-{kind}-repeated", 1))
            return range(last.stop, last.stop + repeats)

        if tag == "table:table":
            self.sheet, self.rows = self.marks[attributes.get("table:name", "")], range(0)
        elif tag == "table:table-row":
            self.rows, self.columns = following(self.rows, "rows"), range(0)
            if attributes.get("table:visibility", "visible") != "visible":
                self.sheet.hidden_rows += self.rows
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.columns = following(self.columns, "columns")
            self._cell(attributes)

    def _cell(self, attributes: dict[str, str]) -> None:
        top, left = self.rows.start, self.columns.start
        down, across = (
            int(attributes.get(f"table:number-{kind}-spanned", 1)) for kind in ("rows", "columns")
        )
        if down * across > 1:
            self.sheet.merged.append(((top, left), (top + down - 1, left + across - 1)))
        is_formula = "table:formula" in attributes
        is_error = attributes.get("calcext:value-type") == "error"
        self.error_places = []
        if is_error or is_formula:
            self.error_places = [(row, column) for row in self.rows for column in self.columns]
        if is_error or (is_formula and "office:value-type" not in attributes):
            self._mark("#VALUE!" if is_error else UNCALCULATED)

    def _text(self, text: str) -> None:
        """A formula's error shows only in the text that the cell displays."""
        if re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", text):
            self._mark(text if text.startswith("#") else "#VALUE!")

    def _mark(self, text: str) -> None:
        self.sheet.errors |= dict.fromkeys(self.error_places, text)


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError, OSError):  # macOS has no such limit.
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    pickle.dump(sheets(sys.stdin.buffer.read(), only=sys.argv[1]), sys.stdout.buffer)
