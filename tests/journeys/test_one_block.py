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


@pytest.mark.parametrize("estimates_first", [False, True])
def test_a_block_is_claimed_for_in_14_pages_and_18_questions(stack, arrive, estimates_first):
    load_reference(22)
    stack.start_all()

    manager = arrive(kind=claimant.Claimant, screen=PHONE)
    if estimates_first:
        manager.follow("Check if you qualify, and for how much")
        claimant.describe_network(manager, "I am not sure")
        manager.field("Or choose the area").select_option("22")
        manager.fill({"Homes": "40"})
        manager.press("See the estimate")
    manager.follow("Start a claim")
    claimant.sign_up(manager, stack, "manager@flats.example")
    claimant.register(manager, "Sample Court Residents Ltd")
    if not estimates_first:
        claimant.describe_network(manager, "I am not sure")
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
    reference = claimant.send(manager)

    print(manager.pages, manager.questions)  # TMP
    assert len(manager.pages) <= MAX_PAGES, manager.pages
    assert len(manager.questions) <= MAX_QUESTIONS, manager.questions
    claim = Claim.objects.get(reference=reference)
    assert (claim.area, claim.network.mpan_count, claim.network.evidence.count()) == (22, 40, 2)
    assert claim.network.is_boundary_unsure
