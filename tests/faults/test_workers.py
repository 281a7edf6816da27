import os
import signal
from pathlib import Path

import pytest
from django.db import connection

from portal.jobs import enqueue
from portal.mail import queue_email
from portal.models import Job
from tests.faults.hanging import hang, hung_process
from tests.faults.scenes import Calculating, WritingStatement, deliver, resume, start_and_pause

pytestmark = pytest.mark.faults


def test_a_calculation_is_finished_by_the_next_worker_when_its_own_is_killed(stack):
    scene = Calculating.begin()
    start_and_pause(stack, scene)

    stack.running["worker"].kill()
    stack.stop("worker")
    assert not scene.claim.years.exists()
    stack.start_worker()

    stack.wait_for_jobs()
    scene.assert_done_once()
    assert scene.job.attempts > 1


def test_a_statement_is_written_once_when_the_process_writing_it_is_killed(stack):
    scene = WritingStatement.begin()
    os.kill(start_and_pause(stack, scene), signal.SIGKILL)

    stack.wait_for_jobs()
    scene.assert_done_once()
    assert scene.job.attempts > 1


def test_a_job_that_is_delivered_many_times_runs_once(stack):
    scene = Calculating.begin()
    stack.environment["PORTAL_JOB_LEASE_SECONDS"] = "60"
    stack.start_broker()
    deliver(stack, scene.job, times=6)
    stack.start_worker()

    stack.wait_until(lambda: scene.job.status == "done")
    scene.assert_done_once()
    assert scene.job.attempts == 1


@pytest.mark.postgresql
def test_a_frozen_worker_that_wakes_after_another_took_over_doubles_nothing(stack):
    scene = WritingStatement.begin()
    scene.pause_after = "rebates.claims.statements.documents.render_pdf"
    frozen = start_and_pause(stack, scene)
    os.kill(frozen, signal.SIGSTOP)
    stack.wait_for_jobs()

    os.kill(frozen, signal.SIGCONT)
    resume(stack)
    stack.running["worker"].terminate()  # It finishes its job before it stops.
    stack.running.pop("worker").wait(60)

    scene.assert_done_once()
    assert scene.job.status == "done"


@pytest.mark.postgresql
def test_a_long_job_keeps_its_lease_and_survives_losing_the_database_connection(stack):
    scene = Calculating.begin()
    stack.environment["PORTAL_JOB_LEASE_SECONDS"] = "6"
    start_and_pause(stack, scene)
    first_lease = scene.job.due_at
    stack.wait_until(lambda: scene.job.due_at > first_lease)
    assert scene.job.attempts == 1

    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
            "WHERE datname = current_database() AND pid <> pg_backend_pid()"
        )
    resume(stack)

    assert "connection" in stack.wait_until(lambda: scene.job.error)
    stack.wait_for_jobs()
    scene.assert_done_once()


def test_email_goes_out_while_the_only_process_is_busy_even_after_its_sender_dies(stack):
    stack.start_broker()
    stack.start_worker(concurrency=1)
    job = enqueue(hang)
    deliver(stack, job, times=1)
    busy = int(stack.wait_until(lambda: hung_process(stack)))

    queue_email("first@example.com", "Confirm your address", "Text")
    stack.wait_until(lambda: len(stack.emails()) == 1)
    stack.wait_until(lambda: Job.objects.filter(status="done").exists())
    worker = stack.running["worker"].pid
    children = Path(f"/proc/{worker}/task/{worker}/children").read_text().split()
    [sender] = set(map(int, children)) - {busy}
    os.kill(sender, signal.SIGKILL)
    queue_email("second@example.com", "Confirm your address", "Text")

    stack.wait_until(lambda: len(stack.emails()) == 2)
    assert Job.objects.get(pk=job.pk).status == "running"


def test_a_job_that_cannot_be_interrupted_has_its_process_killed_and_is_tried_again(stack):
    stack.environment["PORTAL_JOB_TIME_LIMIT_SECONDS"] = "1"
    job = enqueue(hang, ignoring_signals=True)
    stack.start_broker()
    stack.start_worker(concurrency=1)
    stack.start_beat()
    first = stack.wait_until(lambda: hung_process(stack))

    stack.wait_until(lambda: hung_process(stack) not in ("", first))

    assert Job.objects.get(pk=job.pk).attempts > 1
