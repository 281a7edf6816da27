from typing import Any

from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse

from portal.access import signed_in
from portal.admin.base import Link, RoleAdmin, Section
from rebates.alternatives.access import can_edit
from rebates.alternatives.models import READERS, Worksheet
from rebates.networks.models import Network

NETWORK_TITLE = "Other ways of charging"


class AlternativesAdmin(RoleAdmin[Worksheet]):
    roles = READERS
    section = Section.CHARGING
    menu_label = "Other charges"
    menu_order = 60

    def network(self, request: HttpRequest, pk: int) -> Network:
        areas = signed_in(request).areas_for(*READERS)
        return get_object_or_404(Network.objects.filter(area__in=areas), pk=pk)

    def about(self, request: HttpRequest, network: Network) -> dict[str, Any]:
        """The context of every page about a network."""
        return {
            "network": network,
            "caption": network.name,
            "can_edit": can_edit(signed_in(request), network.area),
            "crumbs": [
                Link(network.name, reverse("admin:networks_network_change", args=[network.pk])),
                self.link(NETWORK_TITLE, "network", network.pk),
            ],
        }
