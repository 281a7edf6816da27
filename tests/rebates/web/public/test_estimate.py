from datetime import date
from decimal import Decimal

import pytest
from pytest_django.asserts import assertContains, assertRedirects

from portal.errors import Refused
from rebates.web.public.estimating import estimate_rebate
from rebates.web.public.journey import AREA, METER
from tariffs.method.catalogue import Boundary
from tariffs.reference import load_reference
from tests.reading import words

HOMES = "Domestic Aggregated"
QUALIFYING = {"wires_owner": "operator", "meter": "no", "boundary": "HV"}
TEN_HOMES = (QUALIFYING, {"area": 22, "domestic-aggregated": 10})


@pytest.fixture(autouse=True)
def values(db):
    return load_reference(22)


def answer(client, *answers, start="/estimate/"):
    page = client.get(start)
    for given in answers:
        page = client.post(page.wsgi_request.get_full_path(), given, follow=True)
    return page


def estimate(today, area=22, boundary=Boundary.HV, customers=None):
    customers = customers or {HOMES: 10}
    return estimate_rebate(area=area, boundary=boundary, customers=customers, today=today)


def test_a_visitor_sees_the_rebate_the_reach_the_deadline_and_what_is_estimated(client):
    page = words(answer(client, *TEN_HOMES))
    assert "Published values £424.40" in page  # 10 x £42.44
    assert "An estimate about £450" in page  # 10 x £45.20
    assert "For past years about £2,100" in page  # 10 x (£42.44 + £45.20 + £58.63 + £59.46)
    assert "So far, 2026/27 adds about £" in page
    assert "from 1 April 2022" in page
    assert "Claim before 2 April 2028" in page


def test_a_visitor_who_may_not_own_the_wires_is_promised_nothing(client):
    page = answer(client, QUALIFYING | {"wires_owner": "unsure"}, TEN_HOMES[1])
    assert "You may be able to claim" in words(page)


def test_a_scottish_claim_reaches_back_five_years_to_the_day():
    load_reference(18)
    assert not estimate(date(2027, 4, 1), area=18).is_losing_days
    late = estimate(date(2027, 9, 15), area=18)
    assert (late.is_losing_days, late.loses_days_from) == (True, date(2027, 4, 2))
    assert late.window.first_day == date(2022, 9, 15)


def test_a_part_year_earns_its_share():
    first = estimate(date(2028, 9, 15)).past_years[0]
    assert (first.days.days, first.amount) == (198, Decimal("230.20"))  # 42.44 x 198/365 = 23.02


def test_each_year_is_priced_on_its_own_rates():
    found = estimate(date(2026, 4, 1))
    assert [(str(past.amount), past.is_rough) for past in found.past_years] == [
        ("424.40", False),
        ("452.00", True),
        ("586.30", True),
        ("594.60", True),
    ]
    assert found.this_year is None


def test_the_current_year_counts_up_to_yesterday():
    so_far = estimate(date(2023, 10, 1)).this_year
    assert (so_far.days.days, so_far.amount) == (183, Decimal("226.00"))  # 45.20 x 183/366


def test_a_year_with_no_rates_borrows_the_latest_years():
    last = estimate(date(2029, 4, 1)).past_years[-1]
    assert (last.year, last.value_set.year, last.is_rough) == (2028, 2027, True)


@pytest.mark.parametrize("customers", [{"HV Site Specific Band 1": 1}, {"Homes": 1}, {HOMES: -1}])
def test_customers_that_cannot_be_there_are_refused(customers):
    with pytest.raises(Refused):
        estimate(date(2026, 12, 21), boundary=Boundary.LV, customers=customers)


@pytest.mark.parametrize(
    ("given", "later", "reason"),
    [
        ({"meter": "yes"}, [{"suppliers": "no"}], "through one meter"),
        ({"meter": "yes"}, [{"suppliers": "some"}, {"sharing": "difference"}], "is taken off its"),
        ({"meter": "yes"}, [{"suppliers": "yes"}, {"sharing": "shared"}], "called Shared Metering"),
        ({"meter": "yes"}, [{"suppliers": "yes"}, {"sharing": "unsure"}], "However its readings"),
        ({"meter": "some"}, [], "from the day on which they all do"),
        ({"boundary": "EHV"}, [], "extra high voltage"),
        ({"wires_owner": "distributor"}, [], "not a private network"),
    ],
)
def test_a_visitor_who_does_not_qualify_is_told_why(client, given, later, reason):
    page = answer(client, QUALIFYING | given, *later)
    assertContains(page, "What applies instead")
    assertContains(page, reason)
    assert page.context["journey"].for_a_claim is None


def test_an_mpan_gives_the_area_and_is_not_kept(client):
    customers = {"mpan": "S 00 845 N12 22 9999 0001 239", "domestic-aggregated": 10}
    page = answer(client, QUALIFYING | {"boundary": "unsure"}, customers)
    assertContains(page, "We supposed that your network meets ours at low voltage")
    assert page.context["journey"].answer(AREA) == 22
    assert page.context["journey"].for_a_claim == {
        "area": 22,
        "boundary": "unsure",
        "arrangement": "fully_settled",
        "wires_owner": "operator",
    }
    assert "0001" not in str(page.context["journey"].answers)


@pytest.mark.parametrize(
    ("position", "given", "error"),
    [
        (0, {"meter": ""}, "Select how the electricity is metered"),
        (1, {"area": ""}, "Enter an MPAN, or choose the area"),
        (1, {"mpan": "2299990001230"}, "fails its check digit"),
        (1, {"mpan": "2299990001239", "area": 14}, "is in South Western"),
        (1, {"area": 14}, "not published rebates for Midlands"),
        (1, {"domestic-aggregated": 0}, "at least one kind of customer"),
        (1, {"domestic-aggregated": "ten"}, "Homes: enter a whole number"),
    ],
)
def test_a_bad_answer_is_asked_again(client, position, given, error):
    assertContains(answer(client, *TEN_HOMES[:position], TEN_HOMES[position] | given), error)


def test_a_page_out_of_turn_leads_to_the_first_open_question(client):
    open_page = answer(client, QUALIFYING).wsgi_request.get_full_path()
    for page in ("result", "sharing", "nonsense"):
        assertRedirects(client.get(f"/estimate/{page}/"), open_page)


def change(client, result, given):
    return answer(client, QUALIFYING | given, start=result.context["journey"].url(METER))


def test_changing_an_answer_returns_to_the_result_and_leaves_other_tabs_alone(client):
    changed, other = answer(client, *TEN_HOMES), answer(client, *TEN_HOMES)
    assert change(client, changed, {"boundary": "LVS"}).context["estimate"].boundary is Boundary.LVS
    reloaded = client.get(other.wsgi_request.get_full_path())
    assert reloaded.context["estimate"].boundary is Boundary.HV


def test_a_boundary_that_rules_out_a_counted_customer_asks_for_the_counts_again(client):
    result = answer(client, QUALIFYING, TEN_HOMES[1] | {"hv-site-specific-band-1": 1})
    assert change(client, result, {"boundary": "LV"}).wsgi_request.path == "/estimate/customers/"
