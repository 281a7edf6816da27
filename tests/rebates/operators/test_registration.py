import pytest
from django.core.exceptions import PermissionDenied

from portal.errors import Refused
from rebates.operators.models import Operator
from rebates.operators.registration import update_operator
from tests import build


def test_staff_cannot_register_an_operator(reviewer):
    with pytest.raises(Refused, match="staff account"):
        build.operator(reviewer)
    assert not Operator.objects.exists()


def test_only_a_member_can_change_the_details(db):
    operator = build.operator()
    with pytest.raises(PermissionDenied):
        update_operator(operator=operator, user=build.user(), name="Taken")
    update_operator(operator=operator, user=build.owner(operator), name="Renamed")
    assert Operator.objects.get().name == "Renamed"
