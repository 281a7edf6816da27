import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from portal.models import Role
from rebates.claims.conversation import send_message
from rebates.claims.models import Declaration
from rebates.networks.supplies import replace_list
from tests import build
from tests.desk import Desk, figures_posted, relist, words
from tests.reviewing import registered

REVIEW = "claims_claim_change"


@pytest.fixture
def desk(reviewer):
    return Desk(reviewer)


@pytest.fixture
def claim(db):
    return build.submitted_claim()


def approve(desk, claim, page, checked=Declaration.values):
    outcome = desk.post(
        "claims_claim_approve", claim.pk, seen=figures_posted(page), checked=checked
    )
    claim.refresh_from_db()
    return outcome


def test_a_clean_claim_is_approved_from_one_screen(desk, settings):
    settings.STRICT_CONTROLS = True
    claim = build.submitted_claim(supplies=registered(build.homes()), wires_owner="operator")
    following = build.submitted_claim()
    page = desk.get(REVIEW, claim.pk)
    evidence = reverse("networks:evidence_file", args=[claim.network.evidence.get().pk])

    assert f'<iframe src="{evidence}?in_place' in page.text
    assert "All 17 checks passed" in words(page)
    assert "Approving adds £42.44 for 1 year" in words(page)

    outcome = words(approve(desk, claim, page))

    assert f"You approved {claim}: £42.44 in 1 statement." in outcome
    assert f"Review the next claim ({following})" in outcome
    assert [entry.amount for entry in claim.network.ledger.all()] == [build.HOME_REBATE]


def test_approval_needs_every_part_of_the_definition(desk, claim):
    outcome = approve(desk, claim, desk.get(REVIEW, claim.pk), checked=Declaration.values[:3])

    assert "Tick each part of the definition" in words(outcome)
    assert claim.status == "submitted"


def test_figures_that_changed_are_shown_afresh_instead_of_being_approved(desk, claim):
    stale = desk.get(REVIEW, claim.pk)
    relist(claim, build.homes(2))

    assert "Nothing was approved" in words(approve(desk, claim, stale))
    build.work()

    fresh = desk.get(REVIEW, claim.pk)
    assert "Approving adds £84.88" in words(fresh)
    assert not claim.statements.exists()
    assert "£84.88 in 1 statement" in words(approve(desk, claim, fresh))


def test_approving_twice_pays_once(desk, claim):
    page = desk.get(REVIEW, claim.pk)
    approve(desk, claim, page)

    assert "status is now 'Approved'" in words(approve(desk, claim, page))
    assert claim.network.ledger.count() == 1


def test_approval_is_not_offered_while_the_figures_are_out_of_date(desk, claim):
    replace_list(network=claim.network, user=build.owner(claim), supplies=build.homes(2))

    page = desk.read(REVIEW, claim.pk)

    assert "The figures are being calculated" in page
    assert "Approve the claim" not in page


def test_a_clash_names_the_other_claim_and_stops_approval(desk):
    home = build.homes()
    first, rival = build.approved_claim(supplies=home), build.submitted_claim(supplies=home)

    page = desk.read(REVIEW, rival.pk)

    assert f"{home[0].mpan}: 1 April 2022 to 31 March 2023, under {first}" in page
    assert "Approve the claim" not in page


@pytest.mark.parametrize(
    ("step", "field", "status"),
    [("query", "question", "queried"), ("reject", "reason", "rejected")],
)
def test_other_decisions_need_words_which_reach_the_operator(desk, claim, step, field, status):
    blank = desk.post(f"claims_claim_{step}", claim.pk, **{field: " "})
    assert f'href="#id_{field}"' in blank.text

    page = desk.post(f"claims_claim_{step}", claim.pk, **{field: "The <b>plan</b> shows a meter"})
    build.work()

    claim.refresh_from_db()
    assert claim.status == status
    assert "The &lt;b&gt;plan&lt;/b&gt; shows a meter" in page.text
    assert "The <b>plan</b> shows a meter" in mail.outbox[-1].body


def test_a_refused_attachment_keeps_the_message_that_was_typed(desk, claim):
    def send(content):
        upload = SimpleUploadedFile("notes.pdf", content)
        return desk.post("claims_claim_message", claim.pk, text="See these", attachment=upload)

    assert "See these</textarea>" in send(b"Not a PDF").text
    assert not claim.messages.exists()
    assert "notes.pdf" in words(send(build.PDF))


def test_opening_a_steps_address_changes_nothing(desk, claim):
    response = desk.get("claims_claim_reject", claim.pk, reason="No")

    claim.refresh_from_db()
    assert response.url == reverse(f"admin:{REVIEW}", args=[claim.pk])
    assert claim.status == "submitted"


def test_a_reviewer_records_an_agreement_to_pay_quarterly(desk, claim):
    assert "Choose how often" in words(desk.post("claims_claim_frequency", claim.pk))

    page = words(desk.post("claims_claim_frequency", claim.pk, frequency=3))

    assert "Paid quarterly." in page
    assert "Recorded an agreement to pay quarterly" in page


@pytest.mark.parametrize(
    ("role", "reads_evidence", "gets_record"),
    [(Role.FINANCE, False, False), (Role.AUDITOR, True, True)],
)
def test_finance_and_auditors_only_read(claim, role, reads_evidence, gets_record):
    send_message(claim=claim, author=build.owner(claim), text="A private word")
    desk = Desk(build.staff(role))

    page = desk.get(REVIEW, claim.pk)

    assert "£42.44" in page.text
    assert "<form" not in page.text.partition("<main")[2]
    assert ("A private word" in page.text) is reads_evidence
    assert ("plan.pdf" in page.text) is reads_evidence
    assert ("plan.pdf" in desk.read("claims_claim_history", claim.pk)) is reads_evidence
    assert (reverse("statements:record", args=[claim.pk]) in page.text) is gets_record


def test_a_long_list_of_findings_is_cut_short_and_costs_no_more_queries(desk):
    few, many = (
        build.submitted_claim(supplies=build.homes(count, tariff="Unmetered Supplies"))
        for count in (1, 120)
    )

    assert desk.queries(REVIEW, many.pk) == desk.queries(REVIEW, few.pk)
    assert "See all 120" in desk.read(REVIEW, many.pk)
    assert "101 to 120 of 120" in desk.read("claims_claim_check", many.pk, "unmetered", page=2)


def test_a_reviewers_message_outlives_an_expired_session(client, reviewer):
    claim = build.submitted_claim()
    url = reverse("admin:claims_claim_message", args=[claim.pk])
    client.post(url, {"text": "My <long> letter"})
    client.force_login(reviewer)

    back = client.get(url)

    assert "My &lt;long&gt; letter</textarea>" in back.text
    assert not claim.messages.exists()
