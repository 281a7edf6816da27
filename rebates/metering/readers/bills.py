"""The DNO's billing extract: what it billed for each MPAN and period."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from functools import cache, partial
from itertools import chain, islice, pairwise
from typing import Any, NamedTuple

from portal.tables.asking import layout_of, view_of
from portal.tables.cells import Cell, as_text, quoted
from portal.tables.dates import Dates
from portal.tables.headers import Header
from portal.tables.numbers import POINT, Numbers
from portal.tables.reader import MergedNumber, Row
from rebates.metering.parsed_file import MeterData
from rebates.metering.readers.bill_columns import (
    BANDS,
    CANCELLED,
    CREDITED,
    DEBIT_OR_CREDIT,
    DOUBTFUL,
    IN_OUR_UNITS,
    NAMES,
    OTHER_MONEY,
    OTHER_USAGE,
    UNISSUED,
    WITH_VAT,
    WITHOUT_VAT,
    bands_in_mwh,
    field_named,
    guess_fields,
)
from rebates.metering.readers.column_roles import NO, YES, Column
from rebates.metering.readers.heading_meanings import words
from rebates.metering.readers.parsing import checked_day
from rebates.metering.readers.read_context import ReadContext
from rebates.metering.readers.table import ROWS_SAMPLED, SURPLUS_CELLS, is_total, line_of
from rebates.networks.mpans import parse_mpan
from tariffs.method.periods import Period, charging_year, parse_year
from tariffs.method.rounding import PENNY
from tariffs.method.supplies import Bill

LARGEST = Decimal(10) ** 10
CREDIT_ALONE = (
    "Periods with a credit and no kWh: {count}. Each replaces any earlier bill for its days, and "
    "is not taken off it. To reduce a bill, give its net figures."
)
MAY_END_LATE = (
    "Periods that end on the same day of the month as they start: {count}. That last day was "
    "counted as billed. If it was not, head its column 'To (exclusive)'."
)
LONGEST_DAYS = 400
MAX_BILLS = 1_000_000
WH = Decimal("0.001")
CREDITS = (
    ("cancel", "They cancel bills that were sent earlier, which the ones here replace"),
    ("reduce", "They reduce the bills here"),
)
# Figures that need no rounding, and nothing more than `Decimal` to read them.
PLAIN = {
    PENNY: re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,2})?").fullmatch,
    WH: re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,3})?").fullmatch,
}
Figures = tuple[Decimal, ...]


class Line(NamedTuple):
    """A row's red, amber and green kWh and its pounds, and whether it is marked as cancelled."""

    row: int
    figures: Figures
    is_cancelled: bool = False


def names_bands(row: Row) -> bool:
    return len({word for cell in row.cells for word in words(cell).split()}.intersection(BANDS)) > 1


def heading_of_bills(row: Row) -> Header | None:
    """Return the row as a header if it names time bands, and an MPAN or an amount."""
    named = {field: i for i, cell in enumerate(row.cells) if (field := field_named(cell))}
    return (
        Header(row, named, {})
        if names_bands(row) and named.keys() & {"mpan", "amount", "gross"}
        else None
    )


