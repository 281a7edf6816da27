"""Each remedy keeps the history, tells the operator, and reaches the money as an adjustment."""

from datetime import date
from decimal import Decimal

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied
from django.core.management import call_command
from django.utils import timezone

from portal.errors import Refused
from portal.models import Role
from rebates.claims.annual import confirm_year
from rebates.claims.conversation import send_message
from rebates.claims.models import Claim, ClaimYear
from rebates.claims.statements.explanation import day_runs
from rebates.claims.workflow import WrongStatus, start_claim
from rebates.networks.acceptance import unaccepted_mpans
from rebates.review import remedies
from rebates.review.approval import BoundaryUnsettled, FiguresChanged
from rebates.review.decisions import reject_claim
from rebates.review.flags import flags_for
from rebates.review.models import Amendment
from rebates.review.remedies import CorrectNetwork
from rebates.review.transfers import transfer_network
from tests import build
from tests.desk import relist
from tests.reviewing import REASON, ledger, propose

pytestmark = pytest.mark.usefixtures("db")


def told(claim):
    """The last email to the claim's operator."""
    return [each for each in mail.outbox if each.to == [build.owner(claim).email]][-1].body


def sold(reviewer):
    sellers = build.approved_claim()
    successor = transfer_network(
        network=sellers.network,
        reviewer=reviewer,
        new_operator=build.operator(),
        first_day=date(2022, 10, 1),
    )
    build.work()
    return sellers, successor.claims.get()


def test_a_wrong_boundary_is_priced_first_and_then_corrected_by_an_adjustment(reviewer):
    claim = build.approved_claim()
    correction = CorrectNetwork.of(claim.network, boundary="LV")

    preview = correction.preview(reviewer, timezone.localdate())

    # A home earns £42.44 behind an HV boundary, and £15.18 behind an LV one.
    assert [(each.year, each.change) for each in preview.years] == [(2022, Decimal("-27.26"))]
    assert (Claim.objects.get().network.boundary, build.ready(claim)) == ("HV", [])

    amendment = propose(correction, reviewer)
    assert REASON in told(claim)
    [revised] = build.approve(claim)

    assert amendment.summary == "Set the boundary to Low voltage (LV) network (it was HV)"
    assert ledger(claim) == [("rebate", "42.44"), ("adjustment", "-27.26")]
    assert revised.causes == ["The boundary has changed"]
    assert REASON in claim.messages.get().text


def test_dates_are_corrected_and_a_last_day_is_cleared():
    claim = build.approved_claim()
    steps = [
        ({"last_day": date(2022, 9, 30), "ending": "closed"}, "21.28"),  # 42.44 x 183 / 365
        ({"fully_settled_from": date(2022, 7, 1)}, "10.70"),  # x 92 / 365
        ({"last_day": None}, "31.86"),  # x 274 / 365
    ]
    for changes, total in steps:
        claim.network.refresh_from_db()
        amendment = propose(CorrectNetwork.of(claim.network, **changes))
        [statement] = build.approve(claim)
        assert (statement.total, statement.difference) == (Decimal(total), amendment.effect)

    claim.network.refresh_from_db()
    assert claim.network.ending == ""


def test_a_remedy_that_does_not_apply_is_refused_and_leaves_no_record(reviewer):
    claim = build.submitted_claim()
    network = claim.network
    for remedy, advice in [
        (CorrectNetwork.of(network), "Nothing differs"),
        (CorrectNetwork.of(network, fully_settled_from=None), "Give the day"),
        (
            CorrectNetwork.of(network, last_day=date(2001, 1, 1), ending="closed"),
            "cannot be before",
        ),
        (CorrectNetwork.of(network, last_day=date(2024, 1, 1)), "Say whether"),
        (
            CorrectNetwork.of(network, last_day=date(2024, 1, 1), ending="transferred"),
            "Say whether",
        ),
        (remedies.RedateClaim(claim.pk, date(2026, 12, 22)), "future"),
        (remedies.RedateClaim(claim.pk, date(1926, 1, 1)), "Check the year"),
        (remedies.RevokeApproval(claim.pk), "In review"),
        (remedies.ReopenClaim(claim.pk), "In review"),
    ]:
        with pytest.raises(Refused, match=advice):
            propose(remedy, reviewer)
    lower = CorrectNetwork.of(network, boundary="LV")
    with pytest.raises(Refused, match="Give your reason"):
        propose(lower, reviewer, " ")
    for person in (
        build.staff(Role.REVIEWER, areas=[10]),
        build.staff(Role.FINANCE),
        build.owner(claim),
    ):
        with pytest.raises(PermissionDenied):
            propose(lower, person)

    assert not Amendment.objects.exists()


