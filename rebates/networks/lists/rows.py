"""Turning each row of a table into a supply."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import cache, partial
from typing import TypedDict, TypeVar

from portal.tables.cells import Cell, as_text, quoted, require_value
from portal.tables.dates import Dates
from portal.tables.numbers import Numbers
from portal.tables.problems import Answers, Problem, Problems
from portal.tables.reader import Row
from rebates.networks.lists.columns import ListTable, PastedRow
from rebates.networks.lists.energisation import DATE_FIELDS, cut_by_energisation
from rebates.networks.lists.unused import UnusedParts
from rebates.networks.lists.values import (
    NOT_KNOWN,
    NOTHING,
    STILL_SUPPLIED,
    is_code,
    read_code,
    read_energisation,
    read_site,
)
from rebates.networks.mpans import parse_mpan
from rebates.networks.uses import Use, find_use, use_in_label
from tariffs.method.periods import Period, between, long_date
from tariffs.method.supplies import Supply
from tariffs.names import NamedTariff, UnknownTariff, find_tariff, read_tariff

T = TypeVar("T")
OR_EVERYDAY_WORDS = "If you do not know it, write Home or Shop, or leave it blank."
MAX_KVA = 1_000_000
# The fields that `_terms` reads.
TERM_FIELDS = (
    "tariff",
    "tariff_id",
    "llfc",
    "first",
    "last",
    "capacity",
    "site",
    "energisation",
    "de_energised",
)
NO_TARIFF = NamedTariff("")
_read_de_energised = partial(read_energisation, yes_means=False)


class Terms(TypedDict):
    """The fields of a `Supply` that many rows share."""

    period: Period
    tariff: str
    llfc: str
    capacity_kva: Decimal | None
    site: str
    is_storage: bool
    is_energised: bool | None


@dataclass(frozen=True, slots=True)
class Entry:
    """A supply, and where it was written."""

    supply: Supply
    table: ListTable
    row: int
    written: Row | None = None

    def problem(self, message: str, column: str = "mpan") -> Problem:
        """Make a problem with one of the row's cells, or with its MPAN if it lacks that column."""
        column = column if column in self.table.header.columns else "mpan"
        return problem_in(self.table, self.written or Row(self.row, []), column, message)

    def warning(self, message: str, column: str = "mpan") -> Problem:
        return replace(self.problem(message, column), cell=None)


def problem_in(table: ListTable, row: Row, column: str, message: str) -> Problem:
    """Name the row as its author does, and carry the cell so that it can be mended on the page."""
    return Problem(
        message,
        table.sheet.label,
        row.number,
        table.header.label(column),
        row_name=table.label_of(row),
        cell=None if isinstance(row, PastedRow) else as_text(table.header.cell(row, column)),
    )


@dataclass
class Findings:
    """A file's problems, which stop it from being saved, and its warnings, which do not."""

    problems: Problems = field(default_factory=Problems)
    warnings: list[Problem] = field(default_factory=list)


