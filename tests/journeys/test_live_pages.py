"""Pages that follow the worker without a reload."""

import gzip
import re

import pytest
from playwright.sync_api import expect

from rebates.demo import SAMPLES
from tests import build

pytestmark = pytest.mark.browser


def test_an_upload_and_a_claim_show_their_progress_and_then_their_results(stack, arrive):
    draft, ready = build.draft_claim(supplies=build.sample_supplies("port")), build.draft_claim()
    readings = gzip.decompress((SAMPLES / "port/readings-D0036.txt.gz").read_bytes())
    stack.start_broker()
    stack.start_site()

    uploader = arrive(build.owner(draft))
    uploader.follow(re.compile("Finish"), "Half-hourly readings")
    uploader.attach("Choose or drop files", "readings-D0036.txt", readings)
    uploader.press("Upload and check")
    expect(uploader.page.get_by_role("progressbar")).to_be_visible()
    follower = arrive(build.owner(ready))
    follower.follow(re.compile("Finish"), "Check your answers and send")
    follower.press("Send the claim")
    follower.follow("Follow your claim")
    follower.sees("We are working out your rebate")

    stack.start_worker(concurrency=1)  # Only now, so that it cannot finish first.
    follower.sees(f"£{build.HOME_REBATE}")
    uploader.sees("2299990005010")
    expect(uploader.page.get_by_role("progressbar")).to_have_count(0)
    uploader.press("Confirm and save")
    uploader.follow("Continue", "Change readings")
    uploader.sees("No gaps")
