"""Every address of the desk, tried by each kind of person who should not have it."""

import re
from html import unescape

import pytest
from django.urls import reverse

from portal.models import Role
from rebates.web.staff.review.screen import ACTIONS
from tests import build
from tests.desk import Desk, relist

LISTS = [
    "claims_claim_changelist",
    "claims_claimyear_changelist",
    "claims_claimyear_unconfirmed",
    "networks_network_changelist",
    "operators_operator_changelist",
]


@pytest.fixture
def claim(db):
    standing = build.approved_claim(area=22, name="Hidden Wharf")
    relist(standing, build.homes(2))
    return standing


def pages_to_read(claim):
    return [
        ("claims_claim_change", claim.pk),
        ("claims_claim_history", claim.pk),
        ("claims_claim_check", claim.pk, "held"),
        ("operators_operator_change", claim.network.operator_id),
    ]


def network_pages(claim):
    return [(f"networks_network_{name}", claim.network_id) for name in ("change", "history")]


def pages_that_act(claim):
    return [
        *((f"claims_claim_{name}", claim.pk) for name in (*ACTIONS, "frequency")),
        *((f"networks_network_{name}", claim.network_id) for name in ("nation", "end", "transfer")),
        ("claims_claim_appeal", claim.pk),
        ("review_amendment_correct", claim.network_id),
        *((f"review_amendment_{name}", claim.pk) for name in ("revoke", "reopen", "redate")),
        *((f"review_amendment_{name}", build.ready(claim)[0].pk) for name in ("refuse", "query")),
        ("claims_claimyear_change", build.ready(claim)[0].pk),
    ]


def statuses(send, pages):
    return {send(*page).status_code for page in pages}


def test_a_reviewer_of_another_area_finds_nothing(claim):
    desk = Desk(build.staff(Role.REVIEWER, areas=[10]))

    assert statuses(desk.get, pages_to_read(claim) + network_pages(claim)) == {404}
    assert statuses(desk.post, pages_that_act(claim)) == {404}
    for name in ("index", *LISTS):
        for query in ({}, {"q": "Wharf"}, {"in_area": 22}):
            page = desk.client.get(reverse(f"admin:{name}"), query, follow=True).text
            assert "Hidden" not in page
            assert claim.network.operator.name not in page


@pytest.mark.parametrize("role", [Role.FINANCE, Role.AUDITOR, Role.CHARGING])
def test_other_roles_cannot_act(claim, role):
    desk = Desk(build.staff(role))
    in_bulk = [("claims_claimyear_approve",), ("claims_claimyear_run",)]

    assert statuses(desk.post, pages_that_act(claim) + in_bulk) == {403}
    assert statuses(desk.get, network_pages(claim)) == {200}
    assert statuses(desk.get, pages_to_read(claim)) == {403 if role == Role.CHARGING else 200}


def test_reviewing_one_area_gives_no_power_in_an_area_that_one_only_audits(claim):
    person = build.staff(Role.REVIEWER, areas=[10])
    person.grants.create(role=Role.AUDITOR, area=22)
    desk = Desk(person)

    assert statuses(desk.post, pages_that_act(claim)) == {403, 404}
    assert "<form" not in desk.get("claims_claim_change", claim.pk).text.partition("<main")[2]


def test_an_operator_is_kept_out_even_of_its_own_claim(claim):
    desk = Desk(build.owner(claim))

    for page in pages_to_read(claim) + pages_that_act(claim):
        assert desk.get(*page).url.startswith(reverse("admin:login"))


def test_not_even_an_administrator_has_a_raw_form(claim):
    desk = Desk(build.user(is_staff=True, is_superuser=True))
    subjects = {
        "claims_claim": claim.pk,
        "networks_network": claim.network_id,
        "operators_operator": claim.network.operator_id,
    }

    for model, pk in subjects.items():
        assert desk.post(f"{model}_add").status_code == 403
        assert desk.post(f"{model}_change", pk, postcode="ZZ1 1ZZ").status_code == 405
        assert desk.post(f"{model}_delete", pk, post="yes").status_code == 403


@pytest.mark.parametrize("role", Role)
def test_every_link_that_a_role_is_shown_opens_for_it(claim, role):
    desk = Desk(build.staff(role))
    subjects = [network_pages(claim)[0]]
    if role != Role.CHARGING:
        subjects += [pages_to_read(claim)[0], pages_to_read(claim)[-1]]
    bodies = "".join(desk.get(*page).text.partition("<main")[2] for page in subjects)

    links = set(map(unescape, re.findall(r'<a [^>]*href="(/[^"#]*)', bodies)))

    assert links
    assert [link for link in links if desk.client.get(link).status_code != 200] == []