class RowReader:
    """Reads one table. Only an operator's list may give everyday words in place of tariffs."""

    def __init__(
        self, table: ListTable, answers: Answers, findings: Findings, *, is_extract: bool = False
    ) -> None:
        self.table, self.header, self.findings = table, table.header, findings
        self.file, self.is_extract = table.sheet.label, is_extract
        self.rows = list(table.rows())
        capacities = {_without_unit(self.header.cell(row, "capacity")) for row in self.rows}
        self.numbers = Numbers(capacities, file=self.file, answers=answers)
        self.read_date = cache(Dates(mixed=True).read)
        self.term_columns = [
            index for name, index in self.header.columns.items() if name in TERM_FIELDS
        ]
        self.status_dates = [name for name in DATE_FIELDS if name in self.header.columns]
        self.known_terms: dict[tuple[Cell, ...], Terms] = {}
        self.sites: dict[str, str] = {}
        self.explained: set[str] = set()

    def entries(self) -> Iterator[Entry]:
        """Yield the rows that can be read, and put what is wrong with the others in `findings`."""
        self.findings.warnings += self.table.sheet.warnings
        unused = UnusedParts(self.table, self.findings.problems, self.findings.warnings)
        for row in unused.rows_to_read(self.rows):
            before = len(self.findings.problems)
            supply = self._supply(row)
            parts = self._cut_where_de_energised(row, supply) if supply else []
            if len(self.findings.problems) == before:
                for part in parts:
                    yield Entry(part, self.table, row.number, row)

    def _supply(self, row: Row) -> Supply | None:
        mpan = self._read(row, "mpan", parse_mpan, blanks=frozenset())
        terms = self._terms(row)
        if not (mpan and terms):
            return None
        # A bill's top line is today's, whereas a column can differ from period to period.
        # An LLF may set only the losses, so it comes last.
        llfc = terms["llfc"] or mpan.llfc or self._read(row, "llf", read_code, NOT_KNOWN) or ""
        label = "" if self.is_extract else self.table.label_of(row)
        supply = Supply(mpan.core, **terms | {"llfc": llfc}, label=label)
        return supply if self.is_extract or supply.tariff or llfc else self._with_use(row, supply)

    def _terms(self, row: Row) -> Terms | None:
        """Read a row's terms, once for all the rows that share those cells."""
        cells = tuple(map(row.cell, self.term_columns))
        if known := self.known_terms.get(cells):
            return known
        before = len(self.findings.problems)
        named = self._read(row, "tariff", self._tariff, NOT_KNOWN)
        llfc = self._llfc(row, named if type(named) is str else "")
        period = self._period(row)
        capacity_kva = self._read(row, "capacity", self._capacity, NOT_KNOWN)
        site = self._read(row, "site", read_site) or ""
        is_energised = self._status(row)
        if period is None or len(self.findings.problems) > before:
            return None
        tariff = named if isinstance(named, NamedTariff) else NO_TARIFF
        self.known_terms[cells] = Terms(
            period=period,
            tariff=tariff.name,
            llfc=llfc or "",
            capacity_kva=capacity_kva,
            site=self.sites.setdefault(site.casefold(), site),
            is_storage=tariff.is_storage,
            is_energised=is_energised,
        )
        return self.known_terms[cells]

    def _tariff(self, cell: Cell) -> NamedTariff | Use | str:
        """Read a tariff's name, an everyday word, or an LLFC."""
        text = as_text(cell)
        if tariff := find_tariff(text):
            return tariff
        if not self.is_extract and (use := find_use(text)):
            return use
        if is_code(text):
            return read_code(text)
        try:
            return read_tariff(text)
        except UnknownTariff as unknown:
            if self.is_extract:
                raise
            raise UnknownTariff(f"{unknown} {OR_EVERYDAY_WORDS}") from None

    def _llfc(self, row: Row, in_tariff_column: str) -> str | None:
        """Return the code that sets the charges: the DUoS Tariff ID, or else the older LLFC."""
        return (
            self._read(row, "tariff_id", read_code, NOT_KNOWN)
            or in_tariff_column
            or self._read(row, "llfc", read_code, NOT_KNOWN)
        )

    def _with_use(self, row: Row, supply: Supply) -> Supply:
        """Apply everyday words. "Economy 7" means a home only if nothing says otherwise."""
        kind, product = (as_text(self.header.cell(row, field)) for field in ("use", "tariff"))
        stated, implied = find_use(kind), find_use(product)
        use = stated or use_in_label(supply.label) or implied
        if stated is None and kind.lower() not in NOT_KNOWN:
            self._explain(row, kind, Use.UNKNOWN)
        elif implied and use is implied and not stated:
            self._explain(row, product, implied)
        return replace(supply, use=use.value, tariff=use.tariff) if use else supply

    def _explain(self, row: Row, text: str, use: Use) -> None:
        """Say, once for each wording, how it was taken if that is not obvious."""
        if text in self.explained:
            return
        self.explained.add(text)
        if use is Use.HOME and re.search(r"\d|seven", text, re.IGNORECASE):
            self._warn(f"We took {quoted(text)} to mean a home, on {use.tariff}.", row.number)
        elif use is Use.UNKNOWN and text != use.label:
            self._warn(f"{quoted(text)} does not tell us what a supply is for.", row.number)

    def _period(self, row: Row) -> Period | None:
        first = self._read(row, "first", self.read_date) or date.min
        last = self._read(row, "last", self.read_date, STILL_SUPPLIED) or date.max
        if last < first:
            message = (
                f"The last day, {long_date(last)}, is before the first, {long_date(first)}. "
                "Correct one of them."
            )
            self._refuse(message, row, "last")
        return between(first, last)

    def _status(self, row: Row) -> bool | None:
        """Return whether the row is energised, or None if it does not say."""
        status = self._read(row, "energisation", read_energisation, NOT_KNOWN)
        if status is None:
            return self._read(row, "de_energised", _read_de_energised, NOT_KNOWN)
        return status

    def _cut_where_de_energised(self, row: Row, supply: Supply) -> list[Supply]:
        if not self.status_dates:
            return [supply]
        days = [self._read(row, name, self.read_date, STILL_SUPPLIED) for name in DATE_FIELDS]
        try:
            return cut_by_energisation(supply, *days)
        except ValueError as error:
            self._refuse(str(error), row, self.status_dates[0])
            return []

    def _read(
        self, row: Row, column: str, parse: Callable[[Cell], T], blanks: frozenset[str] = NOTHING
    ) -> T | None:
        """Parse a cell, or record its problem. Returns None for a blank or a problem."""
        if column not in self.header.columns:
            return None
        cell = self.header.cell(row, column)
        if isinstance(cell, str) and cell.lower() in blanks:
            return None
        try:
            require_value(cell)
            return parse(cell)
        except ValueError as error:
            self._refuse(str(error), row, column)
            return None

    def _capacity(self, cell: Cell) -> Decimal:
        kva = self.numbers.read(_without_unit(cell))
        if not 0 <= kva < MAX_KVA or kva != round(kva, 3):
            raise ValueError(
                f"{quoted(cell)} cannot be an agreed capacity. Enter it in kVA, such as 120."
            )
        return kva

    def _refuse(self, message: str, row: Row, column: str) -> None:
        self.findings.problems.append(problem_in(self.table, row, column, message))

    def _warn(self, message: str, row: int | None = None) -> None:
        self.findings.warnings.append(Problem(message, self.file, row))


def _without_unit(cell: Cell) -> Cell:
    return cell.lower().removesuffix("kva") if isinstance(cell, str) else cell
