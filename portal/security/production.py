"""Checks that stop a live service from starting on the wrong database."""

from typing import Any

from django.apps import apps
from django.conf import settings
from django.core import checks
from django.core.exceptions import ImproperlyConfigured
from django.db import DatabaseError, connection

from portal.models import User


def refuse_unfit_database() -> None:
    """Raise `ImproperlyConfigured` if the site or a worker should not start on this database."""
    try:
        refuse_wrong_encoding()
        refuse_demo_data()
    finally:
        if not connection.in_atomic_block:
            connection.close()  # Processes that fork from this one must not share it.


def refuse_wrong_encoding() -> None:
    """Raise `ImproperlyConfigured` unless a PostgreSQL database is in UTF-8."""
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        cursor.execute("SHOW server_encoding")
        [encoding] = cursor.fetchone()
    if encoding != "UTF8":
        raise ImproperlyConfigured(
            f"The database's encoding is {encoding}, and the portal needs UTF8. Make another with "
            "createdb --encoding=UTF8 --locale=C.UTF-8 --template=template0, "
            "and restore a dump into it if this one holds data."
        )


def refuse_demo_data() -> None:
    """In production, raise `ImproperlyConfigured` if the demo has used this database."""
    if not settings.PRODUCTION:
        return
    kinds = {
        "demo accounts": User.objects.filter(email__iendswith=settings.DEMO_EMAIL_ENDING),
        "illustrative values or stored estimates": apps.get_model(
            "tariffs.ValueSet"
        ).objects.filter(is_illustrative=True),
    }
    found = [kind for kind, rows in kinds.items() if rows.exists()]
    if found:
        raise ImproperlyConfigured(
            f"This database holds {' and '.join(found)}, so it cannot run a live service. "
            "Set DATABASE_URL to a new database."
        )


def check_for_demo_data(**_: Any) -> list[checks.CheckMessage]:
    try:
        refuse_demo_data()
    except ImproperlyConfigured as refusal:
        return [checks.Error(str(refusal), id="portal.E001")]
    except DatabaseError:
        return [checks.Info("The database is not ready, so it was not checked for demo data.")]
    return []


def check_encoding(*, databases: object = None, **_: Any) -> list[checks.CheckMessage]:
    """Stop `migrate` before it makes tables in a database that cannot hold a pound sign."""
    try:
        if databases:
            refuse_wrong_encoding()
    except ImproperlyConfigured as refusal:
        return [checks.Error(str(refusal), id="portal.E002")]
    return []
