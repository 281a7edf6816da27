from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from rebates.claims.workflow import withdraw_claim
from rebates.demo import SAMPLES
from rebates.networks.models import LdnoElection, RegisteredSupply
from rebates.networks.services import update_network
from rebates.review.checks import Outcome, Weight, results_of, run_checks
from rebates.review.decisions import ask_for_more
from rebates.review.facts import Facts
from rebates.review.remedies import CorrectNetwork, RevokeApproval
from tariffs.method.periods import Period
from tariffs.reference import load_estimates, reference_values
from tests import build, pay
from tests.reviewing import add_readings, propose, registered

pytestmark = pytest.mark.usefixtures("db")

READINGS = SAMPLES / "port" / "readings-by-day.csv.gz"
SWOLLEN = ["above-average", "capacity", "idle-capacity"]


def found(claim):
    return {
        check.slug: [(finding.mpan, finding.text) for finding in findings]
        for check, findings in run_checks(claim)
        if findings
    }


def register(*supplies):
    RegisteredSupply.objects.bulk_create(map(RegisteredSupply.from_supply, supplies))


def test_mpans_whose_overpayment_was_written_off_are_not_claimed_again_unseen(monkeypatch):
    monkeypatch.setattr("rebates.payments.remittances.render_pdf", lambda *_: b"%PDF-")
    homes = build.homes()
    revoked = build.approved_claim(supplies=homes)
    operator = revoked.network.operator
    build.verify_bank(operator)
    pay.paid_run()
    propose(RevokeApproval(revoked.pk))
    again = build.submitted_claim(run_by=operator, supplies=homes)
    assert found(again) == {}  # The debt still stands, and is taken from the new rebate.

    pay.write_off(operator, build.HOME_REBATE)

    assert found(again) == {
        "other-lists": [(homes[0].mpan, "from 1 April 2022. An overpayment was written off")]
    }


def test_a_clean_claim_has_no_findings_before_or_after_its_approval():
    claim = build.submitted_claim()
    assert found(claim) == {}

    build.approve(claim)
    assert found(claim) == {}


def not_made(claim):
    results = results_of(Facts(claim))
    return {each.check.slug for each in results if each.outcome is Outcome.NOT_MADE}


def test_every_check_passes_only_when_there_is_something_to_check_against():
    home = build.homes()
    claim = build.submitted_claim(supplies=home, wires_owner="operator")
    assert not_made(claim) == {"extract", "llfc"}

    register(*home)
    assert {each.outcome for each in results_of(Facts(claim))} == {Outcome.PASSED}


def test_bare_mpans_wait_for_our_records_and_then_differ_from_nothing():
    home = build.homes()
    claim = build.submitted_claim(supplies=[replace(home[0], tariff="")])
    assert list(found(claim)) == ["held"]
    assert {"boundary", "unmetered", "storage", "above-average", "ownership"} <= not_made(claim)

    registered(home)
    build.work()
    claim.refresh_from_db()
    assert (found(claim), not_made(claim)) == ({}, {"ownership"})


def test_an_llfc_in_no_schedule_is_found_even_beside_a_tariff():
    [domestic, *_] = reference_values(22).tariffs["Domestic Aggregated"].llfcs
    [ours], [listed], [recorded] = (build.homes(llfc=code) for code in (domestic, "Z9Z", ""))
    register(ours, replace(listed, llfc=""), replace(recorded, llfc="Y8Y"))

    assert found(build.submitted_claim(supplies=[ours, listed, recorded])) == {
        "llfc": [(listed.mpan, "LLFC Z9Z"), (recorded.mpan, "LLFC Y8Y")]
    }


def test_an_unsure_boundary_and_another_owner_are_found():
    claim = build.submitted_claim(boundary="LV", is_boundary_unsure=True, wires_owner="another")

    assert list(found(claim)) == ["unsure-boundary", "ownership"]
    assert "boundary" in not_made(claim)


def test_an_operator_who_undoes_a_correction_is_found(reviewer):
    claim = build.submitted_claim()
    later = date(2022, 7, 1)
    propose(CorrectNetwork.of(claim.network, boundary="LV", fully_settled_from=later))
    ask_for_more(claim=claim, reviewer=reviewer, question="Send the lease.")
    assert found(claim) == {}

    update_network(
        network=claim.network,
        user=build.owner(claim),
        boundary="HV",
        fully_settled_from=date(2020, 1, 1),
    )

    assert [text for _, text in found(claim)["undone"]] == [
        "The boundary was left at LV, and is now HV.",
        "The Fully Settled date was left at 1 July 2022, and is now 1 January 2020.",
    ]


def test_the_port_sample_has_no_findings():
    network = build.network(supplies=build.sample_supplies("port"))
    add_readings(network, READINGS.name, READINGS.read_bytes())

    assert found(build.submitted_claim(network)) == {}


def test_an_overlap_gives_only_the_days_that_both_claims_cover():
    [home] = build.homes()
    build.submitted_claim(supplies=[replace(home, period=Period(date.min, date(2022, 9, 30)))])
    claim = build.submitted_claim(supplies=[home], fully_settled_from=date(2022, 9, 1))

    assert found(claim) == {"other-lists": [(home.mpan, "1 September 2022 to 30 September 2022")]}


