"""Keeping the queue moving and small."""

from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.core.management import call_command
from django.db import transaction
from django.utils import timezone

from portal import audit
from portal.errors import Refused
from portal.jobs import broker
from portal.jobs.queue import SEND_EMAIL, due_jobs
from portal.models import CacheEntry, Job, UnsentEmail, User

KEPT_FOR = timedelta(days=30)
LEASES_TO_STALL = 5


def resend_due_jobs() -> None:
    """Announce every due job again, once the broker holds no message that may be for one."""
    if broker.waiting_messages() == 0:
        broker.announce(due_jobs().order_by("due_at").values_list("pk", flat=True))


def is_stalled() -> bool:
    """Whether work has been waiting a while, and in that time none has finished."""
    since = timezone.now() - timedelta(seconds=settings.JOB_LEASE_SECONDS * LEASES_TO_STALL)
    finished = Job.objects.filter(status=Job.Status.DONE, finished_at__gt=since)
    waiting = due_jobs().filter(due_at__lt=since)
    if waiting.exclude(function=SEND_EMAIL).exists():
        # Email has a process of its own, so it goes on when all the others are stuck.
        return not finished.exclude(function=SEND_EMAIL).exists()
    return waiting.exists() and not finished.exists()


@transaction.atomic
def retry_job(*, job: Job, administrator: User) -> None:
    """Start a failed job afresh, or bring forward the next attempt of one that is failing."""
    if (
        not Job.objects.failing()
        .filter(pk=job.pk)
        .update(status=Job.Status.PENDING, attempts=0, due_at=timezone.now(), error="")
    ):
        raise Refused(f"{job} is already queued, running or done, so there is nothing to retry.")
    audit.record(job, "job.retried", f"Retried {job}", actor=administrator, staff_only=True)
    transaction.on_commit(lambda: broker.announce([job.pk]), robust=True)


def retry_failing_jobs(*, administrator: User) -> int:
    retried = 0
    for job in Job.objects.failing().order_by("pk"):
        with suppress(Refused):  # It has started again by itself.
            retry_job(job=job, administrator=administrator)
            retried += 1
    return retried


def tidy() -> None:
    """Delete old finished jobs, old undeliverable emails, and expired sessions and limits."""
    now = timezone.now()
    Job.objects.filter(status=Job.Status.DONE, finished_at__lt=now - KEPT_FOR).delete()
    undeliverable = Job.objects.filter(
        function=SEND_EMAIL, status=Job.Status.FAILED, due_at__lt=now - KEPT_FOR
    )
    for job in undeliverable:
        UnsentEmail.objects.filter(pk=job.arguments["email_id"]).delete()
        job.delete()
    CacheEntry.objects.filter(expires__lt=now).delete()
    call_command("clearsessions")
