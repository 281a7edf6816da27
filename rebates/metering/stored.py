"""Finding the stored readings and bills that count for a network."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cache, cached_property
from typing import Any, NamedTuple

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
BILL_COLUMNS = ("mpan", "first_day", "last_day", "red_kwh", "amber_kwh", "green_kwh", "pounds")
BLOCK_COLUMNS = (
    "pk",
    "mpan",
    *(f"usage_file__{name}" for name in ("network", "from_dno", "created_at", "added_by")),
)


class BlockRow(NamedTuple):
    """What decides whether a block counts, without its readings."""

    pk: int
    mpan: str
    network_id: int | None
    from_dno: bool
    created_at: datetime | None
    added_by_id: int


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
        """Each MPAN's blocks, weakest first.

        Interpretation: the DNO's readings win over the operator's.
        """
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
    listed = ListedSupply.objects.filter(network=network).values("mpan") if mpans is None else mpans
    rows = ReadingBlock.objects.filter(
        in_use_for(network, via="usage_file__"), year=year, mpan__in=listed
    )
    return _by_precedence(_block_rows(rows))


def _block_rows(blocks: QuerySet[ReadingBlock]) -> Iterable[BlockRow]:
    """Return the blocks in the order in which their files were added."""
    return map(BlockRow._make, blocks.order_by("usage_file_id", "pk").values_list(*BLOCK_COLUMNS))


def _by_precedence(rows: Iterable[BlockRow]) -> YearBlocks:
    found: dict[tuple[str, bool], list[BlockRow]] = defaultdict(list)
    for row in rows:
        found[row.mpan, row.from_dno].append(row)
    blocks: dict[bool, dict[str, list[int]]] = {False: {}, True: {}}
    for (mpan, from_dno), own in found.items():
        in_order = in_precedence_order(own, lambda row: row.created_at)
        blocks[from_dno][mpan] = [row.pk for row in in_order]
    return YearBlocks(operator=blocks[False], dno=blocks[True])


def blocks_for(
    network: Network, year: int, mpans: Collection[str] | None = None
) -> dict[str, tuple[int, ...]]:
    """Return the ids of each MPAN's blocks, weakest first."""
    return find_blocks(network, year, mpans).by_mpan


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
    return latest_bills([_bill(*row) for row in rows.order_by("pk").values_list(*BILL_COLUMNS)])


def _bill(mpan: str, first_day: date, last_day: date, *amounts: Any) -> Bill:
    return Bill(mpan, Period(first_day, last_day), *amounts)


class StoredUsage:
    """The blocks and bills of many networks' MPANs, found in two queries a year."""

    def __init__(self, networks: Collection[Network]) -> None:
        self._listed = ListedSupply.objects.filter(network__in=networks).values("mpan")
        self._blocks_in = cache(self._find_blocks)
        self._bills_in = cache(self._find_bills)

    @cached_property
    def mpans(self) -> set[str]:
        """Those for which any reading or bill was ever saved."""
        return self._ever_in(ReadingBlock) | self.billed

    @cached_property
    def billed(self) -> set[str]:
        return self._ever_in(BilledAmount)

    def _ever_in(self, table: type[ReadingBlock | BilledAmount]) -> set[str]:
        rows = table.objects.filter(mpan__in=self._listed).order_by()
        return set(rows.values_list("mpan", flat=True).distinct())

    def blocks(self, network: Network, year: int, mpans: Collection[str]) -> YearBlocks:
        if network.predecessor_id:  # Earlier operators' files may count too.
            return find_blocks(network, year).only(mpans)
        rows = (row for mpan in mpans for row in self._blocks_in(year).get(mpan, ()))
        return _by_precedence(row for row in rows if row.from_dno or row.network_id == network.pk)

    def bills(self, year: int, mpans: Iterable[str]) -> list[Bill]:
        billed = (mpan for mpan in mpans if mpan in self.billed)
        return latest_bills(
            [bill for mpan in billed for bill, _ in self._bills_in(year).get(mpan, ())]
        )

    def added_by(self, year: int, blocks: YearBlocks, bills: Iterable[Bill]) -> set[int]:
        """Return the ids of those who added these bills, and the DNO's among these blocks."""
        rows = (row for mpan in blocks.dno for row in self._blocks_in(year).get(mpan, ()))
        people = {row.added_by_id for row in rows if row.from_dno}
        used = set(bills)
        for mpan in {bill.mpan for bill in used}:
            latest = dict(self._bills_in(year)[mpan])
            people.update(user_id for bill, user_id in latest.items() if bill in used)
        return people

    def _find_blocks(self, year: int) -> dict[str, list[BlockRow]]:
        rows = ReadingBlock.objects.filter(
            year=year, mpan__in=self._listed, usage_file__withdrawn_at=None
        )
        found = defaultdict(list)
        for block in _block_rows(rows):
            found[block.mpan].append(block)
        return dict(found)

    def _find_bills(self, year: int) -> dict[str, list[tuple[Bill, int]]]:
        rows = billed_amounts(charging_year(year)).filter(mpan__in=self._listed).order_by("pk")
        found = defaultdict(list)
        for user_id, *columns in rows.values_list("usage_file__added_by", *BILL_COLUMNS):
            found[columns[0]].append((_bill(*columns), user_id))
        return dict(found)
