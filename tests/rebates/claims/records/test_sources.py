from dataclasses import astuple, replace
from datetime import date

import pytest

from portal.models import Role
from rebates.claims.records.sources import sources_of
from rebates.metering.saving import withdraw
from rebates.networks.supplies import replace_list
from tariffs.method.periods import Period
from tests import build, records
from tests.records import JUNE, load, register, send, steady

pytestmark = pytest.mark.usefixtures("db")


def sources(claim):
    row = records.year(claim)
    return sources_of([row])[row.pk]


def facts(claim):
    """Of the first MPAN: its tariff, capacity, site, energisation and usage."""
    return " ".join(astuple(sources(claim).mpans[0])[:5])


def test_pounds_are_confirmed_only_for_the_mpans_in_the_extract():
    homes = build.homes(3)
    claim = build.submitted_claim(supplies=homes)
    assert (sources(claim).confirmed, sources(claim).provisional) == (0, 3 * build.HOME_REBATE)

    register(homes[0], replace(homes[1], tariff="", is_energised=True))

    year = sources(claim)
    assert (year.confirmed, year.provisional) == (build.HOME_REBATE, 2 * build.HOME_REBATE)
    assert [line.is_confirmed for line in year.mpans] == [True, False, False]


def test_a_site_specific_customer_is_confirmed_once_every_fact_is_the_dnos():
    supply = records.works()
    claim = build.submitted_claim(supplies=[supply])
    assert facts(claim) == "operator operator not_needed assumed missing"

    send(steady(supply.mpan, AI=10), claim.network)
    register(replace(supply, capacity_kva=None, is_energised=True))
    load(steady(supply.mpan, Period(JUNE.first, date(2022, 6, 29)), AI=10))
    assert facts(claim) == "dno operator not_needed dno operator"

    load(steady(supply.mpan, AI=10))
    assert facts(claim) == "dno operator not_needed dno dno"
    assert sources(claim).confirmed == 0

    register(supply)
    assert sources(claim).confirmed == records.year(claim).current.total > 0


def test_a_bill_confirms_usage_and_needs_no_capacity():
    supply = records.works(capacity_kva=None)
    claim = build.submitted_claim(supplies=[supply])
    register(supply)
    load(records.bills(supply.mpan, (JUNE, 500)))

    assert facts(claim) == "dno not_needed not_needed assumed dno"
    assert sources(claim).provisional == 0


def test_one_unconfirmed_mpan_makes_its_whole_site_provisional():
    lead, member = records.works(site="Dock"), records.works(site="Dock")
    claim = build.submitted_claim(supplies=[lead, member])
    register(lead, member)
    load(steady(lead.mpan, AI=10))
    send(steady(member.mpan, AI=10), claim.network)

    assert sources(claim).provisional == records.year(claim).current.total > 0


def test_contributors_are_those_whose_records_and_corrections_the_figure_uses():
    registrar, biller, replaced, corrector, other = (build.staff(Role.REVIEWER) for _ in range(5))
    supply, [home] = records.works(), build.homes()
    claim = build.submitted_claim(supplies=[supply, home])
    register(supply, by=registrar)
    register(*build.homes(), by=other)
    for by in (replaced, biller):
        load(records.bills(supply.mpan, (JUNE, 500)), by=by)
    corrected = replace(home, period=JUNE)
    replace_list(network=claim.network, user=corrector, supplies=[supply, corrected])
    build.work()

    assert sources(claim).contributors == {registrar.pk, biller.pk, corrector.pk}
    assert sources(claim).mpans[1].tariff == "reviewer"


def test_withdrawing_a_corrected_bill_makes_a_reviewer_a_contributor(reviewer):
    supply = records.works()
    claim = build.submitted_claim(supplies=[supply])
    load(records.bills(supply.mpan, (JUNE, 2000)))
    withdraw(usage_file=load(records.bills(supply.mpan, (JUNE, 200))), user=reviewer)
    build.work()

    assert reviewer.pk in sources(claim).contributors
