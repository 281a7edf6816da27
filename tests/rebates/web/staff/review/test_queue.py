from datetime import timedelta

import pytest

from portal.models import Role
from rebates.claims.conversation import send_message
from rebates.review.assignment import assign_claim
from tests import build
from tests.desk import Desk, relist, words

QUEUE = "claims_claim_changelist"


@pytest.fixture
def desk(reviewer):
    return Desk(reviewer)


def listed(desk, **query):
    return list(desk.get(QUEUE, **query).context["cl"].result_list)


def test_the_home_page_counts_each_kind_of_work_and_gives_its_age(reviewer, clock):
    build.submitted_claim()
    clock.shift(timedelta(days=7))
    assign_claim(claim=build.submitted_claim(), reviewer=reviewer, assignee=reviewer)
    standing = build.approved_claim()
    relist(standing, build.homes(2))
    clock.shift(timedelta(days=2))
    send_message(claim=standing, author=build.owner(standing), text="When will you pay?")
    clock.shift(timedelta(days=1))

    home = Desk(reviewer).read("index")

    assert "2 Claims to review Oldest: 10 days" in home
    assert "1 Assigned to me Oldest: 3 days" in home
    assert "1 Unassigned Oldest: 10 days" in home
    assert "0 Years to approve None waiting" in home
    assert "1 Adjustments to approve Oldest: 3 days" in home
    assert "1 Messages to answer Oldest: 1 day" in home


def test_work_waits_only_where_the_person_is_a_reviewer(db):
    claim = build.submitted_claim(area=22)
    person = build.staff(Role.REVIEWER, areas=[10])
    person.grants.create(role=Role.FINANCE, area=22)
    desk = Desk(person)

    assert "0 Claims to review" in desk.read("index")
    assert listed(desk, work="review") == []
    assert listed(desk) == [claim]


def test_the_queue_starts_with_the_longest_wait_and_hides_drafts(desk, clock):
    decided, older = build.approved_claim(), build.submitted_claim()
    clock.shift(timedelta(hours=1))
    newer = build.submitted_claim()
    build.draft_claim()

    assert listed(desk) == [older, newer, decided]
    assert listed(desk, status__exact="approved") == [decided]
    assert listed(desk, status__exact="draft") == []


def test_the_queue_filters_by_assignment_and_area(desk):
    mine, nobodys = build.submitted_claim(area=22), build.submitted_claim(area=10)
    desk.post("claims_claim_assign", mine.pk, assignee=desk.user.pk)

    assert listed(desk, work="mine") == [mine]
    assert listed(desk, work="unassigned") == [nobodys]
    assert listed(desk, in_area=10) == [nobodys]


def test_a_claim_cannot_be_assigned_to_a_reviewer_of_another_area(desk):
    claim, stranger = build.submitted_claim(area=22), build.staff(Role.REVIEWER, areas=[10])

    page = desk.post("claims_claim_assign", claim.pk, assignee=stranger.pk)

    claim.refresh_from_db()
    assert "Choose a reviewer for this licence area." in words(page)
    assert claim.assigned_to is None


def test_search_finds_a_claim_however_its_details_are_typed(desk):
    [home] = build.homes()
    operator = build.operator(name="Saltmarsh Docks Ltd", company_number="00000042")
    claim = build.submitted_claim(run_by=operator, supplies=[home], postcode="ZZ9 4QT")
    build.submitted_claim()
    spaced = f"{home.mpan[:2]} {home.mpan[2:6]} {home.mpan[6:10]} {home.mpan[10:]}"

    for text in (
        claim.reference.lower(),
        f"{claim.reference}-2022-1",
        "docks saltmarsh",
        "00000042",
        "zz94qt",
        "ZZ9",
        home.mpan,
        spaced,
        f"S 01 801 L2A {spaced}",
    ):
        assert listed(desk, q=text) == [claim], text
    for text in ("%", "9" * 40, "Nowhere"):
        assert listed(desk, q=text) == [], text


def test_a_message_waits_until_it_is_answered_or_set_aside(desk):
    claim = build.approved_claim()

    def write():
        return send_message(claim=claim, author=build.owner(claim), text="Hello")

    write()
    assert listed(desk, work="messages") == [claim]
    desk.post("claims_claim_message", claim.pk, text="Hello to you")
    assert listed(desk, work="messages") == []

    read, unread = write(), write()
    page = desk.post("claims_claim_set_aside", claim.pk, last_seen=read.pk)
    assert "Another message has arrived" in words(page)
    assert listed(desk, work="messages") == [claim]
    desk.post("claims_claim_set_aside", claim.pk, last_seen=unread.pk)
    assert listed(desk, work="messages") == []

    write()
    assert listed(desk, work="messages") == [claim]


@pytest.mark.parametrize(
    "page",
    [
        "index",
        QUEUE,
        "claims_claimyear_changelist",
        "networks_network_changelist",
        "operators_operator_changelist",
    ],
)
def test_lists_take_no_more_queries_as_they_grow(desk, page):
    def grow():
        build.submitted_claim()
        relist(build.approved_claim(), build.homes(2))

    grow()
    before = desk.queries(page)
    grow()

    assert desk.queries(page) == before
