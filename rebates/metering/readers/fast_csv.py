"""A fast way through the regular part of a text table, which makes no object for each row."""

from collections.abc import Iterator
from itertools import islice, repeat

import numpy as np

from portal.tables.reader import Row
from portal.tables.sources import Source
from portal.tables.text import find_separator, text_lines
from rebates.metering.readers.parsing import Codes

CELLS_AT_ONCE = 30_000


class Irregular(Exception):
    """What follows needs the table reader's full care."""


def plain_columns(
    source: Source, heading: Row, date: int
) -> Iterator[tuple[Codes, list[list[str]]]]:
    """Yield row numbers and columns below `heading`, just as the table reader would give them.

    Raises `Irregular` on reaching quotation marks, a row of another width, or one with no date.
    """
    separator, width = find_separator(source), len(heading.cells)
    lines = text_lines(source)
    above = list(islice(lines, heading.number))
    # Only while no quoted cell spans lines are lines and rows numbered alike.
    if any(line.count('"') % 2 for line in above):
        raise Irregular
    first = heading.number + 1
    while block := list(islice(lines, CELLS_AT_ONCE // width)):
        numbers = np.arange(first, first + len(block))
        first += len(block)
        if "\n" in block:
            numbers = numbers[[line != "\n" for line in block]]
            block = [line for line in block if line != "\n"]
        if not block:
            continue
        text = separator.join(block)
        if '"' in text or set(map(str.count, block, repeat(separator))) != {width - 1}:
            raise Irregular
        text = text.replace("\n", "")
        cells = text.split(separator)
        if _is_padded(text, separator):
            cells = list(map(str.strip, cells))
        columns = [cells[column::width] for column in range(width)]
        if not "0" <= min(columns[date]) <= max(columns[date]) < ":":
            raise Irregular
        yield numbers, columns


def _is_padded(text: str, separator: str) -> bool:
    """Say whether any cell could have space around it, which is quicker than trimming them all."""
    if not text.isascii() or text != text.strip() or (separator != "\t" and "\t" in text):
        return True
    return f" {separator}" in text or f"{separator} " in text
