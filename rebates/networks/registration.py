"""Saving the DNO's registration extract, which covers any number of networks."""

from collections import Counter
from collections.abc import Collection, Sequence

from django.db import transaction

from portal import audit
from portal.access import require_role
from portal.formatting import counted
from portal.locks import advisory_lock
from portal.models import Role, User
from rebates.networks.models import ListedSupply, Network, RegisteredSupply
from rebates.networks.mpans import area_of
from rebates.networks.signals import inputs_changed
from tariffs.method.supplies import Supply

AT_ONCE = 2000
LOCK_KEY = 1000  # Smaller keys are licence areas.


@transaction.atomic
def save_extract(*, reviewer: User, supplies: Sequence[Supply]) -> None:
    """Its rows replace all that earlier extracts said of the same MPANs."""
    mpans = {supply.mpan for supply in supplies}
    for area in {area_of(mpan) for mpan in mpans}:
        require_role(reviewer, Role.REVIEWER, area)
    advisory_lock(LOCK_KEY)  # Two extracts saved at once would both keep their rows.
    for batch in _batches(mpans):
        RegisteredSupply.objects.filter(mpan__in=batch).delete()
    RegisteredSupply.objects.bulk_create(map(RegisteredSupply.from_supply, supplies), AT_ONCE)
    counts = Counter(network for network, _ in listings(mpans))
    networks = Network.objects.filter(pk__in=counts)
    for network in networks:
        summary = f"Loaded our registration records for {counted(counts[network.pk], 'MPAN')}"
        audit.record(network, "network.registered", summary, actor=reviewer)
    inputs_changed.send(Network, networks=networks)


def listings(mpans: Collection[str]) -> set[tuple[int, str]]:
    """The id of each network that lists one of these MPANs, with the MPAN."""
    return {
        listing
        for batch in _batches(mpans)
        for listing in ListedSupply.objects.filter(mpan__in=batch).values_list("network", "mpan")
    }


def _batches(mpans: Collection[str]) -> list[list[str]]:
    ordered = sorted(mpans)
    return [ordered[start : start + AT_ONCE] for start in range(0, len(ordered), AT_ONCE)]
