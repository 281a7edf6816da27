"""What the home page and a claim's page say of figures that are not settled."""

from dataclasses import replace

import pytest
from django.urls import reverse

from rebates.networks.acceptance import list_digest
from rebates.networks.registration import save_extract
from rebates.review import decisions
from rebates.review.remedies import CorrectNetwork, QueryFigure, RefuseFigure
from tests import build
from tests.reading import words
from tests.reviewing import propose


@pytest.fixture
def read(client):
    def read(claim):
        build.work()
        return words(client.get("/")), words(client.get(claim.get_absolute_url()))

    return read


def test_a_new_claim_shows_what_is_in_review_and_about_what_is_to_come(network, read, clock):
    clock.move_to("2024-10-01T10:00Z")
    home, page = read(build.submitted_claim(network))
    for text in (home, page):
        assert "In review £42.44" in text
        assert "Still to come about £75" in text  # £45.20, and £58.63 x 183/365 = £29.40
        assert "£0.00" not in text
    assert "31 March 2024 about £45" in page
    assert "not yet how they divide" in page
    assert "31 March 2025 about £29 so far" in page


def test_bare_mpans_wait_for_our_records_and_show_none_until_accepted(operator, reviewer, read):
    [bare] = build.homes(tariff="")
    claim = build.submitted_claim(run_by=operator, supplies=[bare])
    before = read(claim)
    assert "In review No figure yet" in before[0]
    assert "2022/23 Waiting for our records" in before[1]

    save_extract(reviewer=reviewer, supplies=[replace(bare, tariff="Domestic Aggregated")])
    assert read(claim) == before

    decisions.accept_mpans(claim=claim, reviewer=reviewer, seen_list=list_digest(claim.network))
    assert all("In review £42.44" in text for text in read(claim))


def test_a_rejected_claim_is_not_in_review_and_offers_an_appeal(network, reviewer, read):
    claim = build.submitted_claim(network)
    decisions.reject_claim(claim=claim, reviewer=reviewer, reason="There is a boundary meter.")
    home, page = read(claim)
    assert "£" not in home
    assert "appeal to a different reviewer" in page


@pytest.fixture
def corrected(network, reviewer):
    """Approved at HV, for £42.44, and then corrected to LV, which earns £15.18."""
    claim = build.approved_claim(network)
    propose(CorrectNetwork.of(network, boundary="LV"), reviewer, "The transformer is ours.")
    return claim


def test_a_correction_is_explained_before_and_after_its_approval(corrected, read):
    home, page = read(corrected)
    assert "In review -£27.26" in home
    assert "Our latest decision" in page
    assert "The transformer is ours." in page
    assert "lowers that by £27.26, once we approve it. The boundary has changed." in page

    build.approve(corrected)
    assert "£15.18 This replaces £42.44. The boundary has changed." in read(corrected)[1]


def test_a_refused_figure_leaves_the_approved_one(corrected, reviewer, read):
    row = corrected.years.get(year=2022)
    propose(RefuseFigure(corrected.pk, 2022, row.current_id), reviewer, "It needs a site visit.")
    home, page = read(corrected)
    assert "£27.26" not in home
    assert "£42.44 We did not accept a new figure of £15.18" in page


def test_a_question_about_a_figure_is_a_next_step_until_answered(corrected, reviewer, read, client):
    row = corrected.years.get(year=2022)
    propose(QueryFigure(corrected.pk, 2022, row.current_id), reviewer, "Since when?")
    home, page = read(corrected)
    assert "Answer our question about" in home
    assert "We have a question about a figure" in page

    url = reverse("claims:messages", args=[corrected.pk])
    assert "send the claim back" not in words(client.get(url))
    client.post(url, {"text": "Always.", "reply": "only"})
    assert "Nothing needs doing" in read(corrected)[0]
