from datetime import date, datetime
from decimal import Decimal

import pytest

from tariffs.method.halfhours import MISSING, UK, Channel, Quantity, slot_at, slots_of
from tariffs.method.measuring import Feed, MissingReadings, customer_flows, measure
from tariffs.method.periods import Period
from tariffs.reference import reference_values

JUNE_AND_JULY = Period(date(2022, 6, 21), date(2022, 7, 5))


def channel(period, wh, at=()):
    """The same reading in every half hour, but for those in `at`: {(month, day, hour): Wh}."""
    made = Channel.blank(slots_of(period))
    made.wh[:] = wh
    for (month, day, hour), value in dict(at).items():
        made.wh[slot_at(datetime(2022, month, day, hour, tzinfo=UK)) - made.first_slot] = value
    return made


def usage(period, capacity_kva=100, export=False, **channels):
    meter = {Quantity(name): readings for name, readings in channels.items()}
    flows = customer_flows([Feed("2299990001239", period, meter)], period, export=export)
    bands = reference_values(22).time_bands
    return measure(flows, capacity_kva=Decimal(capacity_kva), time_bands=bands)


@pytest.mark.parametrize(
    ("day", "half_hours"),
    [
        # Area 22: weekdays are red 17:00-19:00 and amber 07:30-17:00 and 19:00-21:30.
        (date(2022, 4, 1), (4, 24, 20)),
        (date(2022, 12, 26), (4, 24, 20)),  # A bank holiday.
        # Weekends are amber 16:30-19:30.
        (date(2022, 10, 30), (0, 6, 44)),
        (date(2023, 3, 26), (0, 6, 40)),
    ],
)
def test_each_half_hour_of_a_day_falls_in_one_band(day, half_hours):
    period = Period(day, day)

    assert tuple(usage(period, AI=channel(period, 1000)))[:3] == half_hours


def test_bands_follow_clock_time_in_summer():
    readings = channel(JUNE_AND_JULY, 0, {(6, 21, 17): 5000, (6, 21, 19): 7000})

    assert tuple(usage(JUNE_AND_JULY, AI=readings))[:3] == (5, 7, 0)


def test_a_months_excess_is_charged_for_the_periods_days_in_that_month():
    found = usage(
        JUNE_AND_JULY,
        AI=channel(JUNE_AND_JULY, 1000, {(6, 22, 9): 60_000, (7, 1, 9): 0}),
        RI=channel(JUNE_AND_JULY, 0, {(6, 22, 9): 10_000, (7, 1, 9): 900_000}),
        RE=channel(JUNE_AND_JULY, 0, {(6, 22, 9): 80_000}),
    )

    # 2 x sqrt(60^2 + 80^2) = 200 kVA for June's 10 days. July's peak has no import, so is ignored.
    assert found.exceeded_kva_days == (200 - 100) * 10
    assert found.kvarh == 80 - Decimal("0.33") * 60
    assert found.kva_days == 100 * 15


def test_without_reactive_readings_the_power_factor_is_095():
    found = usage(JUNE_AND_JULY, AI=channel(JUNE_AND_JULY, 1000, {(7, 1, 9): 95_000}))

    assert (found.exceeded_kva_days, found.kvarh) == ((2 * 100 - 100) * 5, 0)


def test_an_export_tariff_measures_export():
    day = Period(date(2022, 4, 1), date(2022, 4, 1))

    assert usage(day, export=True, AI=channel(day, 9000), AE=channel(day, 2000)).red_kwh == 4 * 2


def test_a_missing_half_hour_is_never_zero_and_its_date_is_named():
    with pytest.raises(
        MissingReadings, match=r"missing reactive import \(RI\) half hours on 1 July 2022\."
    ):
        usage(
            JUNE_AND_JULY,
            AI=channel(JUNE_AND_JULY, 1000),
            RI=channel(JUNE_AND_JULY, 0, {(7, 1, 0): MISSING}),
        )
