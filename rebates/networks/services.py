"""Adding a network, and changing what is known of it."""

from collections.abc import Mapping
from datetime import date, datetime
from enum import Enum, auto
from typing import Any

from django.db import transaction
from django.utils import timezone

from portal import audit
from portal.access import require_role
from portal.areas import AREAS, Nation
from portal.errors import Refused
from portal.models import Role, User
from rebates.networks.access import require_member_or_reviewer
from rebates.networks.models import Network
from rebates.networks.signals import inputs_changed
from rebates.operators.access import require_member
from rebates.operators.models import Operator
from tariffs.method.periods import ONE_DAY, long_date


class Unchanged(Enum):
    """Marks an argument that was left out, where None would mean "clear it"."""

    UNCHANGED = auto()


UNCHANGED = Unchanged.UNCHANGED
# Giving a value for the field ends the doubt that its flag records.
DOUBT_FLAGS = {
    "boundary": "is_boundary_unsure",
    "fully_settled_from": "is_fully_settled_from_approximate",
}


class NetworkLocked(Refused):
    """A claim for the network is in review or approved, so only a reviewer can correct it."""


def announce_change(network: Network) -> None:
    """Have the network's claims recalculated."""
    inputs_changed.send(Network, networks=Network.objects.filter(pk=network.pk))


def lock_network(network: Network) -> None:
    """Wait for any other change to this network, then reload it."""
    network.refresh_from_db(from_queryset=Network.objects.select_for_update(no_key=True))


@transaction.atomic
def add_network(
    *,
    operator: Operator,
    user: User,
    area: int,
    name: str = "",
    address: str = "",
    postcode: str = "",
    boundary: str = "",
    arrangement: str = "",
    fully_settled_from: date | None = None,
    last_day: date | None = None,
    ending: str = "",
    predecessor: Network | None = None,
    added_at: datetime | None = None,
    wires_owner: str = "",
    claimant_capacity: str = "",
    is_boundary_unsure: bool = False,
    is_fully_settled_from_approximate: bool = False,
) -> Network:
    """Add a network for one of the operator's people, or for a reviewer with a claim by post."""
    details = {
        "name": name,
        "address": address,
        "postcode": postcode,
        "boundary": boundary,
        "arrangement": arrangement,
        "fully_settled_from": fully_settled_from,
        "last_day": last_day,
        "ending": ending,
        "wires_owner": wires_owner,
        "claimant_capacity": claimant_capacity,
        "is_boundary_unsure": is_boundary_unsure,
        "is_fully_settled_from_approximate": is_fully_settled_from_approximate,
    }
    network = Network(
        operator=operator,
        area=area,
        nation=AREAS[area].nation,
        predecessor=predecessor,
        added_at=added_at or timezone.now(),
        **details,
    )
    require_member_or_reviewer(user, network)
    network.save()
    given: dict[str, Any] = {field: value for field, value in details.items() if value}
    audit.record(network, "network.added", f"Added the network {network}", actor=user, **given)
    return network


@transaction.atomic
def update_network(
    *,
    network: Network,
    user: User,
    name: str | Unchanged = UNCHANGED,
    address: str | Unchanged = UNCHANGED,
    postcode: str | Unchanged = UNCHANGED,
    area: int | Unchanged = UNCHANGED,
    nation: str | Unchanged = UNCHANGED,
    boundary: str | Unchanged = UNCHANGED,
    arrangement: str | Unchanged = UNCHANGED,
    fully_settled_from: date | Unchanged | None = UNCHANGED,
    last_day: date | Unchanged | None = UNCHANGED,
    ending: str | Unchanged = UNCHANGED,
    wires_owner: str | Unchanged = UNCHANGED,
    claimant_capacity: str | Unchanged = UNCHANGED,
    is_boundary_unsure: bool | Unchanged = UNCHANGED,
    is_fully_settled_from_approximate: bool | Unchanged = UNCHANGED,
) -> None:
    """Change the details that are given. Raises `NetworkLocked`, or another `Refused`."""
    require_member(user, network.operator_id)
    lock_network(network)
    if network.claims.select_for_update().filter(status__in=["submitted", "approved"]).exists():
        raise NetworkLocked(
            "These details cannot change while a claim is with us or approved. Send us a message."
        )
    if area is not UNCHANGED and area != network.area:
        _require_area_can_change(network)
        nation = AREAS[area].nation
    if isinstance(fully_settled_from, date):
        _require_after_predecessor(network, fully_settled_from)
    details = {
        "name": name,
        "address": address,
        "postcode": postcode,
        "area": area,
        "nation": nation,
        "boundary": boundary,
        "arrangement": arrangement,
        "fully_settled_from": fully_settled_from,
        "last_day": last_day,
        "ending": ending,
        "wires_owner": wires_owner,
        "claimant_capacity": claimant_capacity,
        "is_boundary_unsure": is_boundary_unsure,
        "is_fully_settled_from_approximate": is_fully_settled_from_approximate,
    }
    changes = {field: value for field, value in details.items() if value is not UNCHANGED}
    save_changes(network, user, "network.updated", "Changed the network's details", changes)


