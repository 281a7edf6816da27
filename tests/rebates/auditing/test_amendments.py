import pytest

from portal.models import Role
from rebates.review import remedies
from rebates.review.amendments import decline
from rebates.review.appeals import lodge_appeal
from tests import build, reviewing
from tests.rebates.auditing.tampering import differences, passes, tamper


@pytest.fixture
def claim(db, settings):
    """Approved by two people after a first proposal was declined, corrected, and appealed."""
    settings.STRICT_CONTROLS = True
    claim = build.submitted_claim()
    declined = reviewing.propose(reviewing.approval_of(claim))
    decline(amendment=declined, reviewer=build.staff(Role.REVIEWER), answer="Ask for a plan.")
    reviewing.agree(reviewing.propose(reviewing.approval_of(claim)))
    reviewing.propose(remedies.CorrectNetwork.of(claim.network, boundary="LV"))
    claim.refresh_from_db()
    appeal = lodge_appeal(claim=claim, user=build.owner(claim), grounds="It is HV.", year=2022)
    reviewing.propose(remedies.DismissAppeal(claim.pk, appeal.pk))
    return claim


def test_each_change_to_a_reviewers_decision_is_reported(claim):
    other = build.staff(Role.REVIEWER)
    report = passes()

    for change, expected in [
        (
            f"review_amendment SET proposed_by_id = {other.pk} WHERE kind = 'correct_network'",
            f"an amendment was made by {other} in the records, but not in the audit log",
        ),
        (
            f"review_amendment SET proposed_by_id = {other.pk} WHERE kind = 'approve_claim'",
            f"an amendment was proposed by {other} in the records, but not",
        ),
        ("review_amendment SET status = 'made'", "an amendment was declined by"),
        ("review_amendment SET effect = 1", "its effect is £1.00, but the audit log says £42.44"),
        ("review_appeal SET status = 'upheld'", "an appeal was upheld in the records, but not"),
        ("claims_statement SET agreed_by_id = NULL", "it is recorded as approved by"),
    ]:
        assert expected not in report
        tamper(f"UPDATE {change}")
        report = differences()
        assert expected in report
