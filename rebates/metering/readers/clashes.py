"""Two series for one MPAN and quantity in a file, which are never merged by their order."""

from collections import defaultdict
from dataclasses import replace
from itertools import takewhile

from portal.tables.cells import quoted
from portal.tables.problems import UnreadableFile, unreadable
from portal.tables.reader import Row
from rebates.metering.parsed_file import MeterData, Series
from rebates.metering.readers.collector import CORRECT_APART
from rebates.metering.readers.column_roles import VALUES, Role, is_number
from rebates.metering.readers.table import ReadingsTable
from tariffs.method.halfhours import MISSING, Quantity
from tariffs.method.supplies import Bill


def explain_clash(table: ReadingsTable, number: int) -> str:
    """Name the columns in which a row differs from the earlier one for its half hour."""
    row = next((row for row in table.around.rows_again() if row.number == number), Row(0, []))
    same, values = table.holding(Role.MPAN, Role.DATE, Role.TIME), table.holding(*VALUES)
    earlier = takewhile(lambda other: other.number < number, table.around.rows_again())
    twins = (other for other in earlier if all(other.cell(i) == row.cell(i) for i in same))
    others = [index for index in table.columns if index not in values]

    def differences(twin: Row) -> list[int]:
        differing = [index for index in others if twin.cell(index) != row.cell(index)]
        return sorted(differing, key=lambda index: is_number(row.cell(index)))

    def is_other_quantity(twin: Row) -> bool:
        return any(twin.cell(i) != row.cell(i) for i in table.holding(Role.LABEL))

    twin = min(twins, key=lambda t: (is_other_quantity(t), len(differences(t))), default=None)
    if twin and (differing := differences(twin)):
        where = "; ".join(
            f"column {table.header.label_at(i)}, with {quoted(twin.cell(i))} and "
            f"{quoted(row.cell(i))}"
            for i in differing[:3]
        )
        return (
            f"Rows {twin.number} and {number} differ in {where}. Tell us what that column "
            "holds, such as meters to add together, or export just the series that is billed."
        )
    if not twin and len(values) > 1:
        labels = " and ".join(map(table.header.label_at, values[:5]))
        return f"There are readings in columns {labels}. Tell us what each of them holds."
    return f"Row {twin.number} is otherwise the same. {CORRECT_APART}" if twin else CORRECT_APART


def kept_apart(parts: list[MeterData]) -> list[MeterData]:
    """Refuse a file in which one series or bill would replace another for the same days.

    Active energy that states no direction is import if the MPAN's export is there as well.
    """
    exporting = {s.mpan for part in parts for s in part.series if s.quantity is Quantity.AE}
    earlier: dict[object, list[tuple[str, Series]]] = defaultdict(list)

    def settled(series: Series, name: str) -> Series:
        if not series.quantity and series.mpan in exporting:
            series = replace(series, quantity=Quantity.AI)
        alike, new = (
            earlier[series.mpan, series.quantity or Quantity.AI, series.year],
            series.channel,
        )
        for other_name, other in alike:
            old = other.channel.over(new.slots).wh
            if ((old != new.wh) & (old != MISSING) & (new.wh != MISSING)).any():
                raise _clash(series.mpan, "readings for the same half hours", name, other_name)
        alike.append((name, series))
        return series

    billed: dict[str, list[tuple[str, Bill]]] = defaultdict(list)
    for part in parts if len(parts) > 1 else ():
        for bill in part.bills:
            for name, other in billed[bill.mpan]:
                if other != bill and other.period.overlap(bill.period):
                    raise _clash(bill.mpan, "bills for the same days", part.name, name)
            billed[bill.mpan].append((part.name, bill))
    return [replace(p, series=tuple(settled(s, p.name) for s in p.series)) for p in parts]


def _clash(mpan: str, what: str, name: str, other_name: str) -> UnreadableFile:
    where = (
        "in two columns, or under two labels" if name == other_name else f"here and in {other_name}"
    )
    return unreadable(
        name,
        f"MPAN {mpan} has different {what} {where}. Name each for what it holds, such as Import, "
        f"Export or Reactive import. {CORRECT_APART}",
    )
