import pytest

from portal.tables.sources import Source
from tariffs.method.cdcm.inputs import hours_keys
from tariffs.schedule.finding import open_schedule
from tariffs.schedule.hours import metered_hours, unmetered_hours
from tariffs.shipped import published_rates, reference_inputs, reference_outline
from tests import needs
from tests.workbooks import as_xlsx

WINTER = "Monday to Friday Nov to Feb (excluding 22nd Dec to 4th Jan inclusive)"
SUMMER = "Monday to Friday Mar to Oct (plus 22nd Dec to 4th Jan inclusive)"


def given_hours(area, *, is_unmetered):
    return [reference_inputs(area)[key] for key in hours_keys(is_unmetered=is_unmetered)]


def hours_from(*rows):
    table = [["", "Black Time Band", "Yellow Time Band", "Green Time Band"], *rows]
    pages = open_schedule(Source.from_bytes("schedule.xlsx", as_xlsx({"Annex 1": table})))
    return unmetered_hours(pages, reference_outline(22))


def test_each_areas_time_bands_give_the_hours_in_its_own_model():
    for area in range(10, 24):
        assert metered_hours(reference_outline(area)) == given_hours(area, is_unmetered=False), area


def test_a_leap_year_has_its_own_weekdays():
    # 2023/24 has 260 weekdays, with 2 red and 12 amber hours, and 106 other days with 3 amber.
    hours = metered_hours(published_rates(2023, reference_outline(22)))
    assert hours == [520, 260 * 12 + 106 * 3, 366 * 24 - 520 - 3438]


def test_black_hours_follow_the_seasons_and_are_left_to_the_analyst_if_unclear():
    winter = [WINTER, "17:00 to 19:00", "07:30 to 17:00\n19:00 to 21:30"]
    rest = [[SUMMER, "", "07:30 to 21:30"], ["Saturday and Sunday All year", "", "16:30 to 19:30"]]
    assert hours_from(winter, *rest) == given_hours(22, is_unmetered=True)
    assert hours_from(["Monday to Friday in winter", *winter[1:]], *rest) is None
    assert hours_from([WINTER, "teatime", winter[2]], *rest) is None


@pytest.mark.parametrize("area", [14, 20, 22])
def test_a_published_schedule_gives_the_unmetered_hours_in_the_dnos_model(area):
    pages = open_schedule(Source.from_path(needs.shared("schedules") / f"{area}-2022.xlsx"))
    assert unmetered_hours(pages, reference_outline(area)) == given_hours(area, is_unmetered=True)
