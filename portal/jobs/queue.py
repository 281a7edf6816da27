"""Adding jobs, and finding those that are due."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from portal.jobs.broker import announce
from portal.models import Job

UNFINISHED = (Job.Status.PENDING, Job.Status.RUNNING)
SEND_EMAIL = "portal.mail.send_email"


def enqueue(function: Callable[..., object], **arguments: Any) -> Job:
    """Have a worker call `function(**arguments)` if the current transaction commits.

    The function must be safe to repeat, and its arguments must be JSON. Stored jobs name it by its
    path, so if it moves, add it to `portal.moves`.
    """
    job = Job.objects.create(
        function=f"{function.__module__}.{function.__name__}", arguments=arguments
    )
    transaction.on_commit(lambda: announce([job.pk]), robust=True)
    return job


def due_jobs() -> QuerySet[Job]:
    """Return the jobs waiting to start, and those whose lease has run out."""
    return Job.objects.filter(status__in=UNFINISHED, due_at__lte=timezone.now())
