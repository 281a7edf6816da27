"""Finding the stored readings and bills that count for a network."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime

import numpy as np

from rebates.metering.models import BilledAmount, ReadingBlock, in_use_for
from rebates.metering.precedence import in_precedence_order, latest_bills, merged_meter
from rebates.networks.models import Network
from tariffs.method.halfhours import Channel, Meter, Quantity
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
        in_use_for(network, via="usage_file__"),
        year=year,
        mpan__in=network.supplies.values("mpan") if mpans is None else mpans,
    ).order_by("mpan", "usage_file__from_dno", "usage_file_id", "pk")
    found: dict[tuple[str, bool], list[tuple[int, datetime | None]]] = defaultdict(list)
    for pk, mpan, from_dno, created_at in rows.values_list(
        "pk", "mpan", "usage_file__from_dno", "usage_file__created_at"
    ):
        found[mpan, from_dno].append((pk, created_at))
    blocks: dict[str, tuple[int, ...]] = defaultdict(tuple)
    for (mpan, _), own in found.items():
        blocks[mpan] += tuple(pk for pk, _ in in_precedence_order(own, lambda block: block[1]))
    return dict(blocks)


def meters_from(blocks: Blocks, year: int) -> Meters:
    """Each MPAN's readings are loaded only when they are asked for."""
    return lambda mpan: load_meters({mpan: blocks.get(mpan, ())}, year)[mpan]


def load_meters(blocks: Blocks, year: int) -> dict[str, Meter]:
    stored = ReadingBlock.objects.in_bulk([pk for ids in blocks.values() for pk in ids])
    return {
        mpan: merged_meter((unpacked(stored[pk]) for pk in ids), year)
        for mpan, ids in blocks.items()
    }


def unpacked(block: ReadingBlock) -> tuple[Quantity, Channel]:
    wh = np.frombuffer(block.wh, "<i4")
    estimated = np.unpackbits(np.frombuffer(block.estimated, np.uint8), count=len(wh))
    return Quantity(block.quantity), Channel(block.first_slot, wh, estimated.view(bool))


def bills_for(network: Network, year: int) -> list[Bill]:
    """A later extract's bill replaces any earlier one that it overlaps."""
    days = charging_year(year)
    rows = BilledAmount.objects.filter(
        mpan__in=network.supplies.values("mpan"),
        first_day__lte=days.last,
        last_day__gte=days.first,
        usage_file__withdrawn_at=None,
    )
    return latest_bills([row.bill for row in rows.order_by("pk")])
