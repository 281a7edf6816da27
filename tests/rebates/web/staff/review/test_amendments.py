"""Proposing each remedy, and being the second person, through the pages."""

import re
from datetime import date

import pytest
from django.urls import reverse

from portal.models import Role
from rebates.claims.models import Declaration
from rebates.review.decisions import reject_claim
from rebates.review.models import Amendment, Appeal
from tests import build
from tests.desk import Desk, boxes, figures_posted, relist, words
from tests.reviewing import ledger, registered

REVIEW, CORRECT = "claims_claim_change", "review_amendment_correct"
SINCE = boxes("fully_settled_from", 1, 6, 2019)


@pytest.fixture
def desk(reviewer):
    return Desk(reviewer)


def confirm(desk, page, reason="Our records show it."):
    """Post a remedy's reason, as the page's own form would."""
    shown = re.search(r'name="shown" value="(\w+)"', page.text)[1]
    address = page.wsgi_request.get_full_path()
    return desk.client.post(address, {"shown": shown, "reason": reason}, follow=True)


def test_a_correction_shows_its_effect_before_it_is_made(desk):
    claim = build.approved_claim(supplies=build.homes(10))
    assert "Nothing differs" in desk.read(CORRECT, claim.network_id, boundary="HV", **SINCE)

    page = desk.get(CORRECT, claim.network_id, boundary="LV", **SINCE)

    assert "2022/23 £424.40 £151.80 -£272.60" in words(page)  # 10 x £42.44, and x £15.18
    assert "Give your reason" in words(confirm(desk, page, reason=""))
    assert not Amendment.objects.exists()

    assert "Done: Set the boundary to Low voltage (LV) network" in words(confirm(desk, page))


def test_an_effect_that_has_changed_is_shown_again(desk):
    claim = build.approved_claim()
    stale = desk.get(CORRECT, claim.network_id, boundary="LV", **SINCE)
    relist(claim, build.homes(2))

    fresh = confirm(desk, stale)

    assert "This has changed since you opened it" in words(fresh)
    assert "-£54.52" in words(fresh)
    assert "Done" in words(confirm(desk, fresh))


def test_the_second_person_has_the_reason_the_pounds_and_the_checks(desk, settings):
    settings.STRICT_CONTROLS = True
    claim, second = build.submitted_claim(), Desk(build.staff(Role.REVIEWER))
    page = desk.get(REVIEW, claim.pk)
    answers = {"seen": figures_posted(page), "checked": Declaration.values}
    assert "Approve the claim" not in words(page)
    assert "give your reason" in words(desk.post("claims_claim_approve", claim.pk, **answers))

    desk.post("claims_claim_approve", claim.pk, reason="I rang <the> supplier.", **answers)

    proposal = ("review_amendment_change", Amendment.objects.get().pk)
    assert "0 Need a second person" in desk.read("index")
    assert "someone else must" in words(desk.post(*proposal, decision="agree"))
    assert "1 Need a second person" in second.read("index")
    shown = second.read(*proposal)
    for text in "I rang <the> supplier.", desk.user.email, "£42.44", "could not be made":
        assert text in shown
    assert Desk(build.staff(Role.AUDITOR)).post(*proposal, decision="agree").status_code == 403
    assert "Say why" in words(second.post(*proposal, decision="decline"))
    assert ledger(claim) == []

    assert "You agreed" in words(second.post(*proposal, decision="agree"))
    assert ledger(claim) == [("rebate", "42.44")]


def test_a_later_figure_goes_to_a_second_person_from_its_own_page(desk, settings):
    claim = build.approved_claim()
    settings.STRICT_CONTROLS = True
    relist(claim, build.homes(2))
    [row] = build.ready(claim)
    assert "Needs a second person" in desk.read("claims_claimyear_changelist")

    page = desk.post("claims_claimyear_change", row.pk, seen=[row.current_id], reason="Seen them.")

    assert "Waiting for a second person" in words(page)
    assert (Amendment.objects.get().effect, len(ledger(claim))) == (build.HOME_REBATE, 1)


