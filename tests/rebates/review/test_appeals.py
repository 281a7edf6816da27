from datetime import date

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied

from portal.models import Role
from rebates.auditing.amendments import appeal_faults
from rebates.review import amendments, remedies
from rebates.review.appeals import CannotAppeal, appealable_decisions, lodge_appeal
from rebates.review.assignment import assign_claim
from rebates.review.decisions import reject_claim
from rebates.review.models import Amendment
from rebates.review.remedies.appeals import OwnDecision
from tests import build
from tests.desk import relist
from tests.reviewing import REASON, agree, propose


@pytest.fixture
def rejected(reviewer):
    claim = build.submitted_claim()
    assign_claim(claim=claim, reviewer=reviewer, assignee=reviewer)
    reject_claim(claim=claim, reviewer=reviewer, reason="There is a boundary meter.")
    build.work()
    mail.outbox.clear()
    return claim


def appeal(claim, year=None):
    lodged = lodge_appeal(
        claim=claim, user=build.owner(claim), grounds="It was removed.", year=year
    )
    build.work()
    return lodged


def test_an_appeal_goes_to_a_different_reviewer_who_can_reopen_the_claim(rejected, reviewer):
    other = build.staff(Role.REVIEWER)
    lodged = appeal(rejected)

    assert {each.to[0] for each in mail.outbox} == {build.owner(rejected).email, other.email}
    for remedy in remedies.UpholdAppeal, remedies.DismissAppeal:
        with pytest.raises(OwnDecision):
            propose(remedy(rejected.pk, lodged.pk), reviewer)

    propose(remedies.UpholdAppeal(rejected.pk, lodged.pk), other)

    rejected.refresh_from_db()
    lodged.refresh_from_db()
    assert (lodged.status, rejected.status, rejected.assigned_to) == ("upheld", "submitted", other)


def test_the_first_reviewer_cannot_block_an_upheld_appeal(rejected, reviewer, settings):
    settings.STRICT_CONTROLS = True
    upholding = propose(remedies.UpholdAppeal(rejected.pk, appeal(rejected).pk))

    with pytest.raises(OwnDecision):
        amendments.decline(amendment=upholding, reviewer=reviewer, answer="I was right.")
    agree(upholding)

    rejected.refresh_from_db()
    assert rejected.status == "submitted"


def test_a_decision_is_appealed_against_once(rejected):
    lodged = appeal(rejected)
    with pytest.raises(CannotAppeal):
        appeal(rejected)

    propose(remedies.DismissAppeal(rejected.pk, lodged.pk))

    assert REASON in mail.outbox[-1].body
    assert appealable_decisions(rejected) == []


def test_only_a_decision_can_be_appealed_against_and_only_by_its_operator(rejected):
    with pytest.raises(CannotAppeal):
        appeal(build.submitted_claim())
    with pytest.raises(CannotAppeal):
        appeal(build.approved_claim(), year=2025)
    with pytest.raises(PermissionDenied):
        lodge_appeal(claim=rejected, user=build.owner(build.operator()), grounds="Mine.")


def test_whoever_approved_or_corrected_a_figure_cannot_hear_its_appeal(reviewer):
    claim, corrector = build.approved_claim(), build.staff(Role.REVIEWER)
    propose(remedies.CorrectNetwork.of(claim.network, boundary="LV"), corrector)
    build.approve(claim, reviewer)

    assert set(appeal(claim, 2022).against.all()) == {reviewer, corrector}


def test_upholding_an_appeal_against_a_refusal_brings_the_figure_back(reviewer):
    claim = build.approved_claim()
    relist(claim, build.homes(2))
    [row] = build.ready(claim)
    propose(remedies.RefuseFigure(claim.pk, row.year, row.current_id), reviewer)
    lodged = appeal(claim, 2022)

    propose(remedies.UpholdAppeal(claim.pk, lodged.pk))

    assert (list(lodged.against.all()), build.ready(claim)) == ([reviewer], [row])


@pytest.mark.parametrize("agreed", [0, 1])
def test_reopening_upholds_the_appeal_in_the_log_and_leaves_nothing_waiting(
    rejected, settings, agreed
):
    settings.STRICT_CONTROLS = True
    lodged = appeal(rejected)
    both = remedies.ReopenClaim(rejected.pk), remedies.UpholdAppeal(rejected.pk, lodged.pk)

    agree([propose(remedy) for remedy in both][agreed])

    lodged.refresh_from_db()
    assert (lodged.status, list(appeal_faults())) == ("upheld", [])
    assert not Amendment.objects.waiting().exists()


def test_an_appeal_can_be_upheld_although_the_operator_has_claimed_again(rejected):
    lodged = appeal(rejected)
    build.submitted_claim(rejected.network)

    propose(remedies.UpholdAppeal(rejected.pk, lodged.pk))

    rejected.refresh_from_db()
    lodged.refresh_from_db()
    assert (lodged.status, rejected.status) == ("upheld", "rejected")


def test_whoever_agreed_to_a_transfer_cannot_hear_the_sellers_appeal(reviewer, settings):
    claim = build.approved_claim()
    settings.STRICT_CONTROLS = True
    sale = remedies.Transfer(claim.network_id, build.operator().pk, date(2022, 10, 1))
    agree(propose(sale), reviewer)
    build.approve(claim)

    assert reviewer in appeal(claim, 2022).against.all()
