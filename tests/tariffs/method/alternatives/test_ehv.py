from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tariffs.method.alternatives.ehv_shares import EdcmRates, share_boundary
from tariffs.method.alternatives.embedded_tariffs import embedded_tariff
from tariffs.method.alternatives.working_lines import CannotCalculate
from tariffs.method.catalogue import Level
from tariffs.method.rates import Rates
from tariffs.method.values import Forecast, TariffValues, YearValues

NAME = "LV Site Specific Band 1"
amounts = st.decimals(min_value=1, max_value=100_000, places=2)


def test_the_fixed_charge_is_shared_and_the_capacity_rate_scaled():
    rates = EdcmRates(fixed=D(1200), capacity=D("1.50"))

    result = share_boundary(rates, agreed_kva=D(8000), installed_kva={"a": D(7500), "b": D(2500)})

    # 1,200 x 7,500 / 10,000 and 1,200 x 2,500 / 10,000; 1.50 x 8,000 / 10,000
    assert [share.fixed_p_per_day for share in result.shares] == [900, 300]
    assert {share.capacity_p_per_kva_day for share in result.shares} == {D("1.2")}


@given(amounts, amounts, amounts, st.lists(amounts, min_size=1, max_size=9))
def test_before_rounding_the_shares_add_up_to_the_boundarys_charges(fixed, rate, agreed, installed):
    customers = {str(number): kva for number, kva in enumerate(installed)}
    rates = EdcmRates(fixed=fixed, capacity=rate)

    shares = share_boundary(rates, agreed_kva=agreed, installed_kva=customers).shares

    assert abs(sum(share.fixed_p_per_day for share in shares) - fixed) < 1e-12
    assert abs(sum(share.p_per_day for share in shares) - fixed - rate * agreed) < 1e-12


def test_charges_cannot_be_shared_by_no_capacity():
    with pytest.raises(CannotCalculate):
        share_boundary(EdcmRates(), agreed_kva=D(1), installed_kva={"a": D(0)})


def values_with(levels, forecast):
    extra = Rates(*[D(99)] * 7)
    return YearValues(22, 2022, {NAME: TariffValues(levels, extra, extra, extra, forecast)}, ())


@pytest.mark.parametrize(
    ("boundary", "also_kept"),
    [
        ("EHV/HV", ["132kV", "132kV/EHV", "EHV", "EHV/HV"]),
        ("132kV/HV", ["132kV", "132kV/EHV", "EHV", "EHV/HV"]),
        ("EHV", ["132kV", "132kV/EHV", "EHV"]),
        ("132kV/EHV", ["132kV", "132kV/EHV"]),
        ("132kV", ["132kV"]),
        ("GSP", []),
    ],
)
def test_each_boundary_keeps_the_levels_that_28_6_does_not_list(boundary, also_kept):
    bits = {level: D(2**place) for place, level in enumerate(Level)}
    values = values_with({level: Rates(red=bit) for level, bit in bits.items()}, Forecast())

    kept = ["Transmission exit", "132kV/HV", "HV customer", *also_kept]
    assert embedded_tariff(values, NAME, boundary).rates == Rates(red=sum(map(bits.get, kept)))


@pytest.mark.parametrize(
    ("forecast", "fixed"),
    [
        # 5 + 2 x 100 kVA + 3 x 4 kVA + 0.5 x 7,300 kVArh / 365 days
        (Forecast(mpans=D(10), kva=D(1000), exceeded_kva=D(40), kvarh=D(73_000)), 227),
        (Forecast(), 5),
    ],
)
def test_capacity_and_reactive_fold_in_at_the_average_customers_if_there_is_one(forecast, fixed):
    rates = Rates(fixed=D(5), capacity=D(2), exceeded_capacity=D(3), reactive=D("0.5"))

    tariff = embedded_tariff(values_with({Level.EHV: rates}, forecast), NAME, "EHV")

    assert tariff.rates == Rates(fixed=D(fixed))
