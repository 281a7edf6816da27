from datetime import UTC, date, datetime

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied
from django.core.files.base import ContentFile
from django.utils import timezone

from portal import audit
from portal.errors import Refused
from portal.models import Role
from rebates.claims import workflow
from rebates.claims.conversation import send_message
from rebates.networks.services import update_network
from rebates.review import decisions
from tests import build

pytestmark = pytest.mark.usefixtures("db")


def submit(claim, **fields):
    workflow.submit_claim(
        claim=claim, user=build.owner(claim), today=timezone.localdate(), **fields
    )


def test_an_unfinished_draft_is_refused_with_everything_that_it_lacks():
    network = build.network(supplies=[])
    claim = workflow.start_claim(network=network, user=build.owner(network))

    with pytest.raises(workflow.ClaimIncomplete) as refusal:
        submit(claim)

    assert set(refusal.value.missing) == {"mpans", "evidence", "declarations"}
    assert claim.request_date is None


@pytest.mark.parametrize(
    ("details", "reason"),
    [
        ({"arrangement": "difference"}, "Difference Metering"),
        ({"arrangement": "shared"}, "Shared Metering"),
        ({"boundary": "EHV"}, "extra high voltage"),
    ],
)
def test_a_network_that_earns_no_rebate_is_told_why(details, reason):
    network = build.network(**details)

    with pytest.raises(Refused, match=reason):
        workflow.start_claim(network=network, user=build.owner(network))


def test_submitting_twice_makes_one_claim_and_one_email_to_each_side(reviewer):
    claim = build.draft_claim()
    build.work()
    mail.outbox.clear()

    submit(claim)
    submit(claim)
    build.work()

    assert sorted(m.to[0] for m in mail.outbox) == sorted(
        [reviewer.email, build.owner(claim).email]
    )
    assert all(claim.reference in message.subject for message in mail.outbox)


def test_a_request_for_more_never_costs_a_day(reviewer, clock):
    claim = build.submitted_claim(area=18, boundary="LV")
    decisions.ask_for_more(claim=claim, reviewer=reviewer, question="Send the diagram.")

    clock.move_to(datetime(2028, 1, 10, tzinfo=UTC))
    submit(claim, answer="Here it is.")
    build.work()

    assert claim.request_date == date(2026, 12, 21)
    assert claim.years.get(year=2022).current.working.lines[0].days == 365
    steps = audit.history(claim, viewer=reviewer).exclude(actor=None).reverse()
    assert [(e.action, e.actor) for e in steps][-2:] == [
        ("claim.queried", reviewer),
        ("claim.submitted", build.owner(claim)),
    ]
    assert any("Send the diagram." in message.body for message in mail.outbox)


def test_a_queried_claim_whose_network_no_longer_qualifies_shows_no_rebate(reviewer):
    claim = build.submitted_claim()
    decisions.ask_for_more(claim=claim, reviewer=reviewer, question="Is there a boundary meter?")

    update_network(network=claim.network, user=build.owner(claim), arrangement="shared")
    build.work()

    assert claim.years.get(year=2022).current.total == 0
    with pytest.raises(workflow.ClaimIncomplete, match="Shared Metering"):
        submit(claim)


def test_a_rejection_needs_a_reason_and_leaves_room_for_a_new_claim(reviewer):
    claim = build.submitted_claim()
    with pytest.raises(Refused):
        decisions.reject_claim(claim=claim, reviewer=reviewer, reason=" ")

    decisions.reject_claim(claim=claim, reviewer=reviewer, reason="There is a boundary meter.")

    assert workflow.start_claim(network=claim.network, user=build.owner(claim)) != claim
    with pytest.raises(workflow.WrongStatus):
        build.approve(claim)


def test_an_approved_claim_cannot_be_withdrawn():
    claim = build.approved_claim()

    with pytest.raises(workflow.WrongStatus):
        workflow.withdraw_claim(claim=claim, user=build.owner(claim))


def test_only_a_reviewer_of_the_claims_area_decides(finance):
    claim = build.submitted_claim()

    for outsider in (finance, build.staff(Role.REVIEWER, areas=[18]), build.owner(claim)):
        with pytest.raises(PermissionDenied):
            build.approve(claim, outsider)
        with pytest.raises(PermissionDenied):
            decisions.reject_claim(claim=claim, reviewer=outsider, reason="No.")


def test_an_attachment_is_evidence_only_when_it_answers_a_request_for_more(reviewer):
    claim = build.submitted_claim()

    def send(name):
        attachment = ContentFile(build.PDF + name.encode(), name)
        send_message(claim=claim, author=build.owner(claim), text="Here", attachment=attachment)

    send("unasked.pdf")
    decisions.ask_for_more(claim=claim, reviewer=reviewer, question="Send the lease.")
    send("lease.pdf")

    assert [each.file.name for each in claim.network.evidence.all()] == ["plan.pdf", "lease.pdf"]
