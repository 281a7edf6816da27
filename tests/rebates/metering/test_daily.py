from datetime import UTC, date, time, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from portal.tables.problems import NeedsAnswers
from rebates.metering.readers import fast_csv, table
from tests.rebates.metering import layouts
from tests.rebates.metering.layouts import (
    DOCK,
    ENDS,
    LONG_DAY,
    NUMBERED,
    SHOP,
    SHORT_DAY,
    STARTS,
    SUMMER,
    UK,
    WINTER,
    as_wh,
    daily,
    daily_rows,
    daily_utc,
    read_one,
    refusal,
    text,
    usage,
    wh_in,
)
from tests.tables import workbook

DAYS = (SUMMER, LONG_DAY, WINTER, SHORT_DAY)
IN_CLOCK = usage(*DAYS) | usage(*DAYS, quantity="RI", first=7) | usage(SUMMER, mpan=DOCK, first=900)
IN_UTC = usage(*DAYS, zone=UTC) | usage(SUMMER, zone=UTC, mpan=DOCK, quantity="RI", first=900)
PLAIN = usage(SUMMER, WINTER)
COMPACT = [label.replace(":", "") for label in ENDS]


def bare(data, labels=STARTS, zone=UK):
    """With no quantity column."""
    return [[mpan, *rest] for mpan, _, *rest in daily_rows(data, labels, zone)]


@pytest.mark.parametrize(
    "content",
    [
        daily(IN_CLOCK),
        daily(IN_CLOCK, blank="0"),
        daily(IN_CLOCK, blank="-"),
        daily(IN_CLOCK).replace(",,,,\n", "\n").replace(",,\n", "\n"),
        daily(IN_CLOCK, [f"P{n}" for n in range(1, 51)]),
        daily(IN_CLOCK, [str(n) for n in range(1, 51)]),
        daily(IN_CLOCK, [*STARTS, "HH49", "HH50"]),
        daily(IN_CLOCK, [*STARTS[:4], *STARTS[2:]]),
        text(row[::-1] for row in daily_rows(IN_CLOCK)),
        text(daily_rows(IN_CLOCK), ";").replace(".", ","),
        layouts.edf(IN_CLOCK),
        layouts.interleaved(IN_CLOCK),
        layouts.interleaved(IN_CLOCK, flag_first=True),
    ],
    ids=range(13),
)
def test_fifty_columns_are_clock_time_with_days_of_46_and_50(content, monkeypatch):
    monkeypatch.setattr(table, "ROWS_AT_ONCE", 3)
    monkeypatch.setattr(fast_csv, "CELLS_AT_ONCE", 333)
    read = read_one(content)
    assert wh_in(read) == as_wh(IN_CLOCK)
    assert not wh_in(read, only_estimates=True)


@pytest.mark.parametrize(
    "labels",
    [
        STARTS,
        ENDS,
        [*ENDS[:-1], "00:00"],
        [f"H{label}" for label in COMPACT],
        [f"hr{label}" for label in [*COMPACT[:-1], "0000"]],
        [str(int(label)) for label in COMPACT],
        [f"{start} - {end}" for start, end in zip(STARTS, ENDS, strict=True)],
        [f"{time.fromisoformat(label):%-I:%M %p}" for label in STARTS],
        [f"{label}:00" for label in STARTS],
        NUMBERED[:48],
        NUMBERED,
    ],
    ids=lambda labels: f"{labels[0]}..{labels[-1]}",
)
def test_start_and_end_labels_name_the_same_half_hours(labels):
    assert wh_in(read_one(daily_utc(IN_UTC, labels))) == as_wh(IN_UTC)


def test_stark_portal_is_asked_for_its_zone_whatever_time_the_report_was_run():
    content = layouts.stark_portal(IN_UTC)
    with pytest.raises(NeedsAnswers) as asked:
        read_one(content)
    [question] = asked.value.questions
    assert wh_in(read_one(content, **{question.key: "utc"})) == as_wh(IN_UTC)


def test_all_that_a_file_leaves_unsaid_is_asked_at_once():
    content = text(row[1:] for row in bare(PLAIN))
    with pytest.raises(NeedsAnswers) as asked:
        read_one(content)
    replies = {"mpan": SHOP, "time_basis": "clock", "unit": "kWh", "quantity": "AI"}
    answers = {q.key: replies.pop(q.key.partition(":")[0]) for q in asked.value.questions}
    assert not replies
    assert wh_in(read_one(content, **answers)) == as_wh(PLAIN)


def test_titles_can_give_the_mpan_the_unit_and_the_basis():
    titles = f"Data export\nMPAN:,{SHOP}\nUnits,kWh\nAll times are local\n\n"
    assert wh_in(read_one(titles + text(row[1:] for row in bare(PLAIN)))) == as_wh(PLAIN)


