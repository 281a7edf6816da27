"""A network's election to be treated as an LDNO (28.1). Its days earn no rebate."""

from collections.abc import Collection, Iterator
from datetime import date

from django.db import transaction
from django.db.models import QuerySet, TextChoices

from portal import audit
from portal.errors import Refused
from portal.models import User
from rebates.alternatives.access import require_editor
from rebates.networks.describing import describe_days
from rebates.networks.models import LdnoElection, Network
from rebates.networks.services import announce_change, lock_network
from tariffs.method.alternatives.ldno import discount_category
from tariffs.method.alternatives.working_lines import CannotCalculate
from tariffs.method.periods import long_date


class Condition(TextChoices):
    """What a network must meet (24.1, 28.1). Interpretation: all four apply at any boundary."""

    TOTAL_SYSTEM = "total_system", "It is part of the Total System under the BSC"
    COMPETITION = "competition", "It is open to supply competition"
    DCUSA_PARTY = "dcusa_party", "Its operator is a party to the DCUSA"
    DATA = "data", "Its operator has accepted the obligations to provide data as an LDNO does"


def elections_of(network: Network) -> QuerySet[LdnoElection]:
    """The network's elections to be treated as an LDNO.

    Interpretation: an election stays with the site when it passes to another operator.
    """
    return LdnoElection.objects.filter(network__in=network.lineage).order_by("first_day")


@transaction.atomic
def record_election(
    *,
    network: Network,
    user: User,
    notified_date: date,
    first_day: date,
    conditions: Collection[str],
    boundary_category: str = "",
    today: date,
) -> LdnoElection:
    require_editor(user, network.area)
    lock_network(network)
    if unmet := [str(each.label) for each in Condition if each not in conditions]:
        raise Refused(f"An election needs every condition. Not confirmed: {'; '.join(unmet)}.")
    if notified_date > today:
        raise Refused("The day on which the operator told us cannot be in the future.")
    if network.boundary != Network.Boundary.EHV:
        boundary_category = ""
    else:
        try:
            discount_category(boundary_category, scottish=network.is_scottish)
        except CannotCalculate as error:
            raise Refused(str(error)) from error
    election = LdnoElection(
        network=network,
        notified_date=notified_date,
        first_day=first_day,
        conditions=Condition.values,
        boundary_category=boundary_category,
    )
    _refuse_overlap(election)
    election.save()
    summary = f"Recorded an election to be treated as an LDNO from {long_date(first_day)}"
    _announce(election, user, "ldno.elected", f"{summary}. Those days earn no rebate")
    return election


@transaction.atomic
def end_election(*, election: LdnoElection, user: User, last_day: date) -> None:
    """Set or correct the last day. The days after it can earn a rebate again."""
    require_editor(user, election.network.area)
    lock_network(election.network)
    if last_day < election.period.first:
        raise Refused(
            f"The last day cannot be before the first, {long_date(election.period.first)}. "
            "If the election never applied, remove it."
        )
    election.last_day = last_day
    _refuse_overlap(election)
    election.save(update_fields=["last_day"])
    _announce(election, user, "ldno.ended", f"Ended the LDNO election on {long_date(last_day)}")


@transaction.atomic
def remove_election(*, election: LdnoElection, user: User, reason: str) -> None:
    """Delete an election that was recorded in error, and recalculate the network's claim."""
    require_editor(user, election.network.area)
    lock_network(election.network)
    summary = f"Removed the LDNO election from {long_date(election.period.first)}: {reason}"
    election.delete()
    _announce(election, user, "ldno.removed", summary)


def _refuse_overlap(election: LdnoElection) -> None:
    *_, latest = _with_successors(election.network)
    for other in elections_of(latest).exclude(pk=election.pk):
        if other.period.overlap(election.period):
            raise Refused(
                f"Another election covers some of those days: {describe_days(other.period)}. "
                "End or remove it first."
            )


def _announce(election: LdnoElection, user: User, action: str, summary: str) -> None:
    audit.record(
        election.network,
        action,
        summary,
        actor=user,
        notified_date=election.notified_date,
        conditions=election.conditions,
        boundary_category=election.boundary_category,
    )
    for network in _with_successors(election.network):
        announce_change(network)


def _with_successors(network: Network) -> Iterator[Network]:
    """The site under this operator, and then under each later one."""
    yield network
    if successor := getattr(network, "successor", None):
        yield from _with_successors(successor)
