from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from portal.models import Role
from rebates.networks.mpans import invented_mpan
from rebates.networks.registration import save_extract
from rebates.networks.supplies import differences, effective_supplies, may_need_readings
from tariffs.method.periods import Period
from tariffs.method.supplies import Supply
from tests import build

MPAN = invented_mpan(22, 1)
ONE, TWO = "LV Site Specific Band 1", "LV Site Specific Band 2"


def row(first=None, last=None, tariff="", kva=None, **fields):
    """`first` and `last` are days of July 2022."""
    days = Period(
        date(2022, 7, first) if first else date.min, date(2022, 7, last) if last else date.max
    )
    return Supply(MPAN, days, tariff, capacity_kva=kva, **fields)


CASES = {
    "its tariff wins": ([row(5, 20, ONE, 60)], [row(tariff=TWO)], [row(5, 20, TWO, 60)]),
    "its LLFC beats a name": ([row(tariff=ONE)], [row(llfc="ZZ9")], [row(llfc="ZZ9")]),
    "its capacity wins": ([row(5, 20, ONE, 60)], [row(kva=0)], [row(5, 20, ONE, 0)]),
    "its dates widen": ([row(5, 20, ONE)], [row(1, 25)], [row(1, 25, ONE)]),
    "its dates narrow": ([row(5, 20, ONE)], [row(10)], [row(10, 20, ONE)]),
    "it starts after the list ends": ([row(5, 20, ONE)], [row(21)], []),
    "its change of tariff splits a row": (
        [row(5, None, ONE, 60)],
        [row(None, 9, ONE), row(10, None, TWO)],
        [row(5, 9, ONE, 60), row(10, None, TWO, 60)],
    ),
    "the list's change of capacity stands": (
        [row(1, 9, ONE, 60), row(10, 20, ONE, 70)],
        [row(tariff=TWO)],
        [row(1, 9, TWO, 60), row(10, 20, TWO, 70)],
    ),
    "rows that it makes alike are joined": (
        [row(1, 9, ONE, 60), row(10, 20, TWO, 60)],
        [row(tariff=TWO)],
        [row(1, 20, TWO, 60)],
    ),
    "a break stands if it gives no dates": (
        [row(1, 9, ONE), row(15, 20, ONE)],
        [row(tariff=TWO)],
        [row(1, 9, TWO), row(15, 20, TWO)],
    ),
    "a break closes if it gives both": (
        [row(1, 9, ONE), row(15, 20, ONE)],
        [row(1, 20, TWO)],
        [row(1, 20, TWO)],
    ),
}


@pytest.mark.parametrize(("listed", "registered", "used"), CASES.values(), ids=CASES)
def test_the_extract_wins_where_it_speaks(reviewer, listed, registered, used):
    network = build.network(supplies=listed)
    save_extract(reviewer=reviewer, supplies=registered)
    assert effective_supplies(network) == used
    assert [(each.listed, each.used) for each in differences(network)] == [(listed, used)]


def test_a_later_extract_replaces_earlier_rows_and_agreement_is_no_difference(reviewer):
    network = build.network(supplies=[row(tariff=ONE)])
    save_extract(reviewer=reviewer, supplies=[row(None, 9, TWO), row(10, None, TWO)])
    save_extract(reviewer=reviewer, supplies=[row(llfc="570")])  # The South West's code for ONE.
    assert differences(network) == []


def test_an_extract_has_the_claims_that_it_touches_worked_out_again(reviewer):
    [home] = build.homes()
    claim = build.submitted_claim(supplies=[home])
    save_extract(
        reviewer=reviewer, supplies=[Supply(home.mpan, Period(date.min, date(2022, 6, 12)))]
    )
    build.work()
    # 1 April to 12 June is 73 days, a fifth of the year: £42.44 / 5.
    assert claim.years.get(year=2022).current.total == Decimal("8.49")


def test_a_reviewer_cannot_save_another_areas_records(db):
    with pytest.raises(PermissionDenied):
        save_extract(reviewer=build.staff(Role.REVIEWER, areas=[18]), supplies=[row(tariff=ONE)])


@pytest.mark.parametrize(("llfc", "needs"), [("010", False), ("570", True), ("ZZ9", True)])
def test_readings_are_asked_for_only_if_an_mpan_could_be_site_specific(reviewer, llfc, needs):
    network = build.network(supplies=[row(tariff="Domestic Aggregated")])
    save_extract(reviewer=reviewer, supplies=[row(llfc=llfc)])
    assert may_need_readings(network) == needs
