from datetime import timedelta
from unittest import mock

import pytest
from django.core import mail
from django.db import connection, transaction

from portal.jobs import run_due_jobs, upkeep
from portal.mail import Notice, notify, notify_all, send_email
from portal.models import Job, UnsentEmail
from tests import build

pytestmark = pytest.mark.usefixtures("db")


def tell(*addresses, subject="Subject", text="Text"):
    notify(addresses, subject, [text], link_text="Join", link_path="/join/live-link/")


def test_each_address_gets_one_email_in_which_text_stays_text():
    tell("a@example.com", "b@example.com", "a@example.com", subject="A\r\nBcc: c", text="<b>&</b>")
    build.work()

    assert [message.recipients() for message in mail.outbox] == [
        ["a@example.com"],
        ["b@example.com"],
    ]
    assert mail.outbox[0].subject == "A Bcc: c"
    assert "<b>&</b>" in mail.outbox[0].body
    assert "&lt;b&gt;&amp;&lt;/b&gt;" in mail.outbox[0].alternatives[0].content


def test_many_notices_are_queued_in_two_queries(django_assert_num_queries):
    addresses = [f"{number}@example.com" for number in range(20)]
    with django_assert_num_queries(2):
        notify_all(Notice([to], f"For {to}", ["Text"], "Open", "/") for to in addresses)
    build.work()

    assert [(each.to, each.subject) for each in mail.outbox] == [
        ([to], f"For {to}") for to in addresses
    ]


def test_a_link_is_unreadable_while_it_waits_and_gone_once_sent():
    tell("a@example.com")
    with connection.cursor() as cursor:
        cursor.execute("SELECT * FROM portal_unsentemail, portal_job")
        [row] = cursor.fetchall()
    build.work()

    assert "live-link" not in str(row)
    assert "live-link" in mail.outbox[0].body
    assert not UnsentEmail.objects.exists()


def test_a_failed_email_is_sent_later_and_only_once(clock):
    tell("a@example.com")
    message_id = UnsentEmail.objects.get().message_id
    with mock.patch.object(mail.EmailMessage, "send", side_effect=ConnectionRefusedError):
        run_due_jobs()
    clock.shift(10)
    build.work()
    send_email(**Job.objects.get().arguments)

    assert [message.message()["Message-ID"] for message in mail.outbox] == [message_id]


def test_an_email_that_cannot_be_delivered_is_kept_for_thirty_days(clock):
    tell("nobody@example.com")
    Job.objects.update(status=Job.Status.FAILED)

    for days, kept in [(29, 1), (2, 0)]:
        clock.shift(timedelta(days=days))
        upkeep.tidy()
        assert Job.objects.count() == UnsentEmail.objects.count() == kept


def test_a_rolled_back_change_sends_nothing():
    with transaction.atomic():
        tell("a@example.com")
        transaction.set_rollback(True)
    build.work()

    assert not mail.outbox
