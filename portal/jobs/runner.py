"""Running a job once at a time, under a lease and a time limit, with retries."""

import logging
import threading
import time
import traceback
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta

from django.conf import settings
from django.db import Error, connection
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from portal.jobs.queue import UNFINISHED, due_jobs
from portal.jobs.time_limits import JobTimedOut, seconds_allowed, time_limit
from portal.logs import masked
from portal.models import Job

logger = logging.getLogger(__name__)
MAX_ATTEMPTS = 12
MAX_ATTEMPTS_IF_TIMED_OUT = 3  # Each holds up a worker for the whole of its time limit.
LONGEST_WAIT_SECONDS = 3600


def run_job(job_id: int) -> None:
    """Run the job, unless it is finished, is not yet due, or another worker has it."""
    if job := due_jobs().filter(pk=job_id).first():
        run_due_job(job)


def run_due_job(job: Job) -> None:
    """Run a job that was just found to be due, unless another worker has taken it since."""
    job_id = job.pk
    unclaimed = due_jobs().filter(pk=job_id, attempts=job.attempts)
    if job.attempts >= MAX_ATTEMPTS:
        unclaimed.update(status=Job.Status.FAILED, error="Its worker stopped before it finished.")
        return
    attempt = job.attempts + 1
    if not unclaimed.update(status=Job.Status.RUNNING, attempts=attempt, due_at=_lease_end()):
        return
    ours = Job.objects.filter(pk=job_id, attempts=attempt, status=Job.Status.RUNNING)
    seconds = seconds_allowed(job)
    try:
        with _renewing_lease(ours, seconds), time_limit(seconds):
            import_string(job.function)(**job.arguments)
    except (Exception, JobTimedOut) as failure:
        logger.exception("%s failed on attempt %s", job, attempt, extra={"job": job_id})
        _forget_broken_connection()
        allowed = MAX_ATTEMPTS_IF_TIMED_OUT if isinstance(failure, JobTimedOut) else MAX_ATTEMPTS
        ours.update(
            status=Job.Status.PENDING if attempt < allowed else Job.Status.FAILED,
            due_at=timezone.now() + timedelta(seconds=min(3**attempt, LONGEST_WAIT_SECONDS)),
            error=_describe(failure),
        )
    else:
        logger.info("%s is done", job, extra={"job": job_id})
        ours.update(status=Job.Status.DONE, finished_at=timezone.now(), error="")


def run_due_jobs() -> None:
    """Work in this process until no job is due."""
    while job_ids := list(due_jobs().order_by("pk").values_list("pk", flat=True)[:500]):
        for job_id in job_ids:
            run_job(job_id)


def run_until_finished(jobs: Collection[Job]) -> list[Job]:
    """Work alongside any workers until each of `jobs` is done or fails; return the failures."""
    rows = Job.objects.filter(pk__in=[job.pk for job in jobs])
    while job_ids := list(
        rows.filter(status__in=UNFINISHED, error="").values_list("pk", flat=True)
    ):
        for job_id in job_ids:
            run_job(job_id)
        time.sleep(0.05)
    return list(rows.exclude(status=Job.Status.DONE))


def _describe(failure: BaseException) -> str:
    """Return text to store: the cause on the first line, and then the masked traceback."""
    cause = failure.exceptions[0] if isinstance(failure, BaseExceptionGroup) else failure
    text = f"{type(cause).__name__}: {cause}\n\n{''.join(traceback.format_exception(failure))}"
    # PostgreSQL can store neither NUL nor half of a surrogate pair.
    return masked(text).replace("\0", "").encode(errors="replace").decode()


def _forget_broken_connection() -> None:
    if connection.connection and not connection.in_atomic_block and not connection.is_usable():
        connection.close()


def _lease_end() -> datetime:
    return timezone.now() + timedelta(seconds=settings.JOB_LEASE_SECONDS)


@contextmanager
def _renewing_lease(job: QuerySet[Job], seconds: float) -> Iterator[None]:
    """Keep the job from other workers until the block ends, or `seconds` have passed."""
    finished, deadline = threading.Event(), time.monotonic() + seconds

    def renew() -> None:
        while not finished.wait(settings.JOB_LEASE_SECONDS / 3) and time.monotonic() < deadline:
            # A lapsed lease only repeats work that is safe to repeat.
            with suppress(Error):
                job.update(due_at=_lease_end())
            connection.close()

    thread = threading.Thread(target=renew, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
