"""Agreeing to pay a claim monthly or quarterly (188)."""

from django.db import transaction

from portal import audit
from portal.access import require_role
from portal.models import Role, User
from rebates.claims.calculation.recalculation import request_calculation
from rebates.claims.models import Claim
from rebates.claims.notices import tell_operator
from rebates.claims.workflow import require_status


@transaction.atomic
def agree_frequency(*, claim: Claim, reviewer: User, frequency: Claim.Frequency) -> None:
    """Record how often the claim is paid (188), recalculate it and tell the operator.

    Each period is calculated from 1 April, so the last one trues the year up.
    """
    require_role(reviewer, Role.REVIEWER, claim.area)
    require_status(claim, Claim.Status.SUBMITTED, Claim.Status.QUERIED, Claim.Status.APPROVED)
    claim.frequency = frequency
    claim.save(update_fields=["frequency"])
    how_often = frequency.label.lower()
    audit.record(
        claim, "claim.frequency", f"Recorded an agreement to pay {how_often}", actor=reviewer
    )
    request_calculation(Claim.objects.filter(pk=claim.pk))
    tell_operator(
        claim, f"We will pay {how_often}", f"As agreed, we will now pay this rebate {how_often}."
    )
