"""A claim by post, from the reviewer's form to the operator's taking it over."""

import re
from datetime import date

import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from portal.models import Role
from rebates.claims.models import Claim, Declaration
from rebates.claims.workflow import missing_from, submit_claim
from rebates.networks.evidence import add_evidence
from rebates.networks.supplies import replace_list
from rebates.operators.models import Operator
from rebates.payments.codes import set_supplier_number
from rebates.review.models import Amendment
from tariffs.reference import load_reference
from tests import build
from tests.desk import Desk, boxes, words
from tests.reviewing import agree, ledger

EMAIL = "manager@wharf.example"


@pytest.fixture
def desk(db):
    load_reference(22)
    return Desk(build.staff(Role.REVIEWER, areas=[22]))


def enter(desk, letter=build.PDF, received=(2, 11, 2026), **changes):
    answers = {
        "letter": SimpleUploadedFile("letter.pdf", letter),
        "name": "Sample Wharf Ltd",
        "address": "1 Sample Quay",
        "postcode": "ex1 1aa",
        "contact_name": "Site manager",
        "contact_email": EMAIL,
        "site_name": "Sample Wharf",
        "site_address": "Sample Quay",
        "site_postcode": "EX2 2BB",
        "area": 22,
        "boundary": "HV",
        **boxes("request_date", *received),
        **boxes("fully_settled_from", 1, 6, 2019),
    }
    page = desk.post("claims_claim_posted", **answers | changes)
    build.work()
    return words(page)


def last_link():
    return re.search(r"/claims/take-over/\S+", mail.outbox[-1].body)[0]


def test_the_operator_takes_over_a_claim_that_keeps_its_letters_date(desk, client, clock):
    clock.move_to("2028-09-15T10:00Z")  # A claim made today would lose half of 2022/23.
    enter(Desk(desk.user))
    claim, link = Claim.objects.get(), last_link()
    assert (claim.request_date, claim.status) == (date(2026, 11, 2), "queried")
    assert claim.network.evidence.get().file.name == "letter.pdf"
    assert "Create an account" in words(client.get(link))

    client.force_login(build.user())
    assert "This invitation is not for" in words(client.post(link))

    user = build.user(email=EMAIL)
    own = build.operator(user)
    client.force_login(user)
    assert client.post(link, {"into": own.pk}).url == reverse("claims:tasks", args=[claim.pk])
    assert client.get(link).status_code == 404
    assert list(Operator.objects.all()) == [own]

    claim = Claim.objects.get()
    replace_list(network=claim.network, user=user, supplies=build.homes())
    add_evidence(
        network=claim.network,
        user=user,
        kind="diagram",
        upload=SimpleUploadedFile("plan.pdf", build.PDF + b"plan"),
    )
    today = date(2028, 9, 15)
    submit_claim(claim=claim, user=user, today=today, declarations=Declaration.values)
    build.work()
    build.approve(claim)
    assert ledger(claim) == [("rebate", "42.44")]


def test_a_claim_stays_with_an_organisation_that_finance_has_a_record_of(desk, client):
    enter(desk)
    link, entered, user = last_link(), Operator.objects.get(), build.user(email=EMAIL)
    set_supplier_number(operator=entered, user=build.staff(Role.FINANCE), number="S1")
    client.force_login(user)

    page = words(client.post(link, {"into": build.operator(user).pk}))

    assert "Take it over as a new organisation" in page
    assert "We have started a claim for Sample Wharf Ltd" in page
    assert Claim.objects.get().network.operator == entered
    assert client.post(link).status_code == 302


def test_a_new_invitation_replaces_the_last_until_someone_takes_the_claim_over(desk, client):
    enter(desk, contact_email="typo@wharf.example", boundary="unsure")
    claim, first_link = Claim.objects.get(), last_link()
    desk.post("claims_claim_invite", claim.pk, email=EMAIL)
    build.work()
    client.force_login(build.user(email=EMAIL))

    assert client.get(first_link).status_code == 404
    assert "yours to finish" in words(client.post(last_link(), follow=True))
    assert claim.network.is_boundary_unsure
    assert claim.network.operator.member_emails() == [EMAIL]
    assert "already taken" in words(desk.post("claims_claim_invite", claim.pk, email=EMAIL))


def test_a_date_that_reaches_further_back_needs_a_second_person(desk, settings, clock):
    settings.STRICT_CONTROLS = True
    clock.move_to("2028-09-15T10:00Z")

    assert "Waiting for a second person" in enter(Desk(desk.user))
    assert Claim.objects.get().request_date == date(2028, 9, 15)

    agree(Amendment.objects.get())
    assert Claim.objects.get().request_date == date(2026, 11, 2)


def test_a_bad_answer_saves_nothing(desk):
    assert "letter.pdf" in enter(desk, letter=b"Not a document")
    assert "today or in the past" in enter(desk, received=(22, 12, 2026))
    assert "There is a problem" in enter(desk, area=10)

    assert not Operator.objects.exists()
    assert not mail.outbox


def test_a_letter_with_no_email_address_is_entered_and_is_not_evidence_of_the_network(desk):
    assert "Ask them for an email address" in enter(desk, contact_email="")

    claim = Claim.objects.get()
    assert (claim.request_date, mail.outbox) == (date(2026, 11, 2), [])
    assert "evidence" in missing_from(claim)
