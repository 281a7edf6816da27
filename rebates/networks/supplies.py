"""A network's MPANs: the operator's list, as corrected by the DNO's registration extract."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from django.db import transaction

from portal import audit
from portal.formatting import counted
from portal.models import User
from rebates.networks.acceptance import Acceptance, acceptance_of
from rebates.networks.access import require_member_or_reviewer
from rebates.networks.corrections import corrections_of, keeping_corrections, record_corrections
from rebates.networks.extract_rules import apply_extract
from rebates.networks.models import ListedSupply, Network, RegisteredSupply
from rebates.networks.models.supplies import read_supplies
from rebates.networks.schedules import Schedules, with_known_tariffs
from rebates.networks.services import announce_change, lock_network
from tariffs.method.catalogue import TARIFFS
from tariffs.method.periods import Period, merged
from tariffs.method.rebate import supplies_within
from tariffs.method.supplies import Supply, by_mpan

ByMpan = Mapping[str, list[Supply]]


@dataclass(frozen=True)
class Difference:
    mpan: str
    listed: list[Supply]
    used: list[Supply]


@dataclass(frozen=True)
class NetworkSupplies:
    """A network's list beside the DNO's records, which may cover other networks too.

    `corrected` has the ids of the reviewers who changed each MPAN's rows, and `loaded_by` the id
    of the one who loaded its records.
    """

    listed: ByMpan
    registered: ByMpan
    acceptance: Acceptance
    corrected: Mapping[str, set[int]] = field(default_factory=dict)
    loaded_by: Mapping[str, int] = field(default_factory=dict)

    @cached_property
    def effective(self) -> ByMpan:
        """What a calculation uses. The extract adds no days to those that a reviewer set."""
        used = {m: apply_extract(own, self.registered.get(m, ())) for m, own in self.listed.items()}
        for mpan in used.keys() & self.corrected:
            days = merged(row.period for row in self.listed[mpan])
            used[mpan] = list(supplies_within(used[mpan], days))
        return used

    def stretched(self, within: Period) -> dict[str, list[Period]]:
        """Return each MPAN's days in this period that its list does not give as energised."""
        added = {
            mpan: [days for period in own if (days := period.overlap(within))]
            for mpan, own in self._added_days.items()
        }
        return {mpan: own for mpan, own in added.items() if own}

    @cached_property
    def _added_days(self) -> dict[str, list[Period]]:
        added = {}
        for mpan, own in self.effective.items():
            listed = [row.period for row in self.listed[mpan] if not row.is_de_energised]
            if listed != [supply.period for supply in own]:
                added[mpan] = [days for supply in own for days in supply.period.without(listed)]
        return added

    def with_their_sites(self, mpans: Iterable[str]) -> set[str]:
        """Add the MPANs that share a site with one of these, as a site has one total."""
        found = joining = set(mpans)
        while sites := {supply.site for mpan in joining for supply in self.listed[mpan]} - {""}:
            joining = {
                mpan
                for mpan, own in self.effective.items()
                if mpan not in found and any(supply.site in sites for supply in own)
            }
            found = found | joining
        return found

    def without_records_of(self, mpans: Collection[str]) -> list[Supply]:
        """Return the effective supplies in MPAN order, with the operator's own rows for these."""
        return [
            supply
            for mpan, own in sorted(self.listed.items())
            for supply in (apply_extract(own, ()) if mpan in mpans else self.effective[mpan])
        ]


@transaction.atomic
def replace_list(*, network: Network, user: User, supplies: Sequence[Supply]) -> None:
    """Save a list that a reader has checked. An operator's leaves reviewers' corrections alone."""
    require_member_or_reviewer(user, network)
    lock_network(network)
    supplies, overruled = keeping_corrections(network, user, supplies)
    if user.is_staff and (before := listed_supplies(network)):
        record_corrections(network, user, before=before, after=supplies)
    network.supplies.all().delete()
    ListedSupply.insert_all(supplies, network_id=network.pk)
    summary = f"Saved a list of {counted(len({supply.mpan for supply in supplies}), 'MPAN')}"
    if overruled:
        summary += f", keeping our corrections to {counted(len(overruled), 'MPAN')}"
    audit.record(network, "network.mpans", summary, actor=user)
    announce_change(network)


