from dataclasses import replace
from datetime import UTC, date, datetime

import pytest

from portal.models import Event, Job, Role
from rebates.claims.annual import confirm_year
from rebates.claims.models import Statement
from rebates.review.transfers import transfer_network
from tariffs.method.periods import Period, charging_year
from tariffs.reference import load_estimates
from tests import build
from tests.desk import Desk, figures_posted, relist, words
from tests.reviewing import registered

YEARS = "claims_claimyear_changelist"
APPROVE = "claims_claimyear_approve"


@pytest.fixture
def desk(reviewer, settings):
    settings.DEMO = True  # Later years have only estimates.
    return Desk(reviewer)


def publish(up_to_year):
    load_estimates(22, up_to_year=up_to_year)
    build.work()


def known_claim(supplies=None, **details):
    """An approved claim whose MPANs are in the DNO's extract."""
    return build.approved_claim(supplies=registered(supplies or build.homes()), **details)


def waiting(*claims):
    return [row.current_id for claim in claims for row in build.ready(claim)]


def test_ordinary_years_are_ticked_and_unusual_ones_say_why_not(desk):
    from_2023 = Period(date(2023, 4, 1), date.max)
    steady, unknown = known_claim(), build.approved_claim()
    doubled = known_claim(build.homes() + build.homes(period=from_2023))
    no_readings = build.homes(tariff="LV Site Specific Band 1", capacity_kva=50, period=from_2023)
    held = known_claim(build.homes() + no_readings)
    publish(2023)

    page = desk.get(YEARS)

    assert figures_posted(page) == waiting(steady)
    assert {row.claim: why for row, _, why in page.context["unusual"]} == {
        unknown: [
            "Not fully checked. None of its MPANs is in our registration extract.",
            "£45.20 is provisional",
        ],
        doubled: ["Up 112% on 2022/23"],  # 2 x £45.20 over 366 days, and £42.44 over 365.
        held: ["Gaps in the data", "Not fully checked. There is no figure for 1 held MPAN."],
    }

    outcome = words(desk.post(APPROVE, seen=figures_posted(page)))

    assert "You approved 1 statement" in outcome
    assert "(estimate)" in outcome
    assert [each.claim for each in Statement.objects.filter(year=2023)] == [steady]


def test_an_mpan_that_is_new_in_no_extract_or_on_another_claim_is_not_ticked(desk):
    homes, (new, disputed) = build.homes(9), registered(build.homes(2))
    claim = known_claim(homes)
    build.submitted_claim(supplies=[disputed])

    for added, flag in [
        (new, "MPANs that are new, or have new dates"),
        (disputed, "MPANs that another claim also lists"),
        (*build.homes(), "Differences from our registration extract"),
    ]:
        relist(claim, [*homes, added])
        page = desk.get(YEARS)
        assert (flag in words(page), figures_posted(page)) == (True, [])


def test_a_years_long_list_of_findings_opens_on_that_year_alone(desk):
    in_2022, in_2023 = (
        build.homes(count, tariff="Unmetered Supplies", period=charging_year(year))
        for count, year in ((1, 2022), (4, 2023))
    )
    claim = known_claim([*build.homes(), *in_2022, *in_2023])
    publish(2023)

    page = desk.get("claims_claimyear_change", claim.years.get(year=2023).pk)
    listed = desk.read("claims_claim_check", claim.pk, "unmetered", year=2023)

    assert '/checks/unmetered/?year=2023">See all 4' in page.text
    assert [supply.mpan in listed for supply in (*in_2022, *in_2023)] == [False, *[True] * 4]
    assert in_2022[0].mpan in desk.read("claims_claim_check", claim.pk, "unmetered")


def test_small_rises_are_compared_with_the_last_figure_that_someone_opened(desk):
    homes = registered(build.homes(8))
    claim = known_claim(homes[:5])

    relist(claim, homes[:6])
    assert "Up " not in desk.read(YEARS)
    desk.post(APPROVE, seen=waiting(claim))

    relist(claim, homes[:7])
    assert "Up 40% on the last figure opened" in desk.read(YEARS)
    desk.post("claims_claimyear_change", build.ready(claim)[0].pk, seen=waiting(claim))

    relist(claim, homes)
    assert "Up " not in desk.read(YEARS)