def test_a_second_meters_block_is_not_taken_for_the_first():
    one, other = (
        daily(usage(day)).replace("MPAN,", "Site,").replace(SHOP, "x") for day in DAYS[::2]
    )
    assert "Another meter" in refusal(f"MPAN {SHOP}\n{one}MPAN {DOCK}\n{other}")


@pytest.mark.parametrize(
    ("content", "answer", "cause"),
    [
        (daily(usage(SHORT_DAY, zone=UTC), STARTS, UTC), "clock", "has more than 46 readings"),
        (daily(usage(LONG_DAY, zone=UTC), STARTS, UTC), "clock", "has 48 readings"),
        (daily(usage(LONG_DAY, zone=UTC), NUMBERED, UTC), "", "has 48 readings"),
        (daily(usage(SHORT_DAY), NUMBERED[:48]), "utc", "has 46 readings"),
        (daily(usage(SHORT_DAY), NUMBERED[:48], blank="0"), "utc", "has 46 readings"),
        (daily(usage(LONG_DAY), date_heading="Date (UTC)"), "", "has more than 48 readings"),
    ],
    ids=range(6),
)
def test_a_basis_that_a_clock_change_contradicts_stops_the_file(content, answer, cause):
    assert f"when the clocks changed, {cause}" in refusal(content, time_basis=answer)


def test_the_files_own_basis_beats_an_answer_meant_for_other_files():
    assert wh_in(read_one(daily_utc(IN_UTC), time_basis="clock")) == as_wh(IN_UTC)


def test_a_short_day_may_leave_its_blanks_under_the_skipped_hour():
    data = usage(LONG_DAY, SHORT_DAY)
    heading, long_day, short_day = daily_rows(data, [*STARTS, "DST 1", "DST 2"])
    long_day = [*long_day[:7], *long_day[9:], *long_day[7:9]]
    short_day = [*short_day[:5], "", "", *short_day[5:-2]]
    assert wh_in(read_one(text([heading, long_day, short_day]))) == as_wh(data)


def test_a_long_day_squeezed_into_48_columns_is_left_out_with_a_warning():
    rows = [row[:51] for row in daily_rows(usage(LONG_DAY, SHORT_DAY), STARTS)]
    read = read_one(text(rows), time_basis="clock")
    assert wh_in(read) == as_wh(usage(SHORT_DAY, first=151))
    assert "30 October 2022 was left out" in read.warnings[0]


@pytest.mark.parametrize("gap", ["", "-", " ", "N/A"])
def test_a_blank_or_a_dash_is_a_gap_and_zero_is_a_reading(gap):
    readings = list(wh_in(read_one(daily(usage(SUMMER)).replace("10.2,10.3", f"{gap},0"))).values())
    assert readings[:3] == [10_100, 0, 10_400]
    assert len(readings) == 47


@pytest.mark.parametrize("flag_first", [False, True])
def test_flags_that_share_a_heading_are_paired_by_position(flag_first):
    content = layouts.interleaved(usage(SUMMER), flag_first, lambda values: ["A", "E"] + ["A"] * 46)
    assert list(wh_in(read_one(content), only_estimates=True).values()) == [10_200]


def test_a_block_of_flags_and_a_flag_for_the_row_mark_estimates():
    assert wh_in(read_one(layouts.edf(PLAIN, "E")), only_estimates=True) == as_wh(PLAIN)
    stark = layouts.stark_portal(usage(SUMMER, zone=UTC)).replace("kWh,,", "kWh,E,")
    assert len(wh_in(read_one(stark, time_basis="utc"), only_estimates=True)) == 48


def test_totals_maximum_demand_and_footers_are_not_readings():
    heading, *rows = daily_rows(PLAIN)
    rows = [["9999", *row, "55.5", "123456"] for row in rows]
    footers = [["", "Total", "", "", *["1"] * 52], ["Report run on 05/04/2023"]]
    content = text([["Total kWh", *heading, "Max kW", "Register 1"], *rows, *footers])
    assert wh_in(read_one(content)) == as_wh(PLAIN)


@pytest.mark.parametrize(("unit", "factor"), [("kW", 2), ("Wh", 1000), ("MWh", Decimal("0.001"))])
def test_units_are_converted_exactly(unit, factor):
    scaled = {k: {s: Decimal(kwh) * factor for s, kwh in own.items()} for k, own in PLAIN.items()}
    content = text(bare(scaled, [f"{unit}_{n}" for n in range(1, 51)]))
    assert wh_in(read_one(content)) == as_wh(PLAIN)


