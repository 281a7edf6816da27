"""Passing a network to another operator. Each day's rebate goes to whoever ran it on that day."""

from datetime import date

from django.db import transaction
from django.utils import timezone

from portal import audit
from portal.access import require_role
from portal.errors import Refused
from portal.models import Role, User
from rebates.claims.models import Claim
from rebates.claims.notices import tell_operator
from rebates.claims.workflow import reference_for
from rebates.networks.models import Network
from rebates.networks.services import end_network, lock_network
from rebates.networks.supplies import listed_supplies, replace_list
from rebates.operators.models import Operator
from rebates.review.second_person import require_agreement, transfer_grounds
from tariffs.method.periods import ONE_DAY, long_date

COPIED = (
    "name",
    "address",
    "postcode",
    "area",
    "nation",
    "boundary",
    "is_boundary_unsure",
    "arrangement",
)


class AlreadyTransferred(Refused):
    pass


@transaction.atomic
def transfer_network(
    *,
    network: Network,
    reviewer: User,
    new_operator: Operator,
    first_day: date,
    agreed_by: User | None = None,
) -> Network:
    """End the network on the day before `first_day`, and give the new operator its own from then.

    A standing claim carries over with its request date, and the new operator confirms each year.
    Days already approved for the old operator are freed when its adjustment is approved.
    Raises `SecondPersonNeeded` if it is backdated under strict controls, and has no `agreed_by`.
    """
    require_role(reviewer, Role.REVIEWER, network.area)
    lock_network(network)
    check_transfer(network, new_operator, first_day)
    grounds = transfer_grounds(first_day, timezone.localdate())
    require_agreement(grounds, first=reviewer, second=agreed_by, area=network.area)
    successor = Network(
        operator=new_operator,
        predecessor=network,
        fully_settled_from=first_day if network.fully_settled_from else None,
        last_day=network.last_day,
        ending=network.ending,
        **{field: getattr(network, field) for field in COPIED},
    )
    end_network(
        network=network,
        user=reviewer,
        last_day=first_day - ONE_DAY,
        ending=Network.Ending.TRANSFERRED,
    )
    successor.save()
    since = long_date(first_day)
    audit.record(successor, "network.taken_over", f"Taken over from {since}", actor=reviewer)
    if claim := Claim.objects.standing().filter(network=network).first():
        _carry_over(claim, successor, reviewer, since)
    replace_list(network=successor, user=reviewer, supplies=listed_supplies(network))
    return successor


def check_transfer(network: Network, new_operator: Operator, first_day: date) -> None:
    """Raise `Refused` if the network cannot pass to that operator on that day."""
    if new_operator.pk == network.operator_id:
        raise Refused(f"{new_operator} already runs this network. Choose the new operator.")
    if network.ending == Network.Ending.TRANSFERRED:
        raise AlreadyTransferred("This network has passed to another operator already.")
    if network.last_day and network.last_day < first_day:
        raise Refused(
            f"This network's last day was {long_date(network.last_day)}, so it cannot pass to "
            "anyone after that."
        )
    if network.fully_settled_from and first_day < network.fully_settled_from:
        raise Refused(
            f"It cannot pass on before {long_date(network.fully_settled_from)}, the first day on "
            "which this operator ran it as Fully Settled."
        )


def _carry_over(claim: Claim, successor: Network, reviewer: User, since: str) -> None:
    inherited = Claim.objects.create(
        network=successor, status=Claim.Status.APPROVED, request_date=claim.request_date
    )
    inherited.reference = reference_for(inherited)
    inherited.save(update_fields=["reference"])
    audit.record(inherited, "claim.inherited", "The standing claim carried over", actor=reviewer)
    tell_operator(
        claim,
        "Your network has passed to another operator",
        f"We have recorded that another operator runs this network from {since}.",
        "You keep the rebate for every day before that. If this is wrong, send us a message.",
    )
    tell_operator(
        inherited,
        "A network has passed to you",
        f"We have recorded that you run this network from {since}. Its rebate is yours from then.",
        "Check its MPANs and your bank details. We will ask you to confirm each year once it ends.",
    )
