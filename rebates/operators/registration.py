"""Registering an operator, and changing its details."""

from django.db import transaction

from portal import audit
from portal.errors import Refused
from portal.models import User
from rebates.operators.access import require_manager
from rebates.operators.models import Membership, Operator


@transaction.atomic
def register_operator(
    *,
    user: User,
    name: str = "",
    address: str = "",
    postcode: str = "",
    contact_name: str = "",
    contact_email: str = "",
    company_number: str = "",
    contact_phone: str = "",
    role: str = Membership.Role.OWNER,
) -> Operator:
    """Create an operator, with `user` as its first member in that `role`."""
    if user.is_staff:
        raise Refused("A staff account cannot register an operator. Use a separate account.")
    details = {
        "name": name,
        "company_number": company_number,
        "address": address,
        "postcode": postcode,
        "contact_name": contact_name,
        "contact_email": contact_email or user.email,
        "contact_phone": contact_phone,
    }
    operator = Operator.objects.create(**details)
    Membership.objects.create(operator=operator, user=user, role=role)
    audit.record(operator, "operator.registered", f"Registered {operator}", actor=user, **details)
    return operator


@transaction.atomic
def update_operator(
    *,
    operator: Operator,
    user: User,
    name: str | None = None,
    address: str | None = None,
    postcode: str | None = None,
    contact_name: str | None = None,
    contact_email: str | None = None,
    company_number: str | None = None,
    contact_phone: str | None = None,
) -> None:
    """Change the details that are given, and leave the rest."""
    require_manager(user, operator.pk)
    details = {
        "name": name,
        "company_number": company_number,
        "address": address,
        "postcode": postcode,
        "contact_name": contact_name,
        "contact_email": contact_email,
        "contact_phone": contact_phone,
    }
    changes = {field: value for field, value in details.items() if value is not None}
    for field, value in changes.items():
        setattr(operator, field, value)
    operator.save(update_fields=list(changes))
    audit.record(
        operator, "operator.updated", "Changed the organisation's details", actor=user, **changes
    )
