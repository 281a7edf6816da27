"""88F: a Site Specific customer's rebate, from its own usage."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise

from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.halfhours import Meter
from tariffs.method.measuring import (
    Feed,
    Flows,
    MissingReadings,
    customer_flows,
    impossible_days,
    measure,
)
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
from tariffs.method.version import HOLDS_IMPOSSIBLE_READINGS_FROM, METHOD_VERSION
from tariffs.method.working import Note, PricedUsage

# Gives an MPAN's readings when they are needed, so that a large network's are never all in memory.
Meters = Callable[[str], Meter]

OVER_CAPACITY = "over ten times its agreed capacity"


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
    version: int = METHOD_VERSION,
) -> CustomerRebate:
    """Calculate one MPAN's year, or one site's. Raises `Held`.

    The DNO's bills price the days that they cover, and half-hourly readings the rest.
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
            flows = _metered_flows(replace(term, period=period), supplies, meters, values)
            if version >= HOLDS_IMPOSSIBLE_READINGS_FROM:
                _hold_if_impossible(term, flows)
            notes.update(_notes_on(flows))
            capacity_kva = term.capacity_kva or ZERO
            usage = measure(flows, capacity_kva=capacity_kva, time_bands=values.time_bands)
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

    Interpretation: a site has one agreed capacity, which its MPANs repeat or leave blank.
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
    """Price each run of billed days in the period.

    Interpretation: a bill that is partly inside the period is shared by days.
    """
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


def _metered_flows(
    term: Supply, supplies: Sequence[Supply], meters: Meters, values: YearValues
) -> Flows:
    """Sum the customer's meters. Raises `Held` if readings or the agreed capacity are missing."""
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
    return flows


def _hold_if_impossible(term: Supply, flows: Flows) -> None:
    """Raise `Held` if the readings cannot be true.

    Interpretation: a half hour at over ten times the agreed capacity is not believed.
    """
    # An export MPAN is often given no capacity, or its import capacity of nil.
    if not term.capacity_kva and TARIFFS[term.tariff].is_export:
        return
    if dates := impossible_days(flows, term.capacity_kva or ZERO):
        raise Held(
            f"MPAN {term.mpan} has half hours at {OVER_CAPACITY} on {dates}. "
            "It waits for the amount that the DNO billed, or for the capacity or the readings to "
            "be corrected."
        )


def _notes_on(flows: Flows) -> Iterator[Note]:
    if flows.reactive is None:
        yield Note.POWER_FACTOR
    if flows.estimated_half_hours:
        yield Note.ESTIMATES
