from rebates.claims.models import Claim
from rebates.networks.models import Network


def claim_or_network_url(network: Network) -> str:
    """Where an operator goes back to: the claim that it is working on, or else the network."""
    return (Claim.objects.live().filter(network=network).first() or network).get_absolute_url()
