from portal.models import Role
from tests import build
from tests.desk import Desk


def test_staff_see_masked_bank_details_and_only_their_own_areas_networks(db):
    operator = build.operator()
    ours, theirs = build.network(operator, area=22), build.network(operator, area=10)
    desk = Desk(build.staff(Role.REVIEWER, areas=[22]))

    page = desk.read("operators_operator_change", operator.pk)

    assert "Account ending 0011 Payments held" in page
    assert "00000011" not in page
    assert ours.name in page
    assert theirs.name not in page