def test_a_backdated_transfer_asks_for_a_reason_and_shows_what_the_seller_loses(desk, settings):
    network = build.approved_claim().network
    settings.STRICT_CONTROLS = True
    buyer = build.operator(company_number="00000042")
    answers = {"known_by": "42", "new_operator": buyer.pk} | boxes("first_day", 1, 10, 2022)

    page = desk.post("networks_network_transfer", network.pk, **answers)

    assert "-£21.16" in words(page)  # 42.44 x 182 / 365
    assert "Waiting for a second person" in words(confirm(desk, page))
    assert not buyer.networks.exists()
    forged = desk.get("review_amendment_transfer", network.pk, terms=f"[{buyer.pk}]")
    assert forged.url == reverse("admin:networks_network_transfer", args=[network.pk])


def test_under_strict_controls_a_last_day_moves_only_by_a_correction(desk, settings):
    settings.STRICT_CONTROLS = True
    network = build.network()
    for year in 2023, 2025:
        desk.post(
            "networks_network_end", network.pk, ending="closed", **boxes("last_day", 31, 3, year)
        )

    network.refresh_from_db()
    assert network.last_day == date(2023, 3, 31)


def test_an_adjustment_is_refused_and_an_approval_revoked_and_reopened(desk):
    claim = build.approved_claim()
    relist(claim, build.homes(2))
    [row] = build.ready(claim)

    assert "Refused for 2022/23" in words(
        confirm(desk, desk.get("review_amendment_refuse", row.pk))
    )
    assert "is now 'Refused'" in desk.read("review_amendment_query", row.pk)
    assert "Reopen the claim" in words(confirm(desk, desk.get("review_amendment_revoke", claim.pk)))
    assert "In review" in words(confirm(desk, desk.get("review_amendment_reopen", claim.pk)))
    assert "Revoke the approval" in desk.read("review_amendment_changelist", q=claim.reference)


def test_an_operators_appeal_reaches_the_queue_of_every_other_reviewer(desk, client):
    claim, other = build.submitted_claim(), Desk(build.staff(Role.REVIEWER))
    reject_claim(claim=claim, reviewer=desk.user, reason="There is a boundary meter.")
    client.force_login(build.owner(claim))
    address = reverse("appeals:new", args=[claim.pk])

    client.post(address, {"year": 0, "grounds": "It was removed in 2019."})

    assert "There is no decision to appeal against" in words(client.get(address))
    assert "0 Appeals to hear" in desk.read("index")
    assert "another reviewer must hear this" in desk.read(REVIEW, claim.pk)
    assert "1 Appeals to hear" in other.read("index")
    page = other.get("review_amendment_uphold", Appeal.objects.get().pk)
    assert "It was removed in 2019." in words(page)
    assert "In review" in words(confirm(other, page))


def test_notes_are_for_reviewers_and_auditors_only(desk, client):
    claim = build.submitted_claim()
    client.force_login(build.owner(claim))

    assert "Rang their solicitor" in words(
        desk.post("claims_claim_note", claim.pk, note="Rang their solicitor")
    )

    assert "solicitor" in Desk(build.staff(Role.AUDITOR)).read(REVIEW, claim.pk)
    assert "solicitor" not in Desk(build.staff(Role.FINANCE)).read(REVIEW, claim.pk)
    for route in "claims:detail", "claims:messages":
        page = words(client.get(reverse(route, args=[claim.pk])))
        assert "solicitor" not in page
        assert "Wrote a note" not in page


def test_the_screen_shows_sources_and_accepts_only_the_list_that_it_showed(desk):
    homes = registered(build.homes(2)) + build.homes()
    claim = build.submitted_claim(supplies=homes)
    page = desk.get(REVIEW, claim.pk)

    assert "Confirmed by our records £84.88 Provisional £42.44" in words(page)
    assert f"{homes[2].mpan} £42.44 Provisional" in desk.read(
        "claims_claim_sources", claim.pk, 2022
    )

    relist(claim, homes + build.homes())
    stale = desk.post("claims_claim_accept", claim.pk, seen_list=page.context["list_digest"])
    assert "Nothing was accepted" in words(stale)
    fresh = desk.post("claims_claim_accept", claim.pk, seen_list=stale.context["list_digest"])
    assert "You accepted 4 MPANs" in words(fresh)
