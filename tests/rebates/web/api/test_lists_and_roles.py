import pytest

from rebates.networks.mpans import invented_mpan
from tests import build


def test_a_row_needs_no_tariff_and_keeps_its_label_for_a_program_that_sends_none(api_as):
    network = build.network()
    api, row = api_as(build.owner(network)), {"network": network.pk, "mpan": invented_mpan(22, 77)}
    bare = api.post("/api/v1/mpans/", row | {"label": "Flat 17"}, format="json").json()
    assert (bare["tariff"], bare["label"], bare["is_energised"]) == ("", "Flat 17", None)
    home = api.put(f"/api/v1/mpans/{bare['id']}/", row | {"use": "home"}, format="json").json()
    assert (home["tariff"], home["label"]) == ("Domestic Aggregated", "Flat 17")


def test_only_full_access_lets_an_agent_change_bank_details(api_as):
    operator = build.operator()
    member = operator.memberships.create(user=build.user(), role="agent")
    url, allowed = f"/api/v1/members/{member.pk}/", {"role": "agent", "may_change_bank": True}
    assert api_as(member.user).put(url, allowed, format="json").status_code == 403
    owner = api_as(operator.memberships.get(role="owner").user)
    assert owner.put(url, allowed, format="json").json()["may_change_bank"]
    assert owner.delete(url).status_code == 204
    assert api_as(member.user).get("/api/v1/members/").json()["results"] == []


def test_an_invitation_is_sent_with_a_role_and_cancelled(api_as):
    operator = build.operator()
    api = api_as(build.owner(operator))
    data = {"operator": operator.pk, "email": "Accounts@example.com", "role": "viewer"}
    sent = api.post("/api/v1/invitations/", data, format="json").json()
    assert (sent["email"], operator.invitations.get().role) == ("accounts@example.com", "viewer")
    assert api.delete(f"/api/v1/invitations/{sent['id']}/").status_code == 204
    assert not operator.invitations.exists()


@pytest.mark.parametrize(
    "terms",
    [{"tariff": "", "llfc": "L01"}, {"tariff": "LV Site Specific No Residual", "is_storage": True}],
)
def test_a_row_sent_back_with_a_last_day_keeps_its_llfc_and_storage(api_as, terms):
    network = build.network(supplies=build.homes(1))
    network.supplies.update(**terms)
    api, url = api_as(build.owner(network)), f"/api/v1/mpans/{network.supplies.get().pk}/"
    ended = api.get(url).json() | {"last_day": "2023-01-31"}

    assert api.put(url, ended, format="json").json() == ended

    moved = api.put(url, ended | {"tariff": "Domestic Aggregated"}, format="json").json()
    assert (moved["llfc"], moved["is_storage"]) == ("", False)


def test_a_full_mpan_keeps_its_llfc_for_the_reviewers_check(api_as):
    network, [home] = build.network(), build.homes()
    row = {"network": network.pk, "mpan": f"01801Z9Z{home.mpan}", "tariff": home.tariff}

    added = api_as(build.owner(network)).post("/api/v1/mpans/", row, format="json").json()

    assert (added["mpan"], added["llfc"]) == (home.mpan, "Z9Z")
