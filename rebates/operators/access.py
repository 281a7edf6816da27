from django.core.exceptions import PermissionDenied

from portal.models import User
from rebates.operators.models import Membership


def is_member(user: User, operator_id: int) -> bool:
    """Staff never act for an operator, or they could approve and pay their own claim."""
    return not user.is_staff and Membership.objects.filter(user=user, operator=operator_id).exists()


def require_member(user: User, operator_id: int) -> None:
    if not is_member(user, operator_id):
        raise PermissionDenied("Only the operator's own users can do this.")
