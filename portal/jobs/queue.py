"""Adding jobs, and finding those that are due."""

from collections.abc import Callable, Iterable
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from portal.jobs.broker import announce
from portal.models import Job

UNFINISHED = (Job.Status.PENDING, Job.Status.RUNNING)
SEND_EMAIL = "portal.mail.send_email"
# The mail sender finds the rest of a mass mailing, so that other jobs do not queue behind it.
MAX_EMAILS_ANNOUNCED = 10


def enqueue(function: Callable[..., object], **arguments: Any) -> Job:
    """Have a worker call `function(**arguments)` if the current transaction commits.

    The function must be safe to repeat, and its arguments must be JSON. Stored jobs name it by its
    path, so if it moves, add it to `portal.moves`.
    """
    [job] = enqueue_all(function, [arguments])
    return job


def enqueue_all(
    function: Callable[..., object],
    arguments: Iterable[dict[str, Any]],
    delay: timedelta = timedelta(),
) -> list[Job]:
    """`enqueue` one job for each set of arguments, in one query. Beat announces delayed ones."""
    path, due_at = f"{function.__module__}.{function.__name__}", timezone.now() + delay
    jobs = Job.objects.bulk_create(
        (Job(function=path, arguments=each, due_at=due_at) for each in arguments), batch_size=2000
    )
    if not delay:
        announced = jobs[:MAX_EMAILS_ANNOUNCED] if path == SEND_EMAIL else jobs
        transaction.on_commit(lambda: announce(job.pk for job in announced), robust=True)
    return jobs


def due_jobs() -> QuerySet[Job]:
    """Return the jobs waiting to start, and those whose lease has run out."""
    return Job.objects.filter(status__in=UNFINISHED, due_at__lte=timezone.now())
