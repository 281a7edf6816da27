"""What each of an operator's users may do. Every one of them may read."""

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet

from portal.models import User
from rebates.operators.models import Membership, Operator

Role = Membership.Role


class NotAllowed(PermissionDenied):
    """The user's role does not cover this. The message says whom to ask, and may be shown."""


def membership_of(user: User, operator_id: int) -> Membership | None:
    """Return the user's membership. Staff have none, or they could pay their own claim."""
    if user.is_staff:
        return None
    return Membership.objects.filter(user=user, operator=operator_id).first()


def is_member(user: User, operator_id: int) -> bool:
    """Say whether the user may change the operator's networks and claims."""
    membership = membership_of(user, operator_id)
    return membership is not None and membership.role != Role.VIEWER


def require_member(user: User, operator_id: int) -> None:
    """Raise `PermissionDenied` unless the user may change the operator's networks and claims."""
    if _required_membership(user, operator_id).role == Role.VIEWER:
        raise NotAllowed("You have read-only access. Ask someone with full access to do this.")


def may_manage(user: User, operator_id: int) -> bool:
    """Say whether the user may change the operator's details, and who acts for it.

    An agent may only until the client has a user of its own.
    """
    membership = membership_of(user, operator_id)
    if membership is None or membership.role == Role.VIEWER:
        return False
    return membership.role == Role.OWNER or not _has_owner(operator_id)


def require_manager(user: User, operator_id: int) -> None:
    require_member(user, operator_id)
    if not may_manage(user, operator_id):
        raise NotAllowed("Only someone with full access can do this. Ask your client.")


def may_change_bank(user: User, operator_id: int) -> bool:
    """Say whether the user may give the operator's bank details."""
    return with_bank_permission(user).filter(pk=operator_id).exists()


def with_bank_permission(user: User) -> QuerySet[Operator]:
    """Return the operators whose bank details the user may give.

    An agent that registered its client may give the first account. Any other needs permission.
    """
    if user.is_staff:
        return Operator.objects.none()
    owned = Membership.objects.filter(role=Role.OWNER).values("operator")
    is_first = Q(operator__bank_accounts=None) & ~Q(operator__in=owned)
    allowed = Q(role=Role.OWNER) | Q(may_change_bank=True) | Q(is_first, role=Role.AGENT)
    return Operator.objects.filter(pk__in=user.memberships.filter(allowed).values("operator"))


def require_bank_permission(user: User, operator_id: int) -> None:
    _required_membership(user, operator_id)
    if not may_change_bank(user, operator_id):
        raise NotAllowed(
            "You cannot change this organisation's bank details. Someone with full access can "
            "change them, or allow you to."
        )


def _required_membership(user: User, operator_id: int) -> Membership:
    if membership := membership_of(user, operator_id):
        return membership
    raise PermissionDenied("Only the operator's own users can do this.")


def _has_owner(operator_id: int) -> bool:
    return Membership.objects.filter(operator=operator_id, role=Role.OWNER).exists()
