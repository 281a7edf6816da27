import io
import json
import zipfile
from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from portal.files import store_file
from portal.models import Role, StoredFile
from portal.pdf import static_file
from rebates.claims.statements.documents import issue_documents
from rebates.claims.statements.explanation import day_runs, explain_customer, explain_tariff
from rebates.metering.saving import save_usage
from rebates.networks.supplies import replace_list
from rebates.operators.registration import update_operator
from tests import build
from tests.reading import pdf_words
from tests.rebates.metering import layouts

pytestmark = pytest.mark.usefixtures("db")


def fetch(client, route, pk):
    return io.BytesIO(client.get(reverse(route, args=[pk])).getvalue())


def text_of(pdf):
    return pdf_words(pdf.getvalue())


@pytest.mark.usefixtures("real_pdfs")
def test_a_statement_gives_the_parties_the_period_the_working_and_the_values(client):
    claim = build.approved_claim(supplies=build.homes(2), fully_settled_from=date(2022, 10, 1))
    name = claim.network.operator.name
    update_operator(operator=claim.network.operator, user=build.owner(claim), name="Renamed Ltd")
    build.work()
    client.force_login(build.owner(claim))

    pdf = fetch(client, "statements:pdf", claim.statements.get().pk)

    assert "/StructTreeRoot" in PdfReader(pdf).root_object
    text = text_of(pdf)
    for expected in [
        *(name, claim.network.name, "Example Distribution"),
        "The claim starts on 1 October 2022, the first day on which this operator ran",
        "£42.32",  # Two homes at 42.44 x 182 / 365 = 21.16.
        *("88B", "95A", "0.648613", "£156.02", "£113.58", "13.231 0.626 0.059 18.65"),
        "South Western 2022/23, version 1",
    ]:
        assert expected in text


def test_the_spreadsheet_lists_every_mpan_and_adds_up_to_the_statement(client):
    claim = build.approved_claim(area=18, boundary="LV", supplies=build.sample_supplies("flats"))
    build.work()
    client.force_login(build.owner(claim))

    workbook = fetch(client, "statements:spreadsheet", claim.statements.get().pk)

    headings, *rows = CalamineWorkbook.from_object(workbook).get_sheet_by_index(0).to_python()[3:]
    assert {row[0] for row in rows} <= {supply.mpan for supply in build.sample_supplies("flats")}
    rebates = (Decimal(str(row[headings.index("Rebate (£)")])) for row in rows)
    assert sum(rebates) == Decimal("1131.12")


def test_a_revised_statement_refers_to_the_first_which_is_never_rewritten(client):
    claim = build.approved_claim()
    replace_list(network=claim.network, user=build.owner(claim), supplies=build.homes(2))
    build.work()
    [revised] = build.approve(claim)
    build.work()
    files = StoredFile.objects.count()
    client.force_login(build.owner(claim))

    issue_documents(statement_id=revised.previous_id)

    assert StoredFile.objects.count() == files
    document = fetch(client, "statements:pdf", revised.pk).read().decode()
    assert f"This replaces statement {claim.reference}-2022-1" in document


def test_the_page_marks_the_levels_left_out_and_shows_each_mpans_sum(client):
    claim = build.submitted_claim(supplies=build.sample_supplies("port"))
    client.force_login(build.owner(claim))

    response = client.get(reverse("statements:working", args=[build.ready(claim)[0].current_id]))

    assert [bar.label for bar in response.context["tariffs"][0].bars if bar.left_out] == [
        "Local substations (HV/LV)",
        "Street cables (LV circuits)",
        "Service cable (LV customer)",
        "Residual: the rest",
    ]
    assert "£52.55 \N{MULTIPLICATION SIGN} 365 ÷ 365 days" in response.text
    assert "MPAN 2299990005010 has no import (AI) readings" in response.text


@pytest.mark.parametrize("boundary", ["LV", "HV"])
def test_each_column_of_the_working_adds_up_as_it_is_printed(boundary):
    supplies = build.sample_supplies("port") if boundary == "HV" else build.homes()
    works = build.homes(tariff="LV Site Specific Band 1", capacity_kva=Decimal("71.3"))
    network = build.network(
        supplies=supplies + works, boundary=boundary, fully_settled_from=date(2023, 3, 31)
    )
    readings = layouts.read_one(layouts.flow(layouts.usage(date(2023, 3, 31), mpan=works[0].mpan)))
    save_usage(
        file=store_file("a", b"a"), contents=[readings], user=build.owner(network), network=network
    )
    working = build.submitted_claim(network).years.get(year=2022).current.working

    steps = [explain_tariff(tariff).steps for tariff in working.tariffs]
    priced = [table for line in working.lines for table in explain_customer(line, working)]

    assert len(steps) > 1
    assert len(priced) == 1
    for table in [*steps, *priced]:
        for heading, *cells, total in zip(table.headings, *table.rows, strict=True):
            if "(p/" in heading or "(£)" in heading:
                assert sum(cell or 0 for cell in cells) == total, (table.title, heading)


