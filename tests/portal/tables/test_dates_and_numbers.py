from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from portal.tables.dates import Dates
from portal.tables.numbers import Numbers
from portal.tables.problems import NeedsAnswers


@pytest.mark.parametrize(
    "cell",
    [
        *("01/06/2019", "1/6/19", "01-06-2019", "1.6.2019", "2019-06-01", "2019/06/01", "20190601"),
        *("1 June 2019", "1st Jun 2019", "01-JUN-19", "01Jun2019", "Saturday, 1 June 2019"),
        *("June 1, 2019", "01/06/2019 00:00", "2019-06-01T00:00:00Z", "01/06/2019 23:59:59"),
        *("01/06/2019 24:00", "2019-06-01T24:00:00"),
        *(date(2019, 6, 1), 43617.0, "43617"),
    ],
)
def test_british_and_iso_spellings_give_the_same_day(cell):
    assert Dates().read(cell) == date(2019, 6, 1)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("06/13/2019", "month seems to come first"),
        ("31/02/2019", "not a date"),
        ("June 2019", "not a date"),
        ("1/6/0019", "not a date"),
        ("31/12/9999 24:00", "not a date"),
        ("2019-05-31T23:00:00Z", "time of day"),
        ("", "blank"),
    ],
)
def test_a_doubtful_date_is_refused_with_the_cause(cell, cause):
    with pytest.raises(ValueError, match=cause):
        Dates().read(cell)


def test_a_column_keeps_to_one_format():
    dates = Dates()
    dates.read(date(2019, 1, 12))
    with pytest.raises(ValueError, match="format changes"):
        dates.read("13/01/2019")


@pytest.mark.parametrize(
    "cell", ["2025-07-01T01:00:00+01:00", "30/06/2025 24:00 UTC", "1/7/25 12:00 AM GMT"]
)
def test_a_moment_keeps_its_stated_offset(cell):
    assert Dates().read_moment(cell) == datetime(2025, 7, 1, tzinfo=UTC)


@pytest.mark.parametrize(
    "cell", ["1234.5", "1234,5", "1,234.50", "1.234,50", "1 234,5", "£1,234.50", "1.2345E3", 1234.5]
)
def test_a_number_that_can_mean_one_thing_is_read(cell):
    assert Numbers().read(cell) == Decimal("1234.5")


def test_a_workbook_number_is_what_its_user_sees():
    assert Numbers().read(0.1 + 0.2) == Decimal("0.3")


@pytest.mark.parametrize(
    ("others", "cell", "number"),
    [(["0,5"], "1,234", "1.234"), (["0.5"], "1,234", "1234"), (["0,5"], "1.234", "1234")],
)
def test_the_other_numbers_settle_an_ambiguous_one(others, cell, number):
    assert Numbers(others).read(cell) == Decimal(number)


@pytest.mark.parametrize("others", [["60"], ["0,5", "0.5"]])
def test_an_ambiguous_number_is_a_question_until_it_is_answered(others):
    with pytest.raises(NeedsAnswers) as asked:
        Numbers(others, file="a.csv").read("1,234")
    answers = {asked.value.questions[0].key: "point"}
    assert Numbers(others, file="a.csv", answers=answers).read("1,234") == 1234


@pytest.mark.parametrize("cell", ["", "-", ".", "NaN", "1,2,3", "1e99", "12 34", float("inf")])
def test_what_is_not_a_number_is_never_zero(cell):
    with pytest.raises(ValueError, match=r"number|too large"):
        Numbers().read(cell)
