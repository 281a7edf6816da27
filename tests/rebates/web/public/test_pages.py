from datetime import date

import pytest
from django.urls import reverse
from pytest_django.asserts import assertContains

from portal.tables.reader import read_sheets
from portal.tables.sources import Source
from tariffs.publishing import draft_values
from tariffs.reference import load_reference, reference_values

pytestmark = pytest.mark.django_db


def spreadsheet_rows(client, year):
    content = client.get(reverse("public:table_spreadsheet", args=[22, year])).getvalue()
    [sheet] = read_sheets(Source.from_bytes("table.xlsx", content))
    return [row.cells for row in sheet.rows()]


def test_a_rebate_table_is_a_page_and_a_spreadsheet(client):
    load_reference(22)
    table = reverse("public:table", args=[22, 2022])
    assertContains(client.get(reverse("public:tables")), table)
    assertContains(client.get(table), "£42.44")
    worked_example = [13.231, 0.626, 0.059, 18.65, 0.648613, 156.02, 113.58, 42.44]
    assert ["Domestic Aggregated", "HV network", *worked_example] in spreadsheet_rows(client, 2022)


def test_drafts_and_unknown_years_are_not_public(client):
    draft_values(values=reference_values(22), source="", author=None)
    assertContains(client.get(reverse("public:tables")), "not published any")
    for area, year in ((22, 2022), (99, 2022), (22, 10**30)):
        assert client.get(reverse("public:table", args=[area, year])).status_code == 404


def test_the_scheme_page_follows_the_settings(client, settings):
    settings.SCHEME_START, settings.SITE_URL = date(2023, 4, 1), "https://rebates.example"
    page = client.get(reverse("public:scheme"))
    assertContains(page, "The scheme starts on 1 April 2023")
    assertContains(page, "https://rebates.example/scheme/")


def test_the_help_page_has_the_diagram(client):
    assertContains(client.get(reverse("public:help")), "<svg")
