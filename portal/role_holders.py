"""Who holds which role, for auditors."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from django.db.models import Prefetch, Q
from django.utils import timezone

from portal.models import Grant, Role, User
from portal.staff import name_areas


@dataclass(frozen=True)
class HeldRole:
    """One role, in the areas for which one person gave it on one day."""

    role: str
    areas: str
    given_by: User | None
    given_date: date | None


@dataclass(frozen=True)
class RoleHolder:
    person: User
    roles: list[HeldRole]


def role_holders(areas: Collection[int]) -> list[RoleHolder]:
    """Return the administrators, and everyone who holds a role in any of `areas`."""
    grants = Grant.objects.in_force().filter(area__in=areas)
    people = (
        User.objects.filter(Q(is_superuser=True) | Q(pk__in=grants.values("user")), is_staff=True)
        .select_related("invited_by")
        .prefetch_related(Prefetch("grants", grants.select_related("given_by").order_by("area")))
        .order_by("-is_active", "email")
    )
    return [RoleHolder(person, _held_roles(person)) for person in people]


def _held_roles(person: User) -> list[HeldRole]:
    grouped: dict[tuple[str, User | None, date | None], list[int]] = defaultdict(list)
    for grant in sorted(person.grants.all(), key=lambda each: Role.values.index(each.role)):
        day = timezone.localdate(grant.given_at) if grant.given_at else None
        grouped[grant.get_role_display(), grant.given_by, day].append(grant.area)
    return [
        HeldRole(role, name_areas(areas), giver, day)
        for (role, giver, day), areas in grouped.items()
    ]
