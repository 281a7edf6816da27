from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tariffs.method.alternatives.boundary_flows import flow_totals, netted, summed
from tariffs.method.alternatives.boundary_metering import Option, boundary_charge, gross_flows
from tariffs.method.alternatives.working_lines import CannotCalculate
from tariffs.method.halfhours import MAX_WH, MISSING, Channel, Quantity, slots_of
from tariffs.method.measuring import Feed, MissingReadings
from tariffs.method.periods import Period
from tariffs.reference import reference_values

WEDNESDAY = Period(date(2022, 6, 1), date(2022, 6, 1))
IMPORT, EXPORT = "LV Site Specific Band 1", "LV Generation Site Specific"


def feed(mpan, period=WEDNESDAY, **wh):
    slots = slots_of(period)
    meter = {
        Quantity(name): Channel(
            slots.start, np.broadcast_to(np.int32(own), len(slots)), np.zeros(len(slots), bool)
        )
        for name, own in wh.items()
    }
    return Feed(mpan, period, meter)


def signed_feed(mpan, active, reactive):
    """Positive flows are imports."""
    sides = {"AI": active, "AE": -active, "RI": reactive, "RE": -reactive}
    return feed(mpan, **{name: np.maximum(wh, 0) for name, wh in sides.items()})


def charge(feeds, option, tariffs=(IMPORT, EXPORT)):
    gross = gross_flows(feeds, WEDNESDAY, option)
    values = reference_values(22)
    return boundary_charge(
        gross, WEDNESDAY, values=values, tariffs=tariffs, agreed_kva=Decimal(100)
    )


def test_one_supplier_pays_one_fixed_charge_and_the_units_of_every_mpan():
    feeds = [feed("boundary", AI=6000), feed("shop", AI=7000), feed("solar", AE=3000)]

    result = charge(feeds, Option.SUMMED_BY_DNO, [IMPORT])

    # 6 + 7 - 3 = 10 kWh in each half hour, of which area 22 has 4 red, 24 amber and 20 green.
    # 40 x 8.407 + 240 x 0.383 + 200 x 0.036 + 355.55 + 100 kVA x 3.98 = 1,188.95p
    assert result.total == Decimal("11.89")
    assert sum(step.value for step in result.steps[:-2]) == Decimal("11.8895")


def test_export_nets_against_import_only_within_its_half_hour():
    solar = np.zeros(48)
    solar[24:26] = 25_000

    gross = gross_flows(
        [feed("boundary", AI=10_000), feed("solar", AE=solar)], WEDNESDAY, Option.SUMMED_BY_DNO
    )

    totals = flow_totals(gross, WEDNESDAY)
    assert (totals.import_kwh, totals.export_kwh) == (46 * 10, 2 * 15)
    assert (totals.peak_import_kw, totals.peak_export_kw) == (20, 30)


@given(st.integers(0, 2**32 - 1))
def test_the_two_options_agree_on_the_same_flows_while_a_generator_exports(seed):
    random = np.random.default_rng(seed)
    landlord, shop = random.integers(0, 40_000, (2, 48))
    generator = -random.integers(0, 120_000, 48)
    generator[24] = -100_000
    reactive = random.integers(-20_000, 30_000, (3, 48))
    actives = (landlord, shop, generator)
    settled = [signed_feed(str(n), actives[n], reactive[n]) for n in range(3)]
    at_boundary = signed_feed("non-settlement", sum(actives), reactive.sum(axis=0))

    by_dno = charge(settled, Option.SUMMED_BY_DNO)

    assert by_dno == charge([at_boundary], Option.NON_SETTLEMENT_MPAN)
    assert by_dno.parts[1].usage.amber_kwh >= 20


def test_a_non_settlement_mpan_keeps_import_and_export_that_share_a_half_hour():
    gross = gross_flows([feed("gross", AI=5000, AE=2000)], WEDNESDAY, Option.NON_SETTLEMENT_MPAN)

    totals = flow_totals(gross, WEDNESDAY)
    assert (totals.import_kwh, totals.export_kwh) == (48 * 5, 48 * 2)


@pytest.mark.parametrize("quantity", ["AI", "AE", "RI", "RE"])
def test_a_gap_in_any_channel_stops_the_sum_and_names_the_day(quantity):
    gappy = feed("shop", **{"AI": 1000, quantity: [MISSING] + [1000] * 47})

    with pytest.raises(MissingReadings, match=f"shop is missing {quantity} .* 1 June 2022"):
        summed([feed("boundary", AI=1000), gappy], WEDNESDAY)


def test_an_mpan_with_no_active_readings_stops_the_sum():
    with pytest.raises(MissingReadings, match="shop has no import or export readings"):
        summed([feed("boundary", AI=1000), feed("shop", RI=5)], WEDNESDAY)


def test_a_day_with_no_mpan_stops_the_sum():
    with pytest.raises(MissingReadings, match="No MPAN is listed for 2 June 2022"):
        summed([feed("boundary", AI=1000)], Period(WEDNESDAY.first, date(2022, 6, 2)))


def test_an_mpan_counts_only_on_its_own_days_across_a_clock_change():
    weekend = Period(date(2022, 10, 29), date(2022, 10, 30))
    sunday = Period(weekend.last, weekend.last)

    total = summed([feed("boundary", weekend, AI=1000), feed("new", sunday, AI=2000)], weekend)

    assert flow_totals(netted(total), weekend).import_kwh == 98 * 1 + 50 * 2


def test_a_sum_too_large_to_be_real_is_refused():
    with pytest.raises(CannotCalculate, match="more than 1 GWh"):
        summed([feed(mpan, AI=MAX_WH) for mpan in "abc"], WEDNESDAY)