def test_two_quantities_side_by_side_are_kept_apart():
    reactive = usage(SUMMER, WINTER, quantity="RI", first=7)
    left = bare(PLAIN, [f"kWh {n}" for n in range(1, 51)])
    right = bare(reactive, [f"kVArh {n}" for n in range(1, 51)])
    content = text(one + other[2:] for one, other in zip(left, right, strict=True))
    assert wh_in(read_one(content)) == as_wh(PLAIN | reactive)


def test_exact_repeats_and_repeated_headings_are_dropped():
    read = read_one(daily(PLAIN) * 2)
    assert wh_in(read) == as_wh(PLAIN)
    assert read.warnings == ("Readings that the file repeats were counted once: 96.",)


def test_a_preamble_null_bytes_and_mixed_line_endings_are_cleaned():
    content = "\ufeffReadings\r\n\r" + daily(PLAIN).replace("MPAN,", " mpan \0,").replace(
        "HH", " hh"
    )
    assert wh_in(read_one(content)) == as_wh(PLAIN)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("13/01/2023", "2023-01-13", "row 3, column C (Date): The date format changes"),
        ("13/01/2023", "01/13/2023", "row 3, column C (Date): '01/13/2023' is not a date"),
        (
            "13/01/2023",
            "01/07/2022",
            f"row 3: MPAN {SHOP} has two different readings, 10.1 and 14.9",
        ),
        (SHOP, "2.29999E+12", "row 2, column A (MPAN): '2.29999E+12' has lost digits"),
        (",AI,", ",XY,", "row 2, column B (Measurement Quantity): 'XY' is not a quantity"),
        ("10.2", "ten", "row 2, column E (HH2): 'ten' is not a number"),
        ("10.2", "-1", "row 2, column E (HH2): '-1' is negative"),
        ("10.2", "1000000.001", "row 2: A reading here is over 1,000,000 kWh"),
        ("10.2", "10,2", "row 2: 1 July 2022 has more than 48 readings"),
        ("14.8,,", "14.8,,,1", "row 2: This row has more cells than there are headings"),
        ("HH7,", "", "row 1, column D (HH1): These 49 headings are not a day's"),
        (",19.2,19.3,19.4,19.5,19.6,,\n", ",1", "row 3: The file stops part of the way"),
    ],
)
def test_a_fault_is_refused_by_row_and_column(old, new, message):
    assert message in refusal(daily(PLAIN).replace(old, new))


def test_every_problem_is_reported_at_once():
    content = daily(PLAIN).replace("10.2", "x").replace("19.6", "y").replace("13/01", "32/01")
    assert len(refusal(content).splitlines()) == 3


def test_a_file_cut_inside_its_last_number_is_refused():
    content = daily_utc(usage(*(SUMMER + timedelta(days=n) for n in range(12)), zone=UTC))
    assert read_one(content[:-1]).warnings == ()
    assert "cut short" in refusal(content[:-3])


@pytest.mark.parametrize("step", [1, 4], ids=["hourly", "quarter-hourly"])
def test_other_intervals_are_refused(step):
    labels = [f"{n // step:02}:{n % step * 15:02}" for n in range(24 * step)]
    content = text([["MPAN", "Date (UTC)", *labels], [SHOP, SUMMER, *["1"] * len(labels)]])
    assert "Export half-hourly readings" in refusal(content, unit="kWh", quantity="AI")


@pytest.mark.parametrize("last", [timedelta(days=1), time(), "PT24H00M00S"])
def test_a_workbook_of_typed_dates_times_and_numbers_reads_the_same(last):
    labels = [*map(time.fromisoformat, STARTS[1:]), last]
    rows = [
        [int(mpan), quantity, day, *map(float, values)]
        for mpan, quantity, day, values in layouts.days_of(IN_UTC, UTC)
    ]
    book = workbook(
        Notes=[["Prepared", date(2023, 4, 5)]], Data=[["MPAN", "MQ", "Date (GMT)", *labels], *rows]
    )
    read = read_one(book)
    assert wh_in(read) == as_wh(IN_UTC)
    assert read.warnings[0].endswith("passed over: Notes.")


@settings(max_examples=15)
@given(st.lists(st.integers(0, 10**9), min_size=48, max_size=48))
def test_any_reading_to_the_wh_is_exact(whs):
    texts = (f"{wh // 1000}.{wh % 1000:03}" for wh in whs)
    data = {(SHOP, "AI"): dict(zip(layouts.half_hours(SUMMER, UK), texts, strict=True))}
    assert list(wh_in(read_one(layouts.chellow(data))).values()) == whs


def test_a_utc_file_that_starts_on_1_april_is_told_of_the_hour_it_lacks():
    [warning] = read_one(daily_utc(usage(date(2022, 4, 1), zone=UTC))).warnings
    assert "23:00 UTC on 31 March" in warning
