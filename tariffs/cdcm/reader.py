"""Reading the filled template, or a CSV file in its layout: a row for each tariff and item."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from portal.areas import AREAS
from portal.formatting import counted
from portal.tables.cells import Cell, as_text, quoted
from portal.tables.headers import Header, find_header, heading_key
from portal.tables.numbers import Numbers
from portal.tables.problems import NeedsAnswers, Problems, unreadable
from portal.tables.reader import Row, Sheet, read_sheets
from portal.tables.sources import Source
from tariffs.cdcm.template import Item
from tariffs.method.catalogue import TARIFFS, Level
from tariffs.method.periods import year_label
from tariffs.method.rates import COMPONENTS, Rates
from tariffs.method.rounding import ZERO
from tariffs.method.values import Forecast, TariffValues, YearValues
from tariffs.names import read_tariff

MAX_ROWS = 5000
MAX_DIFFERENCES_LISTED = 20
# The schedule's adders are unrounded, and a person may well have rounded their copy of them.
ADDER_TOLERANCE = Decimal("0.005")
TOLERANCES = {Item.PUBLISHED: ZERO, Item.PASS_THROUGH: ADDER_TOLERANCE}
TITLE = re.compile(r"CDCM (?:values|inputs) for (.*\(\d\d\), \d{4}/\d\d)", re.IGNORECASE)
COLUMNS = {
    "tariff": ["tariff", "tariff name"],
    "item": ["item", "level", "network level"],
    **{
        c.name: [f"{c.label} {kind} {unit}" for kind in ("", "rate", "charge") for unit in units]
        for c in COMPONENTS
        for units in [("", c.rate_unit, "p/MPAN/day")]
    },
}
ITEMS: dict[str, Level | Item] = {
    **{heading_key(item): item for item in (*Level, *Item)},
    # What the legal text calls these two levels.
    "lvnetwork": Level.LV_CIRCUITS,
    "lvsubstation": Level.HV_LV,
}


@dataclass(frozen=True)
class Line:
    row: int
    figures: Sequence[Decimal]


Lines = Mapping[Level | Item, Line]


def read_values(source: Source, base: YearValues, *, keep_published: bool) -> YearValues:
    """Return `base` with the file's figures. Raises `UnreadableFile`.

    With `keep_published`, the published rates and adders in `base` came from a schedule: the file
    may leave them out, but may not contradict them. Otherwise it must give them.
    """
    sheet, header, rows = _find_table(source)
    check_title(sheet, header, base)
    problems = Problems(sheet.label)
    lines = _read_lines(header, rows, problems, is_text=not sheet.name)
    if not lines and not problems:
        raise unreadable(sheet.label, "There are no figures under the headings. Fill them in.")
    for item in (Item.FORECAST,) if keep_published else (Item.PUBLISHED, Item.FORECAST):
        _require(item, lines, problems)
    if keep_published and not problems:
        _compare_with_schedule(lines, base, header, problems)
    problems.raise_if_any()
    tariffs = {name: _filled(base.tariffs[name], lines[name], keep_published) for name in TARIFFS}
    return replace(base, tariffs=tariffs)


def _find_table(source: Source) -> tuple[Sheet, Header, list[Row]]:
    found = []
    for sheet in read_sheets(source):
        rows = sheet.rows(MAX_ROWS)
        if header := find_header(rows, COLUMNS, required=["tariff", "item"]):
            found.append((sheet, header, list(rows)))
    found = [table for table in found if not table[0].is_hidden] or found
    if not found:
        raise unreadable(
            source.name,
            "We could not find the headings 'tariff' and 'item', or the sheets of the inputs "
            "workbook. Download the workbook or the template, fill it in and upload that.",
        )
    if len(found) > 1:
        names = " and ".join(quoted(sheet.name) for sheet, _, _ in found)
        raise unreadable(source.name, f"Sheets {names} each hold values. Keep one of them.")
    [(sheet, header, data)] = found
    problems = Problems(sheet.label)
    for field in COLUMNS:
        if field not in header.columns:
            problems.add(f"There is no column headed '{field}'. Add it.", header.row.number)
        for rival in header.rivals.get(field, ()):
            message = f"Column {header.label(field)} is also '{field}'. Keep one of the two."
            problems.add(message, header.row.number, header.label_at(rival))
    problems.raise_if_any()
    return sheet, header, data


def check_title(sheet: Sheet, header: Header, base: YearValues) -> None:
    """Raise `UnreadableFile` if the sheet was made for another area or year."""
    expected = f"{AREAS[base.area]}, {year_label(base.year)}"
    for row in sheet.rows():
        if row.number >= header.row.number:
            return
        title = TITLE.search(" ".join(map(as_text, row.cells))[:200])
        if title and title[1].casefold() != expected.casefold():
            message = f"This is the template for {title[1]}. Use the one for {expected}."
            raise unreadable(sheet.label, message, row.number)


def _read_lines(
    header: Header, rows: Sequence[Row], problems: Problems, *, is_text: bool
) -> dict[str, dict[Level | Item, Line]]:
    columns = [header.columns[component.name] for component in COMPONENTS]
    numbers = Numbers(row.cell(column) for row in rows for column in columns)
    lines: dict[str, dict[Level | Item, Line]] = defaultdict(dict)
    for row in rows:
        if _says_nothing(row, header, columns):
            continue
        if is_text and (fault := misalignment(row, header)):
            problems.add(fault, row.number)
            continue
        name, item, figures = "", None, []
        with problems.at(row.number, header.label("tariff")):
            name = _tariff(header.cell(row, "tariff"))
        with problems.at(row.number, header.label("item")):
            item = _item(header.cell(row, "item"))
        for column in columns:
            with problems.at(row.number, header.label_at(column)):
                figures.append(_figure(row.cell(column), numbers, item))
        if name and item is Item.FORECAST and any(figures):
            _check_forecast(name, row, header, problems)
        if name and item:
            first = lines[name].setdefault(item, Line(row.number, figures))
            if first.row != row.number:
                message = f"{name}, {item} is also on row {first.row}. Keep one of the two rows."
                problems.add(message, row.number)
    return lines


def _says_nothing(row: Row, header: Header, columns: Sequence[int]) -> bool:
    """Whether the row is unfilled, holds units, or repeats the headings."""
    figures = "".join(as_text(row.cell(column)) for column in columns)
    is_named = header.cell(row, "tariff") != "" and header.cell(row, "item") != ""
    return not (figures if is_named else re.search("[0-9]", figures)) or header.repeats_in(row)


def _check_forecast(name: str, row: Row, header: Header, problems: Problems) -> None:
    """Refuse a blank in a forecast: a failed formula reads as one, and would still reconcile."""
    for component in COMPONENTS if TARIFFS[name].is_site_specific else COMPONENTS[:4]:
        if header.cell(row, component.name) == "":
            message = "This forecast is blank or an error. Enter it, or 0."
            problems.add(message, row.number, header.label(component.name))


def misalignment(row: Row, header: Header) -> str:
    """What is wrong with the length of a text file's row, or nothing."""
    if len(row.cells) <= max(header.columns.values()):
        return "This row stops short, so the file may have been cut off. Save it again."
    if any(cell != "" for cell in row.cells[len(header.row.cells) :]):
        return "This row has more cells than there are headings. Take the commas out of numbers."
    return ""


