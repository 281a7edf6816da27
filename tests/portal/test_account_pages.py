"""Our own templates and wording for allauth's pages and emails."""

import re

from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.core import mail
from django.urls import reverse

from tests import build
from tests.reading import errors, words


def test_an_empty_sign_in_names_each_missing_answer(db, client):
    response = client.post(reverse("account_login"), {"login": ""})
    assert errors(response) == ["Enter your email address.", "Enter your password."]


def test_a_forgotten_password_is_reset_from_a_link_in_both_parts_of_the_email(db, client):
    user = build.user()
    client.post(reverse("account_reset_password"), {"email": user.email})
    build.work()
    (message,) = mail.outbox
    link = re.search(r"http://\S+", message.body)[0]
    assert f'href="{link}"' in message.alternatives[0].content
    client.post(client.get(link).url, dict.fromkeys(["password1", "password2"], "three odd words"))
    user.refresh_from_db()
    assert user.check_password("three odd words")
    assert "has been used or has expired" in words(client.get(link, follow=True))


def test_with_two_factor_on_the_email_page_says_how_to_change_the_address(db, client):
    user = build.user()
    client.force_login(user)
    assert "New email address" in words(client.get(reverse("account_email")))
    TOTP.activate(user, generate_totp_secret())
    assert "Turn that off" in words(client.get(reverse("account_email")))
