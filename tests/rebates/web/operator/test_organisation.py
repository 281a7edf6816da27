import re

import pytest
from django.core import mail
from django.test import Client
from django.urls import reverse

from rebates.operators.models import Operator
from tests import build
from tests.reading import errors, words

DETAILS = {
    "name": "Example  Quays Ltd",
    "company_number": "sc 9901",
    "address": "1 Example Road\r\n\r\nExampleton",
    "postcode": "ex11aa",
    "contact_name": "Site manager",
    "contact_email": "manager@example.com",
}
BANK = {
    "account_name": "Example Quays",
    "sort_code": "00-00-02",
    "account_number": "0012 3456",
    "password": build.PASSWORD,
}


def test_registering_tidies_the_details_and_takes_the_account_on_one_page(db, client):
    client.force_login(user := build.user())
    one_box = {"address": "1 Example Road\r\n\r\nExampleton, ex11aa", "postcode": ""}
    answers = DETAILS | one_box | BANK | {"password": "", "contact_email": ""}
    response = client.post(reverse("operators:register"), answers)
    operator = Operator.objects.get()
    assert response.url == f"{reverse('networks:start')}?operator={operator.pk}"
    assert (operator.name, operator.company_number) == ("Example Quays Ltd", "SC009901")
    assert (operator.address, operator.postcode) == ("1 Example Road\nExampleton", "EX1 1AA")
    account = operator.bank_account
    assert (account.sort_code, account.account_number) == ("000002", "00123456")
    assert (operator.contact_email, account.verified_at) == (user.email, None)


def test_the_account_can_wait_but_cannot_be_half_given(db, client):
    client.force_login(build.user())
    url = reverse("operators:register")
    assert len(errors(client.post(url, DETAILS | {"sort_code": "000002"}))) == 2
    assert not Operator.objects.exists()
    response = client.post(url, DETAILS, query_params={"next": "/networks/new/?a=b"})
    assert response.url == f"/networks/new/?a=b&operator={Operator.objects.get().pk}"
    assert Operator.objects.get().bank_account is None


def test_an_empty_registration_names_each_missing_answer(operator, client):
    response = client.post(reverse("operators:register"))
    assert len(errors(response)) == 3
    assert "Enter the organisation's name." in errors(response)
    assert "<title>Error: " in response.text


def test_an_unknown_company_prefix_is_saved_with_a_warning(operator, client):
    url = reverse("operators:change", args=[operator.pk])
    response = client.post(url, DETAILS | {"company_number": "zz123"}, follow=True)
    assert "do not recognise the ZZ" in words(response)
    assert Operator.objects.get().company_number == "ZZ000123"


@pytest.mark.parametrize("elsewhere", ["https://else.example/", "//else.example", "/a\nb", "home"])
def test_a_form_returns_only_to_our_own_pages(operator, client, elsewhere):
    url = reverse("operators:change", args=[operator.pk])
    response = client.post(url, DETAILS, query_params={"next": elsewhere})
    assert response.url == operator.get_absolute_url()


def test_saved_bank_details_show_only_their_last_four_digits(operator, client):
    url = reverse("operators:bank", args=[operator.pk])
    for response in (client.post(url, BANK, follow=True), client.get(url)):
        assert "ending 3456" in response.text
        assert "00123456" not in response.text
        assert "000002" not in response.text


def test_wrong_passwords_change_nothing_and_are_soon_stopped(operator, client, settings):
    settings.RATE_LIMITS = settings.RATE_LIMITS | {"password": (2, 15)}
    url = reverse("operators:bank", args=[operator.pk])
    for _ in range(2):
        assert "not your password" in errors(client.post(url, BANK | {"password": "guess"}))[0]
    assert client.post(url, BANK).status_code == 429
    assert operator.bank_accounts.count() == 1


def test_only_an_agent_is_shown_a_list_of_organisations(operator, client):
    assert client.get(reverse("operators:list")).url == operator.get_absolute_url()
    second, stranger = build.operator(build.owner(operator)), build.operator()
    page = words(client.get(reverse("operators:list")))
    assert [each.name in page for each in (operator, second, stranger)] == [True, True, False]


def link_sent_to(address):
    build.work()
    message = [message for message in mail.outbox if message.to == [address]][-1]
    return re.search(r"http://[^/]+(/\S+)", message.body)[1]


def test_an_invited_visitor_signs_up_and_is_brought_back_to_accept(operator, client):
    address = "new@example.com"
    client.post(reverse("operators:invite", args=[operator.pk]), {"email": address})
    invitation = link_sent_to(address)
    client.logout()
    assert "Create an account to accept" in words(client.get(invitation))

    sign_up = {"email": address, "password1": build.PASSWORD, "next": invitation}
    client.post(reverse("account_signup"), sign_up)
    assert client.post(link_sent_to(address)).url == invitation
    assert f"You can now act for {operator}" in words(client.post(invitation, follow=True))
    assert client.get(invitation).status_code == 404


def test_an_invitation_can_be_cancelled_from_the_organisations_page(operator, client):
    client.post(reverse("operators:invite", args=[operator.pk]), {"email": "new@example.com"})
    cancel = reverse("operators:cancel_invitation", args=[operator.invitations.get().pk])
    assert cancel in client.get(operator.get_absolute_url()).text
    client.post(cancel)
    assert client.get(link_sent_to("new@example.com")).status_code == 404


def test_a_member_can_leave_only_once_someone_else_has_joined(operator, client):
    leave = reverse("operators:remove_colleague", args=[operator.memberships.get().pk])
    assert "Somebody must be able to act" in errors(client.post(leave))[0]
    operator.memberships.create(user=build.user())
    assert client.post(leave).url == "/"
    assert client.get(operator.get_absolute_url()).status_code == 404


def test_a_client_lets_its_agent_change_bank_details_from_its_page(operator, client):
    membership = operator.memberships.create(user=build.user(), role="agent")
    url = reverse("operators:change_access", args=[membership.pk])
    assert url in client.get(operator.get_absolute_url()).text
    bank_url, agents = reverse("operators:bank", args=[operator.pk]), Client()
    agents.force_login(membership.user)
    assert (agents.get(bank_url).status_code, agents.get(url).status_code) == (403, 403)
    client.post(url, {"role": "agent", "may_change_bank": "on"})
    assert agents.get(bank_url).status_code == 200


def test_right_passwords_use_up_no_attempts(operator, client, settings):
    settings.RATE_LIMITS = {**settings.RATE_LIMITS, "password": (1, 15)}
    url = reverse("operators:bank", args=[operator.pk])
    assert [client.post(url, BANK).status_code for _ in range(2)] == [302, 302]
