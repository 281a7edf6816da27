from dataclasses import replace
from decimal import Decimal

import pytest

from portal.areas import AREAS
from tariffs.method.catalogue import Boundary
from tariffs.method.rates import Rates
from tariffs.method.rebate_tariff import rebate_tariff
from tariffs.method.rounding import round_to
from tariffs.method.values import reconcile
from tariffs.reference import reference_values


def test_the_worked_example_of_a_home_behind_an_hv_boundary():
    tariff = rebate_tariff(reference_values(22), "Domestic Aggregated", Boundary.HV)

    assert [str(round_to(kwh, 2)) for kwh in tariff.average][:3] == ["264.18", "1523.79", "1726.93"]
    assert round_to(tariff.kept_charge, 2) == Decimal("45.52")
    assert round_to(tariff.whole_charge, 2) == Decimal("70.17")
    assert round_to(tariff.ratio, 6) == Decimal("0.648613")
    assert tariff.rates == Rates(*map(Decimal, ["13.231", "0.626", "0.059", "18.65"]))
    assert tariff.average_rebate == Decimal("156.02") - Decimal("113.58")


def test_all_2316_published_rates_reconcile():
    cells = [cell for area in AREAS for cell in reconcile(reference_values(area))]

    assert all(cell.agrees for cell in cells)
    assert sum(cell.published != 0 for cell in cells) == 2316


def test_a_rate_that_is_out_in_its_last_place_does_not_reconcile():
    values = reference_values(22)
    home = values.tariffs["Domestic Aggregated"]
    wrong = replace(home, published=replace(home.published, red=Decimal("14.406")))

    cells = reconcile(replace(values, tariffs={"Domestic Aggregated": wrong}))

    assert [(c.component.name, c.rebuilt) for c in cells if not c.agrees] == [
        ("red", Decimal("14.405"))
    ]


@pytest.mark.parametrize(
    ("value", "rounded"), [("0.125", "0.13"), ("-0.125", "-0.13"), ("-0.004", "0.00")]
)
def test_halves_round_away_from_zero(value, rounded):
    assert str(round_to(Decimal(value), 2)) == rounded
