from dataclasses import replace
from decimal import Decimal

import pytest

from tariffs.method.catalogue import DOMESTIC, TARIFFS, Level
from tariffs.method.cdcm import differences as found
from tariffs.method.cdcm.inputs import NETWORK_LEVELS, Column, General, InputTable, Key, level_key
from tariffs.method.cdcm.model import run_model
from tariffs.method.cdcm.stages import Stage
from tariffs.method.cdcm.trace import trace
from tariffs.method.rates import COMPONENTS
from tariffs.method.values import reconcile
from tariffs.shipped import reference_inputs, reference_values
from tests.cdcm import changed


def modelled(changes, area=22):
    """The model's values from changed inputs, beside the rates that were really published."""
    real = reference_values(area)
    tariffs = run_model(changed(changes, area)).as_stored()
    return replace(
        real,
        tariffs={
            name: replace(own, published=real.tariffs[name].published)
            for name, own in tariffs.items()
        },
    )


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        (General.DIRECT_COST.key, 52_000_000, found.SERVICE),
        (General.RATE_OF_RETURN.key, "0.04", found.NETWORK),
        (Key(InputTable.CONTRIBUTIONS, "HV network", Level.HV), "0.5", found.CONTRIBUTIONS),
        (General.TRANSMISSION_EXIT.key, 9_000_000, found.GENERATION),
        (level_key(Level.EHV, Column.KVAR_BY_KVA), "0.3", found.REACTIVE_POWER),
        (General.TARGET_REVENUE.key, 360_000_000, found.RESIDUAL),
    ],
)
def test_the_first_cause_named_is_the_one_that_takes_the_wrong_input(key, value, cause):
    first = next(iter(found.differences(modelled({key: value}))))
    assert first is cause
    assert key.table in first.inputs


@pytest.mark.parametrize("area", [12, 22])
def test_the_difference_is_the_true_residual_to_within_rounding(area):
    """London's is negative, and partly in its unit rates."""
    values = modelled({General.TARGET_REVENUE.key: 600_000_000}, area)
    assert found.only_residual_differs(values)

    mended = found.with_residual_as_difference(values)
    assert all(cell.agrees for cell in reconcile(mended))
    for name, real in reference_values(area).tariffs.items():
        for each in COMPONENTS:
            apart = abs(mended.tariffs[name].residual[each] - real.residual[each])
            assert apart <= (Decimal(10) ** -each.places if real.residual[each] else 0)


def test_a_wrong_level_cannot_be_passed_off_as_residual():
    assert not found.only_residual_differs(modelled({General.RATE_OF_RETURN.key: "0.04"}))


def test_the_terms_shown_for_every_rate_multiply_to_each_levels_share():
    inputs = reference_inputs(12)
    run, checked = run_model(inputs), 0
    for name in TARIFFS:
        for component in COMPONENTS:
            for working in trace(run, name, component):
                if working.stage is Stage.SHARES and working.series:
                    for level, figures in working.rows:
                        terms = {each.label: each.value for each in [*working.figures, *figures]}
                        real = reference_values(12).tariffs[name].levels.get(level)
                        share = real[component] if real else 0
                        assert abs(by_hand(terms) - share) < Decimal("1e-6")
                    checked += len(NETWORK_LEVELS)
    assert checked > 1000


def by_hand(terms):
    cost = terms.get("Net cost (£/kW/year)", terms.get("Whole cost (£/kW/year)"))
    pence, days = 100 * cost * terms["Use"], terms["Days in the year"]
    if "Spread" in terms:
        daily = pence * terms["Standing factor"] * terms["Power factor"] / terms["Spread"] / days
        return daily * terms.get("Average kVA", 1)
    hourly = pence * (1 - terms["Standing factor"]) / (24 * days)
    if "Pseudo load" in terms:
        return hourly * terms["Pseudo load"]
    return (
        hourly
        * terms["Size of the load coefficient"]
        * terms["kVAr by kVA"]
        * terms["Power factor"]
    )


def test_a_homes_fixed_rate_goes_back_through_every_stage():
    stages = trace(run_model(reference_inputs(22)), DOMESTIC, found.FIXED)
    assert [each.stage for each in stages] == list(reversed(Stage))
