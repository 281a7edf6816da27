"""A network's MPANs: the operator's list, as corrected by the DNO's registration extract."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import zip_longest

from django.db import transaction

from portal import audit
from portal.formatting import counted
from portal.models import User
from rebates.networks.access import require_member_or_reviewer
from rebates.networks.models import ListedSupply, Network, RegisteredSupply
from rebates.networks.schedules import Schedules, with_known_tariffs
from rebates.networks.services import announce_change, lock_network
from tariffs.method.catalogue import TARIFFS
from tariffs.method.periods import ONE_DAY, Period
from tariffs.method.supplies import Supply, by_mpan


@dataclass(frozen=True)
class Difference:
    mpan: str
    listed: list[Supply]
    used: list[Supply]


@transaction.atomic
def replace_list(*, network: Network, user: User, supplies: Sequence[Supply]) -> None:
    """Save a list that a reader has checked. Each calculation keeps the rows that it used."""
    require_member_or_reviewer(user, network)
    lock_network(network)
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
    return effective_supplies_of([network])[network.pk]


def effective_supplies_of(networks: Collection[Network]) -> dict[int, list[Supply]]:
    """By each network's id, in two queries."""
    rows = ListedSupply.objects.filter(network__in=networks)
    listed = defaultdict(list)
    for row in rows:
        listed[row.network_id].append(row.supply)
    extract = RegisteredSupply.objects.filter(mpan__in=rows.values("mpan"))
    records = by_mpan(record.supply for record in extract)
    return {network.pk: _corrected(listed[network.pk], records) for network in networks}


def corrected_supplies(listed: Iterable[Supply], registered: Iterable[Supply]) -> list[Supply]:
    return _corrected(listed, by_mpan(registered))


def _corrected(listed: Iterable[Supply], records: dict[str, list[Supply]]) -> list[Supply]:
    corrected = []
    for mpan, own in by_mpan(listed).items():
        if mpan in records:
            corrected += [part for record in records[mpan] for part in _filled_in(record, own)]
        else:
            corrected += own
    return corrected


def may_need_readings(network: Network) -> bool:
    """Whether the list or the extract puts any MPAN on a Site Specific tariff, or might."""
    registered = RegisteredSupply.objects.filter(mpan__in=network.supplies.values("mpan"))
    terms = {
        pair
        for rows in (network.supplies.all(), registered.exclude(tariff="", llfc=""))
        for pair in rows.order_by().values_list("tariff", "llfc").distinct()
    }
    schedules = Schedules(network.area)
    possible = [{tariff} if tariff else schedules.ever_for(llfc) for tariff, llfc in terms]
    return any(not names or any(TARIFFS[n].is_site_specific for n in names) for names in possible)


def differences(network: Network) -> list[Difference]:
    """The MPANs for which the extract changes what the operator said."""
    if not (registered := registered_supplies(network)):
        return []
    listed = listed_supplies(network)
    used = by_mpan(with_known_tariffs(corrected_supplies(listed, registered)))
    return [
        Difference(mpan, own, used.get(mpan, []))
        for mpan, own in by_mpan(with_known_tariffs(listed)).items()
        if _terms(own) != _terms(used.get(mpan, []))
    ]


def _terms(supplies: list[Supply]) -> list[Supply]:
    """An LLFC beside a tariff's name changes nothing."""
    return [replace(s, llfc="") if s.tariff and s.llfc else s for s in supplies]


def _filled_in(record: Supply, listed: list[Supply]) -> list[Supply]:
    """The extract's values win. Where it leaves one blank, the operator's stands."""
    parts: list[Supply] = []
    for row, reach in zip(listed, _reaches(record, listed), strict=True):
        if days := record.period.overlap(reach):
            part = replace(
                record if record.tariff or record.llfc else row,
                period=days,
                capacity_kva=(row if record.capacity_kva is None else record).capacity_kva,
                site=record.site or row.site,
            )
            # A needless cut within a month would alter the charge for exceeded capacity.
            if parts and _runs_on(parts[-1], part):
                part = replace(part, period=Period(parts.pop().period.first, days.last))
            parts.append(part)
    return parts


def _reaches(record: Supply, listed: list[Supply]) -> Iterator[Period]:
    """Each row's days, stretched to whichever dates the record states.

    Reading: a break between rows is closed only by a record that states both its dates.
    """
    has_first, has_last = record.period.first != date.min, record.period.last != date.max
    for row, following in zip_longest(listed, listed[1:]):
        first = date.min if has_first and row is listed[0] else row.period.first
        if following is None:
            yield Period(first, date.max if has_last else row.period.last)
        else:
            closed_up = max(row.period.last, following.period.first - ONE_DAY)
            yield Period(first, closed_up if has_first and has_last else row.period.last)


def _runs_on(earlier: Supply, later: Supply) -> bool:
    is_next_day = (later.period.first - earlier.period.last).days == 1
    return is_next_day and replace(earlier, period=later.period) == later