def test_the_lists_sort_by_amount_and_more_years_cost_no_more_queries(desk, settings):
    small = known_claim()
    publish(2023)
    settings.STRICT_CONTROLS = True
    queries = desk.queries(YEARS)
    large, middling = known_claim(build.homes(3)), known_claim(build.homes(2))
    for claim in large, middling:
        relist(claim, registered(build.homes(2 * claim.network.mpan_count)))

    by_amount = desk.get(YEARS, order="amount").context["cl"].result_list
    claims = desk.get("claims_claim_changelist", o=5).context["cl"].result_list

    amounts = [row.difference for row in by_amount]
    assert amounts == sorted(amounts, reverse=True)
    assert list(claims) == [large, middling, small]
    assert desk.queries(YEARS) <= queries + 2  # Adjustments load their two sets of inputs.


def test_a_whole_year_after_a_part_year_is_not_a_large_change(desk):
    claim = known_claim(fully_settled_from=date(2023, 1, 1))
    publish(2023)

    assert figures_posted(desk.get(YEARS)) == waiting(claim)


def test_a_reduction_shows_its_cause_and_mpans_and_can_be_approved_alone(desk):
    kept, dropped = build.homes(2)
    claim = known_claim([kept, dropped])
    relist(claim, [kept])
    [row] = build.ready(claim)

    assert "-£42.44 Reduces an approved rebate The MPAN list has changed" in desk.read(YEARS)
    page = desk.get("claims_claimyear_change", row.pk)
    assert f"{dropped.mpan} £42.44 None -£42.44" in words(page)
    assert kept.mpan not in page.text

    desk.post("claims_claimyear_change", row.pk, seen=figures_posted(page))

    amounts = [entry.amount for entry in claim.network.ledger.order_by("pk")]
    assert amounts == [2 * build.HOME_REBATE, -build.HOME_REBATE]


def test_one_refusal_is_reported_and_does_not_stop_the_rest(desk):
    changed, steady = known_claim(), known_claim()
    publish(2023)
    page = desk.get(YEARS)
    relist(changed, build.homes(3))

    outcome = words(desk.post(APPROVE, seen=figures_posted(page)))

    assert "1 year could not be approved" in outcome
    assert f"{changed}, 2023/24 {changed.network} Nothing was approved" in outcome
    assert [each.claim for each in Statement.objects.filter(year=2023)] == [steady]


def test_both_sides_of_a_transfer_can_be_approved_together(desk):
    old = build.approved_claim()
    successor = transfer_network(
        network=old.network,
        reviewer=desk.user,
        new_operator=build.operator(),
        first_day=date(2022, 10, 1),
    )
    build.work()
    new = successor.claims.get()
    confirm_year(claim_year=new.years.get(year=2022), user=build.owner(new))

    assert "Days already approved under another claim" in desk.read(YEARS)
    assert "You approved 2 statements, for £0.00" in words(
        desk.post(APPROVE, seen=waiting(new, old))
    )


def test_a_year_in_another_area_cannot_be_slipped_into_a_batch(desk):
    ours, theirs = build.approved_claim(area=22), build.approved_claim(area=10)
    for claim in (ours, theirs):
        [home] = claim.network.supplies.all()
        relist(claim, [replace(home.supply, period=Period(date(2022, 6, 1), date.max))])
    local = Desk(build.staff(Role.REVIEWER, areas=[22]))

    assert local.post(APPROVE, seen=waiting(ours, theirs)).status_code == 403
    assert not Statement.objects.filter(revision=2).exists()


@pytest.mark.parametrize(
    ("seen", "advice"), [([], "Tick at least one"), (["x"], "Reload the page")]
)
def test_a_batch_with_nothing_in_it_says_what_to_do(desk, seen, advice):
    assert advice in words(desk.post(APPROVE, seen=seen))


def test_the_annual_run_covers_the_reviewers_areas_and_its_years_wait_for_confirmation(desk, clock):
    ours, theirs = build.approved_claim(area=22), build.approved_claim(area=10)
    build.work()
    clock.move_to(datetime(2027, 4, 2, 9, tzinfo=UTC))
    local = Desk(build.staff(Role.REVIEWER, areas=[22]))

    page = words(local.post("claims_claimyear_run", year=2026))

    assert "calculating 2026/27 for 1 standing claim" in page
    assert Job.objects.get(status="pending").arguments == {"claim_ids": [ours.pk], "year": 2026}
    assert Event.objects.get(action="annual_run.started").actor == local.user

    build.work()
    unconfirmed = Desk(desk.user).read("claims_claimyear_unconfirmed")
    assert ours.reference in unconfirmed
    assert theirs.reference not in unconfirmed


def test_approving_every_ordinary_year_warns_that_filters_do_not_narrow_it(desk):
    assert "Any search or filter is ignored" in desk.read("claims_claimyear_approve_all")
