"""An operator's own details."""

from typing import Any

from django.db import transaction

from portal import audit
from portal.errors import Refused
from portal.models import User
from rebates.operators.access import require_member
from rebates.operators.models import Membership, Operator


@transaction.atomic
def register_operator(*, user: User, **details: Any) -> Operator:
    """Create an operator with `user` as its first member."""
    if user.is_staff:
        raise Refused("A staff account cannot register an operator. Use a separate account.")
    operator = Operator.objects.create(**details)
    Membership.objects.create(operator=operator, user=user)
    audit.record(operator, "operator.registered", f"Registered {operator}", actor=user, **details)
    return operator


@transaction.atomic
def update_operator(*, operator: Operator, user: User, **details: Any) -> None:
    require_member(user, operator.pk)
    for field, value in details.items():
        setattr(operator, field, value)
    operator.save(update_fields=list(details))
    audit.record(
        operator, "operator.updated", "Changed the organisation's details", actor=user, **details
    )