@pytest.mark.parametrize(("boundary", "rebate"), [("LV", "15.18"), ("HV", "42.44")])
def test_an_unsure_boundary_is_settled_before_approval(boundary, rebate):
    claim = build.submitted_claim(boundary="LV", is_boundary_unsure=True)
    with pytest.raises(BoundaryUnsettled):
        build.approve(claim)

    propose(CorrectNetwork.of(claim.network, boundary=boundary))
    build.approve(claim)

    assert ledger(claim) == [("rebate", rebate)]


def test_correcting_a_transfers_date_moves_the_days_between_both_operators(reviewer):
    sellers, buyers = sold(reviewer)
    for claim, changes, advice in [
        (buyers, {"fully_settled_from": date(2022, 9, 30)}, "Another operator ran"),
        (sellers, {"last_day": None}, "must keep a last day"),
    ]:
        with pytest.raises(Refused, match=advice):
            propose(CorrectNetwork.of(claim.network, **changes))

    propose(CorrectNetwork.of(sellers.network, last_day=date(2022, 12, 31)))
    confirm_year(claim_year=buyers.years.get(year=2022), user=build.owner(buyers))

    # 42.44 x 275 / 365, and x 90 / 365.
    totals = [statement.total for claim in (sellers, buyers) for statement in build.approve(claim)]
    assert totals == [Decimal("31.98"), Decimal("10.46")]
    assert "1 January 2023" in buyers.messages.get().text


def test_a_buyers_adjustment_names_the_transfer_when_its_date_moves(reviewer):
    sellers, buyers = sold(reviewer)
    confirm_year(claim_year=buyers.years.get(year=2022), user=build.owner(buyers))
    for claim in (sellers, buyers):
        build.approve(claim)

    propose(CorrectNetwork.of(sellers.network, last_day=date(2022, 12, 31)))

    [reduced] = build.approve(buyers)
    assert "transferred" in " ".join(reduced.causes)


def test_a_correction_says_what_it_does_to_the_other_side_of_a_transfer(reviewer):
    sellers, buyers = sold(reviewer)
    for claim, changes, words in [
        (sellers, {"last_day": date(2022, 12, 31)}, "falls by £10.70"),  # 42.44 x 92 / 365
        (sellers, {"last_day": date(2022, 3, 31)}, "rises by £21.28"),  # x 183 / 365
        (sellers, {"boundary": "LV"}, f"{buyers.network.operator} has its own record"),
        (buyers, {"boundary": "LV"}, f"{sellers.network.operator} has its own record"),
    ]:
        correction = CorrectNetwork.of(claim.network, **changes)
        assert words in correction.preview(reviewer, timezone.localdate()).outcome


def test_a_transfers_adjustment_says_so_and_a_buyer_cannot_reach_the_sellers_days(reviewer):
    sellers, buyers = sold(reviewer)
    buyers.network.fully_settled_from = date(2019, 1, 1)

    [reduced] = build.approve(sellers)

    assert "transfer" in " ".join(reduced.causes)
    assert buyers.window.first_day == date(2022, 10, 1)


def test_revoking_takes_everything_back_and_frees_the_days():
    homes = build.homes(2)
    claim = build.approved_claim(supplies=homes)

    propose(remedies.RevokeApproval(claim.pk))

    claim.refresh_from_db()
    assert (claim.status, claim.is_calculating) == ("rejected", False)
    assert ledger(claim) == [("rebate", "84.88"), ("adjustment", "-84.88")]
    assert claim.statements.last().causes == ["The approval was revoked"]
    assert len(unaccepted_mpans(claim.network)) == 2
    assert "This takes back £84.88" in told(claim)
    assert ledger(build.approved_claim(supplies=homes)) == [("rebate", "84.88")]
    build.work()
    call_command("verify")


