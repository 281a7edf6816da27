"""Locks for work that has no row to lock."""

from django.db import connection


def advisory_lock(key: int) -> None:
    """Hold `key` until the transaction ends. SQLite has only one writer at a time anyway."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [key])
