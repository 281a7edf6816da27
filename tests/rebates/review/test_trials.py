"""Ways to be paid on one's own word. Each ends in a hold, a finding or a second person."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from portal.models import Role
from portal.second_person import NotASecondPerson
from portal.staff import invite_staff
from rebates.claims.models import ClaimYear
from rebates.claims.operator_view import years_for
from rebates.review.checks import Outcome, results_of
from rebates.review.facts import Facts
from rebates.review.second_person import SecondPersonNeeded
from tariffs.method.periods import charging_year
from tests import build
from tests.desk import Desk, words
from tests.reviewing import add_readings, agree, approval_of, ledger, propose, registered

pytestmark = pytest.mark.usefixtures("db")

BAND_1 = "LV Site Specific Band 1"


def works(kva, peak_kwh=5, boundary="HV"):
    """A claim for one customer, with 5 kWh in each half hour but for a peak in each month."""
    [supply] = build.homes(tariff=BAND_1, capacity_kva=Decimal(kva))
    network = build.network(supplies=[supply], boundary=boundary)
    year = charging_year(2022)
    days = [date.fromordinal(year.first.toordinal() + n) for n in range(-1, year.days + 1)]
    rows = [
        f"{supply.mpan},{day}T{slot // 2:02}:{slot % 2 * 30:02}:00Z,"
        f"{peak_kwh if (day.day, slot) == (15, 4) else 5}"
        for day in days
        for slot in range(48)
    ]
    add_readings(network, "readings.csv", "\n".join(["MPAN,Start (UTC),kWh", *rows]).encode())
    return build.submitted_claim(network)


def with_outcome(claim, outcome):
    return {each.check.slug for each in results_of(Facts(claim)) if each.outcome is outcome}


def test_twelve_invented_spikes_are_held_and_named():
    claim = works(70, peak_kwh=999_999)

    row = claim.years.with_state().get(year=2022)
    assert (row.state, row.current.total) == (ClaimYear.State.HELD, 0)
    assert with_outcome(claim, Outcome.FOUND) == {"impossible"}
    assert {"capacity", "above-average"} <= with_outcome(claim, Outcome.NOT_MADE)


def test_spikes_just_under_the_hold_are_found_as_exceeded_capacity():
    # 330 kWh is 2 x 330 / 0.95 = 695 kVA, just under ten times 70.
    assert with_outcome(works(70, peak_kwh=330), Outcome.FOUND) == {
        "above-average",
        "capacity",
        "idle-capacity",
    }


def test_a_huge_capacity_on_the_smallest_band_is_found_and_needs_two_people(settings):
    settings.STRICT_CONTROLS = True
    claim = works(50_000)

    assert with_outcome(claim, Outcome.FOUND) == {"above-average", "capacity", "idle-capacity"}
    with pytest.raises(SecondPersonNeeded):
        build.approve(claim)


def test_an_honest_customer_has_no_finding():
    assert with_outcome(works(70), Outcome.FOUND) == set()


def test_invented_mpans_never_read_as_agreeing_with_an_extract(reviewer):
    invented = build.homes(1000, tariff="Non-Domestic Aggregated Band 4")
    claim, desk = build.submitted_claim(supplies=invented), Desk(reviewer)

    page = desk.read("claims_claim_change", claim.pk)

    assert "Nothing differs from our registration extract" not in page
    assert "None of its MPANs is in our registration extract" in page
    assert "Provisional £234,370.00" in page  # 1,000 x £234.37
    assert "could not be made" in desk.read("claims_claim_check", claim.pk, "extract")

    registered(invented[:1])
    assert "See all 999" in desk.read("claims_claim_change", claim.pk)


def test_an_administrator_cannot_be_both_people_by_inviting_other_addresses(settings, reviewer):
    settings.STRICT_CONTROLS = True
    claim, administrator = build.submitted_claim(), build.user(is_staff=True, is_superuser=True)
    first, second = (
        invite_staff(
            administrator=administrator,
            email=f"own{number}@example.com",
            name="A colleague",
            roles={Role.REVIEWER: [22]},
        )
        for number in (1, 2)
    )
    with pytest.raises(PermissionDenied):
        propose(approval_of(claim), administrator)

    proposal = propose(approval_of(claim), first)

    with pytest.raises(NotASecondPerson):
        agree(proposal, second)
    assert ledger(claim) == []
    page = Desk(reviewer).read("review_amendment_change", proposal.pk)
    assert "from A colleague (own1@example.com)" in page


def test_a_stranger_who_lists_an_mpan_sees_our_records_only_once_it_is_accepted(client):
    [shop] = registered(build.homes(tariff="Non-Domestic Aggregated Band 4"))
    claim = build.submitted_claim(supplies=[replace(shop, tariff="Domestic Aggregated")])
    client.force_login(build.owner(claim))

    def seen():
        [row] = years_for(build.owner(claim), claim.years.filter(year=2022))
        working = reverse("statements:working", args=[row.current_id])
        return words(client.get(claim.get_absolute_url())) + words(client.get(working))

    assert [secret for secret in ("234.37", "Band 4") if secret in seen()] == []

    build.approve(claim)
    build.work()
    assert "£234.37" in seen()
