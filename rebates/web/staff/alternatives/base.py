"""What the admin's pages for the other ways of charging share."""

from typing import Any

from django.db.models import QuerySet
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

    def networks(self, request: HttpRequest) -> QuerySet[Network]:
        user = signed_in(request)
        return Network.objects.visible_to(user).filter(area__in=user.areas_for(*READERS))

    def network(self, request: HttpRequest, pk: int) -> Network:
        return get_object_or_404(self.networks(request), pk=pk)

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
