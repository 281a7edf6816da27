"""Who may read a network's evidence and messages. Finance and Charging see only its figures."""

from django.db.models import Model, QuerySet

from portal import audit
from portal.models import Event, Role, User
from rebates.networks.models import Network


def can_read_evidence(user: User, network: Network) -> bool:
    return network.area in user.areas_for(Role.REVIEWER, Role.AUDITOR)


def network_history(network: Network, *others: Model, viewer: User) -> QuerySet[Event]:
    events = audit.history(network, *others, viewer=viewer)
    if can_read_evidence(viewer, network):
        return events
    return events.exclude(action__startswith="evidence.")
