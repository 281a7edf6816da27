import re

import pytest
from django.core import mail
from django.core.management import call_command
from django.urls import reverse

from portal.models import User
from tests import build

pytestmark = pytest.mark.usefixtures("db")


def sign_in(client, email, password=build.PASSWORD):
    return client.post(reverse("account_login"), {"login": email, "password": password})


def sign_up(client, email):
    return client.post(reverse("account_signup"), {"email": email, "password1": build.PASSWORD})


def test_confirming_an_email_signs_the_new_user_in(client):
    sign_up(client, "new@example.com")
    assert not mail.outbox, "The worker sends it, so that a mail fault cannot fail the sign-up."
    assert "_auth_user_id" not in client.session
    build.work()

    link = re.search(r"http\S+/confirm-email/\S+", mail.outbox[0].body)[0]
    assert link in mail.outbox[0].alternatives[0].content
    assert client.post(link).url == "/"
    assert client.session["_auth_user_id"] == str(User.objects.get(email="new@example.com").pk)


def test_staff_land_in_the_admin_and_operators_at_home(client, reviewer):
    assert sign_in(client, reviewer.email).url == "/admin/"
    client.logout()
    assert sign_in(client, build.user().email).url == "/"


def test_the_first_administrator_signs_in_without_an_email(client, monkeypatch):
    monkeypatch.setenv("DJANGO_SUPERUSER_PASSWORD", build.PASSWORD)
    call_command("createsuperuser", "--no-input", email="First@DNO.example", verbosity=0)

    assert sign_in(client, "first@dno.example").url == "/admin/"
    assert client.get("/admin/").status_code == 200


def test_five_wrong_passwords_lock_out_even_the_right_one(client):
    email = build.user().email
    for _ in range(5):
        sign_in(client, email, "a wrong guess")

    assert sign_in(client, email).status_code == 200
    assert "_auth_user_id" not in client.session


@pytest.mark.parametrize("route", ["account_signup", "account_reset_password"])
def test_one_address_may_try_twenty_times_a_minute(client, route):
    def attempt(number):
        return client.post(reverse(route), {"email": f"person{number}@example.com"}).status_code

    statuses = [attempt(number) for number in range(21)]

    assert 429 not in statuses[:20]
    assert statuses[20] == 429


def test_nobody_can_sign_up_to_a_live_service_as_a_demo_account(client, settings):
    settings.PRODUCTION = True
    assert "kept for the demo" in sign_up(client, "someone@Demo.Example").text
    assert not User.objects.exists()
