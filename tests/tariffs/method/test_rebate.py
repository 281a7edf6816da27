from dataclasses import replace
from datetime import date
from decimal import Decimal

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from portal.areas import AREAS
from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.halfhours import Channel, Quantity, slots_of
from tariffs.method.periods import ONE_DAY, Period, charging_year
from tariffs.method.rebate import year_rebate
from tariffs.method.supplies import Bill, Supply
from tariffs.method.working import Note, Status
from tariffs.reference import reference_values

YEAR = charging_year(2022)
APRIL = Period(date(2022, 4, 1), date(2022, 4, 30))
MAY = Period(date(2022, 5, 1), date(2022, 5, 31))
FIRST, SECOND = "2299990000010", "2299990000029"
SHOP = Supply(FIRST, APRIL, "LV Site Specific Band 2", capacity_kva=Decimal(120))


def steady(wh, period=YEAR):
    channel = Channel.blank(slots_of(period))
    channel.wh[:] = wh
    return {Quantity.AI: channel}


def lines(*supplies, area=22, boundary=Boundary.HV, meters=(), bills=()):
    return year_rebate(
        supplies,
        values=reference_values(area),
        boundary=boundary,
        meters=lambda mpan: dict(meters).get(mpan, {}),
        bills=bills,
    ).lines


