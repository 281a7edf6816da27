"""What a reader understood from one file, before any of it is saved."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from decimal import Decimal

import numpy as np

from portal.formatting import counted, first_few, pounds
from portal.tables.problems import FileView
from portal.tables.writer import Table, Value
from tariffs.method.halfhours import MISSING, UK, Channel, Quantity, start_of
from tariffs.method.periods import Period, long_date
from tariffs.method.supplies import Bill

QUANTITY_NAMES = {
    Quantity.AI: "Import (kWh)",
    Quantity.AE: "Export (kWh)",
    Quantity.RI: "Reactive import (kVArh)",
    Quantity.RE: "Reactive export (kVArh)",
    None: "Active energy (kWh)",
}


@dataclass(frozen=True, slots=True)
class Series:
    """A file's readings for one MPAN, quantity and charging year. Neither end is a gap.

    `quantity` is None for active energy whose direction the file leaves to the MPAN's tariff.
    """

    mpan: str
    quantity: Quantity | None
    year: int
    channel: Channel

    def quantity_given(self, exporters: Collection[str]) -> Quantity:
        return self.quantity or (Quantity.AE if self.mpan in exporters else Quantity.AI)

    def period(self, zone: tzinfo) -> Period:
        slots = self.channel.slots
        return Period(*(start_of(slot).astimezone(zone).date() for slot in (slots[0], slots[-1])))


@dataclass(frozen=True)
class MeterData:
    """Half-hourly readings, or the rows of a billing extract. Days are counted in `zone`."""

    name: str
    layout: str
    time_basis: str = ""
    zone: tzinfo = UK
    created_at: datetime | None = None
    series: tuple[Series, ...] = ()
    bills: tuple[Bill, ...] = ()
    warnings: tuple[str, ...] = ()
    view: FileView | None = None
    overruled: tuple[str, ...] = ()  # A note on each answer that the file contradicts.

    @property
    def mpans(self) -> set[str]:
        return {series.mpan for series in self.series} | {bill.mpan for bill in self.bills}

    @property
    def period(self) -> Period:
        return _spanning(
            [s.period(self.zone) for s in self.series] + [b.period for b in self.bills]
        )

    def warned(self, warning: str) -> "MeterData":
        return replace(self, warnings=(*self.warnings, warning))

    def only(self, mpans: Collection[str]) -> "MeterData":
        return replace(
            self,
            series=tuple(series for series in self.series if series.mpan in mpans),
            bills=tuple(bill for bill in self.bills if bill.mpan in mpans),
        )

    def facts(self) -> list[tuple[str, str]]:
        """List what the uploader should confirm, since no reader can tell that a date is wrong."""
        created = self.created_at and self.created_at.astimezone(UK)
        facts = {
            "Layout": self.layout,
            "Times": self.time_basis,
            "Created": created and f"{long_date(created)} at {created:%H:%M}",
            "Meters": counted(len(self.mpans), "MPAN"),
            "Dates": str(self.period),
            "Amount billed": self.bills and pounds(sum(bill.pounds for bill in self.bills)),
        }
        return [(label, text) for label, text in facts.items() if text]

    def table(self) -> Table:
        if self.bills:
            headings = ["MPAN", "From", "To", "Bills", "Total (kWh)", "Billed (£)"]
            return Table("Bills", headings, list(self._bill_rows()))
        headings = ["MPAN", "Quantity", "From", "To", "Half hours", "Estimated", "Gaps", "Total"]
        return Table("Readings", headings, list(self._reading_rows()))

    def _reading_rows(self) -> Iterator[list[Value]]:
        grouped = defaultdict(list)
        for series in self.series:
            grouped[series.mpan, series.quantity].append(series)
        for (mpan, quantity), own in grouped.items():
            channels = [series.channel for series in own]
            days = _spanning([series.period(self.zone) for series in own])
            spanned = max(c.slots.stop for c in channels) - min(c.first_slot for c in channels)
            present = sum(int(np.count_nonzero(c.wh != MISSING)) for c in channels)
            estimated = sum(int(np.count_nonzero(c.estimated)) for c in channels)
            total = sum(map(total_kwh, channels), Decimal(0))
            counts: list[Value] = [present, estimated, spanned - present, total]
            yield [mpan, QUANTITY_NAMES[quantity], days.first, days.last, *counts]

    def _bill_rows(self) -> Iterator[list[Value]]:
        grouped = defaultdict(list)
        for bill in self.bills:
            grouped[bill.mpan].append(bill)
        for mpan, own in grouped.items():
            days = _spanning([bill.period for bill in own])
            kwh = sum(bill.red_kwh + bill.amber_kwh + bill.green_kwh for bill in own)
            yield [mpan, days.first, days.last, len(own), kwh, sum(bill.pounds for bill in own)]


def name_mpans(mpans: Collection[str]) -> str:
    return first_few(sorted(mpans))


def total_kwh(channel: Channel) -> Decimal:
    return Decimal(int(channel.wh.sum(where=channel.wh != MISSING, dtype=np.int64))).scaleb(-3)


def _spanning(periods: list[Period]) -> Period:
    return Period(min(period.first for period in periods), max(period.last for period in periods))
