"""Encryption at rest, for bank details, second-factor secrets and the audit log's keys."""

import base64
import hashlib
from functools import lru_cache
from typing import Any

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import models

DEFAULT_PURPOSE = "encryption"


def encrypt(text: str, *, purpose: str = DEFAULT_PURPOSE) -> str:
    """Return a token that decrypts only for the same `purpose`."""
    return _cipher(purpose, *settings.ENCRYPTION_KEYS).encrypt(text.encode()).decode()


def decrypt(token: str, *, purpose: str = DEFAULT_PURPOSE) -> str:
    try:
        return _cipher(purpose, *settings.ENCRYPTION_KEYS).decrypt(token).decode()
    except InvalidToken:
        raise ImproperlyConfigured(
            "No key in PORTAL_ENCRYPTION_KEYS can read a stored secret. "
            "Add the key that was in use when it was stored."
        ) from None


@lru_cache
def _cipher(purpose: str, *keys: str) -> MultiFernet:
    """Build a cipher that encrypts with the first key and decrypts with any."""
    digests = (hashlib.sha256(f"{purpose}:{key.strip()}".encode()).digest() for key in keys)
    return MultiFernet([Fernet(base64.urlsafe_b64encode(digest)) for digest in digests])


class EncryptedTextField(models.TextField[str, str]):
    """Plain text in Python and a Fernet token in the database, so it cannot be searched."""

    purpose = DEFAULT_PURPOSE

    def get_prep_value(self, value: Any) -> str | None:
        return None if value is None else encrypt(value, purpose=self.purpose)

    def from_db_value(self, value: str | None, *args: object) -> str | None:
        return None if value is None else decrypt(value, purpose=self.purpose)
