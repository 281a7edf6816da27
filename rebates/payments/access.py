"""Who may do finance's work, and what each such action must give."""

from collections.abc import Iterable

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet

from portal.access import require_role
from portal.errors import Refused
from portal.models import Role, User
from rebates.networks.models import Network
from rebates.operators.models import Operator

MAX_REASON_LENGTH = 200


def operators_of(user: User, *roles: Role) -> QuerySet[Operator]:
    """Return the operators with a network, not removed, where `user` holds one of `roles`."""
    networks = Network.objects.filter(area__in=user.areas_for(*roles), removed_at=None)
    return Operator.objects.filter(pk__in=networks.values("operator"))


def require_finance_for(user: User, operator: Operator) -> None:
    if not operators_of(user, Role.FINANCE).contains(operator):
        raise PermissionDenied("This needs the Finance role in one of the operator's areas.")


def require_finance_in(user: User, areas: Iterable[int]) -> None:
    for area in areas:
        require_role(user, Role.FINANCE, area)


def finance_staff(areas: Iterable[int]) -> set[User]:
    """Return the staff who hold the Finance role in every one of `areas`."""
    return set.intersection(*(set(User.objects.with_role(Role.FINANCE, area)) for area in areas))


def require_reason(reason: str) -> None:
    if not reason.strip():
        raise Refused("Give the reason. It is kept with the record.")
    if len(reason) > MAX_REASON_LENGTH:
        raise Refused(f"Give the reason in {MAX_REASON_LENGTH} characters or fewer.")
