"""Finding a user's own records. Anyone else's is a 404."""

from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from portal.access import signed_in
from rebates.claims.models import Claim
from rebates.networks.models import Network
from rebates.operators.access import is_member
from rebates.operators.models import Operator


def own_operator(request: HttpRequest, pk: int) -> Operator:
    return get_object_or_404(Operator.objects.visible_to(signed_in(request)), pk=pk)


def own_network(request: HttpRequest, pk: int) -> Network:
    networks = Network.objects.visible_to(signed_in(request))
    return get_object_or_404(networks.select_related("operator"), pk=pk)


def own_claim(request: HttpRequest, pk: int) -> Claim:
    claims = Claim.objects.visible_to(signed_in(request))
    return get_object_or_404(claims.select_related("network__operator"), pk=pk)


def can_act(request: HttpRequest, network: Network) -> bool:
    """Whether to offer the user ways to change the network or its claim."""
    return is_member(signed_in(request), network.operator_id)