def listed_supplies(network: Network) -> list[Supply]:
    return [supply for _, supply in read_supplies(network.supplies.all(), "network")]


def labels_of(network: Network) -> dict[str, str]:
    """Return what the operator calls each MPAN that has a label, such as "Flat 17"."""
    return dict(network.supplies.exclude(label="").values_list("mpan", "label"))


def registered_supplies(network: Network) -> list[Supply]:
    rows = RegisteredSupply.objects.filter(mpan__in=network.supplies.values("mpan"))
    return [row.supply for row in rows]


def supplies_of(networks: Collection[Network]) -> dict[int, NetworkSupplies]:
    """Load each network's list, records and acceptance by its id, in four queries."""
    rows = ListedSupply.objects.filter(network__in=networks)
    listed = defaultdict(list)
    for network_id, supply in read_supplies(rows, "network"):
        listed[network_id].append(supply)
    extract = RegisteredSupply.objects.filter(mpan__in=rows.values("mpan"))
    loaded = list(read_supplies(extract, "loaded_by"))
    records = by_mpan(supply for _, supply in loaded)
    loaded_by = {supply.mpan: user_id for user_id, supply in loaded if user_id}
    corrections = corrections_of(networks)
    return {
        pk: NetworkSupplies(by_mpan(listed[pk]), records, acceptance, corrections[pk], loaded_by)
        for pk, acceptance in acceptance_of(networks, listed).items()
    }


def effective_supplies(network: Network) -> list[Supply]:
    """Return the supplies that a calculation uses. They are not for the operator to see."""
    return effective_supplies_of([network])[network.pk]


def effective_supplies_of(networks: Collection[Network]) -> dict[int, list[Supply]]:
    return {
        pk: [supply for own in supplies.effective.values() for supply in own]
        for pk, supplies in supplies_of(networks).items()
    }


def corrected_supplies(listed: Iterable[Supply], registered: Iterable[Supply]) -> list[Supply]:
    records = by_mpan(registered)
    return [
        supply
        for mpan, own in by_mpan(listed).items()
        for supply in apply_extract(own, records.get(mpan, ()))
    ]


def may_need_readings(network: Network, *, own_answers: bool = False) -> bool:
    """Whether the list or the extract puts any MPAN on a Site Specific tariff, or might.

    With `own_answers` the extract is ignored, so that the operator can be told.
    """
    tables = [network.supplies.all()]
    if not own_answers:
        registered = RegisteredSupply.objects.filter(mpan__in=network.supplies.values("mpan"))
        tables.append(registered.exclude(tariff="", llfc=""))  # type: ignore[arg-type]
    terms = {
        pair for rows in tables for pair in rows.order_by().values_list("tariff", "llfc").distinct()
    }
    schedules = Schedules(network.area)
    possible = [{tariff} if tariff else schedules.ever_for(llfc) for tariff, llfc in terms]
    return any(not names or any(TARIFFS[n].is_site_specific for n in names) for names in possible)


def differences(network: Network) -> list[Difference]:
    """Return the MPANs for which the extract changes what the operator said."""
    if not registered_supplies(network):
        return []
    listed = listed_supplies(network)
    used = by_mpan(with_known_tariffs(effective_supplies(network)))
    return [
        Difference(mpan, own, used.get(mpan, []))
        for mpan, own in by_mpan(with_known_tariffs(corrected_supplies(listed, ()))).items()
        if _terms(own) != _terms(used.get(mpan, []))
    ]


def _terms(supplies: list[Supply]) -> list[Supply]:
    """Drop any LLFC beside a tariff's name, as it changes nothing."""
    return [replace(s, llfc="") if s.tariff and s.llfc else s for s in supplies]
