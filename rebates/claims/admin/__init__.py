"""The reviewers' desk: the queue, the review screen and the years to approve."""

from django.contrib import admin

from rebates.claims.admin.claims import ClaimAdmin
from rebates.claims.admin.years import ClaimYearAdmin
from rebates.claims.models import Claim, ClaimYear

admin.site.register(Claim, ClaimAdmin)
admin.site.register(ClaimYear, ClaimYearAdmin)
