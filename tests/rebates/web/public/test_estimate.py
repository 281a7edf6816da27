from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse
from pytest_django.asserts import assertContains, assertRedirects

from portal.errors import Refused
from rebates.web.public.estimating import estimate_rebate
from tariffs.method.catalogue import Boundary
from tariffs.reference import load_illustrative, load_reference
from tests import build

HOMES = "Domestic Aggregated"
FULLY_SETTLED = ({"meter": "no"}, {"suppliers": "yes"})
TEN_HOMES = (*FULLY_SETTLED, {"boundary": "HV"}, {"area": 22}, {"domestic-aggregated": 10})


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


def test_a_visitor_sees_the_rebate_the_reach_the_deadline_and_the_values_used(client):
    page = answer(client, *TEN_HOMES)
    assertContains(page, "£424.40")  # 10 x £42.44
    assertContains(page, "£1,697.60")  # The four years from 2022/23 to 2025/26.
    assertContains(page, "from <strong>1 April 2022</strong>")
    assertContains(page, "Claim before 2 April 2028")
    assertContains(page, "2022/23 values for South Western")


def test_the_answers_carry_into_a_new_claim(client):
    answer(client, *TEN_HOMES)
    client.force_login(build.owner(build.operator()))
    form = client.get(reverse("networks:start"), follow=True).context["form"]
    expected = {"area": 22, "boundary": "HV", "arrangement": "fully_settled"}
    assert expected.items() <= form.initial.items()


def test_a_scottish_claim_reaches_back_five_years_to_the_day():
    load_reference(18)
    assert not estimate(date(2027, 4, 1), area=18).is_losing_days
    late = estimate(date(2027, 9, 15), area=18)
    assert (late.is_losing_days, late.loses_days_from) == (True, date(2027, 4, 2))
    assert late.window.first_day == date(2022, 9, 15)


def test_a_part_year_earns_its_share():
    first = estimate(date(2028, 9, 15)).past_years[0]
    assert (first.days.days, first.amount) == (198, Decimal("230.20"))  # 42.44 x 198/365 = 23.02


def test_illustrative_values_are_never_used(settings):
    settings.DEMO = True
    load_illustrative(22, up_to_year=2026)
    found = estimate(date(2026, 12, 21))
    assert {past.value_set.year for past in found.past_years} == {found.value_set.year} == {2022}


@pytest.mark.parametrize("customers", [{"HV Site Specific Band 1": 1}, {"Homes": 1}, {HOMES: -1}])
def test_customers_that_cannot_be_there_are_refused(customers):
    with pytest.raises(Refused):
        estimate(date(2026, 12, 21), boundary=Boundary.LV, customers=customers)


@pytest.mark.parametrize(
    ("answers", "reason"),
    [
        ([{"meter": "yes"}, {"suppliers": "no"}], "through one meter"),
        ([{"meter": "yes"}, {"suppliers": "some"}, {"sharing": "difference"}], "is taken off its"),
        ([{"meter": "yes"}, {"suppliers": "yes"}, {"sharing": "shared"}], "called Shared Metering"),
        ([{"meter": "yes"}, {"suppliers": "yes"}, {"sharing": "unsure"}], "However its readings"),
        ([{"meter": "no"}, {"suppliers": "some"}], "from the day on which they all do"),
        ([*FULLY_SETTLED, {"boundary": "EHV"}], "extra high voltage"),
    ],
)
def test_a_visitor_who_does_not_qualify_is_told_why(client, answers, reason):
    answer(client, *TEN_HOMES)
    page = answer(client, *answers)
    assertContains(page, "What applies instead")
    assertContains(page, reason)
    assert "estimate" not in client.session


def test_an_mpan_gives_the_area_and_is_not_kept(client):
    mpan = {"mpan": "S 00 845 N12 22 9999 0001 239"}
    page = answer(client, *FULLY_SETTLED, {"boundary": "unsure"}, mpan, TEN_HOMES[-1])
    assertContains(page, "We supposed that your network meets ours at low voltage")
    assert client.session["estimate"] == {
        "area": 22,
        "boundary": "",
        "arrangement": "fully_settled",
    }
    assert "9999" not in str(dict(client.session))


@pytest.mark.parametrize(
    ("position", "given", "error"),
    [
        (0, {}, "Select yes if there is a meter"),
        (3, {}, "Enter an MPAN, or choose the area"),
        (3, {"mpan": "2299990001230"}, "fails its check digit"),
        (3, {"mpan": "2299990001239", "area": 14}, "is in South Western"),
        (3, {"area": 14}, "not published rebates for Midlands"),
        (4, {"domestic-aggregated": 0}, "at least one kind of customer"),
        (4, {"domestic-aggregated": "ten"}, "Homes: enter a whole number"),
    ],
)
def test_a_bad_answer_is_asked_again(client, position, given, error):
    assertContains(answer(client, *TEN_HOMES[:position], given), error)


def test_a_page_out_of_turn_leads_to_the_first_open_question(client):
    answer(client, {"meter": "no"})
    for page in ("result", "customers", "nonsense"):
        assertRedirects(client.get(f"/estimate/{page}/"), "/estimate/suppliers/")


def test_changing_an_answer_returns_to_the_result(client):
    answer(client, *TEN_HOMES)
    page = answer(client, {"boundary": "LVS"}, start="/estimate/boundary/?change")
    assert page.context["estimate"].boundary is Boundary.LVS


def test_a_boundary_that_rules_out_a_counted_customer_asks_for_the_counts_again(client):
    answer(client, *TEN_HOMES[:-1], {"domestic-aggregated": 1, "hv-site-specific-band-1": 1})
    page = answer(client, {"boundary": "LV"}, start="/estimate/boundary/?change")
    assert page.wsgi_request.path == "/estimate/customers/"
