import threading
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.db import DatabaseError, connection, transaction

from portal import audit
from portal.encryption import encrypt
from portal.erasure import ERASED_TEXT, erase_events, erase_files
from portal.files import store_file
from portal.log_hashes import Head
from portal.models import Event, LogChain, StoredFile
from portal.models.append_only import RecordIsFinal
from tests import build
from tests.rebates.auditing.tampering import differences, passes, tamper


def log(person, summary="Did something", **details):
    return audit.record(person, "account.tried", summary, actor=person, **details)


@pytest.fixture
def person(db):
    return build.user()


@pytest.fixture
def events(person):
    return [log(person, f"Step {number}", number=number) for number in range(4)]


def test_every_kind_of_detail_survives_the_database(person):
    log(
        person, "£5 — \U0001f4b7", a=Decimal("1.10"), day=date(2026, 1, 1), by_id={2: 1, 10: (1, 2)}
    )
    log(person, large=1e20, nil=-0.0, third=1 / 3, small=1e-9, nothing=None)
    audit.event(person, "account.tried", "Saved by itself", actor=None).save()

    assert "audit log is whole, at 3 events" in passes()


@pytest.mark.parametrize(
    "change",
    [
        "summary = 'Nothing'",
        "details = '{}'",
        f"summary = '{ERASED_TEXT}', details = '{{}}'",
        "actor_id = NULL",
        "action = 'account.other'",
        "subject_id = 99",
        "subject_type = 'portal.job'",
        "area = 22",
        "staff_only = true",
        "at = '2020-01-01 00:00:00'",
    ],
)
def test_an_altered_event_is_named(events, change):
    tamper(f"UPDATE portal_event SET {change} WHERE id = %s", events[1].pk)

    assert differences().splitlines() == [
        f"Audit log: event {events[1].pk} was altered, or added outside the portal."
    ]


@pytest.mark.parametrize(
    ("condition", "report"),
    [
        ("position = 1", "1 event deleted before"),
        ("position IN (2, 3)", "2 events deleted before"),
        ("position = 4", "1 event deleted from the end"),
        ("true", "4 events deleted from the end"),
    ],
)
def test_deleted_events_are_counted(events, condition, report):
    tamper(f"DELETE FROM portal_event WHERE {condition}")

    assert report in differences()


def test_a_deletion_at_the_end_still_shows_after_more_is_logged(events, person):
    tamper("DELETE FROM portal_event WHERE position = 4")
    tamper("UPDATE portal_logchain SET length = 3")
    log(person)

    assert "1 event deleted before" in differences()


def test_an_event_that_was_added_by_hand_is_named(events):
    columns = "at, actor_id, subject_type, subject_id, action, summary, details, staff_only"
    tamper(f"INSERT INTO portal_event ({columns}) SELECT {columns} FROM portal_event LIMIT 1")

    assert "1 event in no chain" in differences()


def test_deleting_the_head_does_not_hide_a_deletion(events):
    tamper("DELETE FROM portal_event WHERE position = 4")
    tamper("DELETE FROM portal_logchain")

    assert "3 events in no chain" in differences()


def test_no_other_encrypted_text_passes_for_a_head_and_the_portal_carries_on(events, person):
    tamper("UPDATE portal_logchain SET head = %s", encrypt(Head(number=1).to_json()))

    assert log(person).chain == 2
    assert "chain 1 cannot be checked" in differences()


def test_a_chain_cannot_be_deleted_whole(events, person, monkeypatch):
    with monkeypatch.context() as busy:
        busy.setattr("portal.models.chains.try_advisory_lock", lambda group, number: number > 1)
        log(person)
    log(person)
    passes()
    tamper("DELETE FROM portal_event WHERE chain = 2")
    tamper("DELETE FROM portal_logchain WHERE number = 2")

    assert "1 event deleted from the end of chain 2" in differences()


def test_an_event_that_is_rolled_back_leaves_no_gap(events, person):
    with transaction.atomic():
        log(person)
        transaction.set_rollback(True)
    log(person)

    assert "5 events" in passes()


def test_the_log_holds_through_a_change_of_key(person, settings):
    old = settings.ENCRYPTION_KEYS
    log(person)
    settings.ENCRYPTION_KEYS = ["new", *old]
    call_command("rotate_keys")
    settings.ENCRYPTION_KEYS = ["new"]
    log(person)

    assert "2 events" in passes()
    assert LogChain.objects.count() == 1


def test_many_events_take_as_few_queries_as_one(person, django_assert_max_num_queries):
    with django_assert_max_num_queries(4):
        audit.record_all(
            audit.event(person, "account.tried", "Many", actor=None) for _ in range(50)
        )

    assert "50 events" in passes()


@pytest.mark.postgresql
def test_a_writer_does_not_wait_for_another_to_commit(transactional_db):
    person = build.user()

    def log_elsewhere():
        log(person)
        connection.close()

    with transaction.atomic():
        log(person)
        other = threading.Thread(target=log_elsewhere)
        other.start()
        other.join(30)
        assert not other.is_alive()
        log(person)

    assert sorted(Event.objects.values_list("chain", "position")) == [(1, 1), (1, 2), (2, 1)]
    assert "3 events" in passes()


def test_erasing_words_keeps_the_chain_whole_and_hides_no_tampering(events, person):
    erase_events(Event.objects.filter(pk=events[0].pk), subject=person)
    assert Event.objects.get(pk=events[0].pk).summary == ERASED_TEXT
    passes()

    tamper("UPDATE portal_event SET summary = 'Forged' WHERE id = %s", events[1].pk)
    erase_events(Event.objects.all(), subject=person)

    assert differences().count("was altered") == 1


def test_only_words_can_be_erased(events):
    with pytest.raises(RecordIsFinal):
        Event.objects.all().erase(actor=None)


@pytest.mark.postgresql
def test_postgresql_lets_nothing_else_change_during_an_erasure(events):
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL portal.erasing = 'on'")
        for change in ["UPDATE portal_event SET actor_id = NULL", "DELETE FROM portal_event"]:
            with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
                cursor.execute(change)


def test_a_file_may_be_missing_only_if_the_log_shows_its_erasure(db):
    erased, other = store_file("tenants.csv", b"names"), store_file("plan.pdf", b"plan")
    erase_files([erased], reason="It was refused.")
    build.work()

    assert not erased.content.storage.exists(erased.content.name)
    assert StoredFile.objects.get(pk=erased.pk).name == "Deleted file"
    assert "or 1 file" in passes()

    tamper("UPDATE portal_storedfile SET erased_at = stored_at WHERE id = %s", other.pk)
    assert f"File {other.pk}: it is marked as deleted" in differences()
