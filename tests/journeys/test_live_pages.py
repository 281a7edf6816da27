"""Pages that follow the worker, and what Charging's new year does to a waiting claim."""

import gzip
import re

import pytest
from playwright.sync_api import expect

from portal.models import Role
from rebates.demo import SAMPLES
from tests import build
from tests.workbooks import schedule_upload, values_upload

pytestmark = pytest.mark.browser


def test_a_large_upload_shows_its_progress_and_then_its_preview_without_a_reload(stack, arrive):
    claim = build.draft_claim(supplies=build.sample_supplies("port"))
    readings = gzip.decompress((SAMPLES / "port/readings-D0036.txt.gz").read_bytes())
    stack.start_broker()
    stack.start_site()

    operator = arrive(build.owner(claim))
    operator.follow(re.compile("Finish"), "Half-hourly readings")
    operator.attach("Choose or drop files", "readings-D0036.txt", readings)
    operator.press("Upload and check")
    expect(operator.page.get_by_role("progressbar")).to_be_visible()

    stack.start_worker(concurrency=1)  # Only now, so that it cannot finish first.
    operator.sees("2299990005010")
    expect(operator.page.get_by_role("progressbar")).to_have_count(0)
    operator.press("Confirm and save")
    operator.follow("Continue")
    operator.sees("1 file uploaded")
    operator.follow("Half-hourly readings")
    operator.sees("No gaps")
    operator.follow("Back")
    operator.is_on("Claim a rebate")


def test_publishing_a_year_gives_a_waiting_claim_its_figure(stack, arrive):
    claim = build.submitted_claim()
    stack.start_broker()
    stack.start_site()

    charging = arrive(build.staff(Role.CHARGING, areas=[22]))
    charging.follow("Charging", "Add a charging year")
    charging.attach("Schedule of charges", "schedule.xlsx", schedule_upload().read())
    charging.press("Upload")
    charging.is_on("South Western 2023/24")
    assert charging.download("Download the template").startswith(b"PK")
    charging.follow("Upload the figures")
    charging.attach("Filled template", "values.csv", values_upload().read())
    charging.press("Upload")
    charging.sees("All 224 rates reconcile")
    charging.follow("Publish")
    charging.press("Publish")
    charging.sees("version 1 is published")

    operator = arrive(build.owner(claim))
    operator.follow(re.compile(claim.network.name))
    operator.sees("We are working out your rebate")
    stack.start_worker(concurrency=1)
    operator.follow("How this was worked out for 2023/24")
    operator.sees("South Western 2023/24, version 1")
