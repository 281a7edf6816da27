"""The reviewers' desk: the queue, the review screen and the years to approve."""

from django.contrib import admin

from rebates.claims.models import Claim, ClaimYear
from rebates.web.staff.review.claims import ClaimAdmin
from rebates.web.staff.review.years import ClaimYearAdmin

admin.site.register(Claim, ClaimAdmin)
admin.site.register(ClaimYear, ClaimYearAdmin)
