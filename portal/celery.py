"""The Celery application: `celery --app portal.celery worker`."""

import os
import sys
from typing import Any

from celery import Celery, bootsteps, signals
from django.core.exceptions import ImproperlyConfigured
from kombu.exceptions import KombuError
from redis import RedisError

BROKER_ERRORS = (KombuError, RedisError, OSError)
MAIL_SENDER_CHECK_SECONDS = 3

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings.local")
app = Celery("portal")
app.config_from_object("django.conf:settings", namespace="CELERY")


@signals.setup_logging.connect
def keep_our_logging(**_: Any) -> None:
    """Do nothing. Celery leaves Django's logging alone while this signal has a receiver."""


@signals.worker_init.connect
def check_before_working(**_: Any) -> None:
    from portal.security.production import refuse_unfit_database

    try:
        refuse_unfit_database()
    except ImproperlyConfigured as refusal:
        sys.exit(str(refusal))  # Celery would log any other exception and carry on.


class MailSenderStep(bootsteps.StartStopStep):
    """Runs the mail sender for as long as the worker, and starts it again if it dies."""

    requires = ("celery.worker.components:Timer",)

    def create(self, parent: Any) -> None:
        from portal.jobs.mail_sender import MailSender  # This module loads before models do.

        self.sender, self.watch = MailSender(), None

    def start(self, parent: Any) -> None:
        self.sender.keep_running()
        self.watch = parent.timer.call_repeatedly(
            MAIL_SENDER_CHECK_SECONDS, self.sender.keep_running
        )

    def stop(self, parent: Any) -> None:
        if self.watch:
            self.watch.cancel()
        self.sender.stop()

    def terminate(self, parent: Any) -> None:
        self.stop(parent)


app.steps["worker"].add(MailSenderStep)