@st.composite
def customers(draw):
    """A year's supply on any tariff, with a boundary that can host it and readings of any size."""
    tariff = draw(st.sampled_from(list(TARIFFS.values())))
    random = np.random.default_rng(draw(st.integers(0, 1000)))
    meter, most_wh = {}, draw(st.sampled_from([1, 100, 50_000, 5_000_000]))
    for quantity in list(Quantity)[: draw(st.integers(2, 4))]:
        meter[quantity] = Channel.blank(slots_of(YEAR))
        meter[quantity].wh[:] = random.integers(0, most_wh, len(slots_of(YEAR)))
    # A half hour's kVA is under 3 x most_wh / 1000, and is believed up to ten times the capacity.
    kva = draw(st.integers(1 + 3 * most_wh // 10_000, 5000))
    supply = Supply(FIRST, YEAR, tariff.name, capacity_kva=Decimal(kva))
    return supply, {
        "area": draw(st.sampled_from(list(AREAS))),
        "boundary": draw(st.sampled_from([b for b in Boundary if b.can_host(tariff)])),
        "meters": {FIRST: meter},
    }


@given(customers(), st.dates(YEAR.first, YEAR.last))
def test_a_rebate_is_never_negative_or_above_the_bill(customer, last_day):
    supply, setting = customer
    [line] = lines(replace(supply, period=Period(YEAR.first, last_day)), **setting)

    values = reference_values(setting["area"])
    average = values.average_customer(supply.tariff)
    bill = line.billed
    if bill is None:
        bill = round(values.tariffs[supply.tariff].published.price(average), 2) if average else 0
    assert 0 <= line.rebate <= max(bill, 0)


@given(customers(), st.sampled_from([month.last for month in YEAR.months()][:-1]))
def test_splitting_a_period_at_a_months_end_changes_nothing(customer, month_end):
    supply, setting = customer
    halves = Period(YEAR.first, month_end), Period(month_end + ONE_DAY, YEAR.last)

    [whole] = lines(supply, **setting)
    [split] = lines(*(replace(supply, period=half) for half in halves), **setting)

    assert (split.rebate, split.billed, split.charge) == (whole.rebate, whole.billed, whole.charge)


def test_an_aggregated_mpan_is_rounded_once_for_the_year():
    days = [Period(day, day) for day in APRIL]

    [line] = lines(*(Supply(FIRST, day, "Domestic Aggregated") for day in days))

    assert line.rebate == Decimal("3.49")  # 42.44 x 30 / 365 = 3.488; by the day, 30 x 0.12 = 3.60.


def test_an_mpan_that_becomes_aggregated_earns_both_parts():
    [site_specific] = lines(SHOP, meters={FIRST: steady(10_000)})
    [both] = lines(SHOP, Supply(FIRST, MAY, "Domestic Aggregated"), meters={FIRST: steady(10_000)})

    assert both.rebate - site_specific.rebate == Decimal("3.60")  # 42.44 x 31 / 365
    assert (both.days, both.billed) == (61, site_specific.billed)


def test_a_customer_that_lacks_something_is_held_and_the_rest_are_not():
    shop, home = lines(
        replace(SHOP, capacity_kva=None), Supply(SECOND, YEAR, "Domestic Aggregated")
    )

    assert (shop.status, shop.rebate) == (Status.HELD, None)
    assert "no agreed capacity" in shop.reason
    assert "no import (AI) readings for 1 April 2022 to 30 April 2022" in shop.reason
    assert home.rebate == Decimal("42.44")


def test_unmetered_supplies_and_tariffs_without_a_forecast_earn_nothing_and_say_why():
    found = lines(
        Supply(FIRST, YEAR, "Unmetered Supplies"),
        Supply(SECOND, YEAR, "Domestic Aggregated (Related MPAN)"),
    )

    assert [(line.rebate, line.notes) for line in found] == [
        (0, (Note.UNMETERED,)),
        (0, (Note.NO_AVERAGE,)),
    ]


def test_an_llfc_on_two_tariffs_is_held_and_never_guessed():
    values = reference_values(22)
    tariffs = {name: replace(tariff, llfcs=("551",)) for name, tariff in values.tariffs.items()}

    [line] = year_rebate(
        [Supply(FIRST, YEAR, llfc="551")],
        values=replace(values, tariffs=tariffs),
        boundary=Boundary.HV,
        meters={}.get,
    ).lines

    assert line.status is Status.HELD
    assert "LLFC 551 is on both" in line.reason


def test_a_site_is_one_customer_with_one_fixed_charge():
    [alone] = lines(SHOP, meters={FIRST: steady(80_000)})
    lead, member = lines(
        replace(SHOP, site="Shed"),
        replace(SHOP, mpan=SECOND, site="Shed", capacity_kva=None),
        meters={FIRST: steady(30_000), SECOND: steady(50_000)},
    )

    assert (lead.billed, lead.charge, lead.rebate) == (alone.billed, alone.charge, alone.rebate)
    assert (member.rebate, member.notes) == (0, (Note.SITE_MEMBER,))


def test_a_site_is_held_whole_when_one_of_its_mpans_is():
    site = replace(SHOP, site="Shed")
    meters = {FIRST: steady(1000), SECOND: steady(1000)}

    unknown = lines(site, replace(site, mpan=SECOND, tariff="", llfc="ZZZ"), meters=meters)
    unequal = lines(site, replace(site, mpan=SECOND, capacity_kva=Decimal(60)), meters=meters)

    assert {line.status for line in unknown + unequal} == {Status.HELD}
    assert "one tariff and agreed capacity" in unequal[0].reason


def test_extra_capacity_is_named_as_the_cause_when_no_level_is_left_out():
    works = Supply(FIRST, APRIL, "HV Site Specific Band 2", capacity_kva=Decimal(5000))

    [line] = lines(works, meters={FIRST: steady(1000)})

    assert line.rebate > 0
    assert Note.FROM_CAPACITY in line.notes


class TestBills:
    """The rates are the expected rebate table's, for LV Site Specific Band 2 at HV in area 22."""

    RED, AMBER, GREEN, FIXED = map(Decimal, ["8.407", "0.383", "0.036", "407.54"])
    BILL = Bill(FIRST, APRIL, Decimal(1000), Decimal(2000), Decimal(3000), Decimal("900.00"))

    def test_the_amount_billed_wins_over_readings(self):
        [line] = lines(SHOP, bills=[self.BILL], meters={FIRST: steady(99_000)})

        pence = 1000 * self.RED + 2000 * self.AMBER + 3000 * self.GREEN + 30 * self.FIXED
        assert (line.billed, line.rebate) == (900, 900 - round(pence / 100, 2))

    def test_a_bill_that_runs_outside_the_claim_is_shared_by_days(self):
        last_ten_days = Period(date(2022, 4, 21), APRIL.last)

        [line] = lines(replace(SHOP, period=last_ten_days), bills=[self.BILL])

        assert line.billed == 300
        assert Note.BILL_SHARED in line.notes

    def test_days_without_a_bill_need_readings(self):
        [line] = lines(replace(SHOP, period=Period(APRIL.first, MAY.last)), bills=[self.BILL])

        assert "no import (AI) readings for 1 May 2022 to 31 May 2022" in line.reason
