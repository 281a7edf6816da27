"""Cells that the uploader retyped on the page, and rows left out there. The file never changes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from portal.tables.cells import column_letter, quoted
from portal.tables.problems import Answers, Problem
from portal.tables.reader import Sheet

MAX_COLUMNS = 26 * 27
COLUMN_OF_LETTER = {column_letter(index): index for index in range(MAX_COLUMNS)}


def cell_key(problem: Problem) -> str:
    """Return the key of the answer that replaces the cell which `problem` is about."""
    return f"cell:{problem.file}:{problem.row}:{problem.column.partition(' ')[0]}"


def leave_out_key(problem: Problem) -> str:
    """Return the key of the answer that, if it is not blank, leaves out `problem`'s row."""
    return f"leave_out:{problem.file}:{problem.row}:"


def corrected(sheet: Sheet, answers: Answers) -> Sheet:
    """Return the sheet with the corrections in `answers` made, and a warning for each."""
    left_out = {row for row, _, answer in _given("leave_out", sheet, answers) if answer}
    retyped: dict[int, dict[int, str]] = {}
    warnings = [Problem("You chose to leave out this row.", sheet.label, row) for row in left_out]
    for row, letter, text in _given("cell", sheet, answers):
        if letter in COLUMN_OF_LETTER and row not in left_out:
            retyped.setdefault(row, {})[COLUMN_OF_LETTER[letter]] = text
            change = f"changed this to {quoted(text)}" if text else "cleared this"
            warnings.append(Problem(f"You {change}.", sheet.label, row, letter))
    if not warnings:
        return sheet

    def records() -> Iterator[list[Any]]:
        for number, cells in enumerate(sheet.records(), 1):
            if changes := retyped.get(number):
                padded = cells + [""] * (max(changes) + 1 - len(cells))
                cells = [changes.get(index, cell) for index, cell in enumerate(padded)]
            yield [] if number in left_out else cells

    warnings.sort(key=lambda warning: warning.row or 0)
    return replace(sheet, records=records, warnings=(*sheet.warnings, *warnings))


def _given(topic: str, sheet: Sheet, answers: Answers) -> Iterator[tuple[int, str, str]]:
    prefix = f"{topic}:{sheet.label}:"
    for key in answers:
        row, _, letter = key.removeprefix(prefix).partition(":")
        if key.startswith(prefix) and row.isdecimal() and len(row) < 10:
            yield int(row), letter, answers[key].strip()
