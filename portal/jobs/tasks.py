"""Celery's entry points. Each tolerates arguments that a later release may add."""

from typing import Any

from django.utils.module_loading import import_string

from portal.celery import app
from portal.jobs import queue, runner, upkeep
from portal.models import Job


@app.task(name="portal.run_job")
def run_job(*, job_id: int, **_: Any) -> None:
    runner.run_job(job_id)


@app.task(name="portal.resend_jobs")
def resend_jobs(**_: Any) -> None:
    upkeep.resend_due_jobs()


@app.task(name="portal.start_job")
def start_job(*, function: str, **_: Any) -> None:
    """Queue the function at this dotted path, unless it is already queued or running."""
    if not Job.objects.filter(function=function, status__in=queue.UNFINISHED).exists():
        queue.enqueue(import_string(function))
