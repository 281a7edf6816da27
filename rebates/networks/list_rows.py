"""Adding, changing or removing one row of an MPAN list."""

from django.db import transaction

from portal import audit
from portal.errors import Refused
from portal.models import User
from rebates.networks.access import require_member_or_reviewer
from rebates.networks.corrections import record_corrections, require_uncorrected
from rebates.networks.describing import describe_days, describe_supply
from rebates.networks.lists.checks import wrong_area
from rebates.networks.lists.naming import cannot_host
from rebates.networks.models import ListedSupply, Network
from rebates.networks.services import announce_change, lock_network
from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.supplies import Supply


def hosting_boundary(network: Network) -> Boundary:
    """Return the boundary that limits its tariffs. An EHV one can host whatever an HV one can."""
    return Boundary.HV if network.boundary == Network.Boundary.EHV else Boundary(network.boundary)


@transaction.atomic
def save_row(
    *, network: Network, user: User, supply: Supply, replacing: ListedSupply | None = None
) -> ListedSupply:
    """Add a row, or change the one that it is `replacing`. Raises `Refused`."""
    require_member_or_reviewer(user, network)
    lock_network(network)
    current = _still_listed(replacing) if replacing else None
    row_id, before = (current.pk, current.supply) if current else (None, None)
    require_uncorrected(network, user, before=before, after=supply)
    if message := wrong_area(supply.mpan, network.area):
        raise Refused(message)
    boundary = hosting_boundary(network)
    if supply.tariff and not boundary.can_host(TARIFFS[supply.tariff]):
        raise Refused(cannot_host(supply.tariff, boundary))
    for other in network.supplies.filter(mpan=supply.mpan):
        if other.pk != row_id and other.period.overlap(supply.period):
            raise Refused(
                f"MPAN {supply.mpan} is already on the list, {describe_days(other.period)}. If its "
                "tariff or capacity changed, give that row a last day and start this one after it."
            )
    row = ListedSupply.from_supply(supply, network=network, pk=row_id)
    row.save()
    record_corrections(network, user, before=[before] if before else [], after=[supply])
    summary = f"{'Changed' if replacing else 'Added'} MPAN {supply.mpan}: {describe_supply(supply)}"
    was = replacing and f"{replacing.mpan}: {describe_supply(replacing.supply)}"
    audit.record(network, "network.mpans", summary, actor=user, was=was)
    announce_change(network)
    return row


@transaction.atomic
def remove_row(*, row: ListedSupply, user: User) -> None:
    """Remove a row that was a mistake. An MPAN that has left keeps its row, with a last day."""
    require_member_or_reviewer(user, row.network)
    lock_network(row.network)
    require_uncorrected(row.network, user, before=row.supply, after=None)
    _still_listed(row).delete()
    record_corrections(row.network, user, before=[row.supply], after=[])
    summary = f"Removed MPAN {row.mpan}: {describe_supply(row.supply)}"
    audit.record(row.network, "network.mpans", summary, actor=user)
    announce_change(row.network)


def _still_listed(row: ListedSupply) -> ListedSupply:
    if current := ListedSupply.objects.filter(pk=row.pk).first():
        return current
    raise Refused("The list has changed since you opened this page. Go back to it and try again.")
