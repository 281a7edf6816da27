"""A fast way through the regular part of a text table, which makes no object for each row."""

from collections.abc import Iterator

import numpy as np

from portal.tables.reader import Row
from portal.tables.sources import Source
from portal.tables.text import INVISIBLE, LONGEST_LINE, find_separator, is_plain, text_blocks
from rebates.metering.readers.parsing import Codes

CELLS_AT_ONCE = 30_000
USUAL_CELL_LENGTH = 8


class Irregular(Exception):
    """What follows needs the table reader's full care."""


def plain_columns(
    source: Source, heading: Row, date: int
) -> Iterator[tuple[Codes, list[list[str]]]]:
    """Yield row numbers and columns below `heading`, just as the table reader would give them.

    Raises `Irregular` on reaching quotation marks, a row of another width, or one with no date.
    """
    separator, width = find_separator(source), len(heading.cells)
    lines_read = 0
    for block in text_blocks(source, CELLS_AT_ONCE * USUAL_CELL_LENGTH):
        text = (block if is_plain(block) else INVISIBLE.sub("", block)).removesuffix("\n")
        if len(text) - text.rfind("\n") >= LONGEST_LINE:
            raise Irregular
        numbers = np.arange(text.count("\n") + 1) + lines_read + 1
        lines_read = int(numbers[-1])
        if numbers[0] <= heading.number:
            *above, text = f"{text}\n".split("\n", heading.number - int(numbers[0]) + 1)
            # Only while no quoted cell spans lines are lines and rows numbered alike.
            if any(line.count('"') % 2 for line in above):
                raise Irregular
            numbers, text = numbers[len(above) :], text.removesuffix("\n")
        if text.strip("\n"):
            yield _columns(numbers, text, separator, width, date)


def _columns(
    numbers: Codes, text: str, separator: str, width: int, date: int
) -> tuple[Codes, list[list[str]]]:
    # Each line's end becomes a cell, and stands in the last column if the rows are all as wide.
    cells = text.replace("\n", f"{separator}\n{separator}").split(separator)
    if len(cells) + 1 != len(numbers) * (width + 1) and "" in (lines := text.split("\n")):
        filled = numbers[list(map(bool, lines))]
        return _columns(filled, "\n".join(filter(None, lines)), separator, width, date)
    is_regular = cells[width :: width + 1] == ["\n"] * (len(numbers) - 1)
    if '"' in text or not is_regular or len(cells) + 1 != len(numbers) * (width + 1):
        raise Irregular
    columns = [cells[column :: width + 1] for column in range(width)]
    if _is_padded(text, separator):
        columns = [list(map(str.strip, column)) for column in columns]
    if not "0" <= min(columns[date]) <= max(columns[date]) < ":":
        raise Irregular
    return numbers, columns


def _is_padded(text: str, separator: str) -> bool:
    """Say whether any cell could have space around it, which is quicker than trimming them all."""
    if not text.isascii() or text != text.strip() or (separator != "\t" and "\t" in text):
        return True
    letters = np.frombuffer(text.encode(), np.uint8)
    spaces = np.flatnonzero(letters == ord(" "))
    beside = letters[np.concatenate([spaces - 1, spaces + 1])]
    return bool(((beside == ord(separator)) | (beside == ord("\n"))).any())
