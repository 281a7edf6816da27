"""Staff accounts: inviting people, and giving them roles."""

from collections.abc import Collection, Mapping

from allauth.account.forms import default_token_generator
from allauth.account.models import EmailAddress
from allauth.account.utils import user_pk_to_url_str
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from portal import audit
from portal.areas import AREAS
from portal.errors import Refused
from portal.mail import notify
from portal.models import Event, Grant, Role, User

Roles = Mapping[Role, Collection[int]]


@transaction.atomic
def invite_staff(
    *, administrator: User, email: str, name: str, roles: Roles, is_superuser: bool = False
) -> User:
    """Make a staff account, and email its owner a link with which to choose a password."""
    _require_administrator(administrator)
    person = _unused_account(email.lower())
    person.name, person.is_staff, person.is_superuser = name, True, is_superuser
    person.is_active, person.invited_by, person.invited_at = True, administrator, timezone.now()
    # Whoever signed up with this address before may not own it, so they lose every way in.
    person.set_unusable_password()
    person.save()
    Authenticator.objects.filter(user=person).delete()
    EmailAddress.objects.filter(user=person).delete()
    EmailAddress.objects.create(user=person, email=person.email, primary=True, verified=True)
    _set_roles(person, roles, administrator)
    summary = f"Invited {person.email}: {describe_access(person)}"
    _record(person, "invited", summary, administrator, **_access_of(person))
    key = {"uidb36": user_pk_to_url_str(person), "key": default_token_generator.make_token(person)}
    notify(
        [person.email],
        f"Your staff account for {settings.DNO_NAME} rebates",
        [
            f"{administrator} has given you a staff account on the rebate portal.",
            "Choose a password, then set up an authenticator app on your phone.",
            "The link works for 3 days. After that, reset your password from the sign-in page.",
        ],
        link_text="Choose your password",
        link_path=reverse("account_reset_password_from_key", kwargs=key),
    )
    return person


@transaction.atomic
def change_staff(
    *,
    administrator: User,
    person: User,
    name: str,
    roles: Roles,
    is_superuser: bool,
    is_active: bool,
) -> None:
    """Set someone's name and access. Under strict controls nobody may give themselves a role."""
    _require_administrator(administrator)
    if person == administrator and not (is_active and is_superuser):
        raise Refused("You cannot take away your own access. Ask another administrator.")
    person = User.objects.select_for_update(no_key=True).get(pk=person.pk, is_staff=True)
    before = {"name": person.name, "access": describe_access(person)}
    held = roles_of(person) if person.is_active else {}
    if is_active and not person.is_active:
        person.grants.all().delete()  # Whoever ends a suspension gives the roles afresh.
    person.name, person.is_superuser, person.is_active = name, is_superuser, is_active
    person.save(update_fields=["name", "is_superuser", "is_active"])
    _set_roles(person, roles, administrator)
    access = describe_access(person)
    if before != {"name": name, "access": access}:
        kept = roles if is_active else {}
        lost = {
            role: gone
            for role, areas in held.items()
            if (gone := [area for area in areas if area not in kept.get(role, ())])
        }
        summary = f"Changed {person.email}: {access}"
        _record(
            person, "changed", summary, administrator, was=before, lost=lost, **_access_of(person)
        )


@transaction.atomic
def reset_second_factor(*, administrator: User | None, person: User) -> None:
    """Remove someone's authenticator app and recovery codes, and tell them.

    `administrator` is None when a command on the server asks.
    """
    if administrator:
        _require_administrator(administrator)
    if not Authenticator.objects.filter(user=person).delete()[0]:
        raise Refused(f"{person.email} has no two-factor sign-in, so there is nothing to reset.")
    summary = f"Reset the two-factor sign-in of {person.email}"
    _record(person, "second_factor_reset", summary, administrator)
    notify(
        [person.email],
        "Your two-factor sign-in was reset",
        [
            "An administrator removed your authenticator app and recovery codes.",
            "Sign in and set up the app again now. If you did not ask for this, tell us at once.",
        ],
        link_text="Sign in",
        link_path=reverse("account_login"),
    )


def roles_of(person: User) -> dict[Role, list[int]]:
    grants = [grant for grant in person.grants.all() if grant.is_in_force]
    return {role: sorted(grant.area for grant in grants if grant.role == role) for role in Role}


def describe_access(person: User) -> str:
    """Describe someone's roles, such as "Reviewer in 12, 22; Auditor in every area"."""
    held = [
        f"{role.label} in {name_areas(areas)}" for role, areas in roles_of(person).items() if areas
    ]
    flags = {"Suspended": not person.is_active, "Administrator": person.is_superuser}
    return "; ".join([flag for flag, applies in flags.items() if applies] + held) or "No role"


def name_areas(areas: list[int]) -> str:
    return "every area" if set(areas) == set(AREAS) else ", ".join(map(str, areas))


def _access_of(person: User) -> dict[str, object]:
    """Return what the log keeps of someone's access, for `verify` to compare."""
    return {"roles": roles_of(person), "is_administrator": person.is_superuser}


def _require_administrator(user: User) -> None:
    if not (user.is_active and user.is_superuser):
        raise PermissionDenied("This needs an administrator.")


def _unused_account(email: str) -> User:
    """Return an account for this address that may become staff, locked or new.

    One that has acted for an operator is refused, as nobody may be on both sides of a claim.
    """
    person = User.objects.select_for_update(no_key=True).filter(email__iexact=email).first()
    if person is None:
        return User(email=email)
    if person.is_staff:
        raise Refused(f"{email} already has a staff account. Change it from the list.")
    if person.memberships.exists() or Event.objects.filter(actor=person).exists():
        raise Refused(f"{email} acts, or has acted, for an operator. Use a different address.")
    return person


def _set_roles(person: User, roles: Roles, administrator: User) -> None:
    """Give `person` exactly these roles. One that they keep still says who gave it, and when."""
    wanted = {(str(role), area) for role, areas in roles.items() for area in areas}
    held = {(grant.role, grant.area): grant.pk for grant in person.grants.in_force()}
    added = sorted(wanted - held.keys())
    if added and person == administrator and settings.STRICT_CONTROLS:
        raise Refused("You cannot give yourself a role. Ask another administrator.")
    person.grants.exclude(pk__in=[held[kept] for kept in wanted & held.keys()]).delete()
    Grant.objects.bulk_create(
        Grant(user=person, role=role, area=area, given_by=administrator, given_at=timezone.now())
        for role, area in added
    )


def _record(person: User, action: str, summary: str, actor: User | None, **details: object) -> None:
    audit.record(person, f"account.{action}", summary, actor=actor, staff_only=True, **details)
