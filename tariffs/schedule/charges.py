"""The tables with a row for each tariff: Annex 1's charges and Annex 7's pass-through adders."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import takewhile

from portal.tables.cells import Cell, as_text, quoted
from portal.tables.numbers import POINT, Numbers
from portal.tables.problems import Problem, Problems, unreadable
from portal.tables.reader import Row
from tariffs.llfcs import read_llfcs
from tariffs.method.catalogue import TARIFFS
from tariffs.method.rates import COMPONENTS, Rates
from tariffs.method.rounding import ZERO
from tariffs.names import find_tariff
from tariffs.schedule.finding import FoundTable, Page, find_tables, plain

# "Red Time Band" heads times, unless it goes on to name a charge.
_RATE = r"^(?:(?!.*(?:time|band|period))|(?=.*(?:charge|rate|p/kwh))).*"
CHARGES = {
    "llfcs": r"llfc|line loss|(?:tariff|duos) id|^(?:open|closed)\b",
    "red": rf"{_RATE}\bred\b|unit (?:rate|charge) 1\b",
    "amber": rf"{_RATE}\bamber\b|unit (?:rate|charge) 2\b",
    "green": rf"{_RATE}\bgreen\b|unit (?:rate|charge) 3\b",
    "fixed": r"\b(?:fixed|standing)\b",
    "exceeded_capacity": r"\b(?:exceeded|excess)\b.*\b(?:capacity|kva)\b",
    "capacity": r"\bcapacity\b",
    "reactive": r"\breactive\b",
}
ADDERS = {
    "total": r"\btotal\b",
    "adder": r"^(?![*]|annex|.*effective from).*(?:\badders?\b|last resort|\bsolr\b|bad debt)",
}
UNUSED_COLUMNS = re.compile(r"\bpcs?\b|profile class|llfc|identifier|tariff id")
NO_CHARGE = frozenset({"", "-", "\N{EN DASH}", "\N{EM DASH}", "n/a"})
# Fewer tariffs than this make some other table, such as Annex 3's preserved charges.
MIN_TARIFFS = 12


@dataclass(frozen=True)
class TariffTable:
    """A table with a row for each tariff. `name_column` is found by what it holds."""

    found: FoundTable
    name_column: int
    rows: Sequence[Row]

    def named_rows(self) -> Iterator[tuple[str, Row]]:
        for row in self.rows:
            if name := _tariff(row.cell(self.name_column)):
                yield name, row

    def rows_by_tariff(self, problems: Problems) -> dict[str, Row]:
        rows: dict[str, Row] = {}
        for name, row in self.named_rows():
            if rows.setdefault(name, row) is not row:
                message = f"{name} is also on row {rows[name].number}. Keep one of the two rows."
                problems.add(message, row.number, self.found.header.label_at(self.name_column))
        return rows

    def rows_passed_over(self, columns: Collection[int]) -> list[Problem]:
        """Rows with figures whose tariff we do not know. LDNOs' tariffs are expected."""
        return [
            Problem(
                f"{quoted(name)} is not one of the {len(TARIFFS)} tariffs, so it was left out.",
                self.found.page.label,
                row.number,
            )
            for row in self.rows
            if (name := row.cell(self.name_column))
            and not (_tariff(name) or "dno" in plain(name).partition(":")[0])
            and any(isinstance(row.cell(column), int | float) for column in columns)
        ]

    def columns_passed_over(self) -> list[Problem]:
        """Columns that hold something, under a heading that we do not know."""
        header = self.found.header
        known = {column for field in header.columns for column in self.found.columns(field)}
        used = {i for _, row in self.named_rows() for i, cell in enumerate(row.cells) if cell}
        message = "We do not know what this column holds, so it was left out."
        return [
            Problem(message, self.found.page.label, column=header.label_at(column))
            for column in sorted(used - known - {self.name_column})
            if not UNUSED_COLUMNS.search(plain(header.row.cell(column)))
        ]

    def numbers(self, columns: Collection[int], problems: Problems) -> Numbers:
        """A reader of numbers that takes `1,234` to have a thousands separator, as schedules do."""
        for column in columns:
            if "£" in as_text(self.found.header.row.cell(column)):
                place = self.found.header.row.number, self.found.header.label_at(column)
                problems.add("This column is in pounds. Give the rates in pence.", *place)
        sample = [row.cell(column) for _, row in self.named_rows() for column in columns]
        has_commas = Numbers(sample).marks_seen - {POINT}
        return Numbers(sample, answers={} if has_commas else {"decimal_mark": POINT})


@dataclass(frozen=True)
class Charges:
    published: Rates
    llfcs: tuple[str, ...]


def find_charges(pages: Sequence[Page]) -> TariffTable | None:
    tables = find_tables(pages, CHARGES, required=["red", "amber", "green", "fixed"])
    return _fullest(tables, fewest=MIN_TARIFFS)


def find_adders(pages: Sequence[Page]) -> TariffTable | None:
    return _fullest(find_tables(pages, ADDERS, required=["adder"]), fewest=1)


