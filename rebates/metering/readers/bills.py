"""The DNO's billing extract: what it billed for each MPAN and period."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from itertools import chain, islice, pairwise

from portal.tables.cells import Cell, as_text, quoted
from portal.tables.dates import Dates
from portal.tables.headers import Header, match_header
from portal.tables.numbers import Numbers
from portal.tables.reader import Row
from rebates.metering.parsed_file import MeterData
from rebates.metering.readers.heading_meanings import words
from rebates.metering.readers.parsing import checked_day
from rebates.metering.readers.read_context import ReadContext
from rebates.metering.readers.table import ROWS_SAMPLED, TOTAL
from rebates.networks.mpans import parse_mpan
from tariffs.method.periods import Period, charging_year, parse_year
from tariffs.method.supplies import Bill

BANDS = ("red", "amber", "green")
ALIASES = {
    "mpan": ["MPAN", "MPAN core", "Core MPAN", "MSID", "Supply number"],
    "from": [
        "From",
        "From date",
        "Date from",
        "Start",
        "Start date",
        "Period from",
        "Period start",
        "Bill from",
        "Bill start",
        "First day",
    ],
    "to": [
        "To",
        "To date",
        "Date to",
        "End",
        "End date",
        "Period to",
        "Period end",
        "Bill to",
        "Bill end",
        "Last day",
    ],
    "period": ["Period", "Billing period", "Month", "Charging year", "Year"],
    **{
        band: [f"{band} kWh", f"kWh {band}", f"{band} units", f"{band} units kWh", band]
        for band in BANDS
    },
    "amount": [
        f"{name} {note}"
        for name in (
            "Amount billed",
            "Billed amount",
            "Billed",
            "Total billed",
            "Net amount",
            "Amount",
            "DUoS charge",
        )
        for note in ("", "GBP", "pounds", "ex VAT", "excl VAT", "excluding VAT")
    ],
}
NAMES = {"mpan": "MPAN", "from": "From", "to": "To", "amount": "Amount billed (£)"} | {
    band: f"{band.title()} kWh" for band in BANDS
}
LARGEST = Decimal(10) ** 10
LONGEST_DAYS = 400
MAX_BILLS = 1_000_000


def heading_of_bills(row: Row) -> Header | None:
    header = match_header(row, ALIASES)
    bands = sum(band in header.columns for band in BANDS)
    return header if bands >= 2 and header.columns.keys() & {"mpan", "amount"} else None


class BillsReader:
    def __init__(self, header: Header, rows: Iterator[Row], session: ReadContext) -> None:
        self.header, self.session = header, session
        self.has_ends = "period" not in header.columns or {"from", "to"} <= header.columns.keys()
        needed = [field for field in NAMES if self.has_ends or field not in ("from", "to")]
        if missing := [NAMES[field] for field in needed if field not in header.columns]:
            session.refuse(
                f"This billing extract needs a column for each of: {', '.join(missing)}.",
                header.row.number,
            )
        for field in filter(header.rivals.__contains__, needed):
            session.warn(f"Several columns could be {NAMES[field]}. We used {header.label(field)}.")
        sample = list(islice(rows, ROWS_SAMPLED))
        self.rows = chain(sample, rows)
        cells = (header.cell(row, field) for row in sample for field in (*BANDS, "amount"))
        self.numbers = Numbers(cells, file=session.file, answers=session.answers)
        self.dates = Dates()

    def read(self) -> MeterData:
        row_of: dict[Bill, int] = {}
        for row in self.rows:
            first = next(cell for cell in row.cells if cell != "")
            if self.header.repeats_in(row) or (
                TOTAL.match(words(first)) and not self._has_mpan(row)
            ):
                continue
            if bill := self._bill(row):
                self.session.warn("Repeated rows were counted once: {count}.", bill in row_of)
                row_of.setdefault(bill, row.number)
            if len(row_of) > MAX_BILLS:
                self.session.refuse(f"This has more than {MAX_BILLS:,} bills. Split it.")
        bills = sorted(row_of, key=lambda bill: (bill.mpan, bill.period))
        for earlier, later in pairwise(bills):
            if earlier.mpan == later.mpan and (shared := earlier.period.overlap(later.period)):
                self.session.add(
                    f"MPAN {later.mpan} is billed for {shared} here and in row {row_of[earlier]}. "
                    "Give one net amount for each period. Both its dates are included.",
                    row_of[later],
                )
        self.session.raise_if_any()
        if not bills:
            self.session.refuse("There are no bills below the headings. Check the export.")
        return MeterData(
            self.session.file, "Billing extract", bills=tuple(bills), warnings=self.session.warnings
        )

    def _has_mpan(self, row: Row) -> bool:
        return bool(re.search("[0-9]{4}", as_text(self.header.cell(row, "mpan"))))

    def _bill(self, row: Row) -> Bill | None:
        header, at, problems = self.header, self.session.at, len(self.session)
        if any(cell != "" for cell in row.cells[len(header.row.cells) :]):
            self.session.add(
                "This row has more cells than there are headings. Look for a comma in a number.",
                row.number,
            )
            return None
        with at(row.number, header.label("mpan")):
            mpan = parse_mpan(header.cell(row, "mpan")).core
        period = self._period(row)
        amounts = []
        for field in (*BANDS, "amount"):
            with at(row.number, header.label(field)):
                amounts.append(self._amount(header.cell(row, field), is_money=field == "amount"))
        return Bill(mpan, period, *amounts) if period and len(self.session) == problems else None

    def _period(self, row: Row) -> Period | None:
        header, days = self.header, []
        for field in ("from", "to") if self.has_ends else ("period",):
            with self.session.at(row.number, header.label(field)):
                cell = header.cell(row, field)
                found = [self.dates.read(cell)] if self.has_ends else self._ends_of(cell)
                for day in found:
                    checked_day(day, cell)
                days += found
        if len(days) != 2:
            return None
        if 0 <= (days[1] - days[0]).days < LONGEST_DAYS:
            return Period(*days)
        self.session.add(
            "This period ends before it starts, or lasts well over a year. Check its dates.",
            row.number,
            header.label("to" if self.has_ends else "period"),
        )
        return None

    def _ends_of(self, cell: Cell) -> list[date]:
        """A range of dates, a charging year or a month."""
        text = as_text(cell)
        if len(ends := re.split(" (?:to|-|\N{EN DASH}) ", text, flags=re.IGNORECASE)) == 2:
            return [self.dates.read(end) for end in ends]
        if re.fullmatch("20[1-9][0-9](/[0-9]{2,4}|-(1[3-9]|[2-9][0-9]))", text):
            year = charging_year(parse_year(text))
            return [year.first, year.last]
        # A workbook holds a month as its first day.
        spellings = (
            [cell] if isinstance(cell, date) else [f"{text}-01", *(f"01{m}{text}" for m in "/- ")]
        )
        for spelling in spellings[::-1]:
            with suppress(ValueError):
                first = Dates().read(spelling)
                if first.day == 1 and first.year < date.max.year:
                    return [first, (first + timedelta(days=31)).replace(day=1) - timedelta(days=1)]
        raise ValueError(
            f"{quoted(cell)} is not a period. Write it like April 2022, 2022/23 or "
            "01/04/2022 to 30/04/2022."
        )

    def _amount(self, cell: Cell, *, is_money: bool) -> Decimal:
        number = self.numbers.read(cell)
        if abs(number) >= LARGEST - 1:
            raise ValueError(f"{quoted(cell)} is too large to be right. Check it.")
        if number < 0 and not is_money:
            raise ValueError(f"{quoted(cell)} is negative. Give the period's net kWh.")
        rounded = number.quantize(Decimal("0.01" if is_money else "0.001"), ROUND_HALF_UP)
        self.session.warn(
            "Figures were rounded to the penny or the Wh: {count}.", rounded != number
        )
        return rounded
