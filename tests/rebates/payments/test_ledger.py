"""Which statements are new rebate, and which are adjustments."""

from datetime import date
from decimal import Decimal

import pytest

from rebates.claims.calculation.recalculation import request_calculation
from rebates.claims.models import Claim
from rebates.networks.models import Network
from rebates.networks.services import end_network
from rebates.review.frequency import agree_frequency
from tests import build, pay


@pytest.fixture
def quarterly(clock, reviewer):
    """Two homes, approved for the 91 days to 30 June: 42.44 x 91 / 365 is 10.58 each."""
    clock.move_to("2022-07-05T10:00Z")
    claim = build.submitted_claim(supplies=build.homes(2))
    agree_frequency(claim=claim, reviewer=reviewer, frequency=Claim.Frequency.QUARTERLY)
    build.work()
    build.approve(claim)
    return claim


def posted(claim):
    return list(claim.network.ledger.order_by("pk").values_list("kind", "amount"))


@pytest.mark.parametrize(("homes", "change"), [(1, "-10.58"), (3, "10.58")])
def test_a_correction_to_a_closed_quarterly_network_is_an_adjustment(
    quarterly, reviewer, clock, homes, change
):
    closed = {"last_day": date(2022, 6, 30), "ending": Network.Ending.CLOSED}
    end_network(network=quarterly.network, user=reviewer, **closed)
    clock.move_to("2023-01-05T10:00Z")

    pay.correct(quarterly, homes=homes)

    assert posted(quarterly) == [("rebate", Decimal("21.16")), ("adjustment", Decimal(change))]


def test_a_further_quarter_is_rebate(quarterly, clock):
    clock.move_to("2022-10-05T10:00Z")
    request_calculation(Claim.objects.all())
    build.work()
    build.approve(quarterly)

    # 42.44 x 183 / 365 is 21.28, which is 10.70 more for each home.
    assert posted(quarterly)[1:] == [("rebate", Decimal("21.40"))]
