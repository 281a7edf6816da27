"""Inviting an operator's users, setting what each may do, and removing them."""

import secrets
from datetime import timedelta

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from portal import audit
from portal.errors import Refused
from portal.hashing import sha256_of
from portal.mail import notify
from portal.models import User
from rebates.operators.access import membership_of, require_manager
from rebates.operators.models import Invitation, Membership, Operator

INVITATION_DAYS = 7
Role = Membership.Role


@transaction.atomic
def invite_colleague(
    *,
    operator: Operator,
    user: User,
    email: str,
    role: str = Role.OWNER,
    may_change_bank: bool = False,
) -> Invitation:
    """Email a link that works once. Inviting an address again replaces its earlier link."""
    _lock_as_manager(operator, user)
    if may_change_bank and role != Role.OWNER:
        _require_owner(operator, user)
    email = email.lower()
    token = create_invitation(
        operator=operator, email=email, invited_by=user, role=role, may_change_bank=may_change_bank
    )
    invitation = operator.invitations.get(email=email)
    access = invitation.access_in_words
    audit.record(operator, "colleague.invited", f"Invited {email}", actor=user, access=access)
    notify(
        [email],
        f"Join {operator} to manage its rebates",
        [
            f"{user.email} has invited you to manage the private network rebates of {operator}.",
            f"Your access: {access.lower()}.",
            "Sign in or create an account with this email address. "
            f"The link works once, and for {INVITATION_DAYS} days.",
            "If you did not expect this, ignore it.",
        ],
        link_text="Accept the invitation",
        link_path=reverse("operators:accept", args=[token]),
    )
    return invitation


def create_invitation(
    *,
    operator: Operator,
    email: str,
    invited_by: User,
    role: str = Role.OWNER,
    may_change_bank: bool = False,
) -> str:
    """Store an invitation and return its token. The caller checks permission and sends the link."""
    email = email.lower()
    if operator.memberships.filter(user__email__iexact=email).exists():
        raise Refused(f"{email} can already act for {operator}.")
    token = secrets.token_urlsafe(32)
    operator.invitations.filter(email=email).delete()
    operator.invitations.create(
        email=email,
        token_sha256=sha256_of(token),
        invited_by=invited_by,
        expires_at=timezone.now() + timedelta(days=INVITATION_DAYS),
        role=role,
        may_change_bank=may_change_bank,
    )
    return token


def open_invitation(token: str) -> Invitation | None:
    """Return the invitation that a link stands for, if it still works."""
    current = Invitation.objects.filter(expires_at__gt=timezone.now()).select_related("operator")
    return current.filter(token_sha256=sha256_of(token)).first()


@transaction.atomic
def accept_invitation(*, invitation: Invitation, user: User) -> None:
    """Make `user` a member. Refuses any address but the invited one, as links get forwarded."""
    operator = invitation.operator
    if user.is_staff:
        raise Refused("A staff account cannot act for an operator. Use a separate account.")
    if user.email.lower() != invitation.email:
        raise Refused(
            f"This invitation is not for {user.email}. "
            "Sign out, then use the address to which it was sent."
        )
    operator.lock()
    used, _ = operator.invitations.filter(pk=invitation.pk, expires_at__gt=timezone.now()).delete()
    if not used:
        raise Refused("This invitation no longer works. Ask your colleague for a new one.")
    _tell(
        operator.member_emails(),
        f"{user.email} has joined {operator}",
        f"{invitation.invited_by.email} invited them. Their access: "
        f"{invitation.access_in_words.lower()}. If you did not expect this, contact us at once.",
    )
    access = {"role": invitation.role, "may_change_bank": invitation.may_change_bank}
    Membership.objects.get_or_create(operator=operator, user=user, defaults=access)
    if invitation.role == Role.OWNER:
        # An agent's say over who joins ends once its client has a user.
        agents = operator.memberships.filter(role=Role.AGENT).values("user")
        operator.invitations.filter(invited_by__in=agents).delete()
    audit.record(operator, "colleague.joined", f"{user.email} joined", actor=user)


@transaction.atomic
def cancel_invitation(*, invitation: Invitation, user: User) -> None:
    """Stop an invitation's link from working."""
    operator = invitation.operator
    _lock_as_manager(operator, user)
    cancelled, _ = operator.invitations.filter(pk=invitation.pk).delete()
    if not cancelled:
        raise Refused("That invitation has already been accepted or cancelled.")
    summary = f"Cancelled the invitation to {invitation.email}"
    audit.record(operator, "colleague.uninvited", summary, actor=user)


@transaction.atomic
def set_access(
    *, operator: Operator, user: User, colleague: User, role: str, may_change_bank: bool = False
) -> None:
    """Change what a member may do, and tell every member. Only someone with full access can."""
    _lock_as_manager(operator, user)
    _require_owner(operator, user)
    membership = _current_membership(operator, colleague)
    if role != Role.OWNER:
        _require_successor(membership)
        operator.invitations.filter(invited_by=colleague).delete()
    membership.role, membership.may_change_bank = role, may_change_bank and role != Role.OWNER
    membership.save(update_fields=["role", "may_change_bank"])
    access = membership.access_in_words.lower()
    audit.record(
        operator, "colleague.access", f"Set the access of {colleague.email}: {access}", actor=user
    )
    _tell(
        operator.member_emails(),
        f"The access of {colleague.email} to {operator} has changed",
        f"{user.email} set it to: {access}. If you did not expect this, contact us at once.",
    )


@transaction.atomic
def remove_colleague(*, operator: Operator, user: User, colleague: User) -> None:
    """End a membership. Anyone may end their own.

    Their open invitations go too, or they could let themselves back in.
    """
    operator.lock()
    if colleague != user or membership_of(user, operator.pk) is None:
        require_manager(user, operator.pk)
    _require_successor(_current_membership(operator, colleague))
    operator.memberships.filter(user=colleague).delete()
    operator.invitations.filter(invited_by=colleague).delete()
    audit.record(operator, "colleague.removed", f"Removed {colleague.email}", actor=user)
    _tell(
        [*operator.member_emails(), colleague.email],
        f"{colleague.email} can no longer act for {operator}",
        f"{user.email} made this change. If you did not expect it, contact us at once.",
    )


def _lock_as_manager(operator: Operator, user: User) -> None:
    """Lock, then check the user's role, so that two members cannot act against each other."""
    operator.lock()
    require_manager(user, operator.pk)


def _require_owner(operator: Operator, user: User) -> None:
    if not operator.memberships.filter(user=user, role=Role.OWNER).exists():
        raise Refused("Only your client can allow that. Invite them with full access.")


def _current_membership(operator: Operator, colleague: User) -> Membership:
    if membership := operator.memberships.filter(user=colleague).first():
        return membership
    raise Refused(f"{colleague.email} has already been removed.")


def _require_successor(leaving: Membership) -> None:
    """Refuse unless someone who can sign in remains, with at least as much access."""
    operator = leaving.operator
    roles = [Role.OWNER] if leaving.role == Role.OWNER else [Role.OWNER, Role.AGENT]
    others = operator.memberships.filter(role__in=roles, user__is_active=True, user__is_staff=False)
    if not others.exclude(pk=leaving.pk).exists():
        raise Refused(
            f"Somebody must be able to act for {operator}. Give a colleague full access first."
        )


def _tell(addresses: list[str], headline: str, detail: str) -> None:
    notify(
        addresses,
        headline,
        [f"{headline}.", detail],
        link_text="Go to your account",
        link_path=reverse("operators:list"),
    )
