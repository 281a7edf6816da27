from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tariffs.method.periods import Period, parse_year
from tariffs.method.window import Start, claim_window, first_request_date_to_lose

SCHEME_START = date(2022, 4, 1)


def window(request_date, scottish=False, **network):
    return claim_window(
        request_date=request_date, scottish=scottish, scheme_start=SCHEME_START, **network
    )


@pytest.mark.parametrize(
    ("request_date", "scottish", "first_day", "starts_by"),
    [
        (date(2026, 12, 21), False, SCHEME_START, Start.SCHEME),
        (date(2028, 4, 1), False, SCHEME_START, Start.SCHEME),
        (date(2028, 9, 15), False, date(2022, 9, 15), Start.TIME_LIMIT),
        (date(2027, 9, 15), True, date(2022, 9, 15), Start.TIME_LIMIT),
        (date(2032, 2, 29), False, date(2026, 2, 28), Start.TIME_LIMIT),
    ],
)
def test_a_claim_reaches_back_six_years_or_five_in_scotland(
    request_date, scottish, first_day, starts_by
):
    found = window(request_date, scottish)

    assert (found.first_day, found.starts_by) == (first_day, starts_by)


def test_only_days_on_which_the_network_qualified_count():
    found = window(
        date(2026, 12, 21), qualified_from=date(2023, 3, 31), qualified_to=date(2024, 4, 1)
    )

    assert found.years(date(2026, 12, 21)) == [2022, 2023, 2024]
    assert [found.days_in(year).days for year in (2022, 2023, 2024)] == [1, 366, 1]


@given(
    st.dates(date(2022, 4, 1), date(2040, 1, 1)),
    st.integers(0, 3000),
    st.integers(2022, 2035),
    st.booleans(),
)
def test_a_later_request_never_covers_more_days_of_a_year(request_date, delay, year, scottish):
    sooner = window(request_date, scottish).days_in(year)
    later = window(request_date + timedelta(days=delay), scottish).days_in(year)

    assert set(later or ()) <= set(sooner or ())


def test_days_begin_to_be_lost_the_day_after_the_limit():
    assert first_request_date_to_lose(SCHEME_START, scottish=True) == date(2027, 4, 2)
    # A request on 29 February 2028 still reaches back to 28 February 2022.
    assert first_request_date_to_lose(date(2022, 2, 28), scottish=False) == date(2028, 3, 1)


days = st.dates(date(2022, 1, 1), date(2022, 3, 1))
periods = st.tuples(days, days).map(lambda ends: Period(*sorted(ends)))


@given(periods, st.lists(periods, max_size=4))
def test_a_period_without_others_keeps_exactly_the_uncovered_days(period, others):
    remaining = [day for run in period.without(others) for day in run]

    assert remaining == [day for day in period if not any(day in other for other in others)]


@pytest.mark.parametrize("text", ["22", "2022/24", "2022/", "next year"])
def test_other_spellings_of_a_year_are_refused(text):
    with pytest.raises(ValueError, match="2022 or 2022/23"):
        parse_year(text)
