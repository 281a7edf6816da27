import json
from datetime import timedelta

import pytest
from django.core import mail
from django.test import Client
from django.urls import reverse

from portal.models import Role
from rebates.claims import workflow
from rebates.claims.conversation import send_message
from rebates.privacy.retention import apply_retention
from rebates.web.api.tokens import issue_token, use_token
from tests import build
from tests.rebates.auditing.tampering import passes
from tests.rebates.privacy.looking import places_holding

ADDRESS = "leaver@example.com"


@pytest.fixture
def person(client, db):
    person = build.user(email=ADDRESS)
    client.force_login(person)
    return person


def close(client, password=build.PASSWORD):
    response = client.post(reverse("close_account"), {"password": password})
    build.work()
    return response


def download(client):
    return client.get(reverse("download_data")).getvalue().decode()


def test_the_download_holds_ones_own_data_and_no_secret(client, person, reviewer):
    claim = build.submitted_claim(run_by=build.operator(person, name="Own Estates"))
    send_message(claim=claim, author=person, text="My own words")
    token = issue_token(user=person, name="Billing system")
    build.submitted_claim(run_by=build.operator(name="Rival Estates"))

    text = download(client)
    data = json.loads(text)

    [organisation] = data["organisations"]
    assert data["account"]["email"] == ADDRESS
    assert organisation["networks"][0]["claims"][0]["reference"] == claim.reference
    assert [message["text"] for message in data["messages"]] == ["My own words"]
    assert [each["file_name"] for each in data["evidence"]] == ["plan.pdf"]
    assert not [each for each in ("Rival", token, person.password, "00000011") if each in text]


def test_staff_download_their_roles_and_cannot_close_their_account(client, db):
    person = build.staff(Role.FINANCE, areas=[22])
    client.force_login(person)

    assert [each["role"] for each in json.loads(download(client))["roles"]] == ["finance"]
    assert "Ask an administrator" in close(client).text
    person.refresh_from_db()
    assert person.is_active


def test_someone_who_never_claimed_leaves_nothing_and_can_sign_up_again(client, person):
    build.draft_claim(run_by=build.operator(person))
    token, other_browser = issue_token(user=person, name="Script"), Client()
    other_browser.force_login(person)

    assert close(client).url == "/"

    assert places_holding(ADDRESS) == places_holding("plan.pdf") == set()
    assert places_holding("00000011") == set()
    assert (mail.outbox[-1].to, mail.outbox[-1].subject) == ([ADDRESS], "Your account is closed")
    assert use_token(token) is None
    assert other_browser.get(reverse("your_data")).status_code == 302
    passes()
    again = client.post(reverse("account_signup"), {"email": ADDRESS, "password1": build.PASSWORD})
    assert again.url == reverse("account_email_verification_sent")


def test_closing_needs_the_password(client, person):
    assert "not your password" in close(client, "a wrong guess").text
    person.refresh_from_db()
    assert person.is_active


def test_the_last_person_on_an_open_claim_must_hand_over_first(client, person):
    claim = build.submitted_claim(run_by=build.operator(person))
    assert "has a claim in review, and you are the only person" in close(client).text

    colleague = claim.network.operator.memberships.create(user=build.user()).user
    assert close(client).url == "/"

    assert build.owner(claim) == colleague
    assert claim.network.evidence.exists()
    assert any(email.to == [colleague.email] for email in mail.outbox)


@pytest.mark.parametrize("contact", [ADDRESS, "office@example.com"])
def test_a_colleague_takes_the_place_of_a_contact_who_leaves(client, person, contact):
    operator = build.operator(person, contact_email=contact)
    operator.memberships.create(user=build.user(), role="viewer")
    colleague = operator.memberships.create(user=build.user()).user

    close(client)

    operator.refresh_from_db()
    assert operator.contact_email == (colleague.email if contact == ADDRESS else contact)
    passes()


def test_a_reader_is_not_left_alone_with_an_organisation(client, person):
    operator = build.operator(person)
    operator.memberships.create(user=build.user(), role="viewer")

    assert "Give a colleague full access first" in close(client).text
    assert operator.memberships.count() == 2


def test_a_claimants_address_stays_in_the_log_until_retention(client, person, settings, clock):
    claim = build.submitted_claim(run_by=build.operator(person))
    workflow.withdraw_claim(claim=claim, user=person)
    close(client)
    assert places_holding(ADDRESS) == {"operators.Operator", "portal.Event"}

    settings.RETENTION_YEARS = 1
    clock.shift(timedelta(days=367))
    apply_retention()

    assert places_holding(ADDRESS) == set()
