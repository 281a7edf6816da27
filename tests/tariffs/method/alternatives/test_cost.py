import csv
import io
from decimal import Decimal as D

import pytest
from django.core.management import CommandError, call_command

from portal.areas import AREAS
from tariffs.method.alternatives.impact import impact
from tariffs.method.alternatives.solution_b import solution_b
from tariffs.method.catalogue import TARIFFS, Boundary, Level
from tariffs.method.rates import Rates
from tariffs.method.values import Forecast, TariffValues, YearValues
from tariffs.reference import load_reference, reference_values

SHARE, SITE = D("0.005"), "HV Site Specific Band 1"


def one_tariff_area():
    """300 HV customers at 6p for HV, 4p for HV/LV, 10p of residual and 1p of pass-through a day."""
    empty = TariffValues({}, Rates(), Rates(), Rates(), Forecast())
    hv, hv_lv, *rest = (Rates(fixed=D(pence)) for pence in (6, 4, 10, 1, 21))
    site = TariffValues({Level.HV: hv, Level.HV_LV: hv_lv}, *rest, Forecast(mpans=D(300)))
    return YearValues(22, 2022, dict.fromkeys(TARIFFS, empty) | {SITE: site}, ())


def test_the_cost_leaves_out_the_thirds_that_cannot_be_hosted():
    cost = impact(one_tariff_area(), D("0.5"))

    # Only the 50 behind HV boundaries count. Each pays 6 + 0.6 x 10 + 1 = 13p, not 21p.
    assert cost.rebates == 50 * 365 * D("0.08")
    assert cost.revenue == 300 * 365 * D("0.20")


def test_solution_b_raises_the_residual_until_revenue_matches():
    result = solution_b(one_tariff_area(), D("0.5"))

    # A day's baseline is 300 x 20p. The levels now raise 250 x 10 + 50 x 6 = 2,800p, which leaves
    # 3,200p for 250 + 0.6 x 50 = 280 customers' worth of residual.
    residual = D(3200) / 280
    (private,) = [rates for group, rates in result.private if group.tariff.name == SITE]
    assert abs(result.all_the_way[SITE].fixed - (10 + residual + 1)) < 1e-20
    assert abs(private.fixed - (6 + D("0.6") * residual + 1)) < 1e-20


@pytest.mark.parametrize("share", [SHARE, D(1)])
@pytest.mark.parametrize("area", AREAS)
def test_before_rounding_solution_b_raises_the_baseline_revenue(area, share):
    values = reference_values(area)

    result = solution_b(values, share)

    baseline = revenue = 0
    for name, tariff in values.tariffs.items():
        usage = tariff.forecast.usage(365)
        baseline += (tariff.before_matching() + tariff.residual + tariff.pass_through).price(usage)
        own = [rates for group, rates in result.private if group.tariff.name == name]
        own = own if tariff.forecast.mpans else []
        revenue += sum(rates.price(usage) * share / 3 for rates in own)
        revenue += result.all_the_way[name].price(usage) * (1 - share * len(own) / 3)
    assert abs(revenue - baseline) < 1e-9


def test_with_nobody_on_a_private_network_solution_b_bills_the_rebate_tariff():
    result = solution_b(reference_values(22), D(0))

    rates = {(group.tariff.name, group.boundary): own for group, own in result.private}
    expected = Rates(D("13.231"), D("0.626"), D("0.059"), D("18.65"))
    assert rates["Domestic Aggregated", Boundary.HV].rounded() == expected


def run(*arguments):
    out = io.StringIO()
    call_command(*arguments, stdout=out, stderr=io.StringIO())
    return list(csv.DictReader(out.getvalue().splitlines()))


def test_impact_agrees_with_the_consultation(db):
    for area in AREAS:
        load_reference(area)

    rows = run("impact", "--year", "2022/23")

    percents = [round(D(row["share_of_revenue"]), 3) for row in rows]
    assert list(rows[0])[:3] == ["dno", "rebates", "share_of_revenue"]
    assert [int(row["dno"]) for row in rows] == list(range(10, 24))
    assert round(sum(D(row["rebates"]) for row in rows)) == 4_705_869
    assert (min(percents), max(percents)) == (D("0.047"), D("0.118"))


@pytest.mark.parametrize("share", ["5", "-0.1", "NaN", "Infinity", "0.5%", ""])
def test_impact_refuses_what_is_not_a_share(share):
    with pytest.raises(CommandError, match="not a share from 0 to 1"):
        run("impact", "--year", "2022", f"--share={share}")


@pytest.mark.parametrize("command", [["impact"], ["embedded_tariffs", "--dno", "22"]])
def test_a_year_without_values_is_refused(db, command):
    with pytest.raises(CommandError, match="no published values"):
        run(*command, "--year", "2030")


def test_embedded_tariffs_prints_every_tariff_at_six_boundaries(db):
    home = load_reference(22).values.tariffs["Domestic Aggregated"]

    rows = run("embedded_tariffs", "--dno", "22", "--year", "2022")

    boundaries = ["EHV/HV", "132kV/HV", "EHV", "132kV/EHV", "132kV", "GSP"]
    assert list(rows[0]) == ["tariff", "boundary", "red", "amber", "green", "fixed"]
    assert [row["boundary"] for row in rows] == boundaries * 32
    assert D(rows[5]["red"]) == round(home.levels[Level.TRANSMISSION_EXIT].red, 3)
