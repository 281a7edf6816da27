"""What an operator can find out by choosing what to put on its MPAN list."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from portal.files import store_file
from portal.tables.sources import Source
from rebates.demo.invented_files import daily_pattern, readings
from rebates.metering.readers import read
from rebates.metering.saving import save_usage
from rebates.networks.acceptance import accept_supplies
from rebates.web.api.tokens import issue_token
from tariffs.method.periods import Period
from tests import build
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
