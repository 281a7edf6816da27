"""Checks that stop a live service from starting on the wrong database."""

from typing import Any

from django.apps import apps
from django.conf import settings
from django.core import checks
from django.core.exceptions import ImproperlyConfigured
from django.db import DatabaseError, connection

from portal.models import User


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
    if not connection.in_atomic_block:
        connection.close()  # Processes that fork from this one must not share it.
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
