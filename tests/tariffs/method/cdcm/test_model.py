"""Properties of the model. tests/tariffs/test_cdcm_command.py has the worked examples."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tariffs.method.catalogue import DOMESTIC, NON_DOMESTIC, RELATED, TARIFFS, Level
from tariffs.method.cdcm.checks import faults
from tariffs.method.cdcm.estimate import estimate_values
from tariffs.method.cdcm.inputs import (
    MWH_COLUMNS,
    VOLUME_COLUMNS,
    CdcmInputs,
    Column,
    General,
    InputTable,
    Key,
)
from tariffs.method.cdcm.matching import GROUP_OF, GROUPS
from tariffs.method.cdcm.model import run_model
from tariffs.shipped import published_rates, reference_inputs, reference_values
from tests.cdcm import changed

DUST = Decimal("1e-12")
PENNY = Decimal("0.01")
VARIED = {
    *VOLUME_COLUMNS,
    *(Column.ASSETS, Column.SERVICE_ASSETS, Column.DIVERSITY),
    *(General.RATE_OF_RETURN, General.DIRECT_COST, General.TRANSMISSION_EXIT),
}


@st.composite
def any_inputs(draw):
    """An area's inputs, each from half to double its size, with a target of up to double."""
    random = draw(st.randoms(use_true_random=True))
    numbers = dict(reference_inputs(draw(st.integers(10, 23))).numbers)
    for key in numbers:
        if VARIED & {key.row, key.column}:
            numbers[key] *= Decimal(random.randint(50, 200)) / 100
    numbers[General.TARGET_REVENUE.key] *= Decimal(draw(st.integers(0, 200))) / 100
    return CdcmInputs(numbers)


def raised(inputs, run):
    """Pounds from levels and residual, on all-the-way volumes and LDNOs' discounted ones."""
    days = int(inputs[General.DAYS])
    return sum(
        (own.before_matching() + own.residual).price(run.costing.volumes[name].usage(days))
        for name, own in run.tariffs.items()
    )


@settings(max_examples=40, derandomize=True, deadline=None)
@given(any_inputs())
def test_the_rates_raise_the_target_unless_floored_and_no_demand_rate_is_negative(inputs):
    run = run_model(inputs)
    rates = {name: own.unrounded() for name, own in run.tariffs.items()}
    for name, tariff in TARIFFS.items():
        assert tariff.is_export or min(rates[name]) > -DUST

    is_floored = any(
        all(min(rates[name].units[band] for name in group) < DUST for band in range(3))
        for group in GROUPS.values()
    )
    excess = raised(inputs, run) - inputs[General.TARGET_REVENUE]
    assert excess > 0 if is_floored else abs(excess) < PENNY
    assert not any(any(own.residual) for name, own in run.tariffs.items() if name not in GROUP_OF)


def test_with_no_target_at_all_every_paying_rate_stops_at_zero():
    inputs = changed({General.TARGET_REVENUE.key: 0}, area=12)
    run = run_model(inputs)
    home = run.tariffs[DOMESTIC].published
    assert home.fixed == 0
    assert min(home.units) == 0
    assert raised(inputs, run) >= 0


def test_without_shares_related_units_divide_as_the_bands_own_do():
    inputs = reference_inputs(22).without(InputTable.RELATED_SHARES)
    run, bands = run_model(inputs), [f"{NON_DOMESTIC} Band {band}" for band in (1, 2, 3, 4)]

    def own_mwh(name):
        return sum(inputs[Key(InputTable.VOLUMES, name, column)] for column in MWH_COLUMNS)

    related = run.costing.volumes[NON_DOMESTIC + RELATED].kwh
    for name in bands:
        added = run.matching.groups[GROUP_OF[name]].kwh - run.costing.volumes[name].kwh
        assert added == pytest.approx(related * own_mwh(name) / sum(map(own_mwh, bands)))


def test_a_band_with_no_customers_has_no_residual_and_the_target_is_still_met():
    empty = "HV Site Specific Band 4"
    numbers = reference_inputs(22).numbers
    inputs = CdcmInputs({key: value for key, value in numbers.items() if key.row != empty})
    run = run_model(inputs)
    assert faults(inputs) == []
    assert not any(run.tariffs[empty].residual)
    assert abs(raised(inputs, run) - inputs[General.TARGET_REVENUE]) < PENNY


def test_a_time_band_with_no_hours_has_no_unit_rate():
    inputs = changed({Key(InputTable.HOURS, "Metered", Column.AMBER_HOURS): 0})
    assert faults(inputs) == []
    assert run_model(inputs).tariffs[DOMESTIC].published.amber == 0


def test_with_no_inputs_an_estimate_takes_the_earlier_values_proportions():
    earlier = reference_values(22)
    estimate = estimate_values(published_rates(2024, earlier), earlier.tariffs)
    before, now = earlier.tariffs[DOMESTIC], estimate.tariffs[DOMESTIC]
    share = before.levels[Level.HV].red / before.before_matching().red
    assert now.levels[Level.HV].red == pytest.approx(now.published.red * share)
    assert now.forecast == before.forecast
