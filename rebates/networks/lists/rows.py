"""Turning each row of a table into a supply."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache
from typing import TypeVar

from portal.tables.cells import Cell, as_text, quoted
from portal.tables.dates import Dates
from portal.tables.numbers import Numbers
from portal.tables.problems import Answers, Problem, Problems
from portal.tables.reader import Row
from rebates.networks.lists.columns import ListTable
from rebates.networks.mpans import parse_mpan
from tariffs.llfcs import BadLlfc, read_llfc
from tariffs.method.periods import Period, long_date
from tariffs.method.supplies import Supply
from tariffs.names import NamedTariff, UnknownTariff, find_tariff, read_tariff

T = TypeVar("T")
NOTHING = frozenset({"", "-", "\N{EN DASH}", "\N{EM DASH}", "n/a", "na", "none", "null"})
NOT_KNOWN = NOTHING | {"?", "unknown", "not known", "tbc"}
STILL_SUPPLIED = NOTHING | {"open", "ongoing", "current", "present", "to date", "live"}
UNIT = re.compile(r"[(\[].*[)\]]|kVA|[dmy/=-]+", re.IGNORECASE)
MAX_KVA = 1_000_000
LONGEST_SITE = 100
NO_TARIFF = NamedTariff("")


@dataclass(frozen=True, slots=True)
class Entry:
    """A supply, and where it was written."""

    supply: Supply
    table: ListTable
    row: int

    def problem(self, message: str, column: str = "mpan") -> Problem:
        header = self.table.header
        label = header.label(column) or header.label("mpan")
        return Problem(message, self.table.sheet.label, self.row, label)


@dataclass
class Findings:
    """A file's problems, which stop it from being saved, and its warnings, which do not."""

    problems: Problems = field(default_factory=Problems)
    warnings: list[Problem] = field(default_factory=list)


