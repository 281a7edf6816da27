"""The flow at a boundary, worked out from the meters behind it (29.5A option 2, 28.5)."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from tariffs.method.alternatives.working_lines import CannotCalculate
from tariffs.method.halfhours import MAX_WH, MISSING, Channel, Meter, Quantity, slots_of
from tariffs.method.measuring import Energy, Feed, MissingReadings, days_with
from tariffs.method.periods import Period, describe

ACTIVE = (Quantity.AI, Quantity.AE)
REACTIVE = (Quantity.RI, Quantity.RE)


def summed(feeds: Iterable[Feed], period: Period) -> Meter:
    """Each quantity added up by half hour, with no losses. Raises `MissingReadings`.

    Interpretations: every MPAN needs import or export readings; a gap in any channel is never zero;
    and a quantity that an MPAN does not record at all adds nothing.
    """
    slots = slots_of(period)
    totals = {quantity: np.zeros(len(slots), np.int64) for quantity in ACTIVE}
    gaps, covered = [], []
    for feed in feeds:
        if not (days := feed.period.overlap(period)):
            continue
        covered.append(days)
        own = slots_of(days)
        channels = {q: channel.over(own) for q, channel in feed.meter.items()}
        recorded = {q: channel for q, channel in channels.items() if channel.wh.max() != MISSING}
        if recorded.keys().isdisjoint(ACTIVE):
            gaps.append(f"MPAN {feed.mpan} has no import or export readings for {days}")
        for quantity, channel in recorded.items():
            if channel.wh.min() == MISSING:
                dates = days_with(channel.wh == MISSING, days)
                gaps.append(f"MPAN {feed.mpan} is missing {quantity} half hours on {dates}")
            total = totals.setdefault(quantity, np.zeros(len(slots), np.int64))
            total[own.start - slots.start : own.stop - slots.start] += channel.wh
    if uncovered := period.without(covered):
        gaps.append(f"No MPAN is listed for {describe(uncovered)}")
    if gaps:
        raise MissingReadings("; ".join(gaps) + ".")
    return {quantity: _channel(slots, wh) for quantity, wh in totals.items()}


def netted(meter: Meter) -> Meter:
    """What would cross the boundary, given the result of `summed`.

    Interpretation: import nets against export in each half hour, and reactive power does the same.
    """
    slots, net = meter[Quantity.AI].slots, {}
    for pair in (ACTIVE, REACTIVE):
        if not meter.keys().isdisjoint(pair):
            inward, outward = (
                meter[q].wh.astype(np.int64) if q in meter else np.zeros(len(slots), np.int64)
                for q in pair
            )
            net[pair[0]] = _channel(slots, np.maximum(inward - outward, 0))
            net[pair[1]] = _channel(slots, np.maximum(outward - inward, 0))
    return net


def _channel(slots: range, wh: Energy) -> Channel:
    if wh.max() > MAX_WH:
        raise CannotCalculate(
            "The readings add up to more than 1 GWh in a half hour. Check the files' units."
        )
    return Channel(slots.start, wh.astype(np.int32), np.zeros(len(slots), bool))


@dataclass(frozen=True, slots=True)
class FlowTotals:
    period: Period
    import_kwh: Decimal
    export_kwh: Decimal
    peak_import_kw: Decimal
    peak_export_kw: Decimal


def flow_totals(meter: Meter, period: Period) -> FlowTotals:
    """Total a result of `summed` or `netted`, over some or all of its days."""
    active = [meter[quantity].over(slots_of(period)).wh for quantity in ACTIVE]
    kwh = (Decimal(int(wh.sum(dtype=np.int64))) / 1000 for wh in active)
    peak_kw = (2 * Decimal(int(wh.max())) / 1000 for wh in active)
    return FlowTotals(period, *kwh, *peak_kw)
