"""Celery's entry points. Each tolerates arguments that a later release may add."""

from typing import Any

from django.utils.module_loading import import_string

from portal.celery import app
from portal.jobs import queue, runner

MOST_RESENT = 200


@app.task(name="portal.run_job")
def run_job(*, job_id: int, **_: Any) -> None:
    runner.run_job(job_id)


@app.task(name="portal.resend_jobs")
def resend_jobs(**_: Any) -> None:
    queue.announce(queue.due_jobs().order_by("due_at").values_list("pk", flat=True)[:MOST_RESENT])


@app.task(name="portal.start_job")
def start_job(*, function: str, **_: Any) -> None:
    """Lets beat's schedule name a job in an app that `portal` cannot import."""
    queue.enqueue(import_string(function))
