"""Locks for work that has no row to lock, and a steady view for work that only reads."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction


def advisory_lock(key: int) -> None:
    """Hold `key` until the transaction ends. SQLite has only one writer at a time anyway."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [key])


def try_advisory_lock(group: int, key: int) -> bool:
    """Hold `key` of `group` until the transaction ends, or return False if another has it."""
    if connection.vendor != "postgresql":
        return True
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(%s::int, %s::int)", [group, key])
        return bool(cursor.fetchone()[0])


@contextmanager
def snapshot() -> Iterator[None]:
    """Read PostgreSQL as it stood at one moment, without holding up any writer."""
    if connection.vendor != "postgresql" or connection.in_atomic_block:
        yield
        return
    with transaction.atomic():
        with connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        yield
