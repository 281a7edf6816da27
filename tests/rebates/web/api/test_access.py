from datetime import date

import pytest
from allauth.account.signals import password_reset
from django.core.management import call_command
from django.urls import reverse
from rest_framework.test import APIClient
from rest_framework.throttling import AnonRateThrottle

from rebates.web.api.models import Token
from tariffs.reference import load_reference
from tests import build

pytestmark = pytest.mark.usefixtures("db")
NETWORKS = "/api/v1/networks/"


def test_a_token_is_shown_once_stored_hashed_and_can_be_revoked(client):
    user = build.user()
    client.force_login(user)
    assert client.post(reverse("api_tokens"), {"name": "Too soon"}).status_code == 302
    client.post(reverse("account_reauthenticate"), {"password": build.PASSWORD})

    secret = client.post(reverse("api_tokens"), {"name": "Billing system"}).context["secret"]
    api = APIClient(headers={"Authorization": f"Bearer {secret}"})

    assert api.get(NETWORKS).status_code == 200
    assert secret not in str(Token.objects.values().get()) + client.get(reverse("api_tokens")).text
    client.post(reverse("api_token_revoke", args=[Token.objects.get().pk]))
    assert api.get(NETWORKS).status_code == 401


def test_a_token_ends_with_a_password_reset_a_closed_account_or_a_year(api_as, clock):
    reset, closed, lapsed = (build.user() for _ in range(3))
    clients = [api_as(user) for user in (reset, closed, lapsed)]
    password_reset.send(None, request=None, user=reset)
    closed.is_active = False
    closed.save()

    assert [api.get(NETWORKS).status_code for api in clients] == [401, 401, 200]
    clock.move_to(date(2027, 12, 22))
    assert clients[2].get(NETWORKS).status_code == 401


def test_a_browser_session_is_not_a_token(client):
    client.force_login(build.user())

    assert client.get(NETWORKS).status_code == 401


def test_a_staff_token_only_reads_and_only_finance_gets_the_report(api_as, reviewer):
    network = build.network()
    ending = {"ending": "closed", "last_day": "2024-01-01"}

    assert api_as(reviewer).get(f"{NETWORKS}{network.pk}/").status_code == 200
    assert api_as(reviewer).post(f"{NETWORKS}{network.pk}/end/", ending).status_code == 403
    assert (
        api_as(build.owner(network)).post(f"{NETWORKS}{network.pk}/end/", ending).status_code == 200
    )
    for user in (reviewer, build.owner(network)):
        assert api_as(user).get("/api/v1/reports/annual/?year=2022").status_code == 403


def test_the_tables_need_no_token():
    load_reference(22)
    api = APIClient()

    assert api.get("/api/v1/rebate-tables/").json()["count"] == 1
    assert api.get("/api/v1/rebate-tables/22/2022/").json()["rows"][2]["average_rebate"] == "42.44"
    assert api.get("/api/v1/rebate-tables/22/2023/").status_code == 404


def test_estimated_tables_are_given_only_to_a_program_that_asks():
    load_reference(22)

    listed = APIClient().get("/api/v1/rebate-tables/?estimate=true").json()["results"]
    table = APIClient().get("/api/v1/rebate-tables/22/2023/?estimate=true").json()

    assert [(row["year"], row["is_illustrative"]) for row in listed] == [
        (2022, False),
        *((year, True) for year in range(2023, 2028)),
    ]
    assert table["rows"][2]["average_rebate"] == "45.20"
    assert "2023/24" in table["why_not_final"]


def test_the_estimate_says_which_years_are_not_final():
    load_reference(22)
    question = {"area": 22, "boundary": "HV", "customers": {"Domestic Aggregated": 10}}

    answer = APIClient().post("/api/v1/estimate/", question, format="json").json()

    assert (answer["yearly"], answer["yearly_about"]) == ("577.40", "about £580")  # 2026/27
    assert [
        (y["amount"], y["is_estimate"], bool(y["why_not_final"])) for y in answer["past_years"]
    ] == [
        ("424.40", False, False),
        ("452.00", True, True),
        ("586.30", True, True),
        ("594.60", True, True),
    ]
    assert answer["this_year"]["days"] == 264  # 1 April to 20 December


def test_too_many_requests_are_throttled(monkeypatch):
    monkeypatch.setitem(AnonRateThrottle.THROTTLE_RATES, "anon", "2/minute")

    assert [APIClient().get("/api/v1/").status_code for _ in range(3)] == [200, 200, 429]


def test_the_schema_validates_and_the_reference_is_drawn_from_it(client, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yml")

    assert b"/api/v1/claims/{id}/submit/" in client.get("/api/schema/").content
    reference = client.get(reverse("api_reference")).text
    assert "/api/v1/claims/{id}/submit/" in reference
    assert "any of: supplier, mpan, meter, no_boundary_meter" in reference
