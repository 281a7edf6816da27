from datetime import UTC, datetime

import pytest

from portal.tables.problems import UnreadableFile
from rebates.metering.readers import flows
from tests.rebates.metering.layouts import (
    DOCK,
    LONG_DAY,
    SHOP,
    SHORT_DAY,
    SUMMER,
    UK,
    WINTER,
    as_wh,
    flow,
    read_one,
    usage,
    wh_in,
)

DAY = flow(usage(SUMMER))


@pytest.mark.parametrize(("name", "zone"), [("D0036", UK), ("D0275", UTC), ("D0379", UTC)])
def test_every_meter_and_quantity_is_placed_by_its_flows_time_basis(name, zone, monkeypatch):
    monkeypatch.setattr(flows, "LINES_AT_ONCE", 37)
    days = (SUMMER, LONG_DAY, WINTER, SHORT_DAY)
    data = usage(*days, zone=zone) | usage(*days, zone=zone, quantity="RI", first=7)
    data |= usage(SUMMER, zone=zone, mpan=DOCK, quantity="AE", first=900)
    read = read_one(flow(data, name))
    assert wh_in(read) == as_wh(data)
    assert (read.layout, read.warnings) == (name, ())
    assert read.created_at == datetime(2023, 4, 5, 2, tzinfo=UTC)


def test_a_summer_day_in_clock_time_starts_at_23_00_utc():
    assert wh_in(read_one(DAY))[SHOP, "AI", datetime(2022, 6, 30, 23, tzinfo=UTC)] == 10_100


def test_three_decimals_are_exact():
    # As a float, 1.005 x 1000 is 1004.9999999999999.
    assert min(wh_in(read_one(DAY.replace("|10.1|", "|1.005|"))).values()) == 1005


def test_estimates_are_marked_and_c_flags_are_reported():
    read = read_one(DAY.replace("A|10.1", "E|10.1").replace("A|10.2", "C|10.2"))
    assert list(wh_in(read, only_estimates=True).values()) == [10_100]
    assert "flagged C" in read.warnings[0]


def test_a_blank_reading_is_a_gap():
    assert len(wh_in(read_one(DAY.replace("|10.5|", "||")))) == 47


def test_trailer_counts_that_disagree_are_reported_but_not_refused():
    [warning] = read_one(DAY.replace("|50||1|", "|999||1|")).warnings
    assert "'999' groups, but the file has 50" in warning


@pytest.mark.parametrize(
    ("content", "row", "cause"),
    [
        (DAY[: DAY.index("ZPT")], 51, "cut short"),
        (DAY.replace("103|A|10.5|\n", ""), 3, "has 47 half hours"),
        (DAY.replace("20220701", "20221030"), 3, "that day has 50"),
        (DAY.replace("20220701", "20230326"), 3, "that day has 46"),
        (DAY.replace("20220701", "01072022"), 3, "not a date"),
        (DAY.replace("103|A|10.1", "104|A|10.1"), 4, "no group '104'"),
        (DAY.replace("A|10.1", "X|10.1"), 4, "not a half hour's record"),
        (DAY.replace("10.1", "1000000.1"), 4, "too large"),
        (DAY.replace(SHOP, "2299990005011"), 2, "check digit"),
        (DAY.replace("|AI|", "|XX|"), 2, "not AI, AE, RI or RE"),
        (DAY.replace("D0036001", "D0380001"), 1, "cannot read the flow"),
        (DAY.replace("D0036001", "D0275001"), 2, "A D0275 has no group '101'"),
        (DAY.replace("102|20220701|\n", ""), 3, "no date above it"),
        (DAY.partition("\n")[2], 1, "header is missing"),
        (DAY + DAY, 53, "after the ZPT trailer"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_faulty_flow_is_refused_by_row(content, row, cause):
    with pytest.raises(UnreadableFile) as refusal:
        read_one(content)
    assert any(p.row == row and cause in p.message for p in refusal.value.problems), refusal.value


def test_a_negative_reading_is_a_gap_and_the_rest_are_read():
    read = read_one(DAY.replace("|10.2|", "|-10.2|").replace("|10.3|", "|-0.0|"))
    assert list(wh_in(read).values())[:3] == [10_100, 0, 10_400]
    assert read.warnings == ("Negative readings were left as gaps: 1, the first in row 5.",)


def test_a_meter_record_of_unknown_quantity_is_passed_over():
    read = read_one(flow(usage(SUMMER, quantity="UN", first=7) | usage(SUMMER)))
    assert wh_in(read) == as_wh(usage(SUMMER))
    assert read.warnings == ("Meter records of unknown quantity (UN) were passed over: 1.",)


def test_the_pool_variants_trailer_counts_every_line():
    pool = DAY.replace("ZHV", "ZHD").replace("|\n", "\n").partition("ZPT")[0]
    assert read_one(f"{pool}ZPT|52|0\n").warnings == ()
    assert "'51' lines, but the file has 52" in read_one(f"{pool}ZPT|51|0\n").warnings[0]


def test_windows_line_endings_and_utf_16_change_nothing():
    assert wh_in(read_one(DAY.replace("\n", "\r\n").encode("utf-16"))) == as_wh(usage(SUMMER))
