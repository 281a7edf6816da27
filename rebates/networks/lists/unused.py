"""Saying which of a table's rows and columns were not used, so that none is lost in silence."""

import re

from portal.tables.cells import Cell, as_text, quoted
from portal.tables.dates import is_date
from portal.tables.problems import Problem, Problems
from portal.tables.reader import Row
from rebates.networks.lists.columns import MOVES_DO_NOT_COUNT, ListTable
from rebates.networks.lists.headings import NAMES
from rebates.networks.lists.labels import premises_in
from rebates.networks.mpans import CORE_LENGTH, is_mpan
from tariffs.names import find_tariff

UNIT = re.compile(r"[(\[].*[)\]]|kVA|[dmy/=-]+", re.IGNORECASE)
MOSTLY_DIGITS = re.compile(r"(?!.*[A-Za-z]{4})(?:\D*\d){9}")
TOTAL = re.compile(r"(grand |sub-?)?totals?\b:?", re.IGNORECASE)


class UnusedParts:
    """Records a warning, or a problem, for each part of a table that gives no supply."""

    def __init__(self, table: ListTable, problems: Problems, warnings: list[Problem]) -> None:
        self.table, self.header, self.file = table, table.header, table.sheet.label
        self.problems, self.warnings = problems, warnings

    def rows_to_read(self, rows: list[Row]) -> list[Row]:
        """Return the rows less any remarks, and report on the columns that will not be read."""
        kept = [row for row in rows if not self._is_remark(row)]
        self._check_other_columns(kept)
        return kept

    def _is_remark(self, row: Row) -> bool:
        """Say whether it is a subheading, a row of units, a total or a footnote. Warns if so."""
        mpan = as_text(self.header.cell(row, "mpan"))
        if len(mpan) == CORE_LENGTH and mpan.isdigit():
            return False
        is_sum = any(map(TOTAL.fullmatch, map(as_text, row.cells)))
        if MOSTLY_DIGITS.match(mpan) and not is_sum:
            return False
        first, *others = [as_text(cell) for cell in row.cells if cell != ""]
        is_total = TOTAL.match(first)
        is_words = re.search("[^0-9 ]{3}", first) and not re.search(r"\d[\d ]{10}", first)
        is_units = all(map(UNIT.fullmatch, (first, *others)))
        if not (is_total or is_units or (is_words and not others and not find_tariff(first))):
            return False
        message = "We left out this row, which has no MPAN."
        warning = Problem(message, self.file, row.number, row_name=premises_in(first))
        self.warnings.append(warning)
        return True

    def _check_other_columns(self, rows: list[Row]) -> None:
        """Say what was not used, and stop where that could hide a date or a capacity."""
        used = {*self.header.columns.values(), *self.table.ignored, *self.table.moves}
        # A number before the MPAN is a flat's. One after it could be a date or a capacity.
        unheaded = max(len(self.header.row.cells), self.header.columns["mpan"])
        unused: dict[int, Cell] = {}
        for row in rows:
            for index, cell in enumerate(row.cells):
                if index in used or cell == "":
                    continue
                if (index >= unheaded and as_text(cell)[0].isdigit()) or self._is_stray_date(
                    index, cell
                ):
                    message = (
                        f"{quoted(cell)} has no heading, so we cannot tell what it is. Head the "
                        "columns in one row: MPAN, Tariff, From, To, Capacity (kVA)."
                    )
                    column = self.header.label_at(index)
                    self.problems.append(Problem(message, self.file, row.number, column))
                    return
                unused.setdefault(index, cell)
        self._warn_of_unused(unused)
        for index in sorted(self.table.moves):
            self._warn(f"We did not use column {self.header.label_at(index)}. {MOVES_DO_NOT_COUNT}")
        if len(rows) > 1 and len(rows[-1].cells) < min(len(row.cells) for row in rows[:-1]):
            self._warn("This last row is short. Check that the file is whole.", rows[-1].number)

    def _is_stray_date(self, index: int, cell: Cell) -> bool:
        return index >= len(self.header.row.cells) and is_date(cell)

    def _warn_of_unused(self, first_cells: dict[int, Cell]) -> None:
        others = []
        for index, cell in sorted(first_cells.items()):
            column = self.header.label_at(index)
            if is_mpan(cell):
                self._warn(
                    f"Column {column} also holds MPANs, which we did not use. To include them, "
                    "give each a row of its own."
                )
            else:
                others.append(column)
        if columns := ", ".join(others):
            names = " We never need tenants' names." if NAMES.search(columns) else ""
            self._warn(f"We did not use column {columns}.{names}")

    def _warn(self, message: str, row: int | None = None) -> None:
        self.warnings.append(Problem(message, self.file, row))
