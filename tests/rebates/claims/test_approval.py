from decimal import Decimal

import pytest

from rebates.claims.spans import DaysAlreadyPaid
from tests import build

pytestmark = pytest.mark.usefixtures("db")


def test_the_flats_sample_reaches_the_ledger():
    claim = build.approved_claim(area=18, boundary="LV", supplies=build.sample_supplies("flats"))
    build.work()

    assert [entry.amount for entry in claim.network.ledger.all()] == [Decimal("1131.12")]
    assert [row.state for row in claim.years.with_state()] == ["approved", *["waiting"] * 4]


def test_a_second_claim_for_the_same_days_cannot_be_approved():
    home = build.homes()
    build.approved_claim(supplies=home)
    rival = build.submitted_claim(supplies=home)

    with pytest.raises(DaysAlreadyPaid, match=home[0].mpan):
        build.approve(rival)

    assert rival.status == "submitted"
    assert not rival.network.ledger.exists()
