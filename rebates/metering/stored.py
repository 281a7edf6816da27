"""Finding the stored readings and bills that count for a network."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
from django.db.models import QuerySet

from rebates.metering.models import BilledAmount, ReadingBlock, in_use_for
from rebates.metering.precedence import (
    dno_over_operator,
    in_precedence_order,
    latest_bills,
    merged_meter,
)
from rebates.networks.models import ListedSupply, Network
from tariffs.method.halfhours import Channel, Meter, Quantity
from tariffs.method.periods import Period, charging_year
from tariffs.method.site_specific import Meters
from tariffs.method.supplies import Bill

Blocks = Mapping[str, Sequence[int]]


@dataclass(frozen=True)
class YearBlocks:
    """The ids of each MPAN's reading blocks in a year, weakest first, by who added them."""

    operator: Blocks = field(default_factory=dict)
    dno: Blocks = field(default_factory=dict)

    def only(self, mpans: Collection[str], *, withheld: Collection[str] = ()) -> "YearBlocks":
        """Keep these MPANs' blocks, less the DNO's for any that are `withheld`."""
        return YearBlocks(
            {mpan: ids for mpan, ids in self.operator.items() if mpan in mpans},
            {mpan: ids for mpan, ids in self.dno.items() if mpan in mpans and mpan not in withheld},
        )

    @property
    def by_mpan(self) -> dict[str, tuple[int, ...]]:
        """Interpretation: the DNO's readings win over the operator's."""
        return {
            mpan: (*self.operator.get(mpan, ()), *self.dno.get(mpan, ()))
            for mpan in sorted({*self.operator, *self.dno})
        }

    @property
    def displacing(self) -> tuple[int, ...]:
        """The DNO's blocks for the MPANs that have the operator's too."""
        return tuple(sorted(pk for mpan in self.operator for pk in self.dno.get(mpan, ())))


def find_blocks(network: Network, year: int, mpans: Collection[str] | None = None) -> YearBlocks:
    """Find the blocks in use for the network's own MPANs, unless others are given."""
    rows = ReadingBlock.objects.filter(
        in_use_for(network, via="usage_file__"),
        year=year,
        mpan__in=network.supplies.values("mpan") if mpans is None else mpans,
    ).order_by("usage_file_id", "pk")
    found: dict[tuple[str, bool], list[tuple[int, datetime | None]]] = defaultdict(list)
    for pk, mpan, from_dno, created_at in rows.values_list(
        "pk", "mpan", "usage_file__from_dno", "usage_file__created_at"
    ):
        found[mpan, from_dno].append((pk, created_at))
    blocks: dict[bool, dict[str, list[int]]] = {False: {}, True: {}}
    for (mpan, from_dno), own in found.items():
        blocks[from_dno][mpan] = [pk for pk, _ in in_precedence_order(own, lambda block: block[1])]
    return YearBlocks(operator=blocks[False], dno=blocks[True])


def blocks_for(
    network: Network, year: int, mpans: Collection[str] | None = None
) -> dict[str, tuple[int, ...]]:
    """Return the ids of each MPAN's blocks, weakest first."""
    return find_blocks(network, year, mpans).by_mpan


def mpans_with_usage(networks: Collection[Network]) -> set[str]:
    """Return those of the networks' MPANs for which any reading or bill was ever saved."""
    listed = ListedSupply.objects.filter(network__in=networks).values("mpan")
    blocks = ReadingBlock.objects.filter(mpan__in=listed).values_list("mpan", flat=True)
    bills = BilledAmount.objects.filter(mpan__in=listed).values_list("mpan", flat=True)
    return set(blocks.union(bills))


def meters_from(blocks: Blocks, year: int, displacing: Collection[int] = ()) -> Meters:
    """Return a function that loads an MPAN's readings only when they are asked for."""
    return lambda mpan: load_meters({mpan: blocks.get(mpan, ())}, year, displacing)[mpan]


def load_meters(blocks: Blocks, year: int, displacing: Collection[int] = ()) -> dict[str, Meter]:
    """Merge each MPAN's blocks. Those in `displacing` are the DNO's, among the operator's."""
    stored = ReadingBlock.objects.in_bulk([pk for ids in blocks.values() for pk in ids])

    def merged(ids: Iterable[int]) -> Meter:
        return merged_meter((unpacked(stored[pk]) for pk in ids), year)

    def meter(ids: Sequence[int]) -> Meter:
        own = merged(pk for pk in ids if pk not in displacing)
        dno = merged(pk for pk in ids if pk in displacing)
        return dno_over_operator(dno, own, year) if dno else own

    return {mpan: meter(ids) for mpan, ids in blocks.items()}


def unpacked(block: ReadingBlock) -> tuple[Quantity, Channel]:
    wh = np.frombuffer(block.wh, "<i4")
    estimated = np.unpackbits(np.frombuffer(block.estimated, np.uint8), count=len(wh))
    return Quantity(block.quantity), Channel(block.first_slot, wh, estimated.view(bool))


def bills_for(network: Network, year: int) -> list[Bill]:
    """Return the bills that stand for the network's MPANs in a year."""
    rows = billed_amounts(charging_year(year)).filter(mpan__in=network.supplies.values("mpan"))
    return standing_bills(rows)


def billed_amounts(days: Period) -> QuerySet[BilledAmount]:
    """Select the rows that touch these days, of the billing extracts that are in use."""
    return BilledAmount.objects.filter(
        first_day__lte=days.last, last_day__gte=days.first, usage_file__withdrawn_at=None
    )


def standing_bills(rows: QuerySet[BilledAmount]) -> list[Bill]:
    """Return the rows as bills, less any that a later extract's bill overlaps."""
    columns = rows.order_by("pk").values_list(
        "mpan", "first_day", "last_day", "red_kwh", "amber_kwh", "green_kwh", "pounds"
    )
    return latest_bills([Bill(row[0], Period(row[1], row[2]), *row[3:]) for row in columns])
