"""Finding the stored readings and bills that count for a network."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime

import numpy as np

from rebates.metering.models import BilledAmount, ReadingBlock, UsageFile
from rebates.metering.precedence import weakest_first
from rebates.networks.models import Network
from tariffs.method.halfhours import Channel, Meter, Quantity, overlay, slots_of
from tariffs.method.periods import charging_year
from tariffs.method.site_specific import Meters
from tariffs.method.supplies import Bill

Blocks = Mapping[str, Sequence[int]]


def blocks_for(
    network: Network, year: int, mpans: Collection[str] | None = None
) -> dict[str, tuple[int, ...]]:
    """The ids of each MPAN's blocks, weakest first. Reading: the DNO's win over the operator's.

    The MPANs are the network's own, unless others are given.
    """
    rows = ReadingBlock.objects.filter(
        year=year,
        mpan__in=network.supplies.values("mpan") if mpans is None else mpans,
        usage_file__in=UsageFile.objects.in_use_for(network),
    ).order_by("mpan", "usage_file__from_dno", "usage_file", "pk")
    found: dict[tuple[str, bool], list[tuple[int, datetime | None]]] = defaultdict(list)
    for pk, mpan, from_dno, created_at in rows.values_list(
        "pk", "mpan", "usage_file__from_dno", "usage_file__created_at"
    ):
        found[mpan, from_dno].append((pk, created_at))
    blocks: dict[str, tuple[int, ...]] = defaultdict(tuple)
    for (mpan, _), own in found.items():
        blocks[mpan] += tuple(pk for pk, _ in weakest_first(own, lambda block: block[1]))
    return dict(blocks)


def meters_from(blocks: Blocks, year: int) -> Meters:
    slots = slots_of(charging_year(year))

    def meter(mpan: str) -> Meter:
        ids = blocks.get(mpan, ())
        stored = ReadingBlock.objects.in_bulk(ids)
        channels = defaultdict(list)
        for block in map(stored.__getitem__, ids):
            channels[Quantity(block.quantity)].append(_unpacked(block))
        return {quantity: overlay(own, slots) for quantity, own in channels.items()}

    return meter


def _unpacked(block: ReadingBlock) -> Channel:
    wh = np.frombuffer(block.wh, "<i4")
    estimated = np.unpackbits(np.frombuffer(block.estimated, np.uint8), count=len(wh))
    return Channel(block.first_slot, wh, estimated.view(bool))


def bills_for(network: Network, year: int) -> list[Bill]:
    """A later extract's bill replaces any earlier one that it overlaps."""
    days = charging_year(year)
    rows = BilledAmount.objects.filter(
        mpan__in=network.supplies.values("mpan"),
        first_day__lte=days.last,
        last_day__gte=days.first,
        usage_file__withdrawn_at=None,
    )
    kept: dict[str, list[Bill]] = defaultdict(list)
    for bill in (row.bill for row in rows.order_by("-pk")):
        if not any(later.period.overlap(bill.period) for later in kept[bill.mpan]):
            kept[bill.mpan].append(bill)
    return sorted((b for own in kept.values() for b in own), key=lambda b: (b.mpan, b.period))
