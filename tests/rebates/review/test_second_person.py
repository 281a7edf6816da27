"""Under strict controls: what one reviewer can approve alone, and who may be the second."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from portal.areas import Nation
from portal.errors import Refused
from portal.files import store_file
from portal.models import Role
from portal.second_person import NotASecondPerson
from rebates.metering.models import UsageFile
from rebates.metering.parsed_file import MeterData
from rebates.metering.saving import save_usage, withdraw
from rebates.networks.acceptance import ListChanged, list_digest, unaccepted_mpans
from rebates.networks.list_rows import save_row
from rebates.networks.services import correct_nation
from rebates.review import amendments, remedies
from rebates.review.approval import FiguresChanged
from rebates.review.bulk import approve_years
from rebates.review.decisions import reject_claim
from rebates.review.second_person import OWN_WORK, SecondPersonNeeded
from rebates.review.transfers import transfer_network
from tariffs.method.periods import charging_year
from tariffs.method.supplies import Bill
from tests import build
from tests.desk import relist
from tests.reviewing import agree, approval_of, ledger, propose, registered


@pytest.fixture(autouse=True)
def _strict(db, settings):
    settings.STRICT_CONTROLS = True


def add_bill(mpan, pounds):
    bill = Bill(mpan, charging_year(2022), *map(Decimal, (10_000, 40_000, 50_000, pounds)))
    save_usage(
        file=store_file("bills.csv", f"{mpan},{pounds}".encode()),
        contents=[MeterData("bills.csv", "Billing extract", bills=(bill,))],
        user=build.staff(Role.REVIEWER),
    )
    build.work()


def grounds(claim, approver):
    with pytest.raises(SecondPersonNeeded) as refusal:
        build.approve(claim, approver)
    return refusal.value.grounds


def test_an_ordinary_block_with_its_records_takes_one_reviewer(reviewer):
    claim = build.submitted_claim(supplies=registered(build.homes(40)))

    [statement] = build.approve(claim, reviewer)

    assert (statement.total, statement.agreed_by) == (40 * build.HOME_REBATE, None)
    assert unaccepted_mpans(claim.network) == []


def test_a_provisional_figure_waits_for_a_second_person_who_is_sent_the_reason(reviewer):
    second = build.staff(Role.REVIEWER)
    claim = build.submitted_claim(supplies=registered(build.homes(2), second) + build.homes(1))
    assert grounds(claim, reviewer) == ["£42.44 of the figure is provisional."]

    proposal = propose(approval_of(claim), reviewer, "The third flat is newly connected.")

    assert (proposal.is_waiting, ledger(claim)) == (True, [])
    assert len(unaccepted_mpans(claim.network)) == 3
    assert mail.outbox[-1].to == [second.email]
    assert "The third flat is newly connected." in mail.outbox[-1].body

    agree(proposal, second)

    statement = claim.statements.get()
    assert (statement.approved_by, statement.agreed_by) == (reviewer, second)
    assert ledger(claim) == [("rebate", "127.32")]
    with pytest.raises(amendments.AlreadyDecided):
        agree(proposal)


def test_a_thousand_invented_mpans_need_two_people(reviewer):
    claim = build.submitted_claim(
        supplies=build.homes(1000, tariff="Non-Domestic Aggregated Band 4")
    )

    assert grounds(claim, reviewer) == [
        "£234,370.00 of the figure is provisional.",  # 1,000 x £234.37
        "It adds more than £10,000.00.",
    ]


def test_small_steps_add_up_to_the_limit(reviewer, settings):
    settings.SECOND_APPROVAL_OVER = Decimal("84.88")
    homes = registered(build.homes(4))
    claim = build.submitted_claim(supplies=homes[:2])
    build.approve(claim, reviewer)  # Exactly the limit.

    relist(claim, homes[:3])
    assert grounds(claim, reviewer) == ["With earlier approvals by one person, it is over £84.88."]
    agree(propose(approval_of(claim), reviewer))

    relist(claim, homes)
    build.approve(claim, reviewer)
    assert [amount for _, amount in ledger(claim)] == ["84.88", "42.44", "42.44"]


@pytest.mark.parametrize("work", ["extract", "list", "nation", "boundary"])
def test_nobody_approves_alone_what_rests_on_their_own_work(reviewer, work):
    first, second = registered(build.homes(2), reviewer if work == "extract" else None)
    claim = build.submitted_claim(supplies=[first])
    if work == "list":
        save_row(network=claim.network, user=reviewer, supply=second)
    if work == "nation":
        correct_nation(network=claim.network, reviewer=reviewer, nation=Nation.WALES)
    if work == "boundary":
        propose(remedies.CorrectNetwork.of(claim.network, boundary="LVS"), reviewer)
    build.work()

    assert grounds(claim, reviewer) == [OWN_WORK]
    assert build.approve(claim, build.staff(Role.REVIEWER))


def test_nobody_approves_alone_a_rise_that_came_from_withdrawing_our_record(reviewer):
    [works] = registered(build.homes(tariff="LV Site Specific Band 1", capacity_kva=Decimal(70)))
    claim = build.submitted_claim(supplies=[works])
    for pounds in (9000, 6000):  # The later bill replaces the earlier.
        add_bill(works.mpan, pounds)
    build.approve(claim, reviewer)

    withdraw(usage_file=UsageFile.objects.latest("pk"), user=reviewer)
    build.work()

    assert grounds(claim, reviewer) == [OWN_WORK]


def test_a_reduction_needs_only_one_person(reviewer):
    homes = build.homes(2)
    claim = build.submitted_claim(supplies=homes)
    agree(propose(approval_of(claim)))
    relist(claim, homes[:1])

    [statement] = build.approve(claim, reviewer)

    assert statement.difference == -build.HOME_REBATE


@pytest.mark.parametrize("is_own_work", [False, True])
def test_a_reduction_cannot_hide_new_mpans_from_the_second_person(reviewer, is_own_work):
    claim, new = build.approved_claim(supplies=registered(build.homes(3))), build.homes(2)
    relist(claim, registered(new, reviewer) if is_own_work else new)

    expected = OWN_WORK if is_own_work else "£84.88 of the figure is provisional."
    assert grounds(claim, reviewer) == [expected]
    agree(propose(approval_of(claim), reviewer))
    assert [amount for _, amount in ledger(claim)] == ["127.32", "-42.44"]


def test_approving_in_bulk_does_not_go_round_the_second_person(reviewer):
    homes = registered(build.homes())
    claim = build.approved_claim(supplies=homes)
    relist(claim, homes + build.homes())
    [row] = build.ready(claim)

    outcome = approve_years(approver=reviewer, seen=[row.current_id], today=timezone.localdate())

    assert outcome.approved == []
    assert "A second person must agree" in outcome.refused[0][1]


def test_the_second_person_is_another_reviewer_of_the_area_whom_the_first_did_not_invite(reviewer):
    claim = build.submitted_claim()
    proposal = propose(approval_of(claim), reviewer)
    second_address = build.staff(Role.REVIEWER)
    second_address.invited_by, second_address.invited_at = reviewer, timezone.now()
    second_address.save()

    for person, refusal in [
        (reviewer, NotASecondPerson),
        (second_address, NotASecondPerson),
        (build.staff(Role.REVIEWER, areas=[10]), PermissionDenied),
        (build.staff(Role.FINANCE), PermissionDenied),
        (build.user(is_staff=True, is_superuser=True), PermissionDenied),
    ]:
        with pytest.raises(refusal):
            agree(proposal, person)

    assert (proposal.is_waiting, ledger(claim)) == (True, [])


def test_agreement_covers_only_the_figures_that_were_proposed(reviewer):
    claim = build.submitted_claim()
    proposal = propose(approval_of(claim), reviewer)
    relist(claim, build.homes(50))

    with pytest.raises(FiguresChanged):
        agree(proposal)
    build.work()
    again = propose(approval_of(claim), reviewer)

    proposal.refresh_from_db()
    assert (proposal.status, again.status, ledger(claim)) == ("lapsed", "waiting", [])


def test_agreement_covers_only_the_mpans_that_were_proposed(reviewer):
    homes = build.homes()
    claim = build.submitted_claim(supplies=homes)
    seen = replace(approval_of(claim), seen_list=list_digest(claim.network))
    proposal = propose(seen, reviewer)
    from_2025 = replace(homes[0].period, first=date(2025, 4, 1))
    relist(claim, homes + build.homes(period=from_2025))  # No figure that is ready changes.

    with pytest.raises(ListChanged):
        agree(proposal)


def test_declining_changes_nothing_and_tells_the_proposer(reviewer):
    claim = build.submitted_claim()
    proposal, second = propose(approval_of(claim), reviewer), build.staff(Role.REVIEWER)
    with pytest.raises(Refused, match="Say why"):
        amendments.decline(amendment=proposal, reviewer=second, answer=" ")

    amendments.decline(amendment=proposal, reviewer=second, answer="Wait for the extract.")
    build.work()

    assert (mail.outbox[-1].to, ledger(claim)) == ([reviewer.email], [])
    assert "Wait for the extract." in mail.outbox[-1].body
    with pytest.raises(amendments.AlreadyDecided):
        agree(proposal)


def test_a_rejection_overtakes_a_waiting_approval(reviewer):
    claim = build.submitted_claim()
    proposal = propose(approval_of(claim), reviewer)

    reject_claim(claim=claim, reviewer=reviewer, reason="There is a boundary meter.")

    with pytest.raises(amendments.AlreadyDecided, match="overtaken"):
        agree(proposal)


def test_a_backdated_transfer_needs_two_people_and_one_from_today_does_not(reviewer):
    sold, selling = (build.approved_claim(supplies=registered(build.homes())) for _ in range(2))
    buyer, backdated = build.operator(), date(2022, 10, 1)
    sale = {"reviewer": reviewer, "new_operator": buyer}

    with pytest.raises(SecondPersonNeeded):
        transfer_network(network=sold.network, first_day=backdated, **sale)
    proposal = propose(remedies.Transfer(sold.network_id, buyer.pk, backdated), reviewer)
    assert proposal.effect == Decimal("21.28") - build.HOME_REBATE  # 42.44 x 183 / 365 is kept.
    assert not buyer.networks.exists()

    agree(proposal)
    transfer_network(network=selling.network, first_day=timezone.localdate(), **sale)

    assert buyer.networks.count() == 2


@pytest.mark.parametrize(
    ("change", "is_waiting"),
    [
        ({"boundary": "HV"}, True),
        ({"boundary": "LV"}, False),
        ({"fully_settled_from": date(2022, 5, 1)}, True),
        ({"fully_settled_from": date(2022, 7, 1)}, False),
        # These change only years that have no figures yet.
        ({"last_day": None}, True),
        ({"last_day": date(2025, 4, 1)}, True),
        ({"last_day": date(2025, 3, 1)}, False),
    ],
)
def test_a_correction_needs_two_people_only_if_it_raises_a_rebate(change, is_waiting):
    network = build.network(boundary="LVS", fully_settled_from=date(2022, 6, 1))
    network.last_day, network.ending = date(2025, 3, 31), "closed"
    network.save()

    amendment = propose(remedies.CorrectNetwork.of(network, **change))

    network.refresh_from_db()
    [(name, value)] = change.items()
    assert (amendment.is_waiting, getattr(network, name) != value) == (is_waiting, is_waiting)


def test_a_correction_is_not_made_over_a_later_one(reviewer):
    network = build.network(boundary="LV")
    proposal = propose(remedies.CorrectNetwork.of(network, boundary="HV"), reviewer)
    network.last_day, network.ending = date(2025, 3, 31), "closed"
    network.save()

    with pytest.raises(amendments.AmendmentOutdated):
        agree(proposal)


def test_reopening_and_refusing_a_reduction_need_two_people(reviewer):
    rejected = build.submitted_claim()
    reject_claim(claim=rejected, reviewer=reviewer, reason="No diagram.")
    homes = registered(build.homes(2))
    reduced = build.approved_claim(supplies=homes)
    relist(reduced, homes[:1])
    [row] = build.ready(reduced)

    assert propose(remedies.ReopenClaim(rejected.pk)).is_waiting
    assert propose(remedies.RefuseFigure(reduced.pk, row.year, row.current_id)).is_waiting
