from datetime import date

import pytest
from django.urls import reverse

from portal.models import Role
from tests import build
from tests.desk import Desk, boxes, words

TRANSFER = "networks_network_transfer"


@pytest.fixture
def desk(db):
    return Desk(build.staff(Role.REVIEWER, areas=[22]))


def test_the_mpan_list_is_paged_and_searchable(desk):
    homes = build.homes(60)
    network, last = build.network(supplies=homes), homes[-1].mpan

    assert last not in desk.read("networks_network_change", network.pk)
    assert last in desk.read("networks_network_change", network.pk, page=2)
    found = desk.read("networks_network_change", network.pk, q=f"{last[-7:-3]} {last[-3:]}")
    assert [home.mpan for home in homes if home.mpan in found] == [last]


def test_moving_a_site_to_scotland_shortens_its_window(desk):
    claim = build.submitted_claim()

    desk.post("networks_network_nation", claim.network_id, nation="Scotland")

    claim.network.refresh_from_db()
    assert claim.window.limit_years == 5


@pytest.mark.parametrize(
    ("year", "outcome", "last_day"),
    [
        (2023, "last day is 31 March 2023", date(2023, 3, 31)),
        (2001, "cannot be before 1 June 2019", None),
        (9999, "no more than a year from now", None),
    ],
)
def test_a_reviewer_records_a_plausible_last_day(desk, year, outcome, last_day):
    network = build.network()

    page = desk.post(
        "networks_network_end", network.pk, ending="closed", **boxes("last_day", 31, 3, year)
    )

    network.refresh_from_db()
    assert outcome in words(page)
    assert network.last_day == last_day


@pytest.mark.parametrize("known_by", ["42", "BUYER@example.com"])
def test_a_network_passes_to_an_operator_that_has_none_yet(desk, known_by):
    network = build.approved_claim().network
    buyer = build.operator(build.user(email="buyer@example.com"), company_number="00000042")

    found = words(desk.post(TRANSFER, network.pk, known_by=known_by))
    assert buyer.name in found
    assert "Users: buyer@example.com" in found
    assert not buyer.networks.exists()

    answers = {"known_by": known_by, "new_operator": buyer.pk} | boxes("first_day", 1, 10, 2022)
    page = words(desk.post(TRANSFER, network.pk, **answers))

    network.refresh_from_db()
    assert f"{buyer} runs {network} from 1 October 2022." in page
    assert network.last_day == date(2022, 9, 30)
    assert buyer.networks.get().claims.get().status == "approved"


def test_only_an_exact_match_finds_or_receives_a_network(desk):
    network = build.network()
    build.operator(build.user(email="buyer@example.com"))
    bystander = build.operator()

    for guess in ("example.com", "buyer", "0", "%"):
        assert "No registered operator" in words(desk.post(TRANSFER, network.pk, known_by=guess))
    answers = {"new_operator": bystander.pk} | boxes("first_day", 1, 10, 2022)
    page = desk.post(TRANSFER, network.pk, known_by="buyer@example.com", **answers)

    assert bystander.name not in words(page)
    assert not bystander.networks.exists()


def test_a_network_links_to_its_list_beside_our_records(desk):
    network = build.network()

    page = desk.get("networks_network_change", network.pk)

    assert reverse("admin:uploads_upload_list", args=[network.pk]) in page.text
