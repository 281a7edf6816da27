"""The admin's pages for networks."""

from django.contrib import admin

from rebates.networks.admin.networks import NetworkAdmin
from rebates.networks.models import Network

admin.site.register(Network, NetworkAdmin)
