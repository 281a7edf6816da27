import threading
from contextlib import suppress
from datetime import timedelta

import pytest
from django.core import mail
from django.utils import timezone

from portal.jobs import enqueue, run_due_jobs, run_until_finished, tasks, upkeep
from portal.jobs.mail_sender import send_next_email
from portal.jobs.runner import run_job
from portal.mail import notify, queue_email
from portal.models import Job

calls = []


@pytest.fixture(autouse=True)
def _no_calls_yet(db):
    calls.clear()


def note(*, text="called"):
    calls.append(text)


def fail():
    calls.append("failed")
    raise ValueError("No account 55779911\0")


def test_a_job_runs_once_however_often_it_is_delivered():
    job = enqueue(note, text="once")
    tasks.run_job(job_id=job.pk, added_in_a_later_release=True)
    run_job(job.pk)
    run_job(job.pk + 1)

    assert calls == ["once"]
    assert Job.objects.get().status == Job.Status.DONE


def test_a_running_job_is_taken_over_only_when_its_lease_ends(clock):
    enqueue(note)
    Job.objects.update(status="running", attempts=1, due_at=timezone.now() + timedelta(minutes=1))
    run_due_jobs()
    assert calls == []

    clock.shift(61)
    run_due_jobs()
    assert calls == ["called"]


def test_a_failing_job_waits_between_its_twelve_attempts_and_then_gives_up(clock):
    enqueue(fail)
    run_due_jobs()
    assert calls == ["failed"]

    for _ in range(15):
        clock.shift(3601)
        run_due_jobs()
    job = Job.objects.get()
    assert (len(calls), job.status) == (12, Job.Status.FAILED)
    assert job.cause == "ValueError: No account ***"


def test_a_job_that_keeps_killing_its_worker_is_given_up():
    enqueue(note)
    Job.objects.update(status=Job.Status.RUNNING, attempts=12)
    run_due_jobs()

    assert calls == []
    assert Job.objects.failing().get().status == Job.Status.FAILED


def test_waiting_for_jobs_returns_those_that_failed():
    jobs = [enqueue(fail), enqueue(note)]

    assert run_until_finished(jobs) == jobs[:1]
    assert calls == ["failed", "called"]


def test_beat_does_not_queue_a_job_that_is_still_waiting():
    for _ in range(2):
        tasks.start_job(function=f"{__name__}.note")
        tasks.start_job(function=f"{__name__}.note")
        run_due_jobs()

    assert calls == ["called", "called"]


def test_everything_on_beats_schedule_runs(settings):
    named = [each["kwargs"] for each in settings.CELERY_BEAT_SCHEDULE.values() if "kwargs" in each]
    for arguments in named:
        tasks.start_job(**arguments)
    run_due_jobs()

    assert Job.objects.filter(status=Job.Status.DONE).count() == len(named) > 0


def test_tidying_drops_only_jobs_done_over_thirty_days_ago(clock):
    enqueue(note)
    failed = enqueue(fail)
    run_due_jobs()
    Job.objects.filter(pk=failed.pk).update(status=Job.Status.FAILED)
    clock.shift(timedelta(days=2))
    recent = enqueue(note)
    run_due_jobs()

    clock.shift(timedelta(days=29))
    upkeep.tidy()

    assert set(Job.objects.all()) == {failed, recent}


def hang():
    calls.append("hung")
    with suppress(Exception):
        threading.Event().wait(60)


def test_a_job_that_hangs_is_stopped_and_soon_given_up(settings, clock):
    settings.JOB_TIME_LIMIT_SECONDS = 0.2
    enqueue(hang)

    for _ in range(5):
        run_due_jobs()
        clock.shift(3601)

    job = Job.objects.get()
    assert (job.attempts, job.status) == (3, Job.Status.FAILED)
    assert job.cause.startswith("JobTimedOut: It was stopped after 0.2 seconds.")


def test_the_mail_sender_takes_the_newest_email_and_no_other_job():
    for address in ("first@example.com", "second@example.com"):
        queue_email(address, "Subject", "Text")
    enqueue(note)

    assert [send_next_email() for _ in range(3)] == [True, True, False]
    assert [email.to for email in mail.outbox] == [["second@example.com"], ["first@example.com"]]
    assert calls == []


def test_a_mass_mailing_does_not_fill_the_brokers_queue(
    monkeypatch, django_capture_on_commit_callbacks
):
    announced = []
    monkeypatch.setattr("portal.jobs.queue.announce", announced.extend)
    with django_capture_on_commit_callbacks(execute=True):
        notify([f"{n}@example.com" for n in range(30)], "Subject", [], link_text="", link_path="/")
        other = enqueue(note)

    assert announced.index(other.pk) == 10
    while send_next_email():
        pass
    assert len(mail.outbox) == 30


def test_email_going_out_does_not_hide_that_other_work_is_stuck(clock):
    enqueue(note)
    clock.shift(400)
    queue_email("someone@example.com", "Subject", "Text")
    send_next_email()

    assert upkeep.is_stalled()