def read_charges(table: TariffTable, notes: list[Problem]) -> dict[str, Charges]:
    """All 32 tariffs, in the catalogue's order. Raises `UnreadableFile`."""
    header, problems = table.found.header, Problems(table.found.page.label)
    _check_columns(table.found, problems)
    columns = [header.columns[component.name] for component in COMPONENTS]
    numbers, rows = table.numbers(columns, problems), table.rows_by_tariff(problems)
    passed_over = table.rows_passed_over(columns)
    if missing := [name for name in TARIFFS if name not in rows]:
        problems.add(
            f"The table of charges has no row for: {', '.join(missing)}. Use the schedule as it "
            "was published, for 2022/23 or later.",
            header.row.number,
        )
        problems.found += passed_over
    charges = {}
    for name, row in rows.items():
        rates = _rates(table.found, row, numbers, problems)
        if rates != rates.rounded():
            rounded = f"The rates of {name} were rounded to the places at which DNOs publish."
            notes.append(Problem(rounded, problems.file, row.number))
        charges[name] = Charges(rates.rounded(), _llfcs(table.found, row, problems))
    problems.raise_if_any()
    notes += passed_over + table.columns_passed_over()
    return {name: charges[name] for name in TARIFFS}


def read_adders(table: TariffTable, notes: list[Problem]) -> dict[str, Decimal]:
    """The sum of each listed tariff's adders, in p/MPAN/day. Raises `UnreadableFile`."""
    problems, columns = Problems(table.found.page.label), table.found.columns("adder")
    numbers = table.numbers(columns, problems)
    adders = dict.fromkeys(TARIFFS, ZERO)
    for name, row in table.rows_by_tariff(problems).items():
        for column in columns:
            with problems.at(row.number, table.found.header.label_at(column)):
                adders[name] += _rate(row.cell(column), numbers)
    problems.raise_if_any()
    notes += table.rows_passed_over(columns) + table.columns_passed_over()
    return adders


def _tariff(cell: Cell) -> str:
    found = find_tariff(cell) if isinstance(cell, str) and cell else None
    return found.name if found and not found.is_storage else ""


def _fullest(candidates: Iterable[FoundTable], fewest: int) -> TariffTable | None:
    """The table that names the most tariffs. A visible one beats a hidden one."""
    tables = [t for t in map(_tariff_table, candidates) if t and len(_contents(t)) >= fewest]
    if not tables:
        return None
    best, *others = sorted(tables, key=_rank)
    for other in others:
        if _rank(other) == _rank(best) and _contents(other) != _contents(best):
            raise unreadable(
                other.found.page.label,
                f"This table differs from another like it in {best.found.page.label}, row "
                f"{best.found.header.row.number}. Keep only the one for this area and year.",
                other.found.header.row.number,
            )
    return best


def _rank(table: TariffTable) -> tuple[int, bool]:
    return -len(_contents(table)), table.found.page.is_hidden


def _contents(table: TariffTable) -> Mapping[str, list[Cell]]:
    return {name: [cell for cell in row.cells if cell != ""] for name, row in table.named_rows()}


def _tariff_table(found: FoundTable) -> TariffTable | None:
    counts = Counter(
        column for row in found.rows for column, cell in enumerate(row.cells) if _tariff(cell)
    )
    if not counts:
        return None
    [(column, _)] = counts.most_common(1)
    rows = takewhile(lambda row: plain(row.cell(column)) != "tariff name", found.rows)
    return TariffTable(found, column, list(rows))


def _check_columns(table: FoundTable, problems: Problems) -> None:
    row = table.header.row.number
    if not table.columns("llfcs"):
        problems.add("No column holds the LLFCs. Head it 'Open LLFCs'.", row)
    for component in COMPONENTS:
        columns, rate = table.columns(component.name), f"{component.label} charge"
        if not columns:
            problems.add(f"No column holds the {rate.lower()}. Head it '{rate}'.", row)
        for column in columns[1:]:
            first = table.header.label(component.name)
            message = f"Column {first} also holds the {rate.lower()}. Keep one of the two."
            problems.add(message, row, table.header.label_at(column))
    problems.raise_if_any()


def _rates(table: FoundTable, row: Row, numbers: Numbers, problems: Problems) -> Rates:
    rates = {}
    for component in COMPONENTS:
        cell = table.header.cell(row, component.name)
        with problems.at(row.number, table.header.label(component.name)):
            # Every tariff has a red rate, so a blank is a formula that failed or was never run.
            if cell == "" and component.name == "red":
                raise ValueError("This is blank or an error. Enter the rate, or 0.")
            rates[component.name] = _rate(cell, numbers)
    return Rates(**rates)


def _rate(cell: Cell, numbers: Numbers) -> Decimal:
    return ZERO if plain(cell) in NO_CHARGE else numbers.read(cell)


def _llfcs(table: FoundTable, row: Row, problems: Problems) -> tuple[str, ...]:
    """A row's open and closed LLFCs, as closed ones still apply."""
    codes: set[str] = set()
    for column in table.columns("llfcs"):
        with problems.at(row.number, table.header.label_at(column)):
            if isinstance(row.cell(column), date):
                raise ValueError("Excel turned these LLFCs into a date. Retype them as text.")
            codes.update(read_llfcs(as_text(row.cell(column))))
    return tuple(sorted(codes))
