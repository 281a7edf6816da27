from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from portal.errors import Refused
from portal.models import Event, Role
from rebates.alternatives.elections import Condition, end_election, record_election, remove_election
from rebates.networks.models import LdnoElection
from rebates.payments.models import LedgerEntry
from rebates.review.transfers import transfer_network
from tests import build


def elect(network, user, first_day=date(2022, 4, 1), **changes):
    answers = {"notified_date": date(2022, 1, 5), "conditions": Condition.values} | changes
    return record_election(
        network=network, user=user, first_day=first_day, today=date(2026, 12, 21), **answers
    )


def rebate_2022(claim):
    build.work()
    return claim.years.get(year=2022).current.total


def test_days_under_an_election_earn_nothing_until_it_ends_or_is_removed(reviewer):
    claim = build.submitted_claim()
    assert rebate_2022(claim) == build.HOME_REBATE

    election = elect(claim.network, reviewer)
    assert rebate_2022(claim) == 0

    end_election(election=election, user=reviewer, last_day=date(2022, 12, 31))
    assert rebate_2022(claim) == Decimal("10.46")  # £42.44 x 90 / 365

    remove_election(election=election, user=reviewer, reason="Wrong network")
    assert rebate_2022(claim) == build.HOME_REBATE
    logged = Event.objects.filter(action__startswith="ldno.", actor=reviewer).order_by("pk")
    assert [event.action for event in logged] == ["ldno.elected", "ldno.ended", "ldno.removed"]


def test_an_election_over_an_approved_year_waits_for_a_reviewer_and_moves_no_money(reviewer):
    claim = build.approved_claim()

    elect(claim.network, reviewer)

    assert rebate_2022(claim) == 0
    assert [entry.amount for entry in LedgerEntry.objects.all()] == [build.HOME_REBATE]


@pytest.mark.parametrize("unmet", Condition)
def test_every_condition_is_needed(reviewer, unmet):
    with pytest.raises(Refused, match=unmet.label):
        elect(build.network(), reviewer, conditions=set(Condition) - {unmet})
    assert not LdnoElection.objects.exists()


def test_elections_cannot_overlap_or_end_before_they_start(reviewer):
    network = build.network()
    first = elect(network, reviewer)
    with pytest.raises(Refused, match="1 April 2022 onwards"):
        elect(network, reviewer, date(2024, 4, 1))
    with pytest.raises(Refused, match="cannot be before"):
        end_election(election=first, user=reviewer, last_day=date(2022, 3, 31))

    end_election(election=first, user=reviewer, last_day=date(2024, 3, 31))
    elect(network, reviewer, date(2024, 4, 1))

    with pytest.raises(Refused, match="Another election"):
        end_election(election=first, user=reviewer, last_day=date(2024, 4, 1))


def test_an_election_cannot_overlap_one_of_the_sites_next_operator(reviewer):
    network = build.network()
    successor = transfer_network(
        network=network,
        reviewer=reviewer,
        new_operator=build.operator(),
        first_day=date(2023, 4, 1),
    )
    elect(successor, reviewer, date(2024, 4, 1))

    with pytest.raises(Refused, match="1 April 2024 onwards"):
        elect(network, reviewer)


@pytest.mark.parametrize(("category", "message"), [("", "15 boundary"), ("1000", "only in Eng")])
def test_an_ehv_boundary_needs_a_category_of_its_nation(reviewer, category, message):
    with pytest.raises(Refused, match=message):
        elect(build.network(area=18, boundary="EHV"), reviewer, boundary_category=category)


def test_only_a_reviewer_or_the_charging_team_of_the_area_may_record_one(db):
    network = build.network()
    others = build.staff(Role.AUDITOR, Role.FINANCE), build.staff(Role.REVIEWER, areas=[12])

    for user in (build.owner(network), *others):
        with pytest.raises(PermissionDenied):
            elect(network, user)
    assert elect(network, build.staff(Role.CHARGING, areas=[22])).pk
