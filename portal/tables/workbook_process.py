"""Run as a script: reads a workbook on standard input and writes its pickled sheets.

The workbook library allocates every cell between a sheet's corners, and aborts its process when it
cannot. A tiny file can ask for gigabytes, so it works here, apart and under a memory limit.
"""

import io
import pickle
import re
import resource
import sys
import zipfile
from contextlib import suppress
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MAX_MEMORY_BYTES = 2 * 1024**3
ERROR_CELL = re.compile(rb'(<(?:\w+:)?c [^>]*)t="e"')


def sheets(content: bytes, only: str) -> list[tuple[str, bool, list[list[Any]]]]:
    workbook = CalamineWorkbook.from_filelike(_with_errors_as_text(content))
    return [
        (
            sheet.name,
            sheet.visible != SheetVisibleEnum.Visible,
            _rows(workbook.get_sheet_by_name(sheet.name)),
        )
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and re.search(only, sheet.name, re.IGNORECASE)
    ]


def _rows(sheet: CalamineSheet) -> list[list[Any]]:
    rows = sheet.to_python(skip_empty_area=False)
    return [row if row.count("") < len(row) else [] for row in rows]


def _with_errors_as_text(content: bytes) -> io.BytesIO:
    """The library reads an XLSX cell that shows `#REF!` as blank, which would hide the error."""
    if not content.startswith(b"PK"):
        return io.BytesIO(content)
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as original, zipfile.ZipFile(copy, "w") as changed:
        for name in original.namelist():
            part = original.read(name)
            if "worksheets/" in name and b't="e"' in part:
                part = ERROR_CELL.sub(rb'\1t="str"', part)
            changed.writestr(name, part)
    copy.seek(0)
    return copy


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError, OSError):  # macOS has no such limit.
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    pickle.dump(sheets(sys.stdin.buffer.read(), only=sys.argv[1]), sys.stdout.buffer)
