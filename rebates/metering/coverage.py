"""Which days of each Site Specific customer's years have what a calculation needs."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from itertools import groupby

import numpy as np
from django.utils import timezone

from rebates.metering.parsed_file import total_kwh
from rebates.metering.stored import bills_for, find_blocks, load_meters
from rebates.networks.models import Network
from rebates.networks.schedules import Schedules
from rebates.networks.supplies import supplies_of
from rebates.networks.window import current_window
from tariffs.method.catalogue import TARIFFS
from tariffs.method.halfhours import MISSING, Channel, Meter, Quantity, count_by_day, slots_of
from tariffs.method.periods import (
    ONE_DAY,
    Period,
    charging_year,
    describe,
    merged,
    year_of,
)
from tariffs.method.supplies import Bill
from tariffs.method.window import Window


class Cover(StrEnum):
    COMPLETE = "complete"
    ESTIMATED = "estimated"
    BILLED = "billed"
    MISSING = "missing"


@dataclass(frozen=True)
class Need:
    """Days on which an MPAN is Site Specific, and the readings that its tariff prices."""

    period: Period
    active: Quantity
    tariff: str
    is_withheld: bool = False


@dataclass(frozen=True)
class Run:
    cover: Cover
    period: Period
    offset_days: int


@dataclass(frozen=True)
class YearCoverage:
    """One MPAN's year. If it `is_dnos`, it is for an operator, and has a total but no days."""

    year: int
    runs: Sequence[Run]
    kwh: Decimal | None
    lacking: Sequence[Quantity]
    is_dnos: bool = False

    @property
    def length(self) -> int:
        return charging_year(self.year).days

    @property
    def days(self) -> dict[str, int]:
        return {cover: sum(period.days for period in self._periods(cover)) for cover in Cover}

    @property
    def dates(self) -> dict[str, str]:
        return {cover: describe(self._periods(cover), most=12) for cover in Cover}

    @property
    def lacks_only_reactive(self) -> bool:
        return bool(self.lacking) and set(self.lacking) <= {Quantity.RI, Quantity.RE}

    def _periods(self, cover: Cover) -> list[Period]:
        return [run.period for run in self.runs if run.cover is cover]


@dataclass(frozen=True)
class CustomerCoverage:
    mpan: str
    tariff: str
    years: Sequence[YearCoverage]


def window_so_far(network: Network, today: date) -> Window:
    """Return the past days that a claim covers, or would if it were made today."""
    last_day = min(network.last_day or today, today - ONE_DAY)
    return replace(current_window(network, today), last_day=last_day)


def needs_of(
    network: Network, window: Window, *, for_operator: bool = False
) -> dict[str, list[Need]]:
    """Return each MPAN that needs readings in the window.

    An operator is told only what follows from its own answers and its accepted MPANs' records.
    """
    schedules = Schedules(network.area)
    supplies = supplies_of([network])[network.pk]
    withheld: set[str] = set()
    if for_operator and (days := window.period):
        unaccepted = supplies.acceptance.unaccepted()
        withheld = supplies.with_their_sites([*unaccepted, *supplies.stretched(days)])
    needs = defaultdict(list)
    for supply in supplies.without_records_of(withheld):
        names = [supply.tariff] if supply.tariff else sorted(schedules.ever_for(supply.llfc))
        tariff = next((TARIFFS[name] for name in names if TARIFFS[name].is_site_specific), None)
        last_day = min(supply.period.last, window.last_day or date.max)
        has_days = max(supply.period.first, window.first_day) <= last_day
        if tariff and has_days and not supply.is_de_energised:
            active = Quantity.AE if tariff.is_export else Quantity.AI
            need = Need(supply.period, active, tariff.name, supply.mpan in withheld)
            needs[supply.mpan].append(need)
    return dict(needs)


