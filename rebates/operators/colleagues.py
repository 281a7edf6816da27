"""Who may act for an operator. Every member can invite and remove the others."""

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
from rebates.operators.access import require_member
from rebates.operators.models import Invitation, Membership, Operator

INVITATION_DAYS = 7


@transaction.atomic
def invite_colleague(*, operator: Operator, user: User, email: str) -> Invitation:
    """Email a link that works once. Inviting an address again replaces its earlier link."""
    _lock_as_member(operator, user)
    email = email.lower()
    if operator.memberships.filter(user__email__iexact=email).exists():
        raise Refused(f"{email} can already act for {operator}.")
    token = secrets.token_urlsafe(32)
    operator.invitations.filter(email=email).delete()
    invitation = operator.invitations.create(
        email=email,
        token_sha256=sha256_of(token),
        invited_by=user,
        expires_at=timezone.now() + timedelta(days=INVITATION_DAYS),
    )
    audit.record(operator, "colleague.invited", f"Invited {email}", actor=user)
    notify(
        [email],
        f"Join {operator} to manage its rebates",
        [
            f"{user.email} has invited you to manage the private network rebates of {operator}.",
            "Sign in or create an account with this email address. "
            f"The link works once, and for {INVITATION_DAYS} days.",
            "If you did not expect this, ignore it.",
        ],
        link_text="Accept the invitation",
        link_path=reverse("operators:accept", args=[token]),
    )
    return invitation


def open_invitation(token: str) -> Invitation | None:
    """The invitation that a link stands for, unless it was used, was cancelled or has expired."""
    current = Invitation.objects.filter(expires_at__gt=timezone.now()).select_related("operator")
    return current.filter(token_sha256=sha256_of(token)).first()


@transaction.atomic
def accept_invitation(*, invitation: Invitation, user: User) -> None:
    """Only the invited address can accept, so a forwarded link gives nothing away."""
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
        f"{invitation.invited_by.email} invited them. They can now make claims and change your "
        "bank details. If you did not expect this, remove them and contact us at once.",
    )
    Membership.objects.get_or_create(operator=operator, user=user)
    audit.record(operator, "colleague.joined", f"{user.email} joined", actor=user)


@transaction.atomic
def cancel_invitation(*, invitation: Invitation, user: User) -> None:
    operator = invitation.operator
    _lock_as_member(operator, user)
    cancelled, _ = operator.invitations.filter(pk=invitation.pk).delete()
    if not cancelled:
        raise Refused("That invitation has already been accepted or cancelled.")
    summary = f"Cancelled the invitation to {invitation.email}"
    audit.record(operator, "colleague.uninvited", summary, actor=user)


@transaction.atomic
def remove_colleague(*, operator: Operator, user: User, colleague: User) -> None:
    """Their open invitations go too, or they could let themselves back in."""
    _lock_as_member(operator, user)
    if not operator.memberships.filter(user=colleague).exists():
        raise Refused(f"{colleague.email} has already been removed.")
    remaining = operator.memberships.filter(user__is_active=True, user__is_staff=False)
    if not remaining.exclude(user=colleague).exists():
        raise Refused(
            f"Somebody must be able to act for {operator}. Invite a colleague, "
            "and leave once they have joined."
        )
    operator.memberships.filter(user=colleague).delete()
    operator.invitations.filter(invited_by=colleague).delete()
    audit.record(operator, "colleague.removed", f"Removed {colleague.email}", actor=user)
    _tell(
        [*operator.member_emails(), colleague.email],
        f"{colleague.email} can no longer act for {operator}",
        f"{user.email} made this change. If you did not expect it, contact us at once.",
    )


def _lock_as_member(operator: Operator, user: User) -> None:
    """The lock comes first, so that two members cannot remove each other at the same moment."""
    operator.lock()
    require_member(user, operator.pk)


def _tell(addresses: list[str], headline: str, detail: str) -> None:
    notify(
        addresses,
        headline,
        [f"{headline}.", detail],
        link_text="Go to your account",
        link_path=reverse("operators:list"),
    )
