"""Who may read and change the records for the other ways of charging."""

from django.core.exceptions import PermissionDenied

from portal.models import User
from rebates.alternatives.models import EDITORS


def can_edit(user: User, area: int) -> bool:
    return area in user.areas_for(*EDITORS)


def require_editor(user: User, area: int) -> None:
    if not can_edit(user, area):
        raise PermissionDenied(f"This needs the Reviewer or Charging role for licence area {area}.")
