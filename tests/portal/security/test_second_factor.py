import time

import pytest
from allauth.mfa.models import Authenticator
from allauth.mfa.totp.internal.auth import format_hotp_value, hotp_value
from django.test import Client
from django.urls import reverse

from portal import staff
from tests import build
from tests.portal.security.test_sign_in import sign_in

ENROL = "/accounts/2fa/totp/activate/"


@pytest.fixture(autouse=True)
def _required(settings, transactional_db):
    settings.STAFF_NEED_SECOND_FACTOR = True


def code(secret):
    return {"code": format_hotp_value(hotp_value(secret, int(time.time()) // 30))}


def enrol(client, person):
    sign_in(client, person.email)
    client.post(reverse("account_reauthenticate"), {"password": build.PASSWORD})
    secret = client.get(ENROL).context["form"].secret
    client.post(ENROL, code(secret))
    return secret


def test_staff_without_a_second_factor_reach_only_the_enrolment_page(client, reviewer):
    evidence = build.draft_claim().network.evidence.get()
    sign_in(client, reviewer.email)

    for path in [
        "/",
        "/admin/",
        "/admin/login/",
        reverse("account_email"),
        reverse("mfa_generate_recovery_codes"),
        reverse("networks:evidence_file", args=[evidence.pk]),
    ]:
        assert client.get(path).url.startswith(ENROL), path
        assert client.post(path).url.startswith(ENROL), path
    assert client.get(ENROL, follow=True).status_code == 200
    assert client.get(reverse("brand_css")).status_code == 200


def test_enrolling_opens_the_admin_and_stores_the_secret_encrypted(client, reviewer):
    secret = enrol(client, reviewer)

    assert client.get("/admin/").status_code == 200
    assert secret not in str(Authenticator.objects.get(type="totp").data)


def test_a_later_sign_in_needs_the_code(client, reviewer, clock):
    secret = enrol(Client(), reviewer)
    clock.shift(120)

    assert sign_in(client, reviewer.email).url == reverse("mfa_authenticate")
    assert client.get("/admin/").status_code == 302
    client.post(reverse("mfa_authenticate"), code(secret))
    assert client.get("/admin/").status_code == 200


def test_the_admins_own_login_form_signs_nobody_in(client, reviewer):
    response = client.post(
        "/admin/login/", {"username": reviewer.email, "password": build.PASSWORD}
    )

    assert response.url.startswith(reverse("account_login"))
    assert "_auth_user_id" not in client.session


def test_a_password_only_session_gains_nothing_when_the_owner_enrols(client, reviewer):
    sign_in(client, reviewer.email)
    enrol(Client(), reviewer)

    assert client.get("/admin/").url.startswith(reverse("mfa_reauthenticate"))
    client.post(reverse("mfa_deactivate_totp"))
    assert Authenticator.objects.filter(type="totp").exists()


def test_a_reset_shuts_out_sessions_that_used_the_lost_phone(client, reviewer):
    enrol(client, reviewer)
    staff.reset_second_factor(administrator=None, person=reviewer)

    assert client.get("/admin/").url.startswith(ENROL)


@pytest.mark.parametrize("is_staff", [True, False])
def test_only_operators_may_turn_it_off(client, is_staff):
    enrol(client, build.user(is_staff=is_staff))
    for page in ("mfa_index", "mfa_deactivate_totp"):
        assert ("Staff cannot turn it off" in client.get(reverse(page)).text) == is_staff
    client.post(reverse("mfa_deactivate_totp"))

    assert Authenticator.objects.filter(type="totp").exists() == is_staff


def test_operators_need_not_enrol(client):
    sign_in(client, build.user().email)
    assert client.get(reverse("account_email")).status_code == 200
