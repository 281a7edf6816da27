"""Finance and Charging need a network's figures, but not its evidence or its messages."""

from django.db.models import Model, QuerySet

from portal import audit
from portal.models import Event, Role, User
from rebates.networks.models import Network


def reads_papers(user: User, network: Network) -> bool:
    return network.area in user.areas_for(Role.REVIEWER, Role.AUDITOR)


def history(network: Network, *others: Model, viewer: User) -> QuerySet[Event]:
    events = audit.history(network, *others, viewer=viewer)
    if reads_papers(viewer, network):
        return events
    return events.exclude(action__startswith="evidence.")
