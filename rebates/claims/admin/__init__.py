from django.contrib import admin

from portal.admin.base import RoleAdmin
from rebates.claims.models import Claim

admin.site.register(Claim, RoleAdmin)
