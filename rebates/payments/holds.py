"""Holding one operator's payments, and releasing them."""

from django.db import transaction
from django.utils import timezone

from portal import audit
from portal.errors import Refused
from portal.models import User
from rebates.operators.models import Operator
from rebates.payments import notices
from rebates.payments.access import require_finance_for, require_reason
from rebates.payments.models import Hold


@transaction.atomic
def place_hold(*, operator: Operator, user: User, reason: str) -> Hold:
    """Keep the operator out of new runs, stop any prepared run that pays it, and tell it why."""
    require_finance_for(user, operator)
    require_reason(reason)
    operator.lock()
    if operator.holds.in_force().exists():
        raise Refused(f"Payments to {operator} are already on hold.")
    hold = operator.holds.create(reason=reason, placed_by=user)
    audit.record(operator, "payee.held", f"Held its payments: {reason}", actor=user, hold=hold.pk)
    notices.tell_of_hold(hold)
    return hold


@transaction.atomic
def release_hold(*, operator: Operator, user: User, reason: str) -> None:
    """Let the operator be paid again, and tell it."""
    require_finance_for(user, operator)
    require_reason(reason)
    operator.lock()
    hold = operator.holds.in_force().first()
    if hold is None:
        raise Refused(f"Payments to {operator} are not on hold.")
    hold.released_by, hold.released_at = user, timezone.now()
    hold.save(update_fields=["released_by", "released_at"])
    summary = f"Released its payments: {reason}"
    audit.record(operator, "payee.released", summary, actor=user, hold=hold.pk)
    notices.tell_of_release(hold, reason)
