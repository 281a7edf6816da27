"""Saving the DNO's registration extract, which covers any number of networks."""

from collections import Counter
from collections.abc import Collection, Sequence

from django.db import transaction

from portal import audit
from portal.access import require_role
from portal.bulk import batched, batches_with
from portal.formatting import counted
from portal.locks import advisory_lock
from portal.models import Event, Role, User
from rebates.networks.models import ListedSupply, Network, RegisteredSupply
from rebates.networks.models.supplies import read_supplies
from rebates.networks.mpans import area_of
from rebates.networks.signals import inputs_changed
from tariffs.method.supplies import Supply, by_mpan

LOCK_KEY = 1000  # Smaller keys are licence areas.


@transaction.atomic
def save_extract(*, reviewer: User, supplies: Sequence[Supply]) -> None:
    """Replace all that earlier extracts said of the same MPANs.

    An MPAN whose rows are as before is left alone, so a nightly extract recalculates nothing.
    """
    sent = by_mpan(supplies)
    for area in {area_of(mpan) for mpan in sent}:
        require_role(reviewer, Role.REVIEWER, area)
    advisory_lock(LOCK_KEY)  # Two extracts saved at once would both keep their rows.
    held = _held(sent)
    changed = [mpan for mpan, own in sent.items() if own != held.get(mpan)]
    for batch in batched(sorted(mpan for mpan in changed if mpan in held)):
        RegisteredSupply.objects.filter(mpan__in=batch).delete()
    new = (supply for mpan in changed for supply in sent[mpan])
    RegisteredSupply.insert_all(new, loaded_by_id=reviewer.pk)
    counts = Counter(network for network, _ in listings(changed))
    networks = Network.objects.filter(pk__in=counts)
    audit.record_all(_loaded(network, counts[network.pk], reviewer) for network in networks)
    inputs_changed.send(Network, networks=networks)


def listings(mpans: Collection[str]) -> set[tuple[int, str]]:
    """Return the id of each network that lists one of these MPANs, with the MPAN."""
    wanted, rows = set(mpans), ListedSupply.objects.order_by().values_list("network", "mpan")
    batches = batches_with(rows, "mpan", wanted)
    return {row for batch in batches for row in batch if row[1] in wanted}


def _held(mpans: Collection[str]) -> dict[str, list[Supply]]:
    batches = batches_with(RegisteredSupply.objects.all(), "mpan", mpans)
    supplies = (supply for rows in batches for _, supply in read_supplies(rows, "pk"))
    return by_mpan(supply for supply in supplies if supply.mpan in mpans)


def _loaded(network: Network, count: int, reviewer: User) -> Event:
    summary = f"Loaded our registration records for {counted(count, 'MPAN')}"
    return audit.event(network, "network.registered", summary, actor=reviewer, staff_only=True)
