"""A home in area 22 behind an HV boundary is estimated at £45.20, £58.63 and £59.46 (MODEL)."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from rebates.claims.calculation.estimates import estimate_at, pounds_waiting
from rebates.claims.operator_view import years_for
from rebates.claims.workflow import withdraw_claim
from tariffs.method.periods import Period
from tariffs.publishing import draft_values, publish_values
from tariffs.reference import reference_values
from tests import build, records
from tests.records import year

pytestmark = pytest.mark.usefixtures("db")


def test_a_waiting_year_has_an_estimate_that_cannot_be_approved():
    claim = build.submitted_claim()

    estimates = [year(claim, number).estimate for number in range(2022, 2026)]
    assert estimates == [None, Decimal("45.20"), Decimal("58.63"), Decimal("59.46")]
    assert "not yet how they divide" in year(claim, 2023).why_not_final
    assert [statement.year for statement in build.approve(claim)] == [2022]


def test_an_operator_sees_it_rounded():
    claim = build.submitted_claim(supplies=build.homes(3))
    [row] = years_for(build.owner(claim), claim.years.filter(year=2023))
    assert row.estimate == 140  # 3 x 45.20 = 135.60


def test_the_current_year_is_estimated_up_to_yesterday_and_again_each_month(clock):
    records.move_to(clock, 2024, 5, 1)
    claim = build.submitted_claim()
    row = year(claim, 2024)
    assert (row.estimate, row.is_estimate_so_far) == (Decimal("4.82"), True)  # 58.63 x 30 / 365
    assert estimate_at(row, date(2024, 4, 15)) == Decimal("2.41")
    assert estimate_at(row, date(2024, 3, 31)) == 0

    records.move_to(clock, 2024, 6, 1)
    assert year(claim, 2024).estimate == Decimal("9.80")  # 58.63 x 61 / 365


def test_it_covers_the_days_that_have_usage_and_says_what_it_leaves_out():
    june = Period(date(2023, 6, 1), date(2023, 6, 30))
    metered, unmetered = (records.works(Period(june.first, date.max)) for _ in range(2))
    claim = build.submitted_claim(supplies=[metered, unmetered])
    assert year(claim, 2023).estimate is None

    records.load(records.steady(metered.mpan, june, AI=10))
    only_june = replace(metered, period=june)

    row = year(claim, 2023)
    assert row.estimate == year(build.submitted_claim(supplies=[only_june]), 2023).estimate > 0
    assert "leaves out days of 2 MPANs" in row.why_not_final


def test_the_pounds_waiting_on_a_year_go_once_its_values_are_published():
    build.submitted_claim(supplies=build.homes(2))
    gone = build.submitted_claim()
    withdraw_claim(claim=gone, user=build.owner(gone))
    assert pounds_waiting([22])[22, 2023] == 2 * Decimal("45.20")

    values = replace(reference_values(22), year=2023)
    publish_values(draft=draft_values(values=values, source="Test", author=None), publisher=None)
    build.work()

    assert (22, 2023) not in pounds_waiting([22])
