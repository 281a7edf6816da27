"""Locks for work that has no row to lock."""

from django.db import connection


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
