"""Run as a script: reads a workbook on standard input and writes its pickled sheets.

The workbook library allocates every cell between a sheet's corners, and aborts its process when it
cannot. A tiny file can ask for gigabytes, so it works here, apart and under a memory limit.
"""

import io
import pickle
import re
import resource
import sys
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MOST_MEMORY_BYTES = 2 * 1024**3


def sheets(content: bytes, only: str) -> list[tuple[str, bool, list[list[Any]]]]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return [
        (
            sheet.name,
            sheet.visible != SheetVisibleEnum.Visible,
            workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False),
        )
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and re.search(only, sheet.name, re.IGNORECASE)
    ]


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError, OSError):  # macOS has no such limit.
        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY_BYTES, MOST_MEMORY_BYTES))
    pickle.dump(sheets(sys.stdin.buffer.read(), only=sys.argv[1]), sys.stdout.buffer)
