from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from portal.areas import AREAS
from portal.tables.problems import UnreadableFile
from portal.tables.sources import Source
from tariffs.reference import reference_values
from tariffs.schedule.licensees import areas_named
from tariffs.schedule.reader import read_schedule
from tests.workbooks import ADDERS, CHARGES, as_xlsx, schedule

BANDS, WEEKDAYS, WEEKENDS, NOTES, HEADINGS, DOMESTIC = 1, 2, 3, 4, 6, 7


def read(sheets, **options):
    return read_schedule(Source.from_bytes("schedule.xlsx", as_xlsx(sheets, **options)))


def changed(row, column, cell, sheet=CHARGES):
    sheets = schedule()
    sheets[sheet][row][column] = cell
    return sheets


def assert_is_area_22(found):
    expected = reference_values(22)
    assert (found.values.area, found.values.year) == (22, 2023)
    assert found.values.time_bands == expected.time_bands
    for name, tariff in expected.tariffs.items():
        assert found.values.tariffs[name].published == tariff.published
        assert round(found.values.tariffs[name].pass_through.fixed, 8) == tariff.pass_through.fixed
    assert found.values.tariffs["Domestic Aggregated"].llfcs == ("101",)


@pytest.mark.parametrize("area", AREAS.values(), ids=str)
def test_each_licensee_is_known_by_its_present_name(area):
    assert areas_named(f"{area.licensee} plc") == {area.id}


@pytest.mark.parametrize(
    ("name", "area"),
    [
        ("UK Power Networks (Eastern)", 10),
        ("Western Power Distribution (East Midlands) plc", 11),
        ("Central Networks East", 11),
        ("EDF Energy Networks (LPN) plc", 12),
        ("SP Energy Networks - Manweb", 13),
        ("Western Power Distribution (West Midlands) plc", 14),
        ("Northern Powergrid (North East) Limited", 15),
        ("SP Electricity North West", 16),
        ("Scottish Hydro-Electric Power Distribution plc", 17),
        ("Scottish Power Distribution", 18),
        ("South Eastern Power Networks plc", 19),
        ("Scottish and Southern Electricity Networks (SEPD)", 20),
        ("WPD South Wales", 21),
        ("NGED - South West", 22),
        ("Yorkshire Electricity Distribution plc", 23),
    ],
)
def test_each_licensee_is_known_by_its_other_names(name, area):
    assert areas_named(name) == {area}


@pytest.mark.parametrize(
    ("row", "column", "cell"),
    [
        (WEEKDAYS, 1, "17.00 to 19.00"),
        (WEEKDAYS, 1, "1700\N{EN DASH}1900"),
        (WEEKDAYS, 3, "21:30 - 07:30"),
        (WEEKDAYS, 3, "0:00-7:30 & 21:30-00:00"),
        (WEEKDAYS, 0, "Mon - Fri (including Bank Holidays) April to March"),
        (WEEKENDS, 1, "[Start] - [End]"),
        (WEEKENDS, 1, 0),
        (BANDS, 1, "Red"),
        (HEADINGS, 0, ""),
        (HEADINGS, 1, "DUoS Tariff ID"),
        (HEADINGS, 2, "Unit rate 1 (NHH) or red/black time band (HH) p/kWh"),
        (HEADINGS, 7, "Excess capacity rate"),
        (DOMESTIC, 6, "-"),
        (DOMESTIC, 9, "None"),
    ],
)
def test_other_publishers_wording_reads_the_same(row, column, cell):
    assert_is_area_22(read(changed(row, column, cell)))


def test_columns_and_rows_can_be_in_any_order_and_tables_on_one_sheet():
    sheets = schedule()
    charges = sheets[CHARGES]
    heading, *rows = [row[::-1] for row in charges[HEADINGS:]]
    bands = [row[5:] + [""] * (9 - max(len(row), 5)) + row[:4] for row in charges[BANDS:HEADINGS]]
    assert_is_area_22(read({"All": [charges[0], heading, *rows[::-1], *bands, *sheets[ADDERS]]}))


def test_a_days_bands_can_be_spread_over_rows():
    sheets = schedule()
    days, red, amber, green, *_ = sheets[CHARGES][WEEKDAYS]
    sheets[CHARGES][WEEKDAYS : WEEKDAYS + 1] = [[days, red], [days, "", amber], ["", "", "", green]]
    assert_is_area_22(read(sheets))


def test_rates_can_be_text():
    sheets = schedule()
    sheets[CHARGES] = [[str(cell) for cell in row] for row in sheets[CHARGES]]
    assert_is_area_22(read(sheets))


def test_the_overview_or_the_title_is_enough():
    without_overview = schedule()
    del without_overview["Overview"]
    assert_is_area_22(read(without_overview))
    assert_is_area_22(read(changed(0, 0, "LV and HV charges")))


