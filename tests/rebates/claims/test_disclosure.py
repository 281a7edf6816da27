"""What an operator can find out by choosing what to put on its MPAN list."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
from django.urls import reverse
from python_calamine import CalamineWorkbook

from portal.files import store_file
from portal.tables.sources import Source
from rebates.claims.calculation.recalculation import calculate_claims
from rebates.claims.operator_view import WAITS_FOR_US, calculation_for, years_for
from rebates.demo.invented_files import daily_pattern, readings
from rebates.metering.readers import read
from rebates.metering.saving import save_usage
from rebates.networks.acceptance import accept_supplies
from rebates.networks.supplies import replace_list
from rebates.web.api.tokens import issue_token
from tariffs.method.periods import Period
from tests import build, records
from tests.reading import words

DAYS = Period(date(2022, 6, 6), date(2022, 6, 8))


@pytest.mark.parametrize(("from_dno", "parts"), [(True, 1), (False, 3)])
def test_a_row_for_each_day_does_not_reveal_the_dnos_readings_day_by_day(
    client, reviewer, from_dno, parts
):
    (works,) = build.homes(tariff="LV Site Specific Band 1")
    rows = [replace(works, period=Period(day, day), capacity_kva=Decimal(day.day)) for day in DAYS]
    network = build.network(supplies=rows)
    owner = build.owner(network)
    content = readings({(works.mpan, "AI"): daily_pattern(night=1, noon=1)}, DAYS)
    save_usage(
        file=store_file("readings.csv", content),
        contents=read(Source.from_bytes("readings.csv", content)),
        user=reviewer if from_dno else owner,
        network=network,
    )
    calculation = build.submitted_claim(network).years.get(year=2022).current
    accept_supplies(network=network, reviewer=reviewer)

    def seen_by(user):
        client.force_login(user)
        page = words(client.get(reverse("statements:working", args=[calculation.pk])))
        token = {"Authorization": f"Bearer {issue_token(user=user, name='Mine')}"}
        lines = client.get(reverse("api:calculation-lines", args=[calculation.pk]), headers=token)
        usages = [part["usage"] for part in lines.json()["results"][0]["priced"]]
        kwh = sum(Decimal(u.get(f"{b}_kwh", 0)) for u in usages for b in ("red", "amber", "green"))
        return page.count("Published rate (p)"), len(usages), kwh

    # 1 kWh in each of 48 half hours, for 3 days
    assert seen_by(owner) == (parts, parts, 144)
    assert seen_by(reviewer) == (3, 3, 144)


def test_a_claimant_is_not_told_who_else_has_claimed_its_mpans(client, db):
    homes = build.homes()
    first = build.approved_claim(supplies=homes)
    second = build.submitted_claim(supplies=homes)
    client.force_login(build.owner(second))
    urls = [
        second.get_absolute_url(),
        reverse("uploads:mpans", args=[second.network_id]),
        reverse("statements:working", args=[second.years.get(year=2022).current_id]),
    ]

    seen = " ".join(words(client.get(url)) for url in urls)

    assert homes[0].mpan in seen
    for secret in (first.reference, first.network.name, first.network.operator.name):
        assert secret not in seen


def test_the_spreadsheets_give_an_operator_the_years_totals_and_no_single_day(client, reviewer):
    works = records.works()
    rows = [
        replace(works, period=Period(day, day), capacity_kva=Decimal(70 + day.day)) for day in DAYS
    ]
    claim = build.submitted_claim(supplies=rows)
    for kwh, day in zip((11, 13, 17), DAYS, strict=True):
        records.load(records.steady(works.mpan, Period(day, day), AI=kwh))
    [statement] = build.approve(claim)
    build.work()

    def green_kwh(user, route, pk):
        client.force_login(user)
        book = CalamineWorkbook.from_filelike(
            BytesIO(client.get(reverse(route, args=[pk])).getvalue())
        )
        cells = book.get_sheet_by_name("Site Specific").to_python()
        return [
            next(cell for cell in row if isinstance(cell, float))
            for row in cells
            if any(str(cell).startswith("Green") for cell in row)
        ]

    working = "statements:calculation_spreadsheet", statement.calculation_id
    days = green_kwh(reviewer, *working)
    assert len(days) == 3
    assert green_kwh(build.owner(claim), *working) == [sum(days)]
    assert green_kwh(build.owner(claim), "statements:spreadsheet", statement.pk) == [sum(days)]


def test_an_operator_is_not_told_on_which_days_our_readings_have_gaps_or_spikes(reviewer):
    works = records.works()
    claim = build.submitted_claim(supplies=[works])
    records.load(records.steady(works.mpan, AI=1))
    records.load(records.steady(works.mpan, DAYS, AI=900))
    accept_supplies(network=claim.network, reviewer=reviewer)

    def reason(user):
        [row] = years_for(user, claim.years.filter(year=2022))
        return calculation_for(user, row.current).working.lines[0].reason

    assert "6 June 2022" in reason(reviewer)
    assert reason(build.owner(claim)) == WAITS_FOR_US


def test_accepting_a_list_never_shows_a_figure_that_was_for_other_dates(reviewer):
    works = records.works()
    claim = build.submitted_claim(supplies=[replace(works, period=DAYS)])
    records.load(records.steady(works.mpan, AI=5))
    owner = build.owner(claim)
    replace_list(network=claim.network, user=owner, supplies=[works])

    accept_supplies(network=claim.network, reviewer=reviewer)  # Before the worker has caught up

    [row] = years_for(owner, claim.years.filter(year=2022))
    assert row.current.calculated_mpans == 0
    build.work()
    [row] = years_for(owner, claim.years.filter(year=2022))
    assert row.current.working.lines[0].days == 30


def shown_total(claim):
    [row] = years_for(build.owner(claim), claim.years.filter(year=2022))
    return row.state, row.current.total


def test_days_that_the_extract_adds_are_hidden_until_a_reviewer_approves_them(db):
    [home] = build.homes(period=records.JUNE)
    claim = build.approved_claim(supplies=[home])

    records.register(replace(home, period=Period(date(2015, 1, 1), date(2030, 1, 1))))
    assert shown_total(claim) == ("approved", Decimal("3.49"))  # 42.44 x 30 / 365

    build.approve(claim)
    assert shown_total(claim) == ("approved", build.HOME_REBATE)
    calculate_claims(claim_ids=[claim.pk])
    assert shown_total(claim) == ("approved", build.HOME_REBATE)


def test_an_mpan_with_no_days_does_not_keep_the_others_hidden(db):
    [bare] = build.homes(tariff="")
    [gone] = build.homes(period=Period(date(2010, 1, 1), date(2011, 1, 1)))
    claim = build.submitted_claim(supplies=[bare, gone])
    records.register(replace(bare, tariff="Domestic Aggregated"), gone)
    assert shown_total(claim) == ("held", 0)

    build.approve(claim)

    assert shown_total(claim) == ("approved", build.HOME_REBATE)


def test_listing_an_mpan_as_de_energised_does_not_avoid_acceptance(db):
    [home] = build.homes(is_energised=False)
    claim = build.submitted_claim(supplies=[home])

    records.register(replace(home, is_energised=True))

    assert records.year(claim).current.total == build.HOME_REBATE
    assert shown_total(claim) == ("ready", 0)
