"""Adding jobs, and finding those that are due."""

from collections.abc import Callable, Iterable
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
    [job] = enqueue_all(function, [arguments])
    return job


def enqueue_all(function: Callable[..., object], arguments: Iterable[dict[str, Any]]) -> list[Job]:
    """`enqueue` one job for each set of arguments, in one query."""
    path = f"{function.__module__}.{function.__name__}"
    jobs = Job.objects.bulk_create(
        (Job(function=path, arguments=each) for each in arguments), batch_size=2000
    )
    transaction.on_commit(lambda: announce(job.pk for job in jobs), robust=True)
    return jobs


def due_jobs() -> QuerySet[Job]:
    """Return the jobs waiting to start, and those whose lease has run out."""
    return Job.objects.filter(status__in=UNFINISHED, due_at__lte=timezone.now())
