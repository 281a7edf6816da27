"""The Celery application: `celery --app portal.celery worker`."""

import os
import sys
from typing import Any

from celery import Celery, signals
from django.core.exceptions import ImproperlyConfigured
from kombu.exceptions import KombuError
from redis import RedisError

BROKER_ERRORS = (KombuError, RedisError, OSError)

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings.local")
app = Celery("portal")
app.config_from_object("django.conf:settings", namespace="CELERY")


@signals.setup_logging.connect
def keep_our_logging(**_: Any) -> None:
    """Do nothing. Celery leaves Django's logging alone while this signal has a receiver."""


@signals.worker_init.connect
def check_before_working(**_: Any) -> None:
    from portal.security.production import refuse_demo_data

    try:
        refuse_demo_data()
    except ImproperlyConfigured as refusal:
        sys.exit(str(refusal))  # Celery would log any other exception and carry on.
