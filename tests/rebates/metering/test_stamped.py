from datetime import UTC, datetime

import pytest

from portal.tables.problems import NeedsAnswers
from rebates.metering.readers import fast_csv, table
from tests.rebates.metering import layouts
from tests.rebates.metering.layouts import (
    DOCK,
    LONG_DAY,
    SHOP,
    SHORT_DAY,
    SUMMER,
    UK,
    WINTER,
    as_wh,
    read_one,
    refusal,
    stamped,
    stamped_rows,
    text,
    usage,
    wh_in,
)
from tests.tables import workbook

DAYS = (SUMMER, LONG_DAY, WINTER, SHORT_DAY)
ONE = usage(*DAYS)
SEVERAL = ONE | usage(*DAYS, quantity="RE", first=7) | usage(SUMMER, mpan=DOCK, first=900)


def topics_asked(content, **answers):
    with pytest.raises(NeedsAnswers) as asked:
        read_one(content, **answers)
    return [question.key.partition(":")[0] for question in asked.value.questions]


@pytest.mark.parametrize("write", [layouts.chellow, layouts.df2])
def test_every_meter_of_a_utc_file_is_read_with_its_flags(write, monkeypatch):
    monkeypatch.setattr(table, "ROWS_AT_ONCE", 37)
    monkeypatch.setattr(fast_csv, "CELLS_AT_ONCE", 333)
    read = read_one(write(SEVERAL, flag="E"))
    assert wh_in(read, only_estimates=True) == as_wh(SEVERAL)
    assert read.warnings == ()


@pytest.mark.parametrize(
    "heading", ["Our meters\n", "a,b,c,d,e\n", "mpan,type,start_date,kwh,flag\n", ""]
)
def test_chellows_heading_may_say_anything(heading):
    content = heading + layouts.chellow(SEVERAL).partition("\n")[2]
    assert wh_in(read_one(content)) == as_wh(SEVERAL)


@pytest.mark.parametrize("write", [layouts.octopus, layouts.n3rgy])
def test_a_layout_with_no_mpan_asks_only_for_that(write):
    assert topics_asked(write(ONE)) == topics_asked(write(ONE), mpan="12345") == ["mpan"]
    assert wh_in(read_one(write(ONE), mpan=SHOP)) == as_wh(ONE)
    assert wh_in(read_one(write(ONE), name=f"usage_{SHOP}.csv")) == as_wh(ONE)


def test_an_end_stamped_midnight_is_the_last_half_hour_of_the_day_before():
    content = "timestamp (UTC),energyConsumption (kWh)\n2022-07-02 00:00,0.412\n"
    start = datetime(2022, 7, 1, 23, 30, tzinfo=UTC)
    assert wh_in(read_one(content, mpan=SHOP)) == {(SHOP, "AI", start): 412}


@pytest.mark.parametrize("midnight", ["01/07/2022,00:00", "01/07/2022,24:00"])
def test_a_midnight_that_ends_its_own_date_is_not_moved_back_a_day(midnight):
    data = usage(SUMMER, zone=UTC)
    assert wh_in(read_one(layouts.df2(data).replace("02/07/2022,00:00", midnight))) == as_wh(data)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"heading": "Period ending", "ends": True},
        {"heading": "Timestamp"},
        {"heading": "Timestamp", "ends": True},
        {"heading": "Date,Time", "spelling": "%d/%m/%y,%-I:%M %p"},
        {"heading": "Date,Time", "spelling": "%d-%b-%Y,%-H%M"},
        {"spelling": "%d %B %Y %H:%M:%S"},
    ],
    ids=str,
)
def test_clock_times_keep_both_of_octobers_repeated_hours(options):
    content = stamped(SEVERAL, **options)
    assert topics_asked(content) == ["time_basis"]
    assert wh_in(read_one(content, time_basis="clock")) == as_wh(SEVERAL)


def test_the_repeated_hour_is_kept_when_rows_run_backwards_repeat_or_are_equal():
    heading, *rows = stamped_rows(ONE, "Start (local time)")
    assert wh_in(read_one(text([heading, *rows[::-1]]))) == as_wh(ONE)
    assert wh_in(read_one(text([heading, *rows, *rows]))) == as_wh(ONE)
    level = {key: dict.fromkeys(readings, "1.0") for key, readings in ONE.items()}
    assert wh_in(read_one(stamped(level), time_basis="clock")) == as_wh(level)


def test_settlement_periods_are_counted_from_midnight():
    rows = [
        [mpan, day, period, kwh]
        for mpan, _, day, values in layouts.days_of(ONE, UK)
        for period, kwh in enumerate(values, 1)
    ]
    content = text([["MPAN", "Settlement Date", "Settlement Period", "kWh"], *rows])
    assert wh_in(read_one(content, time_basis="clock")) == as_wh(ONE)
    assert "has a reading for period 49" in refusal(content, time_basis="utc")
    assert "has 46 readings" in refusal(content, time_basis="utc")


def test_a_49th_period_on_an_ordinary_day_is_not_put_down_to_the_clocks():
    rows = [[SHOP, "01/07/2022", period, 1.5] for period in range(1, 50)]
    said = refusal(text([["MPAN", "Date", "Period", "kWh"], *rows]), time_basis="clock")
    assert "1 July 2022 has a reading for period 49. Only the day on which" in said


def test_a_label_written_once_in_the_last_column_holds_for_the_shorter_rows_below():
    rows = [[SHOP, f"2023-01-13 {time}", 2] for time in ("09:00", "09:30", "10:00")]
    rows[0].append("Export")
    [series] = read_one(text([["MPAN", "Start (UTC)", "kWh", "Direction"], *rows])).series
    assert (series.quantity, series.channel.wh.tolist()) == ("AE", [2000] * 3)


