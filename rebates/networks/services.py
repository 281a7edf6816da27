"""Adding a network, and changing what is known of it."""

from datetime import date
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


def announce_change(network: Network) -> None:
    inputs_changed.send(Network, networks=Network.objects.filter(pk=network.pk))


def lock_network(network: Network) -> None:
    """Wait for any other change to this network, then reload it."""
    network.refresh_from_db(from_queryset=Network.objects.select_for_update(no_key=True))


@transaction.atomic
def add_network(*, operator: Operator, user: User, area: int, **details: Any) -> Network:
    require_member(user, operator.pk)
    network = Network.objects.create(
        operator=operator, area=area, nation=AREAS[area].nation, **details
    )
    audit.record(network, "network.added", f"Added the network {network}", actor=user, **details)
    return network


@transaction.atomic
def update_network(*, network: Network, user: User, **details: Any) -> None:
    """An operator may change its answers until a claim is with the DNO, or when asked to."""
    require_member(user, network.operator_id)
    lock_network(network)
    if network.claims.select_for_update().filter(status__in=["submitted", "approved"]).exists():
        raise Refused(
            "These details cannot change while a claim is with us or approved. Send us a message."
        )
    area = details.get("area", network.area)
    if area != network.area:
        if network.supplies.exists() or network.was_ever_claimed:
            raise Refused(
                "The licence area cannot change once the network has MPANs or a submitted claim. "
                "Add the network again with the right area."
            )
        details["nation"] = AREAS[area].nation
    _change(network, user, "network.updated", "Changed the network's details", details)


@transaction.atomic
def remove_network(*, network: Network, user: User) -> None:
    """For one that was added by mistake. Its draft goes, and the log and its files remain."""
    require_member(user, network.operator_id)
    lock_network(network)
    if network.was_ever_claimed:
        raise Refused("A network is kept once a claim for it has been submitted.")
    network.claims.all().delete()
    network.supplies.all().delete()
    _change(network, user, "network.removed", "Removed the network", {"removed_at": timezone.now()})


@transaction.atomic
def correct_nation(*, network: Network, reviewer: User, nation: Nation) -> None:
    """Areas cross the border, and a claim in Scotland reaches back a year less."""
    require_role(reviewer, Role.REVIEWER, network.area)
    _change(network, reviewer, "network.nation", f"Set the nation to {nation}", {"nation": nation})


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
    _change(network, user, "network.ended", summary, {"last_day": last_day, "ending": ending})


def _change(
    network: Network, user: User, action: str, summary: str, details: dict[str, Any]
) -> None:
    for field, value in details.items():
        setattr(network, field, value)
    network.save(update_fields=list(details))
    audit.record(network, action, summary, actor=user, **details)
    announce_change(network)
