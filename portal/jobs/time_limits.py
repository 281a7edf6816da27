"""Stopping a job that has hung."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings

from portal.jobs.queue import SEND_EMAIL
from portal.models import Job

EMAIL_SECONDS = 120


class JobTimedOut(BaseException):
    """A job ran past its time limit. It is no `Exception`, so that the job cannot swallow it."""


def seconds_allowed(job: Job) -> float:
    limit: float = settings.JOB_TIME_LIMIT_SECONDS
    return min(limit, EMAIL_SECONDS) if job.function == SEND_EMAIL else limit


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise `JobTimedOut` inside the block once `seconds` have passed.

    A signal reaches only the main thread, and only while it runs Python. Otherwise the job still
    loses its lease, and Celery's own limit kills its process.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> None:
        raise JobTimedOut(
            f"It was stopped after {seconds:g} seconds. "
            "If it needs longer, raise PORTAL_JOB_TIME_LIMIT_SECONDS."
        )

    earlier_handler = signal.signal(signal.SIGALRM, interrupt)
    earlier_timer = signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, *earlier_timer)
        signal.signal(signal.SIGALRM, earlier_handler)
