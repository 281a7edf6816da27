"""A network's MPANs: the operator's list, as corrected by the DNO's registration extract."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from django.db import transaction

from portal import audit
from portal.formatting import counted
from portal.models import User
from rebates.networks.access import require_member_or_reviewer
from rebates.networks.details import announce_change, lock
from rebates.networks.models import ListedSupply, Network, RegisteredSupply
from tariffs.method.periods import ONE_DAY, Period, between
from tariffs.method.supplies import Supply, by_mpan


@transaction.atomic
def replace_list(*, network: Network, user: User, supplies: Sequence[Supply]) -> None:
    """Save a list that a reader has checked. Each calculation keeps the rows that it used."""
    require_member_or_reviewer(user, network)
    lock(network)
    network.supplies.all().delete()
    ListedSupply.objects.bulk_create(
        (ListedSupply.from_supply(supply, network=network) for supply in supplies), batch_size=2000
    )
    mpans = counted(len({supply.mpan for supply in supplies}), "MPAN")
    audit.record(network, "network.mpans", f"Saved a list of {mpans}", actor=user)
    announce_change(network)


def listed_supplies(network: Network) -> list[Supply]:
    return [row.supply for row in network.supplies.all()]


def registered_supplies(network: Network) -> list[Supply]:
    rows = RegisteredSupply.objects.filter(mpan__in=network.supplies.values("mpan"))
    return [row.supply for row in rows]


def effective_supplies(network: Network) -> list[Supply]:
    """What a calculation uses."""
    registered = by_mpan(registered_supplies(network))
    return [
        supply
        for mpan, listed in by_mpan(listed_supplies(network)).items()
        for supply in (_corrected(listed, registered[mpan]) if mpan in registered else listed)
    ]


def _corrected(listed: list[Supply], registered: list[Supply]) -> Iterator[Supply]:
    """The extract's values win. Where it leaves one blank, the operator's stands."""
    for record in registered:
        first, last = record.period.first, record.period.last
        period = between(
            listed[0].period.first if first == date.min else first,
            listed[-1].period.last if last == date.max else last,
        )
        if period is None:
            continue
        for row, days in _rows_over(period, listed, record):
            named = record if record.tariff or record.llfc else row
            yield replace(
                named,
                period=days,
                capacity_kva=row.capacity_kva
                if record.capacity_kva is None
                else record.capacity_kva,
                site=record.site or row.site,
            )


def _rows_over(
    period: Period, listed: list[Supply], record: Supply
) -> Iterator[tuple[Supply, Period]]:
    """Share `period` between the operator's rows, cutting it only where they fill a blank anew."""

    def fills(row: Supply) -> tuple[object, ...]:
        return (
            None if record.tariff or record.llfc else (row.tariff, row.llfc),
            row.capacity_kva if record.capacity_kva is None else None,
        )

    current = next((row for row in listed if row.period.last >= period.first), listed[-1])
    first = period.first
    for row in listed:
        if first < row.period.first <= period.last and row is not current:
            if fills(row) != fills(current):
                yield current, Period(first, row.period.first - ONE_DAY)
                first = row.period.first
            current = row
    yield current, Period(first, period.last)
