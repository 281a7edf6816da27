"""Finding the table of MPANs in a file, and what each of its columns holds."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

from portal.tables.asking import IGNORE, chosen_roles, layout_of, view_of
from portal.tables.cells import Cell, as_text, column_letter
from portal.tables.corrections import corrected
from portal.tables.dates import is_date
from portal.tables.headers import MAX_TITLE_ROWS, Header, match_header
from portal.tables.problems import (
    Answers,
    FileView,
    NeedsAnswers,
    Problem,
    Question,
    UnreadableFile,
    unreadable,
)
from portal.tables.reader import Row, Sheet, read_sheets
from portal.tables.sources import Source, unpack
from rebates.networks.lists.header_row import find_list_header, with_column, with_labels_apart
from rebates.networks.lists.headings import PLACE_ALIASES, PLACE_ROLES, ROLES
from rebates.networks.lists.inference import MOVE_DATES, SOME_DATES, field_by_content
from rebates.networks.lists.labels import read_label, without_premises
from rebates.networks.lists.values import is_error, read_text
from rebates.networks.mpans import looks_like_mpan

MAX_ROWS = 300_000
SAMPLED_ROWS = 5000
SAMPLED_VALUES = 200
VIEWED_ROWS = 5
HIDDEN = "…"
EVERY_SHEET = "all"
NO_MPANS = (
    "We found no MPANs. Put one on each row, in a column headed MPAN. An MPAN is the 13 digits "
    "on the bottom line of the supply number on an electricity bill."
)
DATE_FIELDS = {
    "first": "Each MPAN's first day on the network or its tariff",
    "last": "Each MPAN's last day on the network or its tariff",
}
MOVES_DO_NOT_COUNT = "A move, or a change of supplier, does not start or end an MPAN."


class PastedRow(Row):
    """One of several MPANs on a line. It has no cell of its own, so it cannot be retyped."""


@dataclass(frozen=True)
class ListTable:
    """A sheet of MPANs and its columns. With no headings, the `header` row is number 0.

    `ignored` are columns that the user told us to pass over, and `moves` those of tenants' dates.
    """

    sheet: Sheet
    header: Header
    ignored: frozenset[int] = frozenset()
    moves: frozenset[int] = frozenset()
    has_free_labels: bool = False

    @property
    def has_headings(self) -> bool:
        return bool(self.header.row.number)

    @property
    def layout(self) -> str:
        return layout_of(self.header.row if self.has_headings else Row(0, self._first_cells()))

    @property
    def width(self) -> int:
        return max(len(self.header.row.cells), len(self._first_cells()))

    def rows(self) -> Iterator[Row]:
        """Yield the rows below the headings, less any that repeat them."""
        top, mpan = self.header.row, self.header.columns["mpan"]
        for row in self.sheet.rows(MAX_ROWS):
            if not top.number:
                yield from _one_mpan_a_row(row)
            elif row.number > top.number:
                is_repeat = row.cell(mpan) == top.cell(mpan) and self.header.repeats_in(row)
                if not is_repeat:
                    yield row

    def label_of(self, row: Row) -> str:
        """Return the flat or unit, if the row gives one."""
        if (cell := self.header.cell(row, "label")) == "" or is_error(cell):
            return ""
        heading = as_text(self.header.cell(self.header.row, "label"))
        return read_label(read_text(cell), heading, is_label_column=self.has_free_labels)

    def view(self, *, with_places: bool = False) -> FileView:
        """Return the first rows, for checking the columns, less any text that may be a name."""
        first = islice(self.rows(), MAX_TITLE_ROWS)
        with_mpans = (row for row in first if any(map(looks_like_mpan, row.cells)))
        rows = [self._without_names(row) for row in islice(with_mpans, VIEWED_ROWS)]
        roles = ROLES | PLACE_ROLES if with_places else ROLES
        guesses = {index: field for field, index in self.header.columns.items() if field in roles}
        top = [self.header.row, *rows] if self.has_headings else rows
        return view_of(
            self.sheet.label, top, layout=self.layout, guesses=guesses, roles=tuple(roles.items())
        )

    def _first_cells(self) -> list[Cell]:
        return next((row.cells for row in self.rows()), [])

    def _without_names(self, row: Row) -> Row:
        fields = {index: field for field, index in self.header.columns.items()}

        def shown(cell: Cell, field: str | None) -> Cell:
            if is_date(cell) or not re.search(r"[^\W\d]{2}", as_text(cell)):
                return cell
            if field == "label":
                return self.label_of(row) or HIDDEN
            if field == "address":
                return without_premises(as_text(cell))
            return cell if field else HIDDEN

        return Row(row.number, [shown(cell, fields.get(i)) for i, cell in enumerate(row.cells)])


def find_tables(source: Source, answers: Answers, *, with_places: bool = False) -> list[ListTable]:
    """Return the tables to read. Raises `UnreadableFile` if there is none, or `NeedsAnswers`.

    A column's field comes from the user's choice, or else its heading, or else its cells.
    `with_places` also looks for the client, block and address.
    """
    tables = []
    for found in _chosen_tables(source, answers):
        found.sheet.require_at_most(MAX_ROWS)
        table = replace(found, sheet=corrected(found.sheet, answers))
        table = _with_places(table) if with_places else table
        table = _as_chosen(table, answers, ROLES | PLACE_ROLES if with_places else ROLES)
        tables.append(_completed(table, answers, with_places))
    return tables


def _chosen_tables(source: Source, answers: Answers) -> list[ListTable]:
    sheets = [sheet for part in unpack(source) for sheet in read_sheets(part, fill_merged=True)]
    sheets = [with_labels_apart(sheet) for sheet in sheets if not sheet.is_hidden]
    tables = [ListTable(sheet, header) for sheet in sheets if (header := find_list_header(sheet))]
    if not tables:
        raise unreadable(source.name, NO_MPANS)
    choices = {str(number): table for number, table in enumerate(tables, 1)}
    answer = answers.get("sheet")
    if len(tables) == 1 or answer == EVERY_SHEET:
        return tables
    if answer in choices:
        return [choices[answer]]
    each = ((number, table.sheet.label) for number, table in choices.items())
    text = f"{source.name} has more than one table of MPANs. Which should we read?"
    raise NeedsAnswers([Question("sheet", text, ((EVERY_SHEET, "All of them"), *each))])


def _with_places(table: ListTable) -> ListTable:
    """Add the columns that say which block a row is in. One headed Site may name the block."""
    places = match_header(table.header.row, PLACE_ALIASES).columns
    others = {f: index for f, index in table.header.columns.items() if index not in places.values()}
    return replace(table, header=replace(table.header, columns={**others, **places}))


def _as_chosen(table: ListTable, answers: Answers, roles: Collection[str]) -> ListTable:
    """Apply what the user has said of the columns."""
    chosen = chosen_roles(answers, table.layout, table.width)
    columns = {f: index for f, index in table.header.columns.items() if index not in chosen}
    given: dict[str, int] = {}
    for index, role in chosen.items():
        if role in roles and given.setdefault(role, index) != index:
            both = f"{table.header.label_at(given[role])} and {table.header.label_at(index)}"
            message = f"Columns {both} cannot hold the same thing. Change one of them."
            raise _refused(table, message, roles)
    if "mpan" not in columns | given:
        raise _refused(table, "Say which column holds the MPANs.", roles)
    return replace(
        table,
        header=replace(table.header, columns=columns | given),
        ignored=frozenset(index for index, role in chosen.items() if role == IGNORE),
        has_free_labels="label" in columns | given,
    )


def _refused(table: ListTable, message: str, roles: Collection[str]) -> UnreadableFile:
    view = table.view(with_places="block" in roles)
    return UnreadableFile([Problem(message, table.sheet.label)], views=[view])


def _completed(table: ListTable, answers: Answers, with_places: bool) -> ListTable:
    """Look inside the columns whose headings do not settle what they hold."""
    header, unclear_dates, moves = table.header, [], set()
    fields = {index: field for field, index in header.columns.items()}
    for index, cells in _different_cells(table).items():
        field = field_by_content(as_text(header.row.cell(index)), cells)
        if index in table.ignored or not field:
            continue
        if (fields.get(index), field) == ("first", "energisation"):  # "Energised" heads both.
            header = replace(header, columns=_without(header.columns, "first"))
        elif index in fields and (fields[index], field) != ("address", "label"):
            continue
        if field == SOME_DATES:
            unclear_dates.append(index)
        elif field == MOVE_DATES:
            moves.add(index)
        elif field not in header.columns:
            header = with_column(header, field, index)
    table = replace(table, header=header, moves=frozenset(moves))
    return _with_dates(table, unclear_dates, answers, with_places)


def _without(columns: Mapping[str, int], field: str) -> dict[str, int]:
    return {other: index for other, index in columns.items() if other != field}


def _different_cells(table: ListTable) -> dict[int, list[Cell]]:
    """Return a sample of each column, from the rows that have an MPAN."""
    columns: dict[int, dict[Cell, None]] = {}
    for row in islice(table.rows(), SAMPLED_ROWS):
        if looks_like_mpan(table.header.cell(row, "mpan")):
            for index, cell in enumerate(row.cells):
                if len(seen := columns.setdefault(index, {})) < SAMPLED_VALUES:
                    seen[cell] = None
    return {index: list(seen) for index, seen in columns.items()}


def _with_dates(
    table: ListTable, indexes: list[int], answers: Answers, with_places: bool
) -> ListTable:
    """Ask what these columns of dates are, since a guess could pay for the wrong days."""
    header, file, unanswered = table.header, table.sheet.label, []
    for index in indexes:
        letter = column_letter(index)
        key, remember_as = f"dates:{file}:{letter}", f"dates:{letter}@{table.layout}"
        answer = answers.get(key) or answers.get(remember_as)
        if answer in DATE_FIELDS and answer not in header.columns:
            header = with_column(header, answer, index)
        elif answer != IGNORE:
            unanswered.append((index, key, remember_as))
    table = replace(table, header=header)
    lacking = [(field, text) for field, text in DATE_FIELDS.items() if field not in header.columns]
    if not (lacking and unanswered):
        return table
    view = table.view(with_places=with_places)
    raise NeedsAnswers(
        [
            Question(
                key,
                f"What are the dates in column {header.label_at(index)} of {file}?",
                (*lacking, (IGNORE, "Something else, such as when a tenant moved")),
                MOVES_DO_NOT_COUNT,
                view=view,
                remember_as=remember_as,
            )
            for index, key, remember_as in unanswered
        ]
    )


def _one_mpan_a_row(row: Row) -> list[Row]:
    """Split a line of pasted MPANs into a row for each."""
    parts = [part for cell in row.cells for part in as_text(cell).split()]
    if len(parts) > 1 and all(re.fullmatch("[0-9]{13}", part) for part in parts):
        return [PastedRow(row.number, [part]) for part in parts]
    return [row]
