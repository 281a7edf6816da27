"""Two people change one network at the same moment, each on a connection of their own."""

from datetime import date
from functools import partial

import pytest
from django.utils import timezone

from portal.models import Role
from rebates.claims.models import Claim
from rebates.claims.workflow import start_claim
from rebates.networks.models import Network
from rebates.review import amendments, bulk
from rebates.review.models import Amendment
from rebates.review.transfers import AlreadyTransferred, transfer_network
from tests import build
from tests.desk import relist
from tests.rebates.payments.test_races import race
from tests.reviewing import approval_of, ledger, propose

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


def test_only_one_of_two_second_people_agrees(settings):
    settings.STRICT_CONTROLS = True
    claim = build.submitted_claim()
    propose(approval_of(claim))
    agree = partial(amendments.agree, today=timezone.localdate())

    [refusal] = race(
        *(
            partial(agree, amendment=Amendment.objects.get(), reviewer=build.staff(Role.REVIEWER))
            for _ in "ab"
        )
    )

    assert isinstance(refusal, amendments.AlreadyDecided)
    assert ledger(claim) == [("rebate", "42.44")]


def test_two_bulk_approvals_of_the_same_years_approve_each_once():
    claims = [build.approved_claim(area=area) for area in (22, 10)]
    for claim in claims:
        relist(claim, build.homes(2, claim.area))
    seen = [row.current_id for claim in claims for row in build.ready(claim)]
    jobs = [bulk.start_bulk_approval(approver=build.staff(Role.REVIEWER), seen=seen) for _ in "ab"]

    assert race(*(partial(bulk.continue_bulk_approval, bulk_id=job.pk) for job in jobs)) == []

    assert [claim.statements.count() for claim in claims] == [2, 2]
    for job in jobs:
        job.refresh_from_db()
    assert sorted(job.approved for job in jobs) == [0, 2]
