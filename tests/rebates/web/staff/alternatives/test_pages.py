import io
import re
from contextlib import suppress
from decimal import Decimal
from types import SimpleNamespace

import pytest
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.urls import reverse
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from portal.areas import AREAS
from portal.files import store_file
from portal.models import Role
from rebates.alternatives.elections import Condition
from rebates.alternatives.models import Schedule, StorageFacility, Worksheet
from rebates.demo.alternatives import seed_alternatives
from rebates.demo.invented_files import schedule
from rebates.networks.models import LdnoElection, Network
from rebates.networks.mpans import invented_mpan
from rebates.payments.models import LedgerEntry
from rebates.web.staff.alternatives.pages import AREA_PAGES, NETWORK_PAGES
from rebates.web.staff.alternatives.pages.residual import SplitInputs
from tariffs.publishing import draft_values, publish_values
from tariffs.reference import load_estimates, load_reference, reference_values
from tests import build

SITES = SplitInputs.base_fields["sites"]


def url(name, *about):
    return reverse(f"admin:alternatives_worksheet_{name}", args=[each.pk for each in about])


def headlines(response):
    return dict(response.context["report"].headlines)


def cells(response):
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(b"".join(response.streaming_content)))
    sheets = [workbook.get_sheet_by_name(name).to_python() for name in workbook.sheet_names]
    return [cell for rows in sheets for row in rows for cell in row]


@pytest.fixture
def client(client, reviewer):
    client.force_login(reviewer)
    return client


@pytest.fixture
def demo(reviewer):
    seed_alternatives(owner=build.owner(build.operator()), reviewer=reviewer, charging=reviewer)
    park, port = Network.objects.get(arrangement="difference"), Network.objects.get(boundary="EHV")
    election = LdnoElection.objects.get()
    about = {"metering": park, "ehv_shares": port, "ldno_portfolio": port}
    about["ldno_value"] = election.network
    return SimpleNamespace(
        park=park,
        port=port,
        election=election,
        facility=StorageFacility.objects.exclude(certificate=None).get(),
        area_urls=[url(page.name) for page in AREA_PAGES],
        network_urls=[url(page.name, about[page.name]) for page in NETWORK_PAGES],
    )


def test_in_the_demo_every_page_opens_with_figures_that_its_spreadsheet_repeats(client, demo):
    for address in demo.area_urls + demo.network_urls:
        page = client.get(address)

        downloaded = cells(client.get(f"{address}?{page.context['query']}&download"))
        rows = [row for table in page.context["report"].tables for row in table.rows]
        figures = [cell for row in rows for cell in row if isinstance(cell, Decimal)]
        assert figures
        assert set(map(float, figures)) <= set(downloaded)
        assert f"{figures[-1]:,f}" in page.text
    assert headlines(client.get(url("metering", demo.park)))["Difference"] == "£0.00"
    assert not LedgerEntry.objects.exists()


def test_auditors_only_read_and_others_see_nothing_outside_their_areas(client, demo):
    about_network = [url(name, demo.port) for name in ("network", "storage", "elections")]
    about_network += [*demo.network_urls, url("certificate", demo.facility)]
    general = [*demo.area_urls, url("changelist"), url("schedules")]
    changes = [url(name, demo.port) for name in ("add_facility", "elect", "ehv_shares")]
    changes += [url(name, demo.facility) for name in ("certify", "remove_facility")]
    changes += [url(name, demo.election) for name in ("end_election", "remove_election")]

    def statuses(method, addresses):
        return {method(address).status_code for address in addresses}

    client.force_login(build.staff(Role.AUDITOR))
    assert statuses(client.get, about_network + general) == {200}
    assert "Save and work out" not in client.get(url("edcm_residual")).text
    assert statuses(client.post, [*changes, url("schedules"), url("edcm_residual")]) == {403}
    client.force_login(build.staff(Role.FINANCE))
    assert statuses(client.get, about_network + general) == {403}
    client.force_login(build.staff(Role.CHARGING, areas=[12]))
    assert statuses(client.get, about_network) | statuses(client.post, changes) == {404}
    assert "Sample Freeport" not in client.get(url("changelist")).text
    assert "Cement" not in client.get(url("edcm_residual"), {"area": 22}).text


def test_the_cost_page_gives_the_national_total_and_a_bar_for_each_area(client):
    for area in AREAS:
        load_reference(area)

    page = client.get(url("cost"))

    assert headlines(page)["Rebates in the year"] == "£4,705,868.86"
    assert len(re.findall("<rect", page.text)) == 14
    assert "from 0.118% in Yorkshire to 0.047% in London" in page.text
    assert headlines(client.get(url("cost"), {"percent": 0}))["Rebates in the year"] == "£0.00"
    assert "less than or equal to 100" in client.get(url("cost"), {"percent": 101}).text


def test_estimates_are_labelled_on_the_page_and_in_the_spreadsheet(client, settings):
    settings.DEMO = True
    load_reference(22)
    load_estimates(22, up_to_year=2023)

    download = client.get(url("embedded"), {"year": 2023, "download": ""})

    assert "(estimate)" not in client.get(url("embedded")).text
    assert "rest on an estimate" in client.get(url("embedded"), {"year": 2023}).text
    assert any("rest on an estimate" in str(cell) for cell in cells(download))


