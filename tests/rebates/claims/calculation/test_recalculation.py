from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from rebates.claims.calculation import recalculation
from rebates.claims.models import Calculation
from rebates.metering.precedence import PartOfEarlierBill
from rebates.metering.saving import withdraw
from rebates.networks.models import Network
from rebates.networks.registration import save_extract
from rebates.networks.supplies import replace_list
from rebates.review.statements import causes_of_change
from rebates.review.transfers import transfer_network
from tariffs.method.periods import Period, charging_year
from tariffs.publishing import draft_values, publish_values
from tariffs.reference import reference_values
from tests import build, records
from tests.desk import relist
from tests.records import JUNE, load, send, steady, year

pytestmark = pytest.mark.usefixtures("db")
EARLY_JUNE = Period(date(2022, 6, 1), date(2022, 6, 15))
LATE_JUNE = Period(date(2022, 6, 16), date(2022, 6, 30))


def line(claim):
    return year(claim).current.working.lines[0]


def while_calculating(monkeypatch, change):
    """Have something happen once, after the worker's arithmetic and before it stores anything."""
    calculate_years = recalculation._calculate_years

    def interrupted(*arguments):
        monkeypatch.setattr(recalculation, "_calculate_years", calculate_years)
        figures = calculate_years(*arguments)
        change()
        return figures

    monkeypatch.setattr(recalculation, "_calculate_years", interrupted)


def test_a_leap_year_has_366_days():
    values = replace(reference_values(22), year=2023)
    publish_values(draft=draft_values(values=values, source="Test", author=None), publisher=None)
    half = Period(date(2023, 4, 1), date(2023, 9, 30))
    claim = build.submitted_claim(supplies=[*build.homes(), *build.homes(period=half)])

    working = year(claim, 2023).current.working
    whole, part = (each.rebate for each in working.lines)
    assert whole == working.tariffs[0].average_rebate
    assert abs(part - whole * 183 / 366) <= Decimal("0.005")


def test_a_calculation_whose_inputs_changed_meanwhile_is_not_stored(monkeypatch):
    claim = build.submitted_claim()
    owner = build.owner(claim)
    replace_list(network=claim.network, user=owner, supplies=build.homes(2))
    while_calculating(
        monkeypatch,
        lambda: replace_list(network=claim.network, user=owner, supplies=build.homes(3)),
    )

    recalculation.calculate_claims(claim_ids=[claim.pk])

    claim.refresh_from_db()
    assert claim.is_calculating
    assert year(claim).current.total == build.HOME_REBATE
    build.work()
    totals = Calculation.objects.filter(year=2022).order_by("pk").values_list("total", flat=True)
    assert list(totals) == [build.HOME_REBATE, 3 * build.HOME_REBATE]


def test_two_workers_on_one_claim_store_one_calculation(monkeypatch):
    claim = build.submitted_claim()
    replace_list(network=claim.network, user=build.owner(claim), supplies=build.homes(2))
    while_calculating(monkeypatch, lambda: recalculation.calculate_claims(claim_ids=[claim.pk]))

    build.work()

    assert Calculation.objects.filter(year=2022, total=2 * build.HOME_REBATE).count() == 1


def test_records_that_bear_out_an_approved_figure_do_not_reopen_it():
    supply = records.works()
    network = build.network(supplies=[supply])
    send(steady(supply.mpan, AI=10), network)
    claim = build.approved_claim(network)

    load(steady(supply.mpan, AI=10))
    assert year(claim).state == "approved"

    load(steady(supply.mpan, AI=11))
    assert causes_of_change(year(claim)) == ["The half-hourly readings have changed"]


def test_a_change_that_is_undone_leaves_the_year_approved():
    homes = build.homes(2)
    claim = build.approved_claim(supplies=homes)
    relist(claim, homes[:1])
    assert year(claim).state == "ready"
    relist(claim, homes)
    assert year(claim).state == "approved"


def test_a_withdrawn_bill_stops_counting(reviewer):
    supply = records.works()
    claim = build.submitted_claim(supplies=[supply])
    load(records.bills(supply.mpan, (JUNE, 500)))
    wrong = load(records.bills(supply.mpan, (JUNE, 900)))
    assert line(claim).billed == 900

    withdraw(usage_file=wrong, user=reviewer)
    build.work()

    assert line(claim).billed == 500


