"""The manager of 40 flats, from the home page to a reference."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from rebates.claims.models import Claim
from rebates.networks.mpans import invented_mpan
from tariffs.reference import load_reference
from tests import build
from tests.browser import PHONE
from tests.journeys import claimant

pytestmark = pytest.mark.browser

MAX_PAGES, MAX_QUESTIONS = 14, 18
FLATS = "Flat,MPAN\n" + "".join(f"Flat {n},{invented_mpan(22, n)}\n" for n in range(1, 41))
PHOTO = (Path(__file__).parents[1] / "portal/red.heic").read_bytes()


def test_a_block_is_claimed_for_in_14_pages_and_18_questions(stack, arrive):
    load_reference(22)
    stack.start_all()

    direct = arrive(kind=claimant.Claimant)
    start_a_claim(direct, stack, "direct@flats.example")
    claimant.describe_network(direct, "I am not sure")
    finish_the_claim(direct)

    curious = arrive(kind=claimant.Claimant, screen=PHONE)
    estimate(curious)
    start_a_claim(curious, stack, "curious@flats.example")
    finish_the_claim(curious)

    for manager in (direct, curious):
        assert len(manager.pages) <= MAX_PAGES, manager.pages
        assert len(manager.questions) <= MAX_QUESTIONS, manager.questions


def estimate(manager):
    manager.follow("Check if you qualify, and for how much")
    claimant.describe_network(manager, "I am not sure")
    manager.field("Or choose the area").select_option("22")
    manager.fill({"Homes": "40"})
    manager.press("See the estimate")


def start_a_claim(manager, stack, email):
    manager.follow("Start a claim")
    claimant.sign_up(manager, stack, email)
    claimant.register(manager, "Sample Court Residents Ltd")


def finish_the_claim(manager):
    claimant.describe_site(manager, "Sample Court")
    manager.attach("Upload a file", "flats.csv", FLATS.encode())
    manager.press("Check my list")
    manager.press("Confirm and save")
    manager.field("Choose or drop files").set_input_files(
        [
            {"name": "intake.heic", "mimeType": "image/heic", "buffer": PHOTO},
            {"name": "wiring.pdf", "mimeType": "application/pdf", "buffer": build.PDF},
        ]
    )
    manager.press("Upload and continue")
    thumbnail = manager.main.locator("img.thumbnail").first
    thumbnail.scroll_into_view_if_needed()
    expect(thumbnail).not_to_have_js_property("naturalWidth", 0)

    network = Claim.objects.get(reference=claimant.send(manager)).network
    assert (network.name, network.area, network.is_boundary_unsure) == ("Sample Court", 22, True)
    assert (network.mpan_count, network.evidence.count()) == (40, 2)
