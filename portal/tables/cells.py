"""A table's cells, which are text or whatever a workbook typed them as."""

import re
from datetime import date, datetime, time, timedelta

Cell = str | int | float | date | datetime | time | timedelta
LONGEST_QUOTE = 60
# What stands in a cell whose formula has no stored result.
UNCALCULATED = "#UNCALCULATED!"
ERROR = re.compile(r"#(N/A|(NULL|DIV/0|VALUE|REF|NUM|SPILL|CALC)!|NAME\?|#{3,})")
FULL_WIDTH = {0xFF01 + offset: 0x21 + offset for offset in range(94)}


def as_text(cell: Cell) -> str:
    """Return the cell as a spreadsheet shows it: 15 digits, and no `.0` after a whole number."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    text = str(cell)
    return " ".join((text if text.isascii() else text.translate(FULL_WIDTH)).split())


def require_value(cell: Cell, kind: str = "a value") -> None:
    """Raise ValueError if the cell is a spreadsheet's error, or a formula with no result."""
    if cell == UNCALCULATED:
        raise ValueError(
            "This is a formula with no stored result. Open the workbook in a spreadsheet program "
            "and save it, or paste the cells as values."
        )
    if isinstance(cell, str) and ERROR.fullmatch(cell):
        raise ValueError(
            f"{quoted(cell)} is not {kind}, but a spreadsheet's error. Put the right value there."
        )


def shortened(cell: Cell, longest: int) -> str:
    """Return the cell as printable text, cut short if it is long."""
    text = "".join(filter(str.isprintable, as_text(cell)[: longest + 1]))
    return f"{text[:longest]}…" if len(text) > longest else text


def quoted(cell: Cell) -> str:
    """Return the cell in quotation marks, for a message."""
    return f"'{shortened(cell, LONGEST_QUOTE)}'"


def column_letter(index: int) -> str:
    """Return a column's letters: A for 0, and AA for 26."""
    before, last = divmod(index, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)
