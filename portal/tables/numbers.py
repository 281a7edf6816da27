"""Numbers written with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from portal.tables.cells import Cell, as_text, quoted, require_value
from portal.tables.problems import Answers, NeedsAnswers, Question

POINT, COMMA = "point", "comma"
LARGEST = Decimal(10) ** 15
WHOLE = re.compile(r"[0-9]{1,12}")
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
    question. `1.234` is read the British way unless the others have decimal commas. The answer
    is remembered if the file's `layout` is given.
    """

    def __init__(
        self,
        sample: Iterable[Cell] = (),
        *,
        file: str = "",
        answers: Answers | None = None,
        layout: str = "",
    ) -> None:
        self.file, self.key = file, f"decimal_mark:{file}"
        self.answers, self.remember_as = answers or {}, layout and f"decimal_mark@{layout}"
        self.is_told = self.key in self.answers or "decimal_mark" in self.answers
        values = (_values(cell) for cell in sample if isinstance(cell, str))
        self.marks_seen = {mark for found in values if len(found) == 1 for mark in found}

    def read(self, cell: Cell) -> Decimal:
        """Read a number. Raises ValueError, with a message for the user, or `NeedsAnswers`."""
        if isinstance(cell, str) and WHOLE.fullmatch(cell):
            return Decimal(cell)
        if isinstance(cell, int | float) and math.isfinite(cell):
            number = Decimal(as_text(cell))
        elif isinstance(cell, str) and (values := _values(cell)):
            number = self._choose(cell, values)
        elif cell == "":
            raise ValueError("This is blank. Enter a number.")
        else:
            require_value(cell, "a number")
            raise ValueError(f"{quoted(cell)} is not a number. Write it like 1234.5.")
        if abs(number) >= LARGEST:
            raise ValueError(f"{quoted(cell)} is too large to be right. Check it.")
        return number

    def _choose(self, cell: str, values: dict[str, Decimal]) -> Decimal:
        if len(values) == 1:
            self.marks_seen.update(values)
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if (answer := self.answers.get(self.key) or self.answers.get("decimal_mark")) in values:
            return values[answer]
        if len(self.marks_seen) == 1:
            return values[next(iter(self.marks_seen))]
        if not self.marks_seen and "," not in cell:
            return values[POINT]
        if (answer := self.answers.get(self.remember_as)) in values:
            return values[answer]
        choices = tuple(
            (mark, f"{number:f} (the file has decimal {mark}s)") for mark, number in values.items()
        )
        text = f"What does {quoted(cell)} mean in {self.file or 'this file'}?"
        raise NeedsAnswers([Question(self.key, text, choices, remember_as=self.remember_as)])


def _values(cell: str) -> dict[str, Decimal]:
    """Return the cell's value under each decimal mark that fits it."""
    text = as_text(cell).replace("\N{MINUS SIGN}", "-").replace("£ ", "£").replace("£", "", 1)
    if text.startswith("(") and text.endswith(")"):  # As accountants write a credit.
        text = f"-{text[1:-1]}"
    values = {}
    if SPELLINGS[POINT].fullmatch(text):
        values[POINT] = Decimal(re.sub("[, ']", "", text))
    if SPELLINGS[COMMA].fullmatch(text):
        values[COMMA] = Decimal(re.sub("[. ']", "", text).replace(",", "."))
    return values
