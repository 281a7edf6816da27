"""Reading CDCM inputs: the filled workbook, or a table with a row for each number."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar

from portal.tables.cells import Cell, as_text, column_letter, quoted
from portal.tables.headers import Header, find_header, heading_key
from portal.tables.numbers import Numbers
from portal.tables.problems import Problem, Problems, UnreadableFile, unreadable
from portal.tables.reader import Row, Sheet
from tariffs.cdcm.inputs_workbook import NOT_USED, UNIT, sheet_name
from tariffs.cdcm.reader import MAX_ROWS, check_title, misalignment, read_number
from tariffs.cdcm.stored_inputs import HEADINGS
from tariffs.method.cdcm.checks import faults
from tariffs.method.cdcm.inputs import CdcmInputs, InputTable, Key
from tariffs.method.cdcm.layout import GRIDS, KEYS, VOLUME_TABLES
from tariffs.method.values import YearValues
from tariffs.names import read_tariff

Name = TypeVar("Name", bound=str)
LIST_COLUMNS = {heading: [heading] for heading in HEADINGS}
TABLES = {heading_key(table): table for table in InputTable}
BLANKS = ("", "-", NOT_USED)
PASTED_OVER_UNITS = "There are figures in the row of units. Paste the table one row lower."
NOT_INPUTS = (
    "We could not find any CDCM inputs. Use the inputs workbook, or a CSV file with the headings "
    "table, row, column and value."
)


def holds_inputs(sheets: Sequence[Sheet]) -> bool:
    """Whether the file is in either layout, however wrong its contents."""
    return bool(_named_sheets(sheets)) or any(map(_list_header, sheets))


def read_inputs(
    file: str,
    sheets: Sequence[Sheet],
    *,
    draft: YearValues | None = None,
    defaults: Mapping[Key, Decimal] | None = None,
) -> CdcmInputs:
    """Read and check the inputs. Raises `UnreadableFile`, with every problem at once.

    A workbook made for another area or year than `draft`'s is refused. `defaults` fill blanks.
    """
    cells = _Cells(file)
    if named := _named_sheets(sheets):
        cells.read_workbook(named, draft)
    elif lists := [sheet for sheet in sheets if _list_header(sheet)]:
        for sheet in [sheet for sheet in lists if not sheet.is_hidden] or lists:
            cells.read_list(sheet)
    else:
        raise unreadable(file, NOT_INPUTS)
    return cells.checked(defaults or {})


def _named_sheets(sheets: Iterable[Sheet]) -> dict[InputTable, list[Sheet]]:
    """The sheets that are named after a table, if there are several: one may be by chance."""
    named: dict[InputTable, list[Sheet]] = {}
    for sheet in sheets:
        if table := TABLES.get(heading_key(sheet.name)):
            named.setdefault(table, []).append(sheet)
    return named if len(named) > 1 else {}


def _list_header(sheet: Sheet) -> Header | None:
    return find_header(sheet.rows(), LIST_COLUMNS, required=HEADINGS)


@dataclass(frozen=True)
class _Place:
    """Where an input is, or should be. `column` counts from 0."""

    sheet: Sheet
    row: int
    column: int

    def problem(self, message: str) -> Problem:
        letter = column_letter(self.column)
        if self.sheet.name:
            return Problem(message, f"{self.sheet.label}, cell {letter}{self.row}")
        return Problem(message, self.sheet.label, self.row, letter)


class _Cells:
    """Gathers a file's cells by the input that each holds, and then reads and checks them."""

    def __init__(self, file: str) -> None:
        self.problems = Problems(file)
        self.cells: dict[Key, Cell] = {}
        self.places: dict[Key, _Place] = {}
        self.unread: set[Key] = set()

    def read_workbook(
        self, sheets: Mapping[InputTable, Sequence[Sheet]], draft: YearValues | None
    ) -> None:
        for table in InputTable:
            found = sheets.get(table, ())
            if len(found) == 1:
                self._read_grid(table, found[0], draft)
            elif found:
                twice = f"{len(found)} sheets are named like '{sheet_name(table)}'."
                self._give_up(table, Problem(f"{twice} Keep one of them.", self.problems.file))
            else:
                missing = f"There is no sheet called '{sheet_name(table)}'."
                self._give_up(table, Problem(f"{missing} Put it back.", self.problems.file))

    def read_list(self, sheet: Sheet) -> None:
        rows = sheet.rows(MAX_ROWS)
        if (header := find_header(rows, LIST_COLUMNS, required=HEADINGS)) is None:
            return
        for field, rivals in header.rivals.items():
            twice = f"Column {header.label(field)} is also '{field}'. Keep one of the two."
            self.problems.append(_Place(sheet, header.row.number, rivals[0]).problem(twice))
        for row in rows:
            if header.repeats_in(row):
                continue
            if key := self._listed_key(sheet, header, row):
                self._put(key, _Place(sheet, row.number, header.columns["value"]), row)
                if not sheet.name and (fault := misalignment(row, header)):
                    self._refuse(key, fault)

    def checked(self, defaults: Mapping[Key, Decimal]) -> CdcmInputs:
        numbers, read = Numbers(self.cells.values()), {}
        for key, cell in self.cells.items():
            try:
                read[key] = _number(cell, numbers)
            except ValueError as error:
                self._refuse(key, str(error))
        if not self.problems and all(defaults.get(key) == read[key] for key in read):
            raise unreadable(self.problems.file, "No inputs are filled in. Enter them.")
        found = {**defaults, **read}
        inputs = CdcmInputs({key: found[key] for key in KEYS if key in found})
        for fault in faults(inputs, unread=self.unread):
            self._refuse(fault.key, fault.message)
        if self.problems:
            raise UnreadableFile(self.problems.found)
        return inputs

    def _read_grid(self, table: InputTable, sheet: Sheet, draft: YearValues | None) -> None:
        grid, rows = GRIDS[table], sheet.rows(MAX_ROWS)
        headings = {heading: [heading] for heading in (grid.row_heading, *grid.columns)}
        header = find_header(rows, headings, required=headings)
        if header is None or header.rivals:
            listed = ", ".join(headings)
            message = f"This sheet needs one row with each of these headings once: {listed}."
            self._give_up(table, Problem(f"{message} Put them back.", sheet.label))
            return
        if draft:
            check_title(sheet, header, draft)
        for row in rows:
            label = header.cell(row, grid.row_heading)
            cells = [header.cell(row, each) for each in grid.columns]
            place = _Place(sheet, row.number, header.columns[grid.row_heading])
            if label == UNIT:
                if not all(isinstance(cell, str) for cell in cells):
                    self._give_up(table, place.problem(PASTED_OVER_UNITS))
                continue
            try:
                name = _row_name(table, label)
            except ValueError as error:
                if any(cell != "" for cell in cells):
                    self.problems.append(place.problem(str(error)))
                continue
            for column in grid.columns:
                self._put(
                    Key(table, name, column), _Place(sheet, row.number, header.columns[column]), row
                )

    def _listed_key(self, sheet: Sheet, header: Header, row: Row) -> Key | None:
        """The input that a row names. Records a problem, and returns None, if it names none."""
        field = "table"
        try:
            table = _one_of(list(InputTable), header.cell(row, field), "table")
            name = _row_name(table, header.cell(row, field := "row"))
            cell = header.cell(row, field := "column")
            return Key(table, name, _one_of(GRIDS[table].columns, cell, f"column of {table}"))
        except ValueError as error:
            self.problems.append(
                _Place(sheet, row.number, header.columns[field]).problem(str(error))
            )
            return None

    def _put(self, key: Key, place: _Place, row: Row) -> None:
        cell = row.cell(place.column)
        if as_text(cell).casefold() in BLANKS:
            self.places.setdefault(key, place)
        elif key in self.cells:
            twice = f"{key}: This is also on row {self.places[key].row}. Keep one of the two."
            self.problems.append(place.problem(twice))
        else:
            self.cells[key], self.places[key] = cell, place

    def _refuse(self, key: Key | None, message: str) -> None:
        if key is None:
            self.problems.add(message)
        elif key not in self.unread:
            self.unread.add(key)
            if place := self.places.get(key):
                self.problems.append(place.problem(f"{key}: {message}"))
            else:
                self.problems.add(f"{key}: {message}")

    def _give_up(self, table: InputTable, problem: Problem) -> None:
        """Report a table once, and not for each of its cells."""
        self.problems.append(problem)
        self.unread.update(key for key in KEYS if key.table is table)


def _row_name(table: InputTable, cell: Cell) -> str:
    if table not in VOLUME_TABLES:
        return _one_of(GRIDS[table].rows, cell, f"row of {table}")
    tariff = read_tariff(as_text(cell))
    if tariff.is_storage:
        raise ValueError(f"Storage has no row of its own. Add its volumes to {tariff.name}.")
    return tariff.name


def _one_of(names: Sequence[Name], cell: Cell, kind: str) -> Name:
    wanted = heading_key(cell)
    for name in names:
        if heading_key(name) == wanted:
            return name
    raise ValueError(f"{quoted(cell)} is not a {kind}. Use one of: {', '.join(names)}.")


def _number(cell: Cell, numbers: Numbers) -> Decimal:
    """Read a number, or a percentage as a spreadsheet saves one to a CSV file: `3.26%`."""
    if isinstance(cell, str) and cell.endswith("%"):
        return read_number(cell.removesuffix("%").strip(), numbers) / 100
    return read_number(cell, numbers)