def test_a_statement_gives_amounts_first_and_leaves_credits_to_their_page(client):
    claim = build.approved_claim()
    build.work()
    client.force_login(build.owner(claim))

    text = fetch(client, "statements:pdf", claim.statements.get().pk).read().decode()

    order = ["£42.44", "Payable to", "Rebate by tariff", "How this was worked out", "values used"]
    assert sorted(order, key=text.index) == order
    assert '<span class="postcode">EX1 1AA</span>' in text
    assert "The published schedule of charges and CDCM inputs." in text
    for unwanted in ("Paid to", "chellow-rates", "MIT-0"):
        assert unwanted not in text


def test_a_label_reaches_the_working_the_statement_and_the_spreadsheet(client):
    flat, other = *build.homes(label="Flat 17"), *build.homes(label="Flat 2")
    statement = build.approved_claim(supplies=[flat, other]).statements.get()
    build.work()
    client.force_login(build.owner(statement.claim))

    page = client.get(
        reverse("statements:working", args=[statement.calculation_id]), {"mpan": "flat 17"}
    )
    pdf = fetch(client, "statements:pdf", statement.pk).read().decode()
    workbook = CalamineWorkbook.from_object(fetch(client, "statements:spreadsheet", statement.pk))

    assert f"Flat 17, {flat.mpan}" in page.text
    assert other.mpan not in page.text
    assert f'<td>Flat 17</td><th scope="row">{flat.mpan}</th>' in pdf
    rows = workbook.get_sheet_by_name("MPANs").to_python()[4:]
    assert {row[0]: row[-1] for row in rows} == {flat.mpan: "Flat 17", other.mpan: "Flat 2"}


def test_the_timeline_accounts_for_every_day_of_the_year(clock):
    clock.move_to(date(2027, 9, 15))
    claim = build.submitted_claim(area=18, boundary="LV")

    lost, counted = day_runs(claim.years.get(year=2022).current)

    assert (lost.period.days, lost.counts, counted.period.days) == (167, False, 198)
    assert "More than 5 years" in lost.why


def test_another_operator_cannot_see_a_claims_figures(client):
    statement = build.approved_claim().statements.get()
    build.work()
    urls = [
        reverse("statements:pdf", args=[statement.pk]),
        reverse("statements:spreadsheet", args=[statement.pk]),
        reverse("statements:working", args=[statement.calculation_id]),
        reverse("statements:calculation_spreadsheet", args=[statement.calculation_id]),
    ]
    for user, status in [
        (build.owner(statement.claim), 200),
        (build.owner(build.operator()), 404),
    ]:
        client.force_login(user)
        assert [client.get(url).status_code for url in urls] == [status] * 4


def test_only_an_auditor_downloads_the_whole_record(client, reviewer):
    claim = build.approved_claim()
    build.work()
    client.force_login(reviewer)
    assert client.get(reverse("statements:record", args=[claim.pk])).status_code == 403

    client.force_login(build.staff(Role.AUDITOR))
    record = zipfile.ZipFile(fetch(client, "statements:record", claim.pk))

    assert {name.split("/")[0] for name in record.namelist()} == {
        *("claim.json", "payments.csv", "files.csv"),
        *("calculations", "values", "evidence", "statements"),
    }
    assert json.loads(record.read("claim.json"))["ledger"][0]["amount"] == "42.44"


@pytest.mark.parametrize(
    "url",
    ["http://127.0.0.1/css/pdf.css", "file:///manage.py", "file:///static/../manage.py"],
)
def test_a_pdf_can_load_nothing_but_our_static_files(url):
    assert static_file("file:///static/css/pdf.css").name == "pdf.css"
    with pytest.raises(ValueError, match="not one of our static files"):
        static_file(url)


@pytest.mark.parametrize(("sites", "in_pdf"), [(12, 12), (13, 3)])
def test_many_site_specific_customers_leave_their_working_to_the_spreadsheet(client, sites, in_pdf):
    supplies = build.homes(sites, tariff="LV Site Specific Band 1", capacity_kva=Decimal(100))
    network = build.network(supplies=supplies, fully_settled_from=date(2023, 3, 31))
    readings = {}
    for supply in supplies:
        readings |= layouts.usage(date(2023, 3, 31), mpan=supply.mpan)
    contents = [layouts.read_one(layouts.flow(readings))]
    save_usage(
        file=store_file("a", b"a"), contents=contents, user=build.owner(network), network=network
    )
    statement = build.approved_claim(network).statements.get()
    build.work()
    client.force_login(build.owner(network))

    text = fetch(client, "statements:pdf", statement.pk).getvalue().decode()
    workbook = fetch(client, "statements:spreadsheet", statement.pk)

    assert sum(supply.mpan in text for supply in supplies) == in_pdf
    assert ("the same working for 10 more" in text) == (sites > in_pdf)
    rows = CalamineWorkbook.from_filelike(workbook).get_sheet_by_name("Site Specific").to_python()
    assert {row[0] for row in rows} >= {supply.mpan for supply in supplies}
