from datetime import date
from decimal import Decimal as D

import pytest

from tariffs.method.alternatives.ldno import (
    EdcmCustomer,
    discount_category,
    discounted,
    portfolio_charges,
    tariff_group,
)
from tariffs.method.alternatives.ldno_value import ldno_value
from tariffs.method.alternatives.working_lines import CannotCalculate
from tariffs.method.catalogue import Boundary
from tariffs.method.periods import Period, charging_year
from tariffs.method.rates import Rates
from tariffs.method.rebate import year_rebate
from tariffs.method.supplies import Bill, Supply
from tariffs.reference import reference_values

HV_PLUS = ["1111", "0001", "1001", "0002", "0011", "0111", "1101", "0101"]
EVERYWHERE = {"0000": "0000", "1110": "EHV", "0110": "EHV", "0010": "EHV"}
EVERYWHERE |= dict.fromkeys(HV_PLUS, "HVplus")
ENGLAND_AND_WALES = {"1000": "132kV", "1100": "132kV/EHV", "0100": "132kV/EHV"}
YEAR, VALUES = charging_year(2022), reference_values(22)
HOME, SHOP = "Domestic Aggregated", "LV Site Specific Band 1"


def test_fifteen_boundary_categories_make_five_discount_categories():
    expected = EVERYWHERE | ENGLAND_AND_WALES

    assert {code: discount_category(code, scottish=False) for code in expected} == expected
    assert (len(expected), len(set(expected.values()))) == (15, 5)


def test_scotland_has_three():
    assert {code: discount_category(code, scottish=True) for code in EVERYWHERE} == EVERYWHERE
    for code in ENGLAND_AND_WALES:
        with pytest.raises(CannotCalculate, match="only in England and Wales"):
            discount_category(code, scottish=True)


def test_only_an_ehv_boundary_needs_a_category():
    groups = [tariff_group(each, "0110", scottish=False) for each in ("LV", "LVS", "HV", "EHV")]

    assert groups == ["LV", "LV", "HV", "EHV"]


@pytest.mark.parametrize(("percent", "left"), [(0, 8), (25, 6), (100, 0), (130, 0)])
def test_the_discount_applies_to_every_component_and_stops_at_100_per_cent(percent, left):
    assert discounted(Rates(*[D(8)] * 7), D(percent)) == Rates(*[D(left)] * 7)


def portfolio(*customers):
    return portfolio_charges(customers, sole_use_p_per_day=D(1000), boundary_kva=D(20_000))


def test_sole_use_is_shared_by_capacity_and_two_rates_are_halved():
    (charge,) = portfolio(EdcmCustomer("Mill", D(5000), D("0.6"), D("0.4"))).charges

    assert charge.sole_use_p_per_day == 1000 * 5000 / 20_000
    assert (charge.indirect_costs, charge.fixed_adder) == (D("0.3"), D("0.2"))


def test_a_negative_residual_is_not_halved():
    (charge,) = portfolio(EdcmCustomer("Mill", D(5000), D("0.6"), D("-0.4"))).charges

    assert (charge.indirect_costs, charge.fixed_adder) == (D("0.3"), D("-0.4"))


def test_with_no_edcm_customers_no_sole_use_is_charged():
    assert [step.value for step in portfolio().steps if "26.9" in step.paragraph] == [0]


def value(supplies, ldno_rates, bills=()):
    working = year_rebate(
        supplies, values=VALUES, boundary=Boundary.HV, meters=lambda mpan: {}, bills=bills
    )
    return ldno_value(working, supplies, values=VALUES, ldno_rates=ldno_rates)


def test_a_home_is_worth_the_average_customers_two_bills_apart():
    result = value([Supply("1", YEAR, HOME)], {HOME: Rates(red=D(10), fixed=D(20))})

    # The average home is billed £156.02. 264.18 red kWh x 10p + 365 days x 20p is £99.42.
    assert result.total == D("156.02") - D("99.42")


def test_a_de_energised_home_adds_nothing():
    homes = [Supply("1", YEAR, HOME), Supply("2", YEAR, HOME, is_energised=False)]

    assert value(homes, {HOME: Rates(red=D(10), fixed=D(20))}).total == D("156.02") - D("99.42")


def test_a_billed_site_counts_its_own_units_and_agreed_capacity_and_a_held_one_nothing():
    days = Period(date(2022, 6, 1), date(2022, 6, 10))
    shops = [Supply(mpan, days, SHOP, capacity_kva=D(100)) for mpan in ("billed", "no data")]
    bill = Bill("billed", days, D(1000), D(0), D(0), D(170))

    result = value(shops, {SHOP: Rates(red=D(5), capacity=D(2))}, [bill])

    # 1,000 x 8.407 + 10 x 355.55 + 1,000 x 3.98 = 15,942.5p, against 5,000 + 2,000p.
    assert result.total == D("159.43") - D("70.00")


@pytest.mark.parametrize("capacities", [(100, None), (None, 100), (100, 100)])
def test_a_billed_sites_capacity_counts_once_whichever_mpans_give_it(capacities):
    days = Period(date(2022, 6, 1), date(2022, 6, 10))
    site = [
        Supply(mpan, days, SHOP, capacity_kva=kva and D(kva), site="Mill")
        for mpan, kva in zip("12", capacities, strict=True)
    ]
    bill = Bill("1", days, D(1000), D(0), D(0), D(170))

    result = value(site, {SHOP: Rates(red=D(5), capacity=D(2))}, [bill])

    assert result.total == D("159.43") - D("70.00")  # As for the single MPAN above.


def test_a_tariff_with_no_ldno_tariff_is_named_and_not_valued():
    result = value([Supply("1", YEAR, HOME)], {})

    assert (result.total, result.unpriced) == (0, (HOME,))
