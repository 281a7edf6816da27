import re

from django.urls import reverse
from pytest_django.asserts import assertContains, assertNotContains

from tariffs.reference import load_reference
from tests.cdcm import sheets_of


def table(client, year, area=22, route="table"):
    return client.get(reverse(f"public:{route}", args=[area, year]))


def test_a_live_portal_shows_an_estimate_rounded_and_says_why(client, db):
    load_reference(22)

    page = table(client, 2024)
    assertContains(page, "<strong>about £59</strong>")
    assertContains(page, "not yet how they divide")
    assertNotContains(page, "£58.63")
    assertContains(table(client, 2022), "<strong>£42.44</strong>")
    assertContains(client.get(reverse("public:tables")), "(estimate)", count=5)

    download = table(client, 2024, route="table_spreadsheet")
    assert "rebates-22-2024-estimate.xlsx" in download["Content-Disposition"]
    [rows] = sheets_of(download.getvalue()).values()
    assert "not yet how they divide" in rows[1][0]


def test_the_chart_marks_the_estimated_years_and_is_to_scale(client, db):
    load_reference(22)
    at_hv = table(client, 2022).text.partition('<figcaption id="chart-hv">')[2]

    assert "2022/23: £42.44. 2023/24: about £45 (estimate). 2024/25: about £59 (estimate)" in at_hv
    bars = re.findall(r'<rect class="home-chart__(\w+)".*?height="(\d+)"', at_hv)
    assert [kind for kind, _ in bars] == ["final", *["estimate"] * 5]
    assert abs(int(bars[2][1]) / int(bars[0][1]) - 58.63 / 42.44) < 0.03


def test_there_is_no_table_without_rates_or_for_an_area_with_no_values(client, db):
    load_reference(22)
    for year, area in ((2028, 22), (2021, 22), (2024, 14), (2024, 99)):
        assert table(client, year, area).status_code == 404