class BillsReader:
    def __init__(
        self, header: Header, rows: Iterator[Row], session: ReadContext, notes: Sequence[str] = ()
    ) -> None:
        """`notes` are the lines of text around the table, which may give its units."""
        self.session, self.notes, self.dates = session, notes, Dates()
        sample = list(islice(rows, ROWS_SAMPLED))
        self.rows = chain(sample, rows)
        session.layout = layout_of(header.row)
        figures = (row.cell(i) for row in sample for i in header.columns.values())
        self.numbers = Numbers(
            figures, file=session.file, answers=session.answers, layout=session.layout
        )
        self.is_plain = self.numbers.marks_seen == {POINT} and not self.numbers.is_told
        self.header, self.status_columns = self._find_columns(header, sample)
        self.mwh_columns = bands_in_mwh(self.header, self.notes, session)
        self.readers = [(self.header.columns[f], read) for f, read in self._readers().items()]
        self.has_ends = "period" not in self.header.columns

    def _find_columns(self, header: Header, sample: list[Row]) -> tuple[Header, list[int]]:
        """Settle each field's column. Asks where several fit, and refuses if one is missing."""
        session, headings = self.session, header.row.cells
        body = [row for row in sample if row.cells != headings]
        columns = {
            index: Column(heading, [cell for row in body if (cell := row.cell(index)) != ""])
            for index, heading in enumerate(headings)
        }
        said = session.chosen_roles(len(headings))
        found = guess_fields({i: c for i, c in columns.items() if i not in said}, self.numbers)
        if any(WITH_VAT.search(words(note)) for note in self.notes):
            unstated = [i for i in found["amount"] if not WITHOUT_VAT.search(columns[i].words)]
            found["amount"] = [index for index in found["amount"] if index not in unstated]
            found["gross"] += unstated
        found |= {field: [index] for index, field in said.items() if field in NAMES}
        days = (
            ["period"]
            if found["period"] and not (found["from"] and found["to"])
            else ["from", "to"]
        )
        money = (
            ["gross", "vat"]
            if found["gross"] and found["vat"] and not found["amount"]
            else ["amount"]
        )
        needed = ["mpan", *days, *BANDS, *money]
        guesses = {index: field for field in (*needed, "status") for index in found[field]}
        session.view = view_of(
            session.file,
            [header.row, *sample],
            layout=session.layout,
            guesses=guesses,
            roles=NAMES.items(),
        )
        if missing := [NAMES[field] for field in needed if not found[field]]:
            session.refuse(
                f"This billing extract needs a column for each of: {', '.join(missing)}. "
                + IN_OUR_UNITS,
                header.row.number,
            )
        settled = {
            field: session.choose_column(
                field, NAMES[field], {i: header.label_at(i) for i in found[field]}
            )
            for field in needed
        }
        session.stop_for_questions()
        session.warn("The VAT was taken off each amount.", "gross" in settled)
        if "amount" in settled and not (found["vat"] or found["gross"]):
            wording = " ".join(words(text) for text in (*headings, *self.notes))
            is_unclear = re.search(r"\bvat\b", wording) and not WITHOUT_VAT.search(wording)
            session.warn("The amounts were taken as being without VAT. Check.", bool(is_unclear))
        return Header(header.row, settled, {}), found["status"]

    def _readers(self) -> dict[str, Callable[[Cell], Any]]:
        """Return what reads each field. MPANs and dates repeat, so each is parsed only once."""
        readers: dict[str, Callable[[Cell], Any]] = {
            "mpan": cache(lambda cell: parse_mpan(cell).core),
            "period": cache(self._ends_of),
            "from": (day := cache(self._day)),
            "to": day,
        }
        if "exclusive" in words(self.header.cell(self.header.row, "to")):
            readers["to"] = lambda cell: day(cell) - timedelta(days=1)
        for field, index in self.header.columns.items():
            if field not in readers:
                step = WH if field in BANDS else PENNY
                readers[field] = partial(
                    self._figure, step, 1000 if index in self.mwh_columns else 1
                )
        return {field: readers[field] for field in self.header.columns}

    def read(self) -> MeterData:
        lines: dict[tuple[str, date, date], list[Line]] = defaultdict(list)
        width, takes_off_vat = len(self.header.row.cells), "vat" in self.header.columns
        for row in self.rows:
            if len(row.cells) > width and any(cell != "" for cell in row.cells[width:]):
                self.session.add(SURPLUS_CELLS, row.number)
                continue
            try:
                mpan, *values = [read(row.cells[index]) for index, read in self.readers]
            except (ValueError, IndexError):
                self._report(row)
                continue
            if not self.has_ends:
                values[:1] = values[0]
            if takes_off_vat:
                values[-2:] = [values[-2] - values[-1]]
            if line := self._as_marked(Line(row.number, tuple(values[2:])), row):
                lines[mpan, values[0], values[1]].append(line)
        # With a row unread, its reversal would seem to cancel nothing.
        self.session.raise_if_any()
        bills = self._bills(lines)
        self.session.stop_for_questions()
        self.session.raise_if_any()
        if not bills:
            none = "There are no bills below the headings. Check the export."
            self.session.refuse(" ".join([none, *self.session.warnings]))
        warnings = self.session.warnings
        return MeterData(self.session.file, "Billing extract", bills=bills, warnings=warnings)

    def _as_marked(self, line: Line, row: Row) -> Line | None:
        """Apply the row's status and unit. A "Yes" stands for its heading, such as "Cancelled?"."""
        for index in self.status_columns:
            cell, heading = row.cell(index), self.header.row.cell(index)
            cell = heading if words(cell) in YES else cell
            status = words(cell)
            if status == "c" and words(heading) in DEBIT_OR_CREDIT:
                status = "credit"
            if UNISSUED.fullmatch(status):
                self.session.warn("Rows that are not yet bills were passed over: {count}.")
                return None
            if (
                OTHER_MONEY.search(str(cell))
                or OTHER_USAGE.fullmatch(status)
                or (status in ("kwh", "mwh") and (status == "mwh") != bool(self.mwh_columns))
                or (WITH_VAT.search(status) and "vat" not in self.header.columns)
            ):
                message = f"This row is marked {quoted(cell)}. {IN_OUR_UNITS}"
                self.session.add(message, row.number, self.header.label_at(index))
            elif CREDITED.fullmatch(status) and not line.is_cancelled:
                line = Line(line.row, tuple(-abs(figure) for figure in line.figures))
            elif CANCELLED.fullmatch(status) and min(line.figures[:3]) >= 0:
                line = line._replace(is_cancelled=True)
            elif (
                DOUBTFUL.search(status)
                or (status not in NO and str(cell).strip("0.-") and DOUBTFUL.search(words(heading)))
            ) and min(line.figures) >= 0:
                label = self.header.label_at(index)
                self.session.warn(f"Rows that column {label} may cancel were counted: {{count}}.")
        return line

    def _report(self, row: Row) -> None:
        """Note each fault in a row, unless it is a total, a note or the headings again."""
        header = self.header
        if not re.search("[0-9]{4}", as_text(header.cell(row, "mpan"))):
            is_note = all(header.cell(row, band) == "" for band in BANDS) and not any(
                re.match(r"[-£(]?\d", str(cell)) for cell in row.cells
            )
            if is_note and WITH_VAT.search(words(line_of(row.cells))):
                self.session.add(
                    "This says that there is VAT. Give amounts without it.", row.number
                )
            if is_note or header.repeats_in(row) or is_total(row, header.columns["mpan"]):
                return
        for index, read in self.readers:
            with self.session.at(row.number, header.label_at(index)):
                read(row.cell(index))

    def _bills(self, lines: dict[tuple[str, date, date], list[Line]]) -> tuple[Bill, ...]:
        """Net each period's lines, and check that what stands does not overlap."""
        standing: list[tuple[int, Bill]] = []
        period_of = cache(Period)
        for (mpan, first, last), own in sorted(lines.items()):
            if not 0 <= (last - first).days < LONGEST_DAYS:
                self.session.add(
                    "This period ends before it starts, or lasts well over a year. Check it.",
                    own[0].row,
                    self.header.label("to" if self.has_ends else "period"),
                )
                continue
            if first.day == last.day and first != last:
                self.session.warn(MAY_END_LATE)
            for line in self._netted(own) if len(own) > 1 or own[0].is_cancelled else own:
                if min(line.figures[:3]) < 0:
                    self._report_negative(line)
                elif line.figures[3] < 0 and not any(line.figures[:3]):
                    self.session.warn(CREDIT_ALONE)
                standing.append((line.row, Bill(mpan, period_of(first, last), *line.figures)))
        for (earlier_row, earlier), (row, later) in pairwise(standing):
            if earlier.mpan == later.mpan and later.period.first <= earlier.period.last:
                self.session.add(
                    f"MPAN {later.mpan} is billed for {earlier.period.overlap(later.period)} here "
                    f"and in row {earlier_row}, and neither is cancelled. Give one net amount for "
                    "each period. Both its dates are included.",
                    row,
                )
        return tuple(bill for _, bill in standing)

    def _netted(self, lines: list[Line]) -> list[Line]:
        """Cancel bills against their reversals, drop repeats, and add credits to what is left."""
        live: list[Line] = []
        voided: list[Figures] = []
        credits = [line for line in lines if min(line.figures) < 0]

        def cancel(figures: Figures) -> bool:
            match = next((line for line in live if line.figures == figures), None)
            if match:
                live.remove(match)
            return bool(match)

        for line in (line for line in lines if line not in credits):
            if not line.is_cancelled:
                live.append(line)
            elif not cancel(line.figures):
                voided.append(line.figures)
        reversed_figures = {line: tuple(map(abs, line.figures)) for line in credits}
        credits = [
            line
            for line, own in reversed_figures.items()
            if not (own in voided or cancel(own) or line.is_cancelled)
        ]
        if len(live) + len(credits) < len(lines):
            self.session.warn("Periods in which a bill was cancelled: {count}. The net was used.")
        distinct = list({line.figures: line for line in (*credits, *live)[::-1]}.values())[::-1]
        self.session.warn(
            "Repeated rows were counted once: {count}.", len(live) + len(credits) - len(distinct)
        )
        if not credits or len({line.figures for line in live}) != 1:
            return distinct
        text = (
            f"Row {credits[0].row} of {self.session.file} is a credit that matches no bill there. "
            "What are such rows?"
        )
        if self.session.choose("credits", text, CREDITS) == "cancel":
            self.session.warn("Credits taken to cancel an earlier file's bill: {count}.")
            return live[:1]
        self.session.warn("Periods in which a credit was taken off the bill: {count}.")
        columns = zip(*(line.figures for line in distinct), strict=True)
        return [Line(live[0].row, tuple(sum(column, Decimal(0)) for column in columns), False)]

    def _report_negative(self, line: Line) -> None:
        band, kwh = min(zip(BANDS, line.figures, strict=False), key=lambda pair: pair[1])
        self.session.add(
            f"'{kwh.normalize():f}' is negative, and cancels no bill in this file. Include the "
            "bill that it cancels, or give the period's net kWh.",
            line.row,
            self.header.label(band),
        )

    def _day(self, cell: Cell) -> date:
        checked_day(day := self.dates.read(cell), cell)
        return day

    def _ends_of(self, cell: Cell) -> list[date]:
        """Read a range of dates, a charging year or a month."""
        text = as_text(cell)
        if len(ends := re.split(" (?:to|-|\N{EN DASH}) ", text, flags=re.IGNORECASE)) == 2:
            return [self._day(end) for end in ends]
        if re.fullmatch("20[1-9][0-9](/[0-9]{2,4}|-(1[3-9]|[2-9][0-9]))", text):
            year = charging_year(parse_year(text))
            return [year.first, year.last]
        # A workbook holds a month as its first day.
        spellings = (
            [cell] if isinstance(cell, date) else [f"{text}-01", *(f"01{m}{text}" for m in "/- ")]
        )
        for spelling in spellings[::-1]:
            with suppress(ValueError):
                checked_day(first := Dates().read(spelling), cell)
                if first.day == 1:
                    return [first, (first + timedelta(days=31)).replace(day=1) - timedelta(days=1)]
        raise ValueError(
            f"{quoted(cell)} is not a period. Write it like April 2022, 2022/23 or "
            "01/04/2022 to 30/04/2022."
        )

    def _figure(self, step: Decimal, factor: int, cell: Cell) -> Decimal:
        if isinstance(cell, str) and factor == 1 and self.is_plain and PLAIN[step](cell):
            return Decimal(cell).quantize(step)
        if isinstance(cell, MergedNumber):
            raise ValueError("This is merged with the figure above. Give each row its own.")
        if isinstance(cell, str) and step == WH and factor == 1:
            cell = re.sub(r"(?i)(?<=[0-9]) ?kwh$", "", cell)
        if isinstance(cell, str) and cell[1:].endswith(("CR", "Cr", "cr", "-")):
            cell = "-" + cell.rstrip("CRcr- ")
        number = self.numbers.read(cell) * factor
        if abs(number) >= LARGEST - 1:
            raise ValueError(f"{quoted(cell)} is too large to be right. Check it.")
        if (rounded := number.quantize(step, ROUND_HALF_UP)) != number:
            self.session.warn("Figures were rounded to the penny or the Wh: {count}.")
        return rounded
