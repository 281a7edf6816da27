"""From the public estimate into a new claim, with no mouse."""

import pytest
from playwright.sync_api import expect

from rebates.networks.models import Network
from tariffs.reference import load_reference
from tests import build
from tests.browser import KeyboardUser
from tests.journeys import claimant

pytestmark = pytest.mark.browser


def test_an_estimate_made_by_keyboard_carries_into_a_new_claim(stack, arrive, clock):
    # Years behind the browser's clock, as every journey will one day be.
    clock.move_to("2023-06-01T10:00Z")
    load_reference(22)
    account = build.owner(build.operator())
    stack.start_broker()
    stack.start_site()

    visitor = arrive(kind=KeyboardUser)
    visitor.click(visitor.link("Skip to main content"))
    expect(visitor.main).to_be_focused()
    visitor.follow("Check if you qualify, and for how much")
    for choice in (
        "The organisation that is claiming",
        "Every customer has their own meter and supplier",
        "High voltage (HV) network",
    ):
        visitor.tick(choice)
    visitor.press("Continue")

    visitor.press("See the estimate")
    visitor.click(visitor.link("Enter an MPAN, or choose the area."))
    mpan = "Any one supply number (MPAN) on your network"
    expect(visitor.field(mpan)).to_be_focused()
    visitor.fill({mpan: "2299990006005", "Homes": "10"})
    visitor.press("See the estimate")
    visitor.sees(f"£{10 * build.HOME_REBATE}")

    visitor.follow("Start a claim")
    visitor.go(visitor.main.get_by_role("link", name="sign in"))
    visitor.fill({"Email address": account.email, "Password": build.PASSWORD})
    visitor.press("Sign in")
    visitor.sees("From your estimate")
    claimant.describe_site(visitor, "Example Wharf")
    visitor.press("I do not have them yet")

    visitor.is_on("Claim a rebate")
    assert Network.objects.values_list("area", "boundary").get() == (22, "HV")
