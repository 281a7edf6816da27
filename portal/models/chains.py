"""The chains in which the audit log is kept.

A single chain would need a lock from a transaction's first event until its commit: writers would
queue, and could deadlock. So a transaction takes the first chain that is free, and never waits.
"""

import itertools
import logging
from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ImproperlyConfigured
from django.db import models, transaction
from django.db.models.functions import Cast

from portal.encryption import EncryptedTextField, decrypt
from portal.locks import try_advisory_lock
from portal.log_hashes import Head

logger = logging.getLogger(__name__)
LOCK_GROUP = 1


class HeadField(EncryptedTextField):
    """Stores a chain's head, under a key of its own so that no other token can pass for it."""

    purpose = "audit-log"


class LogChain(models.Model):
    """Holds a chain's `Head`, which nobody without the encryption key can read or forge."""

    number = models.PositiveSmallIntegerField(primary_key=True)
    length = models.PositiveBigIntegerField()
    head = HeadField()

    def __str__(self) -> str:
        return f"Chain {self.number}"


def read_heads() -> dict[int, Head | None]:
    """Return each chain's head by number, or None for one that no key can read."""
    return {number: _decrypted(number, token) for number, _, token in _stored_chains()}


@contextmanager
def free_chain() -> Iterator[Head]:
    """Lock a chain that no other transaction has, and save its head after the block."""
    with transaction.atomic(savepoint=False):
        head = _lock_a_head()
        yield head
        LogChain.objects.bulk_create(
            [LogChain(number=head.number, length=head.length, head=head.to_json())],
            update_conflicts=True,
            unique_fields=["number"],
            update_fields=["length", "head"],
        )


def _lock_a_head() -> Head:
    numbers = itertools.count(1)
    while True:
        number = next(free for free in numbers if try_advisory_lock(LOCK_GROUP, free))
        chains = _stored_chains()
        token = next((token for each, _, token in chains if each == number), None)
        if head := Head(number) if token is None else _decrypted(number, token):
            for other, length, _ in chains:
                if other != number:
                    head.other_lengths[other] = max(length, head.other_lengths.get(other, 0))
            return head
        logger.error("Chain %s of the audit log cannot be read. Run verify.", number)


def _stored_chains() -> list[tuple[int, int, str]]:
    """Fetch the heads undecrypted, so that a damaged one does not stop the others being read."""
    chains = LogChain.objects.annotate(token=Cast("head", models.TextField()))
    return list(chains.values_list("number", "length", "token"))


def _decrypted(number: int, token: str) -> Head | None:
    try:
        head = Head.from_json(decrypt(token, purpose=HeadField.purpose))
    except ImproperlyConfigured:
        return None
    return head if head.number == number else None
