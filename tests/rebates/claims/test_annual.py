from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal
from io import StringIO

import pytest
from django.core import mail
from django.core.management import CommandError, call_command

from portal.models import Event
from rebates.claims import annual
from rebates.claims.calculation.inputs import Inputs
from rebates.claims.calculation.recalculation import calculate_claims
from rebates.claims.models import Calculation, Claim
from rebates.claims.workflow import submit_claim
from rebates.networks.models import LdnoElection, Network
from rebates.networks.services import end_network
from rebates.review.frequency import agree_frequency
from tariffs.publishing import draft_values, publish_values
from tariffs.reference import reference_values
from tests import build
from tests.desk import relist

pytestmark = pytest.mark.usefixtures("db")


@pytest.fixture
def on(clock):
    def move(*day):
        clock.move_to(datetime(*day, 9, tzinfo=UTC))
        annual.monthly_round()
        build.work()

    return move


def state(claim, year):
    return claim.years.with_state().get(year=year).state


def confirm(claim, year):
    annual.confirm_year(claim_year=claim.years.get(year=year), user=build.owner(claim))


def test_a_year_is_calculated_on_1_april_and_waits_for_its_confirmation(on):
    on(2022, 6, 1)
    claim = build.approved_claim()
    on(2023, 3, 31)
    assert state(claim, 2022) == "waiting"

    on(2023, 4, 1)
    assert (state(claim, 2022), state(claim, 2023)) == ("unconfirmed", "waiting")
    assert build.approve(claim) == []

    confirm(claim, 2022)
    assert [statement.total for statement in build.approve(claim)] == [build.HOME_REBATE]


def test_an_operator_is_asked_once_for_all_its_networks_then_reminded_three_times(on):
    on(2022, 6, 1)
    operator = build.operator()
    claims = [build.approved_claim(run_by=operator) for _ in range(2)]

    for day in [(4, 1), (4, 2), (4, 15), (4, 29), (5, 13), (5, 27)]:
        on(2023, *day)
        annual.ask_for_confirmations()
    build.work()

    asked = [message for message in mail.outbox if "onfirm your networks" in message.subject]
    assert [message.subject.startswith("Reminder") for message in asked] == [
        False,
        True,
        True,
        True,
    ]
    assert all(claim.network.name in asked[0].body for claim in claims)


def test_running_a_year_twice_adds_nothing(on, clock):
    on(2022, 6, 1)
    build.approved_claim()
    clock.move_to(datetime(2023, 4, 3, tzinfo=UTC))

    def run():
        output = StringIO()
        call_command("annual_run", "--year=2022/23", stdout=output, stderr=StringIO())
        build.work()
        return (
            output.getvalue(),
            Calculation.objects.count(),
            Event.objects.count(),
            len(mail.outbox),
        )

    first = run()
    assert "To be confirmed: 1 claim, £42.44" in first[0]
    assert run() == first


@pytest.mark.parametrize("year", ["2021", "2027"])
def test_a_year_outside_the_scheme_so_far_is_refused(year):
    with pytest.raises(CommandError, match=year):
        call_command("annual_run", "--year", year, stderr=StringIO())


def test_quarterly_payments_add_up_to_the_annual_calculation(on, reviewer):
    on(2022, 5, 1)
    claim = build.approved_claim(area=18, boundary="LV", supplies=build.sample_supplies("flats"))
    agree_frequency(claim=claim, reviewer=reviewer, frequency=Claim.Frequency.QUARTERLY)

    for day in [(2022, 7, 1), (2022, 8, 1), (2022, 10, 1), (2023, 1, 1), (2023, 4, 1)]:
        on(*day)
        build.approve(claim)
    assert claim.network.ledger.count() == 3
    confirm(claim, 2022)
    build.approve(claim)

    entries = claim.network.ledger.all()
    assert [entry.kind for entry in entries] == ["rebate"] * 4
    assert sum(entry.amount for entry in entries) == Decimal("1131.12")


def test_going_back_to_yearly_payments_takes_nothing_back(on, reviewer):
    on(2022, 8, 1)
    claim = build.approved_claim()
    for frequency in (Claim.Frequency.MONTHLY, Claim.Frequency.QUARTERLY, Claim.Frequency.YEARLY):
        agree_frequency(claim=claim, reviewer=reviewer, frequency=frequency)
        build.work()
        build.approve(claim)

    # April to July: 42.44 x 122 / 365.
    assert [entry.amount for entry in claim.network.ledger.all()] == [Decimal("14.19")]


