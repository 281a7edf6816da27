from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from portal import audit
from portal.errors import Refused
from portal.files import store_file
from portal.models import Role
from portal.tables.sources import Source
from rebates.metering import saving
from rebates.metering.coverage import coverage, needs_of, window_so_far
from rebates.metering.models import ReadingBlock, UsageFile
from rebates.metering.readers import read
from rebates.metering.stored import bills_for, blocks_for, meters_from
from rebates.networks.acceptance import accept_supplies
from rebates.networks.mpans import invented_mpan
from tariffs.method.halfhours import slots_of
from tariffs.method.periods import Period
from tariffs.method.supplies import Supply
from tariffs.reference import load_reference
from tests import build
from tests.rebates.metering import layouts
from tests.rebates.metering.layouts import DOCK, SHOP, SUMMER, daily, flow, usage

DAY = Period(SUMMER, SUMMER)
JULY = [SUMMER + timedelta(days=n) for n in range(5)]
LONDON = invented_mpan(12, 1)
BILLS = "MPAN,From,To,Red,Amber,Green,Amount\n" + SHOP + ",{},1,2,3,{}\n"


def site_specific(mpan=SHOP, period=DAY):
    return Supply(mpan, period, "LV Site Specific Band 1", capacity_kva=Decimal(100))


@pytest.fixture
def network(db):
    return build.network(supplies=[site_specific()])


def save(content, network, user=None):
    content = content.encode()
    return saving.save_usage(
        file=store_file("usage.csv", content),
        contents=read(Source.from_bytes("usage.csv", content)),
        user=user or build.owner(network),
        network=network,
    )


def stored(network, quantity="AI"):
    return meters_from(blocks_for(network, 2022), 2022)(SHOP)[quantity].over(slots_of(DAY))


def test_readings_are_stored_by_charging_year_and_come_back_the_same(network):
    save(flow(usage(SUMMER, date(2023, 3, 31), date(2023, 4, 1))), network)
    assert sorted(ReadingBlock.objects.values_list("year", flat=True)) == [2022, 2023]
    assert stored(network).wh.tolist() == list(range(10_100, 14_900, 100))
    event = audit.history(network, viewer=build.owner(network))[0]
    assert event.summary == "Added readings for 1 MPAN, 1 July 2022 to 1 April 2023 from usage.csv"


def test_a_later_file_completes_a_partial_day_and_releases_the_held_customer(network):
    [(key, readings)] = usage(SUMMER).items()
    save(daily({key: dict(list(readings.items())[:20])}), network)
    claim = build.submitted_claim(network)
    assert (
        "missing import (AI) half hours"
        in claim.years.get(year=2022).current.working.lines[0].reason
    )
    save(daily({key: dict(list(readings.items())[20:])}), network)
    build.work()
    assert claim.years.get(year=2022).current.working.lines[0].status == "calculated"


def test_actuals_replace_estimates_by_creation_time_not_by_order_of_upload(network):
    save(flow(usage(SUMMER, first=500), created="20220801000000"), network)
    save(flow(usage(SUMMER), created="20220702000000", flag="E"), network)
    assert (stored(network).wh[0], stored(network).estimated.any()) == (50_000, False)


def test_the_dnos_readings_win_until_they_are_withdrawn(network, reviewer):
    [dnos] = save(daily(usage(SUMMER, first=500)), None, reviewer)
    save(daily(usage(SUMMER)), network)
    assert stored(network).wh[0] == 50_000
    with pytest.raises(PermissionDenied):
        saving.withdraw(usage_file=dnos, user=build.owner(network))
    saving.withdraw(usage_file=dnos, user=reviewer)
    assert stored(network).wh[0] == 10_100
    with pytest.raises(Refused, match="already been withdrawn"):
        saving.withdraw(usage_file=dnos, user=reviewer)


def test_an_operators_file_counts_only_for_its_own_network_and_mpans(network):
    neighbour = build.network(supplies=[site_specific(), site_specific(DOCK)])
    content = flow(usage(SUMMER) | usage(SUMMER, mpan=DOCK))
    [shown] = saving.screen_all(
        [layouts.read_one(content)], user=build.owner(network), network=network
    )
    assert shown.warnings == (f"Left out 1 MPAN not on this network's MPAN list: {DOCK}.",)
    save(content, network)
    assert ReadingBlock.objects.get().mpan == SHOP
    assert blocks_for(neighbour, 2022) == {}
    with pytest.raises(Refused, match="holds only MPANs not on"):
        save(flow(usage(SUMMER, mpan=DOCK)), network)


def test_a_reviewer_saves_only_their_areas(network):
    content = flow(usage(SUMMER) | usage(SUMMER, mpan=LONDON))
    [saved] = save(content, None, build.staff(Role.REVIEWER, areas=[12]))
    assert (saved.area, saved.from_dno, saved.blocks.get().mpan) == (12, True, LONDON)


def test_nobody_else_can_save(network, finance):
    attempts = [(network, build.user()), (network, finance), (None, finance)]
    for target, user in [*attempts, (None, build.owner(network))]:
        with pytest.raises(PermissionDenied):
            save(flow(usage(SUMMER)), target, user)
    assert not UsageFile.objects.exists()