def _tariff(cell: Cell) -> str:
    tariff = read_tariff(as_text(cell))
    if tariff.is_storage:
        raise ValueError(f"Storage has no values of its own: it uses {tariff.name}. Delete this.")
    return tariff.name


def _item(cell: Cell) -> Level | Item:
    if item := ITEMS.get(heading_key(cell)):
        return item
    raise ValueError(f"{quoted(cell)} is not an item. Use one of: {', '.join([*Level, *Item])}.")


def read_number(cell: Cell, numbers: Numbers) -> Decimal:
    """Read a number without asking any question. Raises ValueError."""
    try:
        return numbers.read(cell)
    except NeedsAnswers:
        raise ValueError(
            f"{quoted(cell)} could be read in two ways. Write every number with a decimal point "
            "and no thousands separator."
        ) from None


def _figure(cell: Cell, numbers: Numbers, item: Level | Item | None) -> Decimal:
    figure = ZERO if cell in ("", "-") else read_number(cell, numbers)
    if item is Item.FORECAST and figure < 0:
        raise ValueError("A forecast cannot be negative. Give exports as positive volumes too.")
    return figure


def _require(item: Item, lines: Mapping[str, Lines], problems: Problems) -> None:
    if missing := [name for name in TARIFFS if item not in lines.get(name, ())]:
        named = "any tariff" if len(missing) == len(TARIFFS) else ", ".join(missing)
        problems.add(f"There is no {item} for {named}. Fill in that row, with 0 if it is nil.")


def _compare_with_schedule(
    lines: Mapping[str, Lines], base: YearValues, header: Header, problems: Problems
) -> None:
    differences = [
        (line.row, header.label(component.name), given, scheduled)
        for name, own in base.tariffs.items()
        for item, rates in ((Item.PUBLISHED, own.published), (Item.PASS_THROUGH, own.pass_through))
        if (line := lines[name].get(item))
        for component, given, scheduled in zip(COMPONENTS, line.figures, rates, strict=True)
        if abs(given - scheduled) > TOLERANCES[item]
    ]
    if len(differences) > MAX_DIFFERENCES_LISTED:
        problems.add(
            f"{counted(len(differences), 'Published or Pass-through figure')} differ from the "
            f"schedule's. Check that this file is for {AREAS[base.area]}, {year_label(base.year)}."
        )
    for row, column, given, scheduled in differences[:MAX_DIFFERENCES_LISTED]:
        message = f"This is {given:f}, but the schedule has {scheduled:f}. Use the schedule's."
        problems.add(message, row, column)


def _filled(base: TariffValues, lines: Lines, keep_published: bool) -> TariffValues:
    rates = {item: Rates(*line.figures) for item, line in lines.items()}
    filled = replace(
        base,
        levels={level: rates[level] for level in Level if any(rates.get(level, ()))},
        residual=rates.get(Item.RESIDUAL, Rates()),
        forecast=Forecast(*lines[Item.FORECAST].figures),
    )
    if keep_published:
        return filled
    pass_through = rates.get(Item.PASS_THROUGH, Rates())
    return replace(filled, pass_through=pass_through, published=rates[Item.PUBLISHED])
