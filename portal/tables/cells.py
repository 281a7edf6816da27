"""A cell is text, or whatever a workbook typed it as."""

from datetime import date, datetime, time, timedelta

Cell = str | int | float | date | datetime | time | timedelta
LONGEST_QUOTE = 60
FULL_WIDTH = {0xFF01 + offset: 0x21 + offset for offset in range(94)}


def as_text(cell: Cell) -> str:
    """What the user sees: spreadsheets show 15 digits, and no `.0` after a whole number."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    text = str(cell)
    return " ".join((text if text.isascii() else text.translate(FULL_WIDTH)).split())


def quoted(cell: Cell) -> str:
    """The cell for a message, cut short if it is long."""
    text = "".join(filter(str.isprintable, as_text(cell)[: LONGEST_QUOTE + 1]))
    return f"'{text[:LONGEST_QUOTE]}…'" if len(text) > LONGEST_QUOTE else f"'{text}'"


def column_letter(index: int) -> str:
    """A for 0, and AA for 26."""
    before, last = divmod(index, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)
