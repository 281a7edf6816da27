"""Who may be the second person for a decision that needs two.

An administrator can make an account for an address of their own, and call it a colleague. So under
strict controls an account does not count as another person while it owes its access to the first.
"""

from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Q
from django.utils import timezone

from portal.errors import Refused
from portal.models import Event, Grant, Role, User

WAITING_PERIOD = timedelta(days=14)
_LATELY = f"in the last {WAITING_PERIOD.days} days"


class NotASecondPerson(Refused):
    """Someone else must agree to this decision."""


def require_second_person(*, first: User, second: User, role: Role) -> None:
    """Raise `NotASecondPerson` unless `second` may agree to what `first` did in `role`."""
    if reason := why_not_second_person(first=first, second=second, role=role):
        raise NotASecondPerson(reason)


def why_not_second_person(*, first: User, second: User, role: Role) -> str:
    """Return what to tell `second` if they may not agree to what `first` did, or else nothing.

    It does not check that either holds `role`.
    """
    if first.pk == second.pk:
        return "You took the first step, so someone else must take this one."
    if not settings.STRICT_CONTROLS:
        return ""
    if first in _sponsors(second, role):
        cause = f"Your account or your {role.label} role came from them {_LATELY}."
    elif second in _sponsors(first, role):
        cause = f"Their account or their {role.label} role came from you {_LATELY}."
    elif (shared := _inviters(first) & _inviters(second)) and _has_unconnected_colleague(
        first, role
    ):
        sponsor = min(shared, key=lambda person: person.pk)
        cause = f"{sponsor} invited you both {_LATELY}."
    else:
        return ""
    return f"You cannot yet be the second person for {first}. {cause} Ask another colleague."


def second_people(*, first: User, role: Role, area: int) -> list[User]:
    """Return everyone who holds `role` in `area` and may be the second person for `first`."""
    return [
        person
        for person in User.objects.with_role(role, area).order_by("email")
        if not why_not_second_person(first=first, second=person, role=role)
    ]


def _sponsors(person: User, role: Role) -> set[User]:
    """Return who lately invited `person` or gave them `role`, and who lately invited those."""
    given = Grant.objects.filter(user=person, role=role, given_at__gt=_since())
    givers = set(User.objects.filter(pk__in=given.values("given_by")))
    return givers | _inviters(person, *givers)


def _inviters(*people: User) -> set[User]:
    """Return who lately invited any of `people`, directly or through go-betweens."""
    found: set[User] = set()
    to_follow = set(people)
    while to_follow:
        ids = [each.pk for each in to_follow]
        invited = User.objects.filter(pk__in=ids, invited_at__gt=_since())
        to_follow = set(User.objects.filter(pk__in=invited.values("invited_by"))) - found
        found |= to_follow
    return found


def _has_unconnected_colleague(person: User, role: Role) -> bool:
    """Whether anyone who shares no inviter with `person` holds `role` in one of their areas.

    Until someone does, people with the same inviter may act together, or a new installation with
    one administrator could not start. Someone who lately lost the role still counts, or an
    administrator could clear the way.
    """
    circle, areas = {person, *_inviters(person)}, person.areas_for(role)
    held = Grant.objects.in_force().filter(role=role, area__in=areas)
    colleagues = User.objects.filter(
        Q(is_active=True, is_staff=True, pk__in=held.values("user"))
        | Q(pk__in=_lately_lost(role, areas))
    )
    return any(circle.isdisjoint({each, *_inviters(each)}) for each in colleagues)


def _lately_lost(role: Role, areas: frozenset[int]) -> list[int]:
    """Return the ids of those who lately lost `role` in any of `areas`, or were suspended."""
    changes = Event.objects.filter(
        subject_type="portal.user", action="account.changed", at__gt=_since()
    )
    return [
        person
        for person, details in changes.values_list("subject_id", "details")
        if areas.intersection(details.get("lost", {}).get(role, ()))
    ]


def _since() -> datetime:
    return timezone.now() - WAITING_PERIOD
