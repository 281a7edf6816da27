"""88F: a Site Specific customer's rebate, from its own usage."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise

from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.halfhours import Meter
from tariffs.method.measuring import Feed, MissingReadings, customer_flows, measure
from tariffs.method.periods import Period, merged
from tariffs.method.rates import Usage
from tariffs.method.rebate_tariff import (
    RebateTariff,
    capped_rebate,
    folded_p_per_day,
    rebate_tariff,
)
from tariffs.method.rounding import NIL, ZERO, to_penny
from tariffs.method.supplies import Bill, Supply
from tariffs.method.values import YearValues
from tariffs.method.working import Note, PricedUsage

# Gives an MPAN's readings when they are needed, so that a large network's are never all in memory.
Meters = Callable[[str], Meter]


class Held(Exception):
    """A customer's year cannot be calculated until something is supplied. The message says what."""


@dataclass(frozen=True, slots=True)
class CustomerRebate:
    rebate: Decimal
    billed: Decimal | None
    charge: Decimal | None
    priced: tuple[PricedUsage, ...]
    notes: frozenset[Note]


def customer_rebate(
    supplies: Sequence[Supply],
    *,
    bills: Sequence[Bill],
    meters: Meters,
    values: YearValues,
    boundary: Boundary,
) -> CustomerRebate:
    """One MPAN's year, or one site's. The DNO's bills price the days that they cover, and
    half-hourly readings the rest. Raises `Held`.
    """
    priced: list[PricedUsage] = []
    notes: set[Note] = set()
    capacity_gain, leaves_nothing_out = ZERO, True
    for term in billing_terms(supplies):
        tariff = rebate_tariff(values, term.tariff, boundary)
        if tariff is None:
            notes.add(Note.NO_AVERAGE)
            continue
        leaves_nothing_out &= tariff.leaves_nothing_out
        from_bills = list(_price_bills(term.period, bills, tariff, notes))
        priced += from_bills
        for period in term.period.without(part.period for part in from_bills):
            usage = _metered_usage(replace(term, period=period), supplies, meters, values, notes)
            billed, charge = tariff.published.price(usage), tariff.rates.price(usage)
            priced.append(PricedUsage(tariff.name, period, usage, billed, charge))
            own_p_per_day = folded_p_per_day(tariff.kept, usage)
            capacity_gain += (own_p_per_day - tariff.folded_p_per_day) * period.days / 100
    if not priced:
        return CustomerRebate(NIL, None, None, (), frozenset(notes))
    billed = to_penny(sum((part.billed for part in priced), ZERO))
    charge = to_penny(sum((part.charge for part in priced), ZERO))
    rebate = capped_rebate(billed, charge)
    notes.update(cap_notes(billed, charge))
    if rebate and (leaves_nothing_out or capacity_gain > rebate / 2):
        notes.add(Note.FROM_CAPACITY)
    priced.sort(key=lambda part: part.period)
    return CustomerRebate(rebate, billed, charge, tuple(priced), frozenset(notes))


def cap_notes(billed: Decimal, charge: Decimal) -> list[Note]:
    if billed <= 0:
        return [Note.NOTHING_BILLED]
    if charge >= billed:
        return [Note.NOT_CHEAPER]
    return [Note.CAPPED_AT_BILL] if charge < 0 else []


def billing_terms(supplies: Sequence[Supply]) -> list[Supply]:
    """The periods over which a customer has one tariff and one capacity. Raises `Held`.

    Reading: a site has one agreed capacity, which its MPANs repeat or leave blank.
    """
    if len({supply.mpan for supply in supplies}) == 1:
        return list(supplies)
    stated = [supply for supply in supplies if supply.capacity_kva is not None]
    periods: dict[tuple[str, Decimal | None], list[Period]] = {}
    for supply in supplies:
        own = [supply.period]
        if supply.capacity_kva is None:
            own = supply.period.without(s.period for s in stated if s.tariff == supply.tariff)
        periods.setdefault((supply.tariff, supply.capacity_kva), []).extend(own)
    terms = [
        replace(supplies[0], tariff=tariff, capacity_kva=capacity_kva, period=period)
        for (tariff, capacity_kva), own in periods.items()
        for period in merged(own)
    ]
    terms.sort(key=lambda term: term.period)
    for earlier, later in pairwise(terms):
        if shared := earlier.period.overlap(later.period):
            raise Held(
                f"The MPANs of site '{earlier.site}' differ in tariff or capacity for {shared}. "
                "Give each the site's one tariff and agreed capacity."
            )
    return terms


def _price_bills(
    period: Period, bills: Sequence[Bill], tariff: RebateTariff, notes: set[Note]
) -> Iterator[PricedUsage]:
    """Reading: a bill that is partly inside the period is shared by days."""
    inside = [(bill, days) for bill in bills if (days := bill.period.overlap(period))]
    for run in merged(days for _, days in inside):
        usage, billed = Usage(days=Decimal(run.days)), ZERO
        for bill, days in inside:
            if days.first in run:
                kwh = Usage(bill.red_kwh, bill.amber_kwh, bill.green_kwh)
                usage += kwh * Decimal(days.days) / Decimal(bill.period.days)
                billed += bill.pounds * days.days / bill.period.days
                if days != bill.period:
                    notes.add(Note.BILL_SHARED)
        notes.add(Note.DNO_BILLS)
        yield PricedUsage(tariff.name, run, usage, billed, tariff.rates.price(usage), True)


def _metered_usage(
    term: Supply, supplies: Sequence[Supply], meters: Meters, values: YearValues, notes: set[Note]
) -> Usage:
    export = TARIFFS[term.tariff].is_export
    published = values.tariffs[term.tariff].published
    # An export tariff has no capacity charge, and so needs no capacity.
    needs_capacity = not export or published.capacity or published.exceeded_capacity
    obstacles = []
    if term.capacity_kva is None and needs_capacity:
        obstacles.append(f"MPAN {term.mpan} has no agreed capacity (kVA) for {term.period}.")
    feeds = [
        Feed(supply.mpan, supply.period, meters(supply.mpan))
        for supply in supplies
        if supply.period.overlap(term.period)
    ]
    try:
        flows = customer_flows(feeds, term.period, export=export)
    except MissingReadings as missing:
        obstacles.append(str(missing))
    if obstacles:
        raise Held(" ".join(obstacles))
    if flows.reactive is None:
        notes.add(Note.POWER_FACTOR)
    if flows.estimated_half_hours:
        notes.add(Note.ESTIMATES)
    return measure(flows, capacity_kva=term.capacity_kva or ZERO, time_bands=values.time_bands)