def test_a_bill_for_part_of_an_earlier_one_is_refused_with_what_to_send():
    supply = records.works(charging_year(2022))
    claim = build.submitted_claim(supplies=[supply])
    load(records.bills(supply.mpan, (charging_year(2022), 9000)))

    with pytest.raises(PartOfEarlierBill, match=r"1 April 2022 to 31 May 2022.*Send one corrected"):
        load(records.bills(supply.mpan, (JUNE, 800)))
    assert line(claim).billed == 9000

    before, after = charging_year(2022).without([JUNE])
    load(records.bills(supply.mpan, (before, 1500), (JUNE, 800), (after, 6750)))
    assert line(claim).billed == 1500 + 800 + 6750


def test_the_dnos_readings_displace_the_operators_other_channels():
    supply = records.works()
    claim = build.submitted_claim(supplies=[supply])
    load(steady(supply.mpan, AI=10))
    on_the_dnos_alone = line(claim).rebate

    send(steady(supply.mpan, AI=30, RI=300), claim.network)

    assert line(claim).rebate == on_the_dnos_alone


def test_the_operators_readings_count_on_days_for_which_the_dno_has_none():
    supply = records.works()
    claim = build.submitted_claim(supplies=[supply])
    load(steady(supply.mpan, EARLY_JUNE, AI=10))
    send(steady(supply.mpan, AI=20, RI=10), claim.network)

    [usage] = (part.usage for part in line(claim).priced)
    assert usage.red_kwh + usage.amber_kwh + usage.green_kwh == 15 * 48 * (10 + 20)
    assert usage.kvarh == 15 * 48 * (10 - Decimal("0.33") * 20)


def test_impossible_readings_hold_a_customer_until_the_dno_gives_its_bill():
    supply = records.works()
    claim = build.submitted_claim(supplies=[supply])
    send(steady(supply.mpan, AI=332), claim.network)  # 2 x 332 / 0.95 = 699 kVA, on 70
    assert line(claim).status == "calculated"

    send(steady(supply.mpan, Period(JUNE.last, JUNE.last), AI=333), claim.network)  # 701 kVA
    assert year(claim).state == "held"
    assert "over ten times its agreed capacity on 30 June 2022" in line(claim).reason

    load(records.bills(supply.mpan, (JUNE, 500)))
    assert (line(claim).status, line(claim).billed) == ("calculated", 500)


def test_de_energised_days_earn_nothing(reviewer):
    [home] = build.homes()
    claim = build.submitted_claim(supplies=[home])
    save_extract(reviewer=reviewer, supplies=[replace(home, period=JUNE, is_energised=False)])
    build.work()

    assert (line(claim).days, line(claim).rebate) == (335, Decimal("38.95"))  # 42.44 x 335 / 365


class TestAfterATransfer:
    @pytest.fixture(autouse=True)
    def sold(self, reviewer):
        self.supply = records.works()
        network = build.network(supplies=[self.supply])
        self.earlier_file = send(steady(self.supply.mpan, AI=10), network)
        self.seller = build.approved_claim(network)
        successor = transfer_network(
            network=network,
            reviewer=reviewer,
            new_operator=build.operator(),
            first_day=LATE_JUNE.first,
        )
        build.work()
        self.buyer = successor.claims.get()

    def buyers_kwh(self):
        [usage] = (part.usage for part in line(self.buyer).priced)
        return usage.red_kwh + usage.amber_kwh + usage.green_kwh

    def test_the_sellers_earlier_readings_pass_on(self):
        assert self.buyers_kwh() == 15 * 48 * 10

    def test_the_sellers_later_readings_count_only_for_the_seller(self):
        before = line(self.seller).billed
        send(steady(self.supply.mpan, AI=1), self.seller.network)
        assert self.buyers_kwh() == 15 * 48 * 10
        assert line(self.seller).billed < before

    def test_only_a_reviewer_withdraws_a_file_that_passed_on(self, reviewer):
        self.earlier_file.refresh_from_db()
        for claim in (self.seller, self.buyer):
            with pytest.raises(PermissionDenied):
                withdraw(usage_file=self.earlier_file, user=build.owner(claim))
        withdraw(usage_file=self.earlier_file, user=reviewer)
        build.work()
        assert line(self.buyer).status == "held"

    def test_the_buyers_window_never_reaches_the_sellers_days(self):
        Network.objects.filter(pk=self.buyer.network_id).update(fully_settled_from=JUNE.first)
        self.buyer.network.refresh_from_db()
        assert self.buyer.window.first_day == LATE_JUNE.first

    def test_the_sellers_adjustment_says_that_it_is_a_transfer(self):
        causes = causes_of_change(year(self.seller))
        assert causes == ["The network was transferred to another operator"]
