"""The admin's pages for networks."""

from django.contrib import admin

from rebates.networks.models import Network
from rebates.web.staff.networks.networks import NetworkAdmin

admin.site.register(Network, NetworkAdmin)
