"""Two people change one network at the same moment, each on a connection of their own."""

from datetime import date
from functools import partial

import pytest

from portal.models import Role
from rebates.claims.models import Claim
from rebates.claims.workflow import start_claim
from rebates.networks.models import Network
from rebates.review.transfers import AlreadyTransferred, transfer_network
from tests import build
from tests.rebates.payments.test_races import race

pytestmark = [pytest.mark.postgresql, pytest.mark.django_db(transaction=True)]


def test_a_network_passes_to_only_one_of_two_buyers():
    build.approved_claim()
    sales = [
        partial(
            transfer_network,
            network=Network.objects.get(),
            reviewer=build.staff(Role.REVIEWER),
            new_operator=build.operator(),
            first_day=date(2024, 1, 1),
        )
        for _ in range(2)
    ]

    [refusal] = race(*sales)

    assert isinstance(refusal, AlreadyTransferred)
    assert Network.objects.count() == 2


def test_two_colleagues_who_start_a_claim_share_one_draft():
    user = build.owner(build.network())

    refusals = race(*(partial(start_claim, network=Network.objects.get(), user=user) for _ in "ab"))

    assert (refusals, Claim.objects.count()) == ([], 1)