def test_a_revoked_years_statement_does_not_blame_an_ldno_election():
    claim = build.approved_claim()

    propose(remedies.RevokeApproval(claim.pk))

    [whole_year] = day_runs(claim.statements.last().calculation)
    assert (whole_year.counts, whole_year.why) == (False, "No rebate is due for these days.")


def test_a_revoked_claim_can_be_reopened_and_approved_again():
    claim = build.approved_claim()
    propose(remedies.RevokeApproval(claim.pk))

    propose(remedies.ReopenClaim(claim.pk))
    [statement] = build.approve(claim)
    build.work()

    assert [amount for _, amount in ledger(claim)] == ["42.44", "-42.44", "42.44"]
    assert statement.causes == ["The claim was reopened and approved again"]
    call_command("verify")


def test_reopening_keeps_the_request_date_and_so_the_oldest_days(reviewer, clock):
    claim = build.submitted_claim()
    reject_claim(claim=claim, reviewer=reviewer, reason="No diagram.")
    clock.move_to("2028-09-15T10:00Z")  # A new claim would now lose half of 2022/23.
    draft = start_claim(network=claim.network, user=build.owner(claim))

    propose(remedies.ReopenClaim(claim.pk))
    build.approve(claim)

    draft.refresh_from_db()
    assert (claim.request_date, draft.status) == (date(2026, 12, 21), "withdrawn")
    assert ledger(claim) == [("rebate", "42.44")]


def test_a_later_claim_takes_the_earlier_date_in_place_of_a_reopening(reviewer, clock):
    first = build.submitted_claim()
    reject_claim(claim=first, reviewer=reviewer, reason="No diagram.")
    clock.move_to("2028-09-15T10:00Z")
    later = build.approved_claim(first.network)
    with pytest.raises(Refused, match=f"has since sent {later}"):
        propose(remedies.ReopenClaim(first.pk))

    propose(remedies.RedateClaim(later.pk, first.request_date))
    build.approve(later)

    assert ledger(later) == [("rebate", "23.02"), ("adjustment", "19.42")]  # 42.44 x 198 / 365


@pytest.fixture
def raised():
    """A year whose operator has added a home since it was approved."""
    homes = build.homes()
    claim = build.approved_claim(supplies=homes)
    relist(claim, homes + build.homes())
    [row] = build.ready(claim)
    return row


def test_a_refused_adjustment_leaves_the_queue_until_it_changes_or_is_restored(raised):
    claim, figure = raised.claim, (raised.claim_id, raised.year, raised.current_id)

    propose(remedies.RefuseFigure(*figure))
    assert (list(ClaimYear.objects.to_approve()), ledger(claim)) == ([], [("rebate", "42.44")])
    assert REASON in told(claim)

    propose(remedies.RestoreFigure(*figure))
    assert build.ready(claim) == [raised]

    propose(remedies.RefuseFigure(*figure))
    relist(claim, build.homes(3))
    assert "Follows a refused figure" in flags_for(build.ready(claim))[raised.pk]
    with pytest.raises(FiguresChanged):
        propose(remedies.RefuseFigure(*figure))


def test_a_queried_adjustment_is_flagged_until_the_operator_answers(raised):
    claim, flag = raised.claim, "Queried, with no answer"

    propose(remedies.QueryFigure(claim.pk, raised.year, raised.current_id), reason="Which flat?")
    assert flag in flags_for([raised])[raised.pk]
    assert "Which flat?" in told(claim)

    send_message(claim=claim, author=build.owner(claim), text="The one in the roof.")
    assert flag not in flags_for([raised])[raised.pk]


def test_no_year_of_a_revoked_claim_can_be_decided(raised):
    propose(remedies.RevokeApproval(raised.claim_id))

    with pytest.raises(WrongStatus):
        propose(remedies.ApproveYear(raised.claim_id, raised.year, raised.current_id))
    assert [amount for _, amount in ledger(raised.claim)] == ["42.44", "-42.44"]