def test_only_staff_can_say_what_was_billed_and_their_latest_word_stands(network, reviewer):
    with pytest.raises(Refused, match="only our staff"):
        save(BILLS.format("1/7/22,31/7/22", 999), network)
    save(BILLS.format("1/7/22,31/7/22", 10), None, reviewer)
    save(BILLS.format("1/7/22,31/7/22", 20), None, reviewer)
    assert [bill.pounds for bill in bills_for(network, 2022)] == [20]


@pytest.mark.parametrize("by_llfc", [False, True])
def test_active_energy_is_export_for_an_export_mpan(db, by_llfc):
    tariff = "LV Generation Site Specific"
    llfc = load_reference(22).values.tariffs[tariff].llfcs[0]
    supply = Supply(SHOP, DAY, llfc=llfc) if by_llfc else Supply(SHOP, DAY, tariff)
    network = build.network(supplies=[supply])
    save(layouts.chellow(usage(SUMMER)), network)
    assert stored(network, "AE").wh[0] == 10_100


def test_a_reviewers_file_for_one_network_may_hold_anothers_export_mpan(reviewer):
    exporting = build.network(supplies=[Supply(SHOP, DAY, "LV Generation Site Specific")])
    save(layouts.chellow(usage(SUMMER)), build.network(), reviewer)
    assert stored(exporting, "AE").wh[0] == 10_100


def test_coverage_sorts_each_day_and_totals_the_year(reviewer):
    week = Period(SUMMER, date(2022, 7, 7))
    network = build.network(supplies=[site_specific(period=week), *build.homes()])
    save(flow(usage(*JULY[:3])).replace("A|15.0", "E|15.0").replace("A|20.0", "A|"), network)
    save(BILLS.format("6/7/22,31/7/22", 10), None, reviewer)
    window = window_so_far(network, date(2026, 12, 21))
    [customer] = coverage(network, window, needs_of(network, window))
    [year] = customer.years
    assert year.dates == {
        "complete": "1 July 2022",
        "estimated": "2 July 2022",
        "missing": "3 July 2022 to 5 July 2022",
        "billed": "6 July 2022 to 7 July 2022",
    }
    # 144 readings from 10.1 to 24.4 average 17.25, less the 20.0 that is missing.
    assert year.kwh == 144 * Decimal("17.25") - 20


def test_a_withdrawn_claim_does_not_keep_its_days_on_the_coverage_page(db):
    network, later = build.network(), date(2030, 1, 1)
    unclaimed = window_so_far(network, later)
    network.claims.create(status="withdrawn", request_date=date(2026, 12, 21))
    assert window_so_far(network, later) == unclaimed


def test_coverage_says_when_only_reactive_readings_are_missing(client, db):
    network = build.network(supplies=[site_specific(period=Period(*JULY[:2]))])
    save(flow(usage(*JULY[:2]) | usage(SUMMER, quantity="RI")), network)
    client.force_login(build.owner(network))
    page = client.get(reverse("metering:coverage", args=[network.pk])).text
    assert "Missing reactive readings (kVArh):</strong> 2 July 2022" in page


def test_an_operator_sees_the_total_of_the_dnos_readings_but_never_the_file(
    client, network, reviewer
):
    [dnos] = save(flow(usage(SUMMER)), network, reviewer)
    client.force_login(build.owner(network))
    assert "598 kWh" not in client.get(reverse("metering:coverage", args=[network.pk])).text
    accept_supplies(network=network, reviewer=reviewer)
    assert "598 kWh" in client.get(reverse("metering:coverage", args=[network.pk])).text
    assert "usage.csv" not in client.get(reverse("metering:files", args=[network.pk])).text
    for route in ("metering:download", "metering:withdraw"):
        assert client.get(reverse(route, args=[network.pk, dnos.pk])).status_code == 404


def test_the_pages_are_for_the_operator_and_the_areas_reviewers_and_auditors(
    client, network, finance
):
    [own] = save(flow(usage(SUMMER)), network)
    urls = [reverse(f"metering:{name}", args=[network.pk]) for name in ("coverage", "files")]
    urls.append(reverse("metering:download", args=[network.pk, own.pk]))
    allowed = [build.owner(network), build.staff(Role.REVIEWER), build.staff(Role.AUDITOR)]
    for user in [*allowed, finance, build.user(), build.staff(Role.REVIEWER, areas=[12])]:
        client.force_login(user)
        assert {client.get(url).status_code for url in urls} == {200 if user in allowed else 404}


def test_a_file_that_spans_areas_is_downloaded_only_by_those_who_have_them_all(
    client, network, reviewer
):
    _, local = save(flow(usage(SUMMER) | usage(SUMMER, mpan=LONDON)), None, reviewer)
    url = reverse("metering:download", args=[network.pk, local.pk])
    for user, status in ((reviewer, 200), (build.staff(Role.REVIEWER, areas=[22]), 403)):
        client.force_login(user)
        assert client.get(url).status_code == status


def test_an_operator_withdraws_its_file_after_confirming(client, network):
    [own] = save(flow(usage(SUMMER)), network)
    url = reverse("metering:withdraw", args=[network.pk, own.pk])
    client.force_login(build.staff(Role.AUDITOR))
    assert client.post(url).status_code == 403
    client.force_login(build.owner(network))
    assert "Stop using usage.csv?" in client.get(url).text
    assert blocks_for(network, 2022)
    assert "Not used" in client.post(url, follow=True).text
    assert not blocks_for(network, 2022)
