"""A managing agent claims for sixty blocks of twelve clients."""

from collections import Counter

import pytest

from rebates.claims.models import Claim
from tariffs.reference import load_reference
from tests import build, portfolios
from tests.journeys.claimant import Claimant, sign_up

pytestmark = pytest.mark.browser

CLIENTS, BLOCKS_EACH, FLATS = 12, 5, 2
BLOCKS = CLIENTS * BLOCKS_EACH
MAX_PAGES = 15


def test_sixty_blocks_take_at_most_fifteen_pages_from_the_home_page(stack, arrive):
    load_reference(22)
    stack.start_all()
    agent = arrive(kind=Claimant)
    agent.follow("Claim for many blocks")
    sign_up(agent, stack, "agent@blocks.example")
    upload_spreadsheet(agent)
    agent.press("Confirm and save")

    agent.field("Boundary of Sample Court 7").select_option(label="HV network")
    agent.press("Save and continue")
    agent.attach("Zip or documents", "all.zip", portfolios.evidence_zip(range(1, BLOCKS + 1)))
    agent.press("Upload")
    agent.sees("Every block has evidence.")
    agent.follow("Continue")
    agent.click(agent.button("Tick all"))
    agent.press("Confirm and continue")
    give_bank_details(agent)
    agent.press(f"Declare and send {BLOCKS} claims")
    agent.sees(f"We have {BLOCKS} claims to review")
    assert len(agent.pages) <= MAX_PAGES, agent.pages

    sent = Claim.objects.filter(status=Claim.Status.SUBMITTED)
    assert Counter(sent.values_list("network__boundary", flat=True)) == {"LV": BLOCKS - 1, "HV": 1}
    assert len(set(sent.values_list("network__operator"))) == CLIENTS
    stack.wait_for_jobs()
    exception = sent.get(network__name="Sample Court 7")
    assert exception.years.get(year=2022).current.total == FLATS * build.HOME_REBATE


def upload_spreadsheet(agent):
    agent.attach("Spreadsheet", "blocks.csv", portfolios.spreadsheet(CLIENTS, BLOCKS_EACH, FLATS))
    agent.fill(
        {
            "Your firm's name": "Example Block Management",
            "Address, with postcode": "9 Example Parade\nEX9 9ZZ",
            "Your name": "Property manager",
        }
    )
    for answer in ("The client", "Low voltage (LV) network", "Before April 2022", "Homes"):
        agent.click(agent.page.get_by_role("radio", name=answer, exact=True))
    agent.press("Check my spreadsheet")


def give_bank_details(agent):
    for number in range(1, CLIENTS + 1):
        name = portfolios.client_name(number)
        account = agent.page.get_by_role("group", name=name, exact=True)
        account.get_by_label("Name on the account").fill(name)
        account.get_by_label("Sort code").fill("00-00-01")
        account.get_by_label("Account number").fill(f"{number:08}")
    agent.fill({"Your password": build.PASSWORD})
    agent.press("Save and continue")
