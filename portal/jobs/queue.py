"""Adding jobs, and telling workers about them."""

import logging
from collections.abc import Callable, Iterable
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from kombu.exceptions import OperationalError

from portal.models import Job

logger = logging.getLogger(__name__)
UNFINISHED = (Job.Status.PENDING, Job.Status.RUNNING)


def enqueue(function: Callable[..., object], **arguments: Any) -> Job:
    """Have a worker call `function(**arguments)` if the current transaction commits.

    The function must be safe to repeat, and its arguments must be JSON. Stored jobs name it by its
    path, so leave an alias behind if it moves.
    """
    job = Job.objects.create(
        function=f"{function.__module__}.{function.__name__}", arguments=arguments
    )
    transaction.on_commit(lambda: announce([job.pk]), robust=True)
    return job


def due_jobs() -> QuerySet[Job]:
    """Those waiting to start, and those whose worker has stopped renewing its lease."""
    return Job.objects.filter(status__in=UNFINISHED, due_at__lte=timezone.now())


def announce(job_ids: Iterable[int]) -> None:
    """A failure costs only time, as beat announces every due job again."""
    if not settings.REDIS_URL:
        return
    from portal.celery import app  # Commands that queue nothing need not load Celery.

    try:
        for job_id in job_ids:
            app.send_task("portal.run_job", kwargs={"job_id": job_id}, retry=False)
    except OperationalError:
        logger.warning("The broker is down. Jobs wait in the database until it is back.")
