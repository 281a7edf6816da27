"""Numbers written with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from portal.tables.cells import Cell, as_text, quoted
from portal.tables.problems import Answers, NeedsAnswers, Question

POINT, COMMA = "point", "comma"
LARGEST = Decimal(10) ** 15
SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?=[{decimal}]?[0-9])"
        rf"(?:[1-9][0-9]{{0,2}}(?:[{thousands} '][0-9]{{3}})+|[0-9]*)"
        rf"(?:[{decimal}][0-9]*)?(?:[eE][-+]?[0-9]{{1,2}})?"
    )
    for mark, decimal, thousands in ((POINT, ".", ","), (COMMA, ",", "."))
}


class Numbers:
    """Reads a file's numbers, which are taken to share one decimal mark.

    `1,234` is read as the others in `sample`, and those read so far, show. If none does, it is a
    question. `1.234` is read the British way unless the others have decimal commas.
    """

    def __init__(
        self, sample: Iterable[Cell] = (), *, file: str = "", answers: Answers | None = None
    ) -> None:
        self.file, self.key = file, f"decimal_mark:{file}"
        answers = answers or {}
        self.answer = answers.get(self.key) or answers.get("decimal_mark")
        readings = (_readings(cell) for cell in sample if isinstance(cell, str))
        self.marks_seen = {mark for found in readings if len(found) == 1 for mark in found}

    def read(self, cell: Cell) -> Decimal:
        """Raises ValueError, with a message for the user, or `NeedsAnswers`."""
        if isinstance(cell, int | float) and math.isfinite(cell):
            number = Decimal(as_text(cell))
        elif isinstance(cell, str) and (readings := _readings(cell)):
            number = self._choose(cell, readings)
        elif cell == "":
            raise ValueError("This is blank. Enter a number.")
        else:
            raise ValueError(f"{quoted(cell)} is not a number. Write it like 1234.5.")
        if abs(number) >= LARGEST:
            raise ValueError(f"{quoted(cell)} is too large to be right. Check it.")
        return number

    def _choose(self, cell: str, readings: dict[str, Decimal]) -> Decimal:
        if len(readings) == 1:
            self.marks_seen.update(readings)
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if self.answer in readings:
            return readings[self.answer]
        if len(self.marks_seen) == 1:
            return readings[next(iter(self.marks_seen))]
        if not self.marks_seen and "," not in cell:
            return readings[POINT]
        choices = tuple(
            (mark, f"{number:f} (the file has decimal {mark}s)")
            for mark, number in readings.items()
        )
        text = f"What does {quoted(cell)} mean in {self.file or 'this file'}?"
        raise NeedsAnswers([Question(self.key, text, choices)])


def _readings(cell: str) -> dict[str, Decimal]:
    """The value under each decimal mark that fits."""
    text = as_text(cell).replace("\N{MINUS SIGN}", "-").replace("£ ", "£").replace("£", "", 1)
    if text.startswith("(") and text.endswith(")"):  # As accountants write a credit.
        text = f"-{text[1:-1]}"
    readings = {}
    if SPELLINGS[POINT].fullmatch(text):
        readings[POINT] = Decimal(re.sub("[, ']", "", text))
    if SPELLINGS[COMMA].fullmatch(text):
        readings[COMMA] = Decimal(re.sub("[. ']", "", text).replace(",", "."))
    return readings
