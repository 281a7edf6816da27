"""Where the operator's pages lead."""

from django.urls import reverse
from django.utils.http import urlencode

from rebates.claims.models import Claim
from rebates.claims.workflow import missing_from
from rebates.networks.models import Network


def claim_or_network_url(network: Network) -> str:
    """Return the page of the network's live claim or, without one, the network's own."""
    return (Claim.objects.live().filter(network=network).first() or network).get_absolute_url()


def after_task_url(network: Network) -> str:
    """Return a draft's first unfinished task, or else the page from which it is sent.

    A network with no draft leads back to its claim, or to its own page.
    """
    claim = Claim.objects.filter(network=network, status=Claim.Status.DRAFT).first()
    if claim is None:
        return claim_or_network_url(network)
    missing, check_url = missing_from(claim), reverse("claims:check", args=[claim.pk])
    if "network" in missing or "mpans" in missing:
        return reverse("claims:tasks", args=[claim.pk])
    if "evidence" in missing:
        return reverse("networks:evidence", args=[network.pk])
    if "bank" in missing:
        bank_url = reverse("operators:bank", args=[network.operator_id])
        return f"{bank_url}?{urlencode({'next': check_url})}"
    return check_url
