"""The reviewers' desk: the queue, the review screen, the years to approve and amendments."""

from django.contrib import admin

from rebates.claims.models import Claim, ClaimYear
from rebates.review.models import Amendment
from rebates.web.staff.review.amendments import AmendmentAdmin
from rebates.web.staff.review.claims import ClaimAdmin
from rebates.web.staff.review.years import ClaimYearAdmin

admin.site.register(Claim, ClaimAdmin)
admin.site.register(ClaimYear, ClaimYearAdmin)
admin.site.register(Amendment, AmendmentAdmin)
