import pytest

from portal import audit
from portal.errors import Refused
from portal.models import Event
from tests import build
from tests.rebates.auditing.tampering import passes


def summaries():
    return list(Event.objects.order_by("pk").values_list("summary", flat=True))


def test_events_recorded_together_are_saved_at_the_end_in_order(db):
    person = build.user()

    with audit.recorded_together():
        for summary in ("First", "Second"):
            audit.record(person, "account.tried", summary, actor=person)
        assert summaries() == []
    audit.record(person, "account.tried", "Third", actor=person)

    assert summaries() == ["First", "Second", "Third"]
    passes()


def test_a_block_that_fails_leaves_neither_its_changes_nor_its_events(db):
    person = build.user(name="Before")

    @audit.recorded_together()
    def rename():
        person.name = "After"
        person.save()
        audit.record(person, "account.tried", "Renamed", actor=person)
        raise Refused("No.")

    with pytest.raises(Refused):
        rename()
    audit.record(person, "account.tried", "Later", actor=person)

    person.refresh_from_db()
    assert (person.name, summaries()) == ("Before", ["Later"])