def test_drafts_withdrawn_claims_and_other_days_are_not_overlaps():
    home = build.homes()
    claim = build.submitted_claim(supplies=home, last_day=date(2022, 12, 31), ending="closed")
    build.draft_claim(supplies=home)
    withdrawn = build.submitted_claim(supplies=home)
    withdraw_claim(claim=withdrawn, user=build.owner(withdrawn))
    build.approved_claim(supplies=home, fully_settled_from=date(2023, 1, 1))

    assert found(claim) == {}


def test_days_approved_elsewhere_are_found_beside_the_open_overlap():
    [home] = build.homes()
    build.approved_claim(supplies=[home])

    assert found(build.submitted_claim(supplies=[home])) == {
        "approved-elsewhere": [(home.mpan, "1 April 2022 to 31 March 2023")],
        "other-lists": [(home.mpan, "from 1 April 2022")],
    }


def test_the_extract_is_compared_mpan_by_mpan():
    same, shop, late, unknown = build.homes(4)
    register(
        same,
        replace(shop, tariff="Non-Domestic Aggregated Band 1"),
        replace(late, period=Period(date(2022, 7, 1), date.max)),
    )

    differences = dict(
        found(build.submitted_claim(supplies=[same, shop, late, unknown]))["extract"]
    )

    assert differences.keys() == {shop.mpan, late.mpan, unknown.mpan}
    assert "the extract gives Non-Domestic Aggregated Band 1" in differences[shop.mpan]
    assert "the extract gives from 1 July 2022" in differences[late.mpan]
    assert "not in the extract" in differences[unknown.mpan]


def test_an_llfc_in_the_extract_is_compared_by_the_tariff_that_it_stands_for():
    home, shop = build.homes(2)
    [domestic, *_] = reference_values(22).tariffs["Domestic Aggregated"].llfcs
    register(*(replace(supply, tariff="", llfc=domestic) for supply in (home, shop)))
    shop = replace(shop, tariff="Non-Domestic Aggregated Band 1")

    assert found(build.submitted_claim(supplies=[home, shop]))["extract"] == [
        (shop.mpan, f"Tariff: the list gives {shop.tariff}; the extract gives Domestic Aggregated.")
    ]


def test_the_extract_can_reveal_a_tariff_that_the_boundary_cannot_host():
    [home] = build.homes()
    register(replace(home, tariff="HV Site Specific Band 1", capacity_kva=Decimal(500)))

    assert found(build.submitted_claim(supplies=[home], boundary="LV"))["boundary"] == [
        (home.mpan, "HV Site Specific Band 1 cannot be behind an LV network boundary.")
    ]


def test_customers_without_readings_meters_or_certificates_are_named():
    [lamp] = build.homes(tariff="Unmetered Supplies")
    [battery] = build.homes(
        tariff="LV Site Specific No Residual", capacity_kva=Decimal(50), is_storage=True
    )

    findings = found(build.submitted_claim(supplies=[lamp, battery]))

    assert {slug: [mpan for mpan, _ in each] for slug, each in findings.items()} == {
        "held": [battery.mpan],
        "unmetered": [lamp.mpan],
        "storage": [battery.mpan],
    }


@pytest.mark.parametrize(
    ("kva", "boundary", "slugs"),
    # It used 417,669.6 kWh, or 47.7 kW on average: 40% of 120 kVA, and 1% of 5,000.
    [(120, "HV", []), (5000, "HV", SWOLLEN), (5000, "LV", SWOLLEN)],
)
def test_a_rebate_swollen_by_an_outsized_capacity_is_named(kva, boundary, slugs):
    supplies = build.sample_supplies("port")
    usual = next(each for each in supplies if each.tariff.startswith("LV Site Specific"))
    network = build.network(supplies=[replace(usual, capacity_kva=Decimal(kva))], boundary=boundary)
    add_readings(network, READINGS.name, READINGS.read_bytes())

    assert list(found(build.submitted_claim(network))) == slugs


def test_an_ldno_election_gives_the_days_that_earn_nothing():
    network = build.network()
    LdnoElection.objects.create(
        network=network, first_day=date(2023, 1, 1), notified_date=date(2022, 11, 1)
    )

    assert found(build.submitted_claim(network)) == {
        "ldno": [("", "No rebate: from 1 January 2023.")]
    }


@pytest.mark.parametrize(
    ("demo", "weight"), [(True, Weight.FOR_INFORMATION), (False, Weight.STOPS_APPROVAL)]
)
def test_estimates_stop_approval_outside_the_demo(settings, demo, weight):
    settings.DEMO = True
    network = build.network()
    load_estimates(22, up_to_year=2023)
    claim = build.submitted_claim(network)
    settings.DEMO = demo

    assert found(claim) == {"illustrative": [("", "2023/24")]}
    assert [check.weight for check, findings in run_checks(claim) if findings] == [weight]


@pytest.mark.parametrize(
    "record",
    [{"tariff": ""}, {"period": Period(date(2019, 1, 1), date(2019, 2, 1)), "is_energised": False}],
)
def test_an_extract_with_no_tariff_for_the_days_claimed_is_not_read_as_agreeing(record):
    [home] = build.homes()
    register(replace(home, **record))

    assert found(build.submitted_claim(supplies=[home])) == {
        "extract": [(home.mpan, "The extract gives no tariff for the days claimed.")]
    }
