import re

import pytest
from django.core import mail
from django.core.management import CommandError, call_command
from django.test import Client
from django.urls import reverse

from portal.areas import AREAS
from portal.models import Event, Role, User
from tests import build

INVITE = "/admin/portal/user/invite/"


@pytest.fixture
def administrator(client, db):
    person = build.user(is_staff=True, is_superuser=True)
    client.force_login(person)
    return person


def page_of(person):
    return reverse("admin:portal_user_change", args=[person.pk])


def test_an_invited_person_chooses_a_password_and_holds_the_ticked_roles(client, administrator):
    roles = {"reviewer": [12, 22], "auditor": ["all"]}
    client.post(INVITE, {"email": "New@DNO.example", "name": "New reviewer", **roles})
    build.work()
    invited = Client()
    form = invited.get(re.search(r"/accounts/\S+", mail.outbox[0].body)[0]).url
    done = invited.post(form, {"password1": build.PASSWORD, "password2": build.PASSWORD})

    person = User.objects.get(email="new@dno.example")
    assert done.url == "/admin/"
    assert invited.get("/admin/").status_code == 200
    assert [person.areas_for(role) for role in Role] == [{12, 22}, set(), set(), set(AREAS)]
    event = Event.objects.get(action="account.invited", actor=administrator)
    assert event.summary == "Invited new@dno.example: Reviewer in 12, 22; Auditor in every area"
    assert "Reviewer in 12, 22" in client.get(reverse("admin:portal_user_changelist")).text


@pytest.mark.parametrize("has_left", [False, True])
def test_someone_who_acted_for_an_operator_cannot_be_made_staff(client, administrator, has_left):
    member = build.owner(build.operator())
    if has_left:
        member.memberships.all().delete()

    response = client.post(INVITE, {"email": member.email.upper(), "name": "Member"})

    assert "for an operator" in response.text
    assert client.post(page_of(member), {"name": "Member", "reviewer": "all"}).status_code == 404
    assert list(User.objects.filter(is_staff=True)) == [administrator]


def test_whoever_signed_up_first_with_the_address_loses_their_way_in(client, administrator):
    squatter, browser = build.user(), Client()
    browser.force_login(squatter)

    client.post(INVITE, {"email": squatter.email, "name": "Finance officer", "finance": "all"})

    squatter.refresh_from_db()
    assert squatter.is_staff
    assert not squatter.check_password(build.PASSWORD)
    assert browser.get("/admin/").status_code == 302


def test_a_change_of_roles_is_logged_with_what_it_replaced(client, administrator):
    person = build.staff(Role.REVIEWER, areas=[22])
    assert re.findall(r'aria-label="([^"]+)" checked', client.get(page_of(person)).text) == [
        "Reviewer: South Western (22)"
    ]

    client.post(page_of(person), {"name": "Moved", "is_active": "on", "finance": [18]})

    assert list(person.grants.values_list("role", "area")) == [("finance", 18)]
    assert Event.objects.get(actor=administrator).details["was"]["access"] == "Reviewer in 22"


def test_suspending_someone_ends_their_session(client, administrator, reviewer):
    browser = Client()
    browser.force_login(reviewer)
    client.post(page_of(reviewer), {"name": "Leaver", "reviewer": "all"})

    assert browser.get("/admin/").status_code == 302


@pytest.mark.parametrize("kept", ["is_active", "is_superuser"])
def test_administrators_cannot_lock_themselves_out(client, administrator, kept):
    response = client.post(page_of(administrator), {"name": "Administrator", kept: "on"})

    assert "cannot take away your own access" in response.text
    assert User.objects.filter(is_active=True, is_superuser=True).exists()


def test_no_role_lets_someone_manage_accounts(client, db):
    person = build.staff(*Role)
    client.force_login(person)
    reset = reverse("admin:portal_user_reset", args=[person.pk])

    for path in [reverse("admin:portal_user_changelist"), INVITE, page_of(person), reset]:
        assert client.get(path).status_code == 403
        assert client.post(path, {"name": "Me", "is_superuser": "on"}).status_code == 403


def test_resetting_a_second_factor_tells_its_owner(client, administrator, reviewer):
    reviewer.authenticator_set.create(type="totp", data={})
    client.post(reverse("admin:portal_user_reset", args=[reviewer.pk]), {"confirm": ""})
    build.work()

    assert not reviewer.authenticator_set.exists()
    assert mail.outbox[0].to == [reviewer.email]
    with pytest.raises(CommandError, match="no two-factor sign-in"):
        call_command("reset_second_factor", reviewer.email)
