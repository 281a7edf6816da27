"""Encryption at rest, for bank details and second-factor secrets."""

import base64
import hashlib
from functools import lru_cache
from typing import Any

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import models


def encrypt(text: str) -> str:
    return _cipher(*settings.ENCRYPTION_KEYS).encrypt(text.encode()).decode()


def decrypt(token: str) -> str:
    try:
        return _cipher(*settings.ENCRYPTION_KEYS).decrypt(token).decode()
    except InvalidToken:
        raise ImproperlyConfigured(
            "No key in PORTAL_ENCRYPTION_KEYS can read a stored secret. "
            "Add the key that was in use when it was stored."
        ) from None


@lru_cache
def _cipher(*keys: str) -> MultiFernet:
    """Build a cipher that encrypts with the first key and decrypts with any."""
    digests = (hashlib.sha256(b"encryption:" + key.strip().encode()).digest() for key in keys)
    return MultiFernet([Fernet(base64.urlsafe_b64encode(digest)) for digest in digests])


class EncryptedTextField(models.TextField[str, str]):
    """Plain text in Python and a Fernet token in the database, so it cannot be searched."""

    def get_prep_value(self, value: Any) -> str | None:
        return None if value is None else encrypt(value)

    def from_db_value(self, value: str | None, *args: object) -> str | None:
        return None if value is None else decrypt(value)
