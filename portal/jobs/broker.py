"""Telling workers about jobs. A failure here costs only time, as beat tells them again."""

import logging
import time
from collections.abc import Iterable
from typing import Any

from django.conf import settings

logger = logging.getLogger(__name__)
REST_SECONDS = 5
_resting_until = 0.0


def announce(job_ids: Iterable[int]) -> None:
    """Send the workers a message for each job.

    After a failure it sends nothing for a while, so a page that queues many jobs waits only once.
    """
    global _resting_until
    if not settings.REDIS_URL or time.monotonic() < _resting_until:
        return
    from portal.celery import BROKER_ERRORS, app  # Commands that queue nothing need not load it.

    try:
        for job_id in job_ids:
            app.send_task(
                "portal.run_job", kwargs={"job_id": job_id}, ignore_result=True, retry=False
            )
    except BROKER_ERRORS:
        _resting_until = time.monotonic() + REST_SECONDS
        logger.warning("The broker is down. Jobs wait in the database until it is back.")


def waiting_messages() -> int | None:
    """How many messages no worker has taken yet, or None if the broker is down."""
    from portal.celery import BROKER_ERRORS, app

    try:
        with app.connection_for_write() as connection:
            channel: Any = connection.default_channel
            return int(channel.queue_declare(app.conf.task_default_queue).message_count)
    except BROKER_ERRORS:
        return None
