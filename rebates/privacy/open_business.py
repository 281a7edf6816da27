"""Whether anything about a network is still to be decided or paid."""

from rebates.claims.models import Claim, ClaimYear
from rebates.networks.models import Network
from rebates.payments.balances import balances, total
from rebates.review.models import Appeal

State = ClaimYear.State


def open_business(network: Network) -> str:
    """Say what is still open, such as "a claim in review", or return nothing if all is closed."""
    claims = network.claims.all()
    if claims.filter(status__in=[Claim.Status.SUBMITTED, Claim.Status.QUERIED]).exists():
        return "a claim in review"
    if network.last_day is None and claims.standing().exists():
        return "an approved claim that pays each year"
    years = ClaimYear.objects.filter(claim__in=claims.standing())
    if years.in_state(State.WAITING, State.HELD, State.UNCONFIRMED, State.READY).exists():
        return "a year that is not yet approved"
    appeals = Appeal.objects.open().filter(claim__in=claims)
    if appeals.exists() or network.amendments.waiting().exists():
        return "a decision still to come"
    if total(balances(network.ledger.all(), "network").values()).outstanding:
        return "money still to be settled"
    return ""
