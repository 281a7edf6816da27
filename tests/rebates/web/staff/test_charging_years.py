import pytest
from django.urls import reverse
from pytest_django.asserts import assertContains, assertNotContains

from portal.models import Role
from tests import build

pytestmark = pytest.mark.django_db


def test_the_charging_teams_home_says_what_waits_on_each_missing_year(client):
    build.submitted_claim(supplies=build.homes(10))
    build.draft_claim(supplies=build.homes(10))
    build.work()

    client.force_login(build.staff(Role.CHARGING, areas=[22]))
    page = client.get(reverse("admin:index"))
    # Ten homes behind an HV boundary, at £45.20, £58.63 and £59.46 each. The draft is not counted.
    assertContains(page, "2023/24 (<strong>about £450</strong>)")
    assertContains(page, "2024/25 (<strong>about £590</strong>)")
    assertContains(page, "2025/26 (<strong>about £590</strong>)")
    assertContains(page, "2026/27 (<strong>about £420</strong> so far)")  # 264 days at £58 a year

    client.force_login(build.staff(Role.CHARGING, areas=[12]))
    assertNotContains(client.get(reverse("admin:index")), "£")
