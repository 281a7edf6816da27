from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from portal.areas import Nation
from portal.errors import Refused
from rebates.networks.models import Network
from rebates.networks.services import correct_nation, end_network, remove_network, update_network
from tests import build
from tests.desk import Desk


def close(network, last_day, user=None):
    user = user or build.owner(network)
    end_network(network=network, user=user, last_day=last_day, ending=Network.Ending.CLOSED)


def test_the_nation_follows_the_area_until_the_network_has_mpans(db):
    empty, listed = build.network(supplies=[]), build.network()
    update_network(network=empty, user=build.owner(empty), area=18)
    assert empty.is_scottish
    with pytest.raises(Refused, match="licence area cannot change"):
        update_network(network=listed, user=build.owner(listed), area=18)


def test_an_outsider_cannot_change_or_end_a_network(db):
    network, outsider = build.network(), build.user()
    with pytest.raises(PermissionDenied):
        update_network(network=network, user=outsider, name="Taken")
    with pytest.raises(PermissionDenied):
        close(network, date(2023, 1, 1), outsider)


def test_a_reviewers_correction_to_scotland_shortens_the_window(reviewer):
    claim = build.submitted_claim()
    with pytest.raises(PermissionDenied):
        correct_nation(network=claim.network, reviewer=build.owner(claim), nation=Nation.SCOTLAND)
    correct_nation(network=claim.network, reviewer=reviewer, nation=Nation.SCOTLAND)
    assert claim.window.limit_years == 5


def test_ending_a_network_recalculates_its_claim(db):
    claim = build.submitted_claim()
    close(claim.network, date(2022, 9, 30))
    build.work()
    # 183 days: £42.44 x 183 / 365 = £21.278
    assert claim.years.get(year=2022).current.total == Decimal("21.28")


def test_only_a_reviewer_can_move_the_last_day_later(reviewer):
    network = build.network()
    close(network, date(2023, 1, 1))
    with pytest.raises(Refused, match="already recorded as 1 January 2023"):
        close(network, date(2023, 1, 2))
    close(network, date(2023, 1, 2), reviewer)
    assert network.last_day == date(2023, 1, 2)


def test_a_network_cannot_end_before_it_began(db):
    with pytest.raises(Refused, match="cannot be before 1 June 2019"):
        close(build.network(), date(2019, 5, 1))


def test_a_network_can_be_removed_only_until_a_claim_is_submitted(db, client):
    operator = build.operator()
    mistake, claimed = build.draft_claim(run_by=operator), build.submitted_claim(run_by=operator)
    client.force_login(build.owner(operator))

    client.post(reverse("networks:remove", args=[mistake.network_id]))
    refused = client.post(reverse("networks:remove", args=[claimed.network_id]))

    assert "A network is kept once" in refused.text
    assert list(Network.objects.visible_to(build.owner(operator))) == [claimed.network]
    assert client.get(mistake.get_absolute_url()).status_code == 404


def test_a_removed_network_is_in_no_count_and_on_no_staff_page(reviewer, client):
    kept = build.network()
    owner = build.owner(kept)
    build.operator(owner, name="Z Second Client Ltd")
    removed = build.network(kept.operator, boundary="EHV")
    remove_network(network=removed, user=owner)

    client.force_login(owner)
    page = client.get(reverse("operators:list")).context["page"]
    assert [operator.sites for operator in page] == [1, 0]
    desk = Desk(reviewer)
    assert removed.name not in desk.read("alternatives_worksheet_changelist")
    assert desk.get("alternatives_worksheet_network", removed.pk).status_code == 404


def test_an_update_changes_only_what_it_names_and_can_clear_a_date(db):
    network = build.network(name="Kept")
    update_network(
        network=network, user=build.owner(network), arrangement="shared", fully_settled_from=None
    )
    assert Network.objects.values_list("name", "fully_settled_from").get() == ("Kept", None)


def test_giving_a_boundary_ends_the_doubt_about_it_alone(db):
    network = build.network(is_boundary_unsure=True, is_fully_settled_from_approximate=True)
    update_network(network=network, user=build.owner(network), boundary="LVS")
    network.refresh_from_db()
    assert (network.is_boundary_unsure, network.is_fully_settled_from_approximate) == (False, True)


def test_a_buyer_cannot_date_its_network_back_into_the_sellers_days(db):
    sold = build.network(last_day=date(2023, 6, 30), ending="transferred")
    bought = build.network(predecessor=sold, fully_settled_from=date(2023, 7, 1))
    with pytest.raises(Refused, match="passed to you on 1 July 2023"):
        update_network(
            network=bought, user=build.owner(bought), fully_settled_from=date(2023, 6, 30)
        )