def _require_area_can_change(network: Network) -> None:
    if network.supplies.exists() or network.was_ever_claimed:
        raise Refused(
            "The licence area cannot change once the network has MPANs or a submitted claim. "
            "Add the network again with the right area."
        )


def _require_after_predecessor(network: Network, first_day: date) -> None:
    sellers_last_day = network.predecessor.last_day if network.predecessor else None
    if sellers_last_day and first_day <= sellers_last_day:
        raise Refused(
            f"This network passed to you on {long_date(sellers_last_day + ONE_DAY)}, and earlier "
            "days belong to whoever ran it then. Enter that day or a later one."
        )


@transaction.atomic
def remove_network(*, network: Network, user: User) -> None:
    """Remove a network that was never claimed for, with its draft and its list. The log stays."""
    require_member(user, network.operator_id)
    lock_network(network)
    if network.was_ever_claimed:
        raise Refused("A network is kept once a claim for it has been submitted.")
    network.claims.all().delete()
    network.supplies.all().delete()
    save_changes(
        network, user, "network.removed", "Removed the network", {"removed_at": timezone.now()}
    )


@transaction.atomic
def correct_nation(*, network: Network, reviewer: User, nation: Nation) -> None:
    """Set the nation, since areas cross the border and Scotland's claims reach back a year less."""
    require_role(reviewer, Role.REVIEWER, network.area)
    save_changes(
        network, reviewer, "network.nation", f"Set the nation to {nation}", {"nation": nation}
    )


@transaction.atomic
def end_network(*, network: Network, user: User, last_day: date, ending: Network.Ending) -> None:
    """Record the last day that earns a rebate. Only a reviewer can move it later."""
    require_member_or_reviewer(user, network)
    lock_network(network)
    if network.ending == Network.Ending.TRANSFERRED:
        raise Refused("This network has passed to another operator, so its last day is fixed.")
    if network.last_day and last_day > network.last_day and not user.is_staff:
        raise Refused(
            f"The last day is already recorded as {long_date(network.last_day)}. "
            "Send us a message if it should be later."
        )
    if network.fully_settled_from and last_day < network.fully_settled_from - ONE_DAY:
        raise Refused(
            f"The last day cannot be before {long_date(network.fully_settled_from)}, "
            "when the network became Fully Settled."
        )
    summary = f"{ending.label}. Its last day is {long_date(last_day)}"
    save_changes(network, user, "network.ended", summary, {"last_day": last_day, "ending": ending})


def save_changes(
    network: Network, user: User, action: str, summary: str, changes: Mapping[str, Any]
) -> None:
    """Save and log the fields, and have the claims recalculated. The caller checks the rules."""
    settled = {
        flag: False
        for field, flag in DOUBT_FLAGS.items()
        if field in changes and getattr(network, flag)
    }
    changes = {**settled, **changes}
    for field, value in changes.items():
        setattr(network, field, value)
    network.save(update_fields=list(changes))
    audit.record(network, action, summary, actor=user, **changes)
    announce_change(network)