def test_a_hidden_old_table_is_ignored_but_a_visible_one_is_refused():
    sheets = schedule() | {"Old": changed(DOMESTIC, 2, 1.0)[CHARGES]}
    assert_is_area_22(read(sheets, hidden=["Old"]))
    with pytest.raises(UnreadableFile, match="differs from another like it"):
        read(sheets)


def test_what_is_worth_checking_is_noted():
    sheets = changed(DOMESTIC, 9, 102)
    sheets["Overview"][1][4] = "Indicative"
    sheets[CHARGES][DOMESTIC][2] = 1.2345
    sheets[CHARGES].append(["EV Charging Trial", 999, 1.0, 1.0, 1.0])
    sheets[ADDERS][0][2] = "New levy"
    found = read(sheets)
    assert found.values.tariffs["Domestic Aggregated"].published.red == Decimal("1.235")
    topics = [
        "not marked as final",
        "were rounded",
        "'EV Charging Trial'",
        "New levy",
        "LLFC 102 is on",
    ]
    assert all(topic in note for topic, note in zip(topics, found.notes, strict=True))


@pytest.mark.parametrize(
    ("row", "column", "cell", "message"),
    [
        (WEEKDAYS, 1, "17:00 - 18:30", "18:30 to 19:00 on a weekday is in no time band"),
        (WEEKDAYS, 1, "16:00 - 19:00", "16:00 to 17:00 on a weekday is listed twice"),
        (WEEKDAYS, 1, "17:15 - 19:00", r"row 3, column B \(Red Time Band\): 17:15 is not"),
        (WEEKDAYS, 1, "teatime", "cannot read 'teatime' as times"),
        (WEEKDAYS, 0, "Monday to Friday, Nov to Feb", "the same all year"),
        (WEEKENDS, 0, "Weekends and Bank Holidays", "bank holidays counted as weekdays"),
        (WEEKENDS, 0, "Sunday", "cannot tell which days"),
        (NOTES, 1, "All times are GMT", "must be in UK clock time"),
        (BANDS, 1, "Peak", "could not find the time bands"),
        (HEADINGS, 2, "Peak", "could not find the LV and HV charges"),
        (HEADINGS, 5, "Fixed charge £/day", "in pounds"),
        (HEADINGS, 8, "Other", "No column holds the reactive charge"),
        (HEADINGS, 9, "Fixed charge last year", "also holds the fixed charge"),
        (DOMESTIC, 0, "Homes", "no row for: Domestic Aggregated"),
        (DOMESTIC + 1, 0, "Domestic Aggregated", "also on row 8"),
        (DOMESTIC, 1, "1, 2-", "row 8, column B .* is not an LLFC"),
        (DOMESTIC, 2, "", "row 8, column C .* blank or an error"),
        (DOMESTIC, 5, "TBC", "row 8, column F .* not a number"),
        (0, 0, "SP Manweb - Effective from 1 April 2023", r"names Merseyside .* and South Western"),
        (0, 0, "WPD - Effective from 1 April 2024", "both 2023/24 and 2024/25"),
        (0, 0, "WPD - Effective from 1 October 2023", "part way through"),
    ],
)
def test_a_fault_is_refused_with_its_place_and_cause(row, column, cell, message):
    with pytest.raises(UnreadableFile, match=message):
        read(changed(row, column, cell))


def test_every_tables_problems_are_reported_at_once():
    sheets = schedule(company="Example Independent Networks")
    sheets[CHARGES][DOMESTIC][3] = sheets[CHARGES][WEEKDAYS][1] = "?x"
    del sheets[ADDERS]
    with pytest.raises(UnreadableFile) as refusal:
        read(sheets)
    topics = ["not one of the 14", "not a number", "as times", "Annex 7"]
    assert all(t in p.message for t, p in zip(topics, refusal.value.problems, strict=True))


def test_a_file_that_is_not_a_workbook_is_refused():
    with pytest.raises(UnreadableFile, match="not a workbook"):
        read_schedule(Source.from_bytes("schedule.xlsx", b"%PDF-1.4"))


CELLS = st.one_of(
    st.text(max_size=12),
    st.floats(-1e30, 1e30),
    st.sampled_from(
        ["", "Red", "Tariff name", "99:99 - 24:00", "1,234", "Effective from 1/1/0001"]
    ),
)


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 9), st.integers(0, 9), CELLS)))
def test_a_mangled_schedule_is_read_whole_or_refused(changes):
    sheets = schedule()
    for sheet, row, column, cell in changes:
        rows = list(sheets.values())[sheet]
        rows[row % len(rows)][column : column + 1] = [cell]
    try:
        values = read(sheets).values
    except UnreadableFile as refusal:
        assert refusal.problems  # noqa: PT017
    else:
        assert len(values.tariffs) == 32
        assert sum(band.end_minute - band.start_minute for band in values.time_bands) == 2 * 1440
