"""A process in every worker that sends only email, so that none waits behind a long job.

It looks in the database and not at the broker. The worker's other processes still send email when
they are free, and the job's lease keeps two from sending the same one.
"""

import logging
import multiprocessing
import signal
import time
from multiprocessing.process import BaseProcess

from celery.platforms import set_pdeathsig  # type: ignore[attr-defined]
from django.db import Error, connections

from portal.jobs.queue import SEND_EMAIL, due_jobs
from portal.jobs.runner import run_due_job

logger = logging.getLogger(__name__)
POLL_SECONDS = 1
STOP_SECONDS = 5


def send_next_email() -> bool:
    """Send the newest email that is due, and return whether there was one.

    Newest first, so that someone who is signing up does not wait behind a mass mailing.
    """
    job = due_jobs().filter(function=SEND_EMAIL).order_by("-pk").first()
    if job:
        run_due_job(job)
    return job is not None


class MailSender:
    def __init__(self) -> None:
        self.process: BaseProcess | None = None

    def keep_running(self) -> None:
        """Start the process, unless it is running."""
        if self.process is None or not self.process.is_alive():
            connections.close_all()  # A forked process must not share them.
            context = multiprocessing.get_context("fork")
            self.process = context.Process(target=_send_until_stopped, daemon=True)
            self.process.start()

    def stop(self) -> None:
        """Let it finish the email in hand, and then kill it."""
        if self.process:
            self.process.terminate()
            self.process.join(STOP_SECONDS)
            self.process.kill()


def _send_until_stopped() -> None:
    set_pdeathsig("SIGKILL")
    stop_signals: list[int] = []
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTERM):
        signal.signal(number, lambda received, _: stop_signals.append(received))
    while not stop_signals:
        try:
            if send_next_email():
                continue
        except Error:
            logger.warning("The database is down. Emails wait until it is back.")
            connections.close_all()
        time.sleep(POLL_SECONDS)
