from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tariffs.method.alternatives.storage_cdcm import matched_revenue, unit_adder
from tariffs.method.alternatives.storage_edcm import Connectee, split_residual
from tariffs.method.alternatives.working_lines import CannotCalculate
from tariffs.method.catalogue import Level
from tariffs.method.rates import Rates
from tariffs.method.values import Forecast, TariffValues, YearValues
from tariffs.reference import reference_values

HOMES, STORAGE, SOLAR = (
    "Domestic Aggregated",
    "HV Site Specific No Residual",
    "LV Generation Aggregated",
)


def tariff(rates, kwh):
    levels = {Level.HV: Rates(*map(D, rates))}
    return TariffValues(levels, Rates(), Rates(), Rates(), Forecast(*map(D, kwh)))


# Before matching: homes £100 + £40 + £35, storage £50, and a credit of £25. That is £200.
SMALL = YearValues(
    22,
    2022,
    {
        HOMES: tariff([10, 2, "0.5"], [1000, 2000, 7000]),
        STORAGE: tariff([5, 1, 1], [0, 0, 5000]),
        SOLAR: tariff([-5, 0, 0], [500, 0, 0]),
    },
    (),
)


def test_the_adder_falls_on_demand_other_than_storage():
    result = unit_adder(SMALL, D(350))

    # £150 over the homes' 10,000 kWh
    assert result.p_per_kwh == D("1.5")
    assert result.rates[HOMES] == Rates(D("11.5"), D("3.5"), D(2))
    assert result.rates[STORAGE] == Rates(D(5), D(1), D(1))
    assert result.rates[SOLAR] == Rates(D(-5))


def test_a_rate_stops_at_zero_and_the_others_give_back_the_rest():
    result = unit_adder(SMALL, D(120))

    # A surplus of £80 is -0.8p. Green can give only £35, so 3,000 kWh give the other £45.
    assert result.p_per_kwh == D("-1.5")
    assert result.rates[HOMES] == Rates(D("8.5"), D("0.5"), D(0))


def test_a_target_below_what_the_floor_allows_is_refused():
    assert unit_adder(SMALL, D(25)).rates[HOMES] == Rates()
    with pytest.raises(CannotCalculate, match="too low"):
        unit_adder(SMALL, D("24.99"))


@given(st.sampled_from([12, 18, 22]), st.decimals(min_value="0.6", max_value=2, places=3))
def test_the_adder_recovers_its_target_from_real_values(area, scale):
    values = reference_values(area)
    target = matched_revenue(values) * scale

    rates = unit_adder(values, target).rates

    usage = {name: own.forecast.usage(365) for name, own in values.tariffs.items()}
    assert abs(sum(rates[name].price(usage[name]) for name in rates) - target) < 1e-9
    assert all(min(own) >= 0 for name, own in rates.items() if "Generation" not in name)


def split(connectees, residual):
    recovered = D(100_000)
    target = recovered + residual
    return split_residual(connectees, target_pounds=target, recovered_pounds=recovered, days=365)


def test_the_edcm_residual_is_split_by_assets_and_adder_with_storage_at_zero():
    mill = Connectee("Mill", D(1000), D(100), peak_time_kw=D(500))
    quarry = Connectee("Quarry", D(2000), D(150), peak_time_kw=D(0))
    battery = Connectee("Battery", D(5000), D(200), peak_time_kw=D(100), is_storage=True)

    charges = split([mill, quarry, battery], D(36_500)).charges

    # 80% is £29,200 over £400,000 of assets, or 7.3%: 100 / 365 x £100 x 7.3% = 2p.
    # 20% is £7,300 over 1.0 x 1,000 + 0.5 x 2,000 kVA: 100 / 365 x 3.65 = 1p.
    assert [(c.by_assets, c.fixed_adder) for c in charges] == [(2, 1), (3, D("0.5")), (0, 0)]


def test_a_part_year_adjusts_capacity_and_coincidence():
    site = Connectee("New", D(1000), D(1), D(400), days_absent=73, super_red_absent=D("0.5"))

    assert site.import_kva(365) == 800
    assert site.adder_weight(365) == D("0.5") + D("0.4") * D("0.5") / D("0.8")


figures = st.integers(1, 50_000).map(D)
sites = st.builds(
    Connectee, st.just(""), figures, figures, figures, st.booleans(), st.integers(0, 364)
)


@given(st.lists(sites, max_size=6), st.integers(-(10**5), 10**8).map(D))
def test_the_edcm_split_recovers_its_target(others, residual):
    charges = split([Connectee("Mill", D(10), D(10), D(5)), *others], residual).charges

    kva_days = [c.connectee.maximum_import_kva * (365 - c.connectee.days_absent) for c in charges]
    for share, part in (("0.8", "by_assets"), ("0.2", "fixed_adder")):
        pence = sum(getattr(c, part) * kva for c, kva in zip(charges, kva_days, strict=True))
        assert abs(pence / 100 - residual * D(share)) < 1e-9


def test_storage_alone_cannot_bear_the_residual():
    with pytest.raises(CannotCalculate, match="other than storage"):
        split([Connectee("Battery", D(1), D(1), D(1), is_storage=True)], D(1))