@pytest.mark.parametrize(
    ("day", "zone", "answer", "cause"),
    [
        (SHORT_DAY, UTC, "clock", "has readings at 01:00"),
        (LONG_DAY, UTC, "clock", "has 01:00 and 01:30 only once"),
        (SHORT_DAY, UK, "utc", "skips 01:00 and 01:30"),
        (LONG_DAY, UK, "utc", "has 01:00 and 01:30 twice"),
    ],
)
def test_a_basis_that_a_clock_change_contradicts_stops_the_file(day, zone, answer, cause):
    assert cause in refusal(stamped(usage(day, zone=zone), zone=zone), time_basis=answer)


def test_times_that_could_be_starts_or_ends_are_a_question():
    heading, _, *rows = stamped_rows(usage(WINTER), "Time (UTC)")
    content = text([heading, *rows])
    assert topics_asked(content) == ["labels"]
    assert min(wh_in(read_one(content, labels="start")))[2] == datetime(
        2023, 1, 13, 0, 30, tzinfo=UTC
    )


def test_a_column_for_each_quantity_is_read_and_a_cost_is_not():
    content = (
        "MPAN,Start (UTC),Import kWh,Export (kWh),Reactive import kVArh,Cost (p),kVA\n"
        f"{SHOP},2023-01-13 09:00,1,2,3,4,5\n"
    )
    assert {key[1]: wh for key, wh in wh_in(read_one(content)).items()} == {
        "AI": 1000,
        "AE": 2000,
        "RI": 3000,
    }


def test_a_workbooks_datetimes_read_the_same():
    rows = [[s.replace(tzinfo=None), float(kwh)] for _, _, s, kwh in layouts.stamps_of(ONE)]
    book = workbook(Data=[[f"MPAN {SHOP}"], ["Start (UTC)", "kWh"], *rows])
    assert wh_in(read_one(book)) == as_wh(ONE)


OCTOPUS, N3RGY = layouts.octopus(usage(SUMMER)), layouts.n3rgy(usage(SUMMER, zone=UTC))
CHELLOW, DF2 = layouts.chellow(usage(WINTER)), layouts.df2(usage(WINTER))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (N3RGY.replace("2022-07-01 12:00", "01/07/2022 12:00"), "date format changes"),
        (N3RGY.replace("12:00", "12:15"), "not on the hour or the half hour"),
        (N3RGY.replace("12:00", "12:30"), "two different readings"),
        (text([line] for line in N3RGY.splitlines() if ":30" not in line), "on the hour"),
        (N3RGY[:-3], "cut short"),
        (OCTOPUS.replace("T12:00:00+01:00", "T12:00:00"), "only some times state their offset"),
        (OCTOPUS.replace("00:30:00+01:00\n", "01:00:00+01:00\n"), "does not cover half an hour"),
        (CHELLOW[:-5], "cut short"),
        (CHELLOW[:-35], "cut short"),
        (DF2[:-5], "cut short"),
        (DF2.replace("#S 1", "#S 9"), "not a channel from 1 to 4"),
        (DF2.replace(f"#O {SHOP}\n", ""), "needs #O and #S lines"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_a_fault_is_refused(content, cause):
    assert cause in refusal(content, mpan=SHOP)


@pytest.mark.parametrize(
    ("above", "heading", "wh"),
    [
        ("", "Consumption (k Wh)", 2000),
        ("", "ImportkWh", 2000),
        ("", "kW h", 2000),
        ("", "Average demand (kW)", 1000),
        ("", "Energy (Wh)", 2),
        ("", "Reading\n,,kW", 1000),
        ("Units: kW\n", "Reading", 1000),
        ("Block W, WH Example Ltd\n50 kW array\n", "Reading", 2000),
    ],
)
def test_the_unit_comes_from_what_is_said_of_the_readings_and_nothing_else(above, heading, wh):
    content = f"{above}MPAN,Start (UTC),{heading}\n{SHOP},2023-01-13 09:00,2\n"
    assert list(wh_in(read_one(content, unit="kWh", quantity="AI")).values()) == [wh]


def test_chellows_shape_gives_way_to_a_heading_that_says_local_time():
    content = stamped(usage(SUMMER), "When (local)").replace(",AI,", ",ACTIVE,")
    assert wh_in(read_one(content)) == as_wh(usage(SUMMER))


def test_dates_that_run_on_only_with_the_month_first_get_a_warning():
    data = usage(SUMMER, SUMMER.replace(day=2))
    [warning] = read_one(stamped(data, "Start (local)", spelling="%m/%d/%Y %H:%M")).warnings
    assert "puts the month first" in warning
    assert read_one(stamped(data, "Start (local)")).warnings == ()


@pytest.mark.parametrize(
    ("old", "new"),
    [("", ""), ("A\n", "A\n\n"), ("\n2", "\n 2"), (",A\n", ",A \r\n"), (",A\n", ',"A"\n')],
)
def test_the_fast_way_numbers_rows_as_the_careful_one_does(old, new, monkeypatch):
    monkeypatch.setattr(fast_csv, "CELLS_AT_ONCE", 9)
    content = "Title\n" * 30 + layouts.chellow(ONE).replace(old, new)
    assert wh_in(read_one(content)) == as_wh(ONE)
    row = content[: content.index(",25.5,")].count("\n") + 1
    assert f"row {row}, column D" in refusal(content.replace(",25.5,", ",x,"))