def coverage(
    network: Network,
    window: Window,
    needs: Mapping[str, Sequence[Need]],
    *,
    for_operator: bool = False,
) -> list[CustomerCoverage]:
    """Sort the days of a page of MPANs, with a fixed number of queries a year.

    An operator sees the DNO's usage only as the total of a year that has ended.
    """
    withheld = {mpan for mpan, own in needs.items() if own[0].is_withheld}
    years = defaultdict(list)
    for year in window.years(window.last_day or window.request_date) if needs else ():
        blocks = find_blocks(network, year, list(needs)).only(needs, withheld=withheld)
        meters = load_meters(blocks.by_mpan, year, blocks.displacing)
        bills, span = bills_for(network, year), window.days_in(year)
        for mpan, own in needs.items():
            within = [(days, n.active) for n in own if span and (days := n.period.overlap(span))]
            if not within:
                continue
            billed = [bill for bill in bills if bill.mpan == mpan and mpan not in withheld]
            meter = meters.get(mpan, {})
            if for_operator and (billed or mpan in blocks.dno):
                years[mpan].append(_dnos_year(year, within, meter))
            else:
                years[mpan].append(_year(year, within, meter, billed))
    return [
        CustomerCoverage(mpan, ", then ".join(dict.fromkeys(n.tariff for n in own)), years[mpan])
        for mpan, own in needs.items()
    ]


def _dnos_year(year: int, needs: Sequence[tuple[Period, Quantity]], meter: Meter) -> YearCoverage:
    """Total only the accepted days, and not while each night's readings would add to them."""
    channels = [meter[active].over(slots_of(days)) for days, active in needs if active in meter]
    has_ended = year < year_of(timezone.localdate())
    kwh = sum(map(total_kwh, channels), Decimal(0)) if channels and has_ended else None
    return YearCoverage(year, (), kwh, (), is_dnos=True)


def _year(
    year: int, needs: Sequence[tuple[Period, Quantity]], meter: Meter, bills: Sequence[Bill]
) -> YearCoverage:
    covers: dict[date, Cover] = {}
    lacking: set[Quantity] = set()
    for period, active in needs:
        covers |= dict.fromkeys(period, Cover.BILLED)
        for days in period.without(bill.period for bill in bills):
            channels = _channels_needed(meter, active, days)
            lacking |= {q for q, channel in channels.items() if channel.wh.min() == MISSING}
            covers |= _covers(channels.values(), days)
    first = charging_year(year).first
    runs = [
        Run(cover, period, (period.first - first).days)
        for cover, days in groupby(covers, covers.__getitem__)
        for period in merged(Period(day, day) for day in days)
    ]
    actives = {active for _, active in needs} & meter.keys()
    kwh = sum((total_kwh(meter[active]) for active in actives), Decimal(0)) if actives else None
    return YearCoverage(year, runs, kwh, sorted(lacking))


def days_without_usage(
    period: Period, meter: Meter, bills: Iterable[Bill], *, export: bool | None = None
) -> list[Period]:
    """Return the days that have neither a bill nor every reading that a calculation needs.

    Unless told, it takes a meter that has only export readings to be for an export tariff.
    """
    if export is None:
        export = Quantity.AI not in meter
    gaps = []
    for days in period.without(bill.period for bill in bills):
        channels = _channels_needed(meter, Quantity.AE if export else Quantity.AI, days)
        covers = _covers(channels.values(), days)
        gaps += [Period(day, day) for day, cover in covers.items() if cover is Cover.MISSING]
    return merged(gaps)


def _channels_needed(meter: Meter, active: Quantity, days: Period) -> dict[Quantity, Channel]:
    """Return the channels that must have no gap: the active one, and any reactive one present."""
    slots = slots_of(days)
    channels = {q: meter[q].over(slots) for q in (active, Quantity.RI, Quantity.RE) if q in meter}
    present = {q: channel for q, channel in channels.items() if channel.wh.max() != MISSING}
    return {active: Channel.blank(slots)} | present


def _covers(channels: Iterable[Channel], days: Period) -> dict[date, Cover]:
    wh, estimated = zip(*((channel.wh, channel.estimated) for channel in channels), strict=True)
    gaps = count_by_day(np.min(wh, axis=0) == MISSING, days)
    estimates = count_by_day(np.logical_or.reduce(estimated), days)
    return {
        day: Cover.MISSING if gaps[day] else Cover.ESTIMATED if estimates[day] else Cover.COMPLETE
        for day in days
    }
