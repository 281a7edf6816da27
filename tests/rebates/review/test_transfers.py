from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from portal.errors import Refused
from portal.models import Role
from rebates.claims.annual import confirm_year
from rebates.claims.models import Statement
from rebates.claims.paid_days import DaysAlreadyPaid
from rebates.networks.models import Network
from rebates.review.transfers import AlreadyTransferred, transfer_network
from tests import build

pytestmark = pytest.mark.usefixtures("db")


def transfer(claim, reviewer, first_day, buyer=None):
    successor = transfer_network(
        network=claim.network,
        reviewer=reviewer,
        new_operator=buyer or build.operator(),
        first_day=first_day,
    )
    build.work()
    return successor.claims.get()


def test_each_days_rebate_goes_to_whoever_ran_the_network(reviewer):
    sellers = build.approved_claim()
    buyers = transfer(sellers, reviewer, date(2022, 10, 1))
    confirm_year(claim_year=buyers.years.get(year=2022), user=build.owner(buyers))

    with pytest.raises(DaysAlreadyPaid):
        build.approve(buyers)
    [reduced] = build.approve(sellers)
    [taken_over] = build.approve(buyers)

    # 42.44 x 183 / 365, and x 182 / 365.
    assert (reduced.total, taken_over.total) == (Decimal("21.28"), Decimal("21.16"))
    assert buyers.request_date == sellers.request_date
    assert list(Statement.objects.visible_to(build.owner(buyers))) == [taken_over]


def test_a_transfer_leaves_earlier_years_alone(reviewer):
    sellers = build.approved_claim()

    buyers = transfer(sellers, reviewer, date(2025, 1, 1))

    assert sellers.years.with_state().get(year=2022).state == "approved"
    assert [row.year for row in buyers.years.all()] == [2024, 2025, 2026]


def test_a_network_passes_on_once_and_only_to_someone_else(reviewer):
    claim = build.approved_claim()
    with pytest.raises(Refused, match="already runs"):
        transfer(claim, reviewer, date(2024, 1, 1), claim.network.operator)
    transfer(claim, reviewer, date(2024, 1, 1))

    with pytest.raises(AlreadyTransferred):
        transfer(claim, reviewer, date(2023, 1, 1))


@pytest.mark.parametrize(("role", "area"), [(Role.FINANCE, 22), (Role.REVIEWER, 10), (None, 22)])
def test_only_a_reviewer_of_its_area_can_transfer_a_network(role, area):
    claim = build.approved_claim()
    person = build.staff(role, areas=[area]) if role else build.owner(claim)

    # The message shows that it is refused at once, and not by one of the later steps.
    with pytest.raises(PermissionDenied, match="Reviewer role"):
        transfer(claim, person, date(2024, 1, 1), buyer=claim.network.operator)

    assert Network.objects.get().last_day is None


def test_a_transfer_acts_on_the_network_as_it_is_now(reviewer):
    claim = build.approved_claim()
    Network.objects.update(last_day=date(2023, 3, 31), ending="closed")

    with pytest.raises(Refused, match="last day was 31 March 2023"):
        transfer(claim, reviewer, date(2024, 1, 1))