def test_a_network_that_closes_earns_up_to_its_last_day(reviewer):
    values = replace(reference_values(22), year=2024)
    publish_values(draft=draft_values(values=values, source="Test", author=None), publisher=None)
    claim = build.approved_claim()

    end_network(
        network=claim.network,
        user=reviewer,
        last_day=date(2022, 4, 30),
        ending=Network.Ending.CLOSED,
    )
    build.work()

    assert [(s.year, s.total) for s in build.approve(claim)] == [
        (2022, Decimal("3.49")),  # 42.44 x 30 / 365
        (2024, 0),
    ]


def test_claims_calculated_in_one_job_each_keep_their_own_mpans_and_elections(on):
    on(2022, 6, 1)
    claims = [build.approved_claim(supplies=build.homes(count)) for count in (1, 2, 3)]
    LdnoElection.objects.create(
        network=claims[1].network, first_day=date(2022, 10, 1), notified_date=date(2022, 6, 1)
    )

    on(2023, 4, 1)

    # Until the election, each of its two homes earns 42.44 x 183 / 365 = 21.28.
    totals = [claim.years.get(year=2022).current.total for claim in claims]
    assert totals == [build.HOME_REBATE, Decimal("42.56"), 3 * build.HOME_REBATE]


def test_one_claims_failure_does_not_hold_up_the_rest_of_its_job(monkeypatch):
    broken, sound = build.draft_claim(), build.draft_claim()
    for claim in (broken, sound):
        submit_claim(claim=claim, user=build.owner(claim), today=date(2026, 12, 21))
    doomed = broken.network.supplies.get().mpan
    calculate = Inputs.calculate

    def fail_for_one(inputs, value_set):
        if inputs.supplies[0].mpan == doomed:
            raise ArithmeticError
        return calculate(inputs, value_set)

    monkeypatch.setattr(Inputs, "calculate", fail_for_one)
    with pytest.raises(ExceptionGroup):
        calculate_claims(claim_ids=[broken.pk, sound.pk])

    assert sound.years.get(year=2022).current.total == build.HOME_REBATE
    assert [claim.is_calculating for claim in Claim.objects.order_by("pk")] == [True, False]


@pytest.mark.parametrize(("declared", "expected"), [((3, 31), "unconfirmed"), ((4, 1), "ready")])
def test_a_declaration_covers_only_the_years_that_had_ended(on, declared, expected):
    on(2023, *declared)
    claim = build.submitted_claim()
    on(2023, 5, 1)
    assert state(claim, 2022) == expected


def test_taking_money_back_waits_for_no_confirmation(on, reviewer):
    on(2022, 6, 1)
    homes = build.homes(2)
    claim = build.approved_claim(supplies=homes)
    agree_frequency(claim=claim, reviewer=reviewer, frequency=Claim.Frequency.QUARTERLY)
    on(2023, 1, 1)
    build.approve(claim)
    on(2023, 4, 1)
    assert state(claim, 2022) == "unconfirmed"

    relist(claim, homes[:1])

    # Each home had 42.44 x 275 / 365 = 31.98, and one now has the whole year.
    assert [s.difference for s in build.approve(claim)] == [build.HOME_REBATE - Decimal("63.96")]


@pytest.mark.parametrize("frequency", [Claim.Frequency.MONTHLY, Claim.Frequency.QUARTERLY])
def test_a_new_years_periods_wait_until_the_last_year_is_confirmed(on, reviewer, frequency):
    values = replace(reference_values(22), year=2023)
    publish_values(draft=draft_values(values=values, source="Test", author=None), publisher=None)
    on(2022, 6, 1)
    claim = build.approved_claim()
    agree_frequency(claim=claim, reviewer=reviewer, frequency=frequency)

    on(2023, 7, 1)
    assert (state(claim, 2023), build.approve(claim)) == ("unconfirmed", [])

    confirm(claim, 2022)
    assert [statement.year for statement in build.approve(claim)] == [2022, 2023]
