"""Issuing, checking and revoking API tokens."""

import secrets
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from portal import audit
from portal.hashing import sha256_of
from portal.mail import notify
from portal.models import User
from rebates.web.api.models import Token

LIFETIME = timedelta(days=365)


@transaction.atomic
def issue_token(*, user: User, name: str) -> str:
    """Make a token and return its secret. Only a hash is kept, unsalted as the secret is random."""
    secret = f"pno_{secrets.token_urlsafe(32)}"
    Token.objects.create(
        user=user, name=name, sha256=sha256_of(secret), expires_at=timezone.now() + LIFETIME
    )
    audit.record(user, "token.issued", f"Made the API token {name}", actor=user)
    notify(
        [user.email],
        "A new API token for your account",
        [f"The token {name} lets a program act as you.", "If you did not make it, revoke it now."],
        link_text="See your API tokens",
        link_path=reverse("api_tokens"),
    )
    return secret


@transaction.atomic
def revoke_token(*, token: Token) -> None:
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        audit.record(
            token.user, "token.revoked", f"Revoked the API token {token}", actor=token.user
        )


def on_password_reset(*, user: User, **kwargs: Any) -> None:
    """Revoke the user's tokens, as whoever had the old password may have made one."""
    for token in Token.objects.visible_to(user).usable():
        revoke_token(token=token)


def use_token(secret: str) -> Token | None:
    token = Token.objects.usable().select_related("user").filter(sha256=sha256_of(secret)).first()
    if token and token.last_used_date != timezone.localdate():
        token.last_used_date = timezone.localdate()
        token.save(update_fields=["last_used_date"])
    return token