def test_a_networks_value_as_an_ldno_is_shown_beside_its_rebate(client):
    address = url("ldno_value", build.network())

    assert "No schedule of charges has been uploaded" in client.get(address).text
    # At 100% the operator keeps the average home's whole bill.
    expected = {"Value as an LDNO": "£156.02", "Rebate instead": "£42.44"}
    assert headlines(client.get(address, {"discount": 120})) == expected


def test_a_typed_boundary_tariff_is_saved_and_shared_and_names_stay_text(client):
    address = url("ehv_shares", build.network(boundary="EHV"))
    answers = {"import_fixed": "1200", "import_capacity": "1.5", "import_kva": "8000"}
    pasted = f"Customer\tImport kVA\tImport MPAN\n=<b>A\t7,500\t{invented_mpan(22, 1)}\nB\t2500"

    refused = client.post(address, answers | {"customers": pasted.replace("2500", "lots")})
    assert "Row 3, column B (Import kVA): &#x27;lots&#x27; is not a number" in refused.text
    assert not Worksheet.objects.exists()

    page = client.post(address, answers | {"customers": pasted}, follow=True)
    assert page.context["report"].tables[0].rows[0] == ("=<b>A", 7500, 900, Decimal("1.20"))
    assert "The boundary flow needs an MPAN for: B (import)." in page.text
    assert "<b>A" not in page.text
    assert "=<b>A" in cells(client.get(address, {"download": ""}))


def test_missing_readings_are_named_and_never_charged_as_zero(client):
    mpan, address = invented_mpan(22, 1), url("metering", build.network(arrangement="shared"))
    answers = {"import_tariff": "HV Site Specific Band 1", "agreed_kva": "10", "gross_mpans": mpan}

    page = client.post(address, answers, follow=True)

    assert f"MPAN {mpan} has no import or export readings" in page.text
    assert headlines(page) == {}
    assert "counts twice" in client.post(address, answers | {"settled": f"MPAN\n{mpan}"}).text


def test_a_schedule_is_kept_only_if_it_reads_and_is_for_the_uploaders_area(client):
    def upload(content):
        data = {"upload": ContentFile(content, "schedule.xlsx")}
        return client.post(url("schedules"), data, follow=True).text

    client.force_login(build.staff(Role.CHARGING, areas=[22]))

    assert "not a workbook" in upload(b"words")
    assert "not one of your areas" in upload(schedule(reference_values(12)))
    assert "Read 2 EHV sites and 224 LDNO tariffs" in upload(schedule(reference_values(22)))
    assert Schedule.objects.get().area == 22


def test_the_workbook_behind_a_years_values_serves_without_a_second_upload(client):
    values = reference_values(22)
    draft = draft_values(values=values, source="Test", author=None)
    draft.schedule = store_file("with values.xlsx", schedule(values))
    draft.save()
    publish_values(draft=draft, publisher=None)

    page = client.get(url("ldno_value", build.network()))

    # 55% off: 264.18 x 6.482 + 1,523.79 x 0.326 + 1,726.93 x 0.031 + 365 x 13.04 is £70.22.
    assert headlines(page)["Value as an LDNO"] == "£85.80"
    assert "with values.xlsx" in page.text


def test_staff_record_and_undo_an_election_and_a_facility_on_the_pages(client):
    network = build.network()

    def day(field, *parts):
        return dict(
            zip([f"{field}_{part}" for part in ("day", "month", "year")], parts, strict=True)
        )

    def post(name, about, data):
        return client.post(url(name, about), data, follow=True).text

    dates = day("notified_date", 1, 2, 2023) | day("first_day", 1, 4, 2023)
    assert "needs every condition" in post("elect", network, dates)
    assert "1 April 2023 onwards" in post(
        "elect", network, dates | {"conditions": Condition.values}
    )
    election = LdnoElection.objects.get()
    assert "to 31 March 2024" in post("end_election", election, day("last_day", 31, 3, 2024))
    assert "No election is recorded" in post("remove_election", election, {"reason": "A mistake"})

    answers = {"name": "Battery", "registration": "CMRS", "import_id": "7001", "export_id": "7002"}
    answers |= {"has_ct_metering": "on", "measures_only_storage": "on"}
    assert "Needed from its customer" in post("add_facility", network, answers)
    facility = StorageFacility.objects.get()
    certificate = {"certified_by": "Example Ltd", "upload": ContentFile(build.PDF, "proof.pdf")}
    assert "proof.pdf" in post("certify", facility, certificate)
    assert client.get(url("certificate", facility)).getvalue() == build.PDF
    assert "No storage facility is recorded" in post("remove_facility", facility, {})


words = ["Mill", ",", ",", ",", "\t", "\n", '"', "1", "1e99", "-3", "0.5", "yes", "£", "\x00"]


@given(st.lists(st.sampled_from(words) | st.text(max_size=3), max_size=14).map("".join))
def test_mangled_rows_give_whole_rows_or_a_message(text):
    with suppress(ValidationError):
        for row in SITES.clean(f"{SITES.headings}\nMill, 10, 1, 1\n{text}"):
            assert row.keys() == SITES.columns.keys()
