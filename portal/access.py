"""Who is asking, and whether they may."""

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest

from portal.models import Role, User


def signed_in(request: HttpRequest) -> User:
    if not request.user.is_authenticated:
        raise PermissionDenied
    return request.user


def require_role(user: User, role: Role, area: int) -> None:
    if area not in user.areas_for(role):
        raise PermissionDenied(f"This needs the {role.label} role for licence area {area}.")
