"""Signing up, signing in and second factors."""

import re
import time

from allauth.mfa.totp.internal.auth import format_hotp_value, hotp_value
from django.core import mail
from django.test import Client
from django.urls import reverse

from tests import build


def accounts(gallery, world):
    def follow_email(client):
        build.work()
        gallery.visit(client, re.search(r"/accounts/\S+", mail.outbox[-1].body)[0])

    client, email = Client(), "new@example.com"
    gallery.visit(client, reverse("account_signup"), {"email": email, "password1": build.PASSWORD})
    follow_email(client)
    gallery.visit(client, reverse("account_reset_password"), {"email": email})
    follow_email(client)
    gallery.visit(client, reverse("account_login"), {"login": email, "password": "wrong"})
    client.force_login(build.user(email=world.invitation.email))
    gallery.visit(client, reverse("operators:accept", args=[world.invitation_token]))
    gallery.visit(client, reverse("operators:accept", args=["expired"]))


def second_factor(gallery, world):
    client, enrol = world.client("auditor"), reverse("mfa_activate_totp")
    secret = gallery.visit(client, enrol).context["form"].secret
    code = format_hotp_value(hotp_value(secret, int(time.time()) // 30))
    assert gallery.visit(client, enrol, {"code": code}).redirect_chain
    for route in ("index", "reauthenticate", "deactivate_totp", "generate_recovery_codes"):
        gallery.visit(client, reverse(f"mfa_{route}"))
    details = {"login": world.people["auditor"].email, "password": build.PASSWORD}
    gallery.visit(Client(), reverse("account_login"), details)


TOURS = [accounts, second_factor]
