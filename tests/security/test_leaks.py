"""An operator lists MPANs of which we hold records, and opens everything that it can."""

import re
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.core import mail
from django.urls import reverse

from portal.formatting import pounds
from rebates.claims.models import Calculation, Claim, ClaimYear
from rebates.networks.list_rows import save_row
from rebates.networks.models import ListedSupply
from tariffs.method.periods import Period
from tests import build, records
from tests.records import JUNE
from tests.security.probing import attempt, parts_of

pytestmark = pytest.mark.access_walk

ONE_DAY = Period(date(2022, 6, 15), date(2022, 6, 15))
OUR_TARIFF = "HV Site Specific Band 3"
ROUTES_OF = {
    Claim: "claims:detail api:claim-detail",
    ClaimYear: "api:year-detail",
    Calculation: "statements:working statements:calculation_spreadsheet api:calculation-detail "
    "api:calculation-lines api:calculation-working",
    ListedSupply: "api:mpan-detail",
}
NETWORK_ROUTES = "networks:detail uploads:mpans metering:coverage metering:files api:network-detail"
# What differs between two openings of the same page: tokens, and clocks.
NOISE = re.compile(rb"[A-Za-z0-9]{64}|\d\d:\d\d(:[\d.]+)?|\d+(\.\d+)? ?[ap]\.?m\b")


class Stranger:
    """The world's operator, after it has put three other people's MPANs on each of its lists."""

    def __init__(self, world):
        self.world = world
        self.claims = [world.claim, world.submitted, world.draft]
        self.guessed, self.bare, self.narrowed = self.supplies = [
            *build.homes(),
            *build.homes(tariff=""),
            records.works(ONE_DAY, Decimal(500)),
        ]
        for claim in self.claims:
            for supply in self.supplies:
                save_row(network=claim.network, user=world.owner, supply=supply)
        build.work()

    def load_our_records(self):
        ours = {"tariff": OUR_TARIFF, "capacity_kva": Decimal(4321), "site": "Secret Site"}
        records.register(
            replace(self.guessed, period=JUNE, **ours),
            replace(self.bare, tariff="Non-Domestic Aggregated Band 4"),
        )
        records.load(records.bills(self.guessed.mpan, (JUNE, "98765.43")))
        records.load(records.steady(self.narrowed.mpan, AI=123))

    def urls(self):
        """Every route that an operator may open, and each one again for the records in play."""
        found = {page.url for page in self.world.pages if "owner" in page.who}
        networks = [claim.network_id for claim in self.claims]
        in_play = {
            Claim: Claim.objects.filter(network__in=networks),
            ClaimYear: ClaimYear.objects.filter(claim__in=self.claims, year__lte=2023),
            Calculation: Calculation.objects.filter(claim__in=self.claims, year=2022),
            ListedSupply: ListedSupply.objects.filter(mpan=self.guessed.mpan),
        }
        for model, rows in in_play.items():
            routes = ROUTES_OF[model].split()
            found |= {reverse(route, args=[row.pk]) for route in routes for row in rows}
        found |= {reverse(route, args=[pk]) for route in NETWORK_ROUTES.split() for pk in networks}
        # Sign-in's pages make new secrets each time, and the API's schema has no data in it.
        return sorted(url for url in found if not url.startswith(("/accounts/", "/api/schema/")))

    def sees(self):
        """Return the content of each address that opens."""
        responses = {url: attempt(self.world.clients["owner"], "GET", url) for url in self.urls()}
        return {
            url: NOISE.sub(b"", b"".join(part for _, part in parts_of(response.body))).decode(
                errors="replace"
            )
            for url, response in responses.items()
            if response.status_code == 200
        }


@pytest.fixture
def stranger(world):
    return Stranger(world)


def test_loading_our_records_of_unaccepted_mpans_changes_nothing_that_the_operator_sees(stranger):
    before, emails = stranger.sees(), len(mail.outbox)
    stranger.load_our_records()
    after = stranger.sees()

    assert len(before) > 100
    assert [url for url in before.keys() | after.keys() if before.get(url) != after.get(url)] == []
    assert len(mail.outbox) == emails
    for claim in stranger.claims[:2]:
        ours = records.year(claim).current
        assert OUR_TARIFF in {line.tariff for line in ours.working.lines}
        secrets = [pounds(ours.total), str(ours.total), "98,765", "98765", "Secret Site"]
        assert [url for url, text in after.items() if any(s in text for s in secrets)] == []


def test_once_accepted_it_sees_the_years_totals_until_it_changes_the_dates(world):
    claim, supply = world.submitted, records.works()
    row = save_row(network=claim.network, user=world.owner, supply=supply)
    records.load(records.steady(supply.mpan, AI=7))
    build.approve(claim)

    def kwh():
        client = world.clients["owner"]
        year = client.get(reverse("api:year-detail", args=[records.year(claim).pk])).json()
        lines = client.get(reverse("api:calculation-lines", args=[year["calculation"]["id"]]))
        [line] = (each for each in lines.json()["results"] if each["mpan"] == supply.mpan)
        usages = [part["usage"] for part in line["priced"]]
        return [
            sum(Decimal(u[f"{band}_kwh"]) for band in ("red", "amber", "green")) for u in usages
        ]

    assert kwh() == [30 * 48 * 7]

    narrowed = replace(supply, period=ONE_DAY)
    save_row(network=claim.network, user=world.owner, supply=narrowed, replacing=row)
    build.work()
    assert kwh() == []