class RowReader:
    def __init__(self, table: ListTable, answers: Answers, findings: Findings) -> None:
        self.table, self.header, self.findings = table, table.header, findings
        self.file = table.sheet.label
        self.rows = list(table.rows())
        capacities = {_without_unit(self.header.cell(row, "capacity")) for row in self.rows}
        self.numbers = Numbers(capacities, file=self.file, answers=answers)
        self.read_date = cache(Dates(mixed=True).read)
        self.sites: dict[str, str] = {}

    def entries(self) -> Iterator[Entry]:
        """The rows that can be read. What is wrong with the others goes in `findings`."""
        data = [row for row in self.rows if not self._is_remark(row)]
        self._check_other_columns(data)
        for row in data:
            before = len(self.findings.problems)
            supply = self._supply(row)
            if supply and len(self.findings.problems) == before:
                yield Entry(supply, self.table, row.number)

    def _is_remark(self, row: Row) -> bool:
        """A subheading, a row of units, a total or a footnote."""
        mpan = as_text(self.header.cell(row, "mpan"))
        if sum(map(str.isdigit, mpan)) > 8 and not re.search("[A-Za-z]{4}", mpan):
            return False
        first, *others = [as_text(cell) for cell in row.cells if cell != ""]
        is_total = re.match(r"(grand |sub-?)?totals?\b", first, re.IGNORECASE)
        is_words = re.search("[^0-9 ]{3}", first) and not re.search(r"\d[\d ]{10}", first)
        is_units = all(map(UNIT.fullmatch, (first, *others)))
        if not (is_total or is_units or (is_words and not others and not find_tariff(first))):
            return False
        self._warn(f"We left out this row, which has no MPAN: {quoted(first)}.", row.number)
        return True

    def _check_other_columns(self, rows: list[Row]) -> None:
        """Say what was not used, and stop where that could hide a date or a capacity."""
        used, width = set(self.header.columns.values()), len(self.header.row.cells)
        unused = set()
        for row in rows:
            for index, cell in enumerate(row.cells):
                if index in used or cell == "":
                    continue
                if index >= width and re.fullmatch(r"[0-9].*", as_text(cell)):
                    self._refuse(
                        f"{quoted(cell)} has no heading, so we cannot tell what it is. Head the "
                        "columns in one row: MPAN, Tariff, From, To, Capacity (kVA).",
                        row,
                        self.header.label_at(index),
                    )
                    return
                unused.add(index)
        if unused:
            self._warn(
                f"We did not use column {', '.join(map(self.header.label_at, sorted(unused)))}. "
                "We read MPAN, Tariff, LLFC, From, To, Capacity (kVA) and Site."
            )
        if len(rows) > 1 and len(rows[-1].cells) < min(len(row.cells) for row in rows[:-1]):
            self._warn("This last row is short. Check that the file is whole.", rows[-1].number)

    def _supply(self, row: Row) -> Supply | None:
        mpan = self._read(row, "mpan", parse_mpan, blanks=frozenset())
        llfc = self._read(row, "llfc", _llfc, NOT_KNOWN)
        tariff = self._read(row, "tariff", _tariff_or_llfc, NOT_KNOWN) or NO_TARIFF
        first = self._read(row, "first", self.read_date) or date.min
        last = self._read(row, "last", self.read_date, STILL_SUPPLIED) or date.max
        capacity_kva = self._read(row, "capacity", self._capacity, NOT_KNOWN)
        site = self._read(row, "site", _site) or ""
        if last < first:
            message = (
                f"The last day, {long_date(last)}, is before the first, {long_date(first)}. "
                "Correct one of them."
            )
            self._refuse(message, row, self.header.label("last"))
            return None
        if isinstance(tariff, str):
            llfc, tariff = llfc or tariff, NO_TARIFF
        return mpan and Supply(
            mpan=mpan.core,
            period=Period(first, last),
            tariff=tariff.name,
            # A bill's top line is today's, whereas a column can differ from period to period.
            llfc=llfc or mpan.llfc,
            capacity_kva=capacity_kva,
            site=self.sites.setdefault(site.casefold(), site),
            is_storage=tariff.is_storage,
        )

    def _read(
        self, row: Row, column: str, parse: Callable[[Cell], T], blanks: frozenset[str] = NOTHING
    ) -> T | None:
        cell = self.header.cell(row, column)
        if isinstance(cell, str) and cell.lower() in blanks:
            return None
        try:
            return parse(cell)
        except (ValueError, UnknownTariff, BadLlfc) as error:
            self._refuse(str(error), row, self.header.label(column))
            return None

    def _capacity(self, cell: Cell) -> Decimal:
        kva = self.numbers.read(_without_unit(cell))
        if not 0 <= kva < MAX_KVA or kva != round(kva, 3):
            raise ValueError(
                f"{quoted(cell)} cannot be an agreed capacity. Enter it in kVA, such as 120."
            )
        return kva

    def _refuse(self, message: str, row: Row, column: str) -> None:
        self.findings.problems.append(Problem(message, self.file, row.number, column))

    def _warn(self, message: str, row: int | None = None) -> None:
        self.findings.warnings.append(Problem(message, self.file, row))


def _without_unit(cell: Cell) -> Cell:
    return cell.lower().removesuffix("kva") if isinstance(cell, str) else cell


def _llfc(cell: Cell) -> str:
    return read_llfc(as_text(cell).strip("='\""))


def _tariff_or_llfc(cell: Cell) -> NamedTariff | str:
    text = as_text(cell)
    return _llfc(text) if len(text) <= 3 and re.search("[0-9]", text) else read_tariff(text)


def _site(cell: Cell) -> str:
    site = as_text(cell).removeprefix("'")  # Our own downloads guard `=` and `-` with this.
    if len(site) > LONGEST_SITE:
        raise ValueError(f"This site's name is too long. Use {LONGEST_SITE} characters or fewer.")
    return site
