"""A block that was approved behind the wrong boundary, from its payment to its repayment.

Ten homes earn £424.40 at HV and £151.80 at LV, so £272.60 is overpaid.
"""

import csv
import io
import re

import pytest
from django.urls import reverse
from playwright.sync_api import expect
from pypdf import PdfReader

from portal.models import Role
from rebates.claims.models import Declaration
from rebates.networks.models import Network
from tests import build
from tests.browser import PHONE
from tests.reviewing import registered

pytestmark = pytest.mark.browser


def test_a_block_is_paid_at_hv_corrected_to_lv_and_repays_the_difference(stack, arrive, clock):
    claim = build.submitted_claim(supplies=registered(build.homes(10)))
    build.verify_bank(claim.network.operator)
    stack.environment["PORTAL_STRICT_CONTROLS"] = "1"
    stack.start_broker()
    stack.start_site()
    reviewer = arrive(build.staff(Role.REVIEWER))
    finance, authoriser = (arrive(build.staff(Role.FINANCE)) for _ in range(2))
    assert report(finance) == "rebate 0.00, paid 0.00, received 0.00, outstanding 0.00"

    approve(reviewer, claim)
    assert report(finance) == "rebate 424.40, paid 0.00, received 0.00, outstanding 424.40"

    send_a_run(finance, authoriser)
    build.work()
    stack.stop("site")
    clock.move_to("2026-12-23T10:00Z")
    stack.start_site()
    reviewer, finance = arrive(build.staff(Role.REVIEWER)), arrive(build.staff(Role.FINANCE))
    finance.follow(re.compile(r"Run \d+"), "Mark as paid")
    finance.fill({"Day": "23", "Month": "12", "Year": "2026"})
    finance.press("Mark the run as paid")
    assert report(finance) == "rebate 424.40, paid 424.40, received 0.00, outstanding 0.00"

    correct_to_lv(reviewer, claim)
    build.work()
    assert report(finance) == "rebate 424.40, paid 424.40, received 0.00, outstanding 0.00"
    finance.follow("Accrual")
    finance.sees(re.compile(r"Awaiting approval\s+[-\u2212]£272\.60"))

    approve_the_adjustment(reviewer)
    assert report(finance) == "rebate 151.80, paid 424.40, received 0.00, outstanding -272.60"

    finance.follow("Debts", claim.network.operator.name, "Issue a demand")
    finance.press("Issue the demand")
    assert report(finance) == "rebate 151.80, paid 424.40, received 0.00, outstanding -272.60"
    operator = arrive(build.owner(claim), screen=PHONE)
    operator.follow("See payments")
    operator.sees("We asked you to repay £272.60 by 22 January 2027")
    letter = PdfReader(io.BytesIO(operator.download("Download the demand (PDF)")))
    assert re.search(r"Total to repay\s+£272\.60", letter.pages[0].extract_text())

    finance.follow("Debts", claim.network.operator.name, "Record a receipt")
    finance.fill({"Amount received": "£272.60", "Reference on the bank statement": "DEMAND 1"})
    finance.press("Record the receipt")
    assert report(finance) == "rebate 151.80, paid 424.40, received 272.60, outstanding 0.00"
    by_year_paid = report(finance, "2026/27", "Year paid")
    assert by_year_paid == "rebate 151.80, paid 424.40, received 272.60, outstanding 0.00"
    finance.follow("Debts")
    finance.sees("No operator owes us anything")
    operator.page.reload()
    expect(operator.link("Download the demand (PDF)")).to_have_count(0)
    build.work()
    assert stack.command("verify").returncode == 0


def report(finance, year="2022/23", basis="Year earned"):
    """Return the annual report's CSV in brief, having checked that its page agrees."""
    finance.follow("Home", "Annual report")
    finance.field("Year").select_option(label=year)
    finance.field("Count by").select_option(label=basis)
    finance.press("Show")
    [row] = csv.DictReader(io.StringIO(finance.download("Download CSV").decode("utf-8-sig")))
    finance.sees(re.compile(rf"(revenue correction|paid in the year)\s+£{row['rebate']}"))
    finance.sees(re.compile(rf"Outstanding\s+\W?£{row['outstanding'].lstrip('-')}"))
    columns = ("rebate", "paid", "received", "outstanding")
    return ", ".join(f"{column} {row[column]}" for column in columns)


def approve(reviewer, claim):
    reviewer.follow(re.compile(claim.reference))
    for statement in Declaration.labels:
        reviewer.tick(statement)
    reviewer.press("Approve the claim")


def send_a_run(preparer, authoriser):
    preparer.follow("Home", "Prepare a run")
    preparer.press("Prepare the run")
    authoriser.follow("Home", re.compile(r"Run \d+"), "Authorise")
    authoriser.press("Authorise the run")
    authoriser.download("Download the Bacs file")
    authoriser.follow("Mark as sent")
    authoriser.press("Mark the run as sent")


def correct_to_lv(reviewer, claim):
    reviewer.open(reverse("admin:claims_claim_change", args=[claim.pk]))
    reviewer.follow("Correct the boundary or dates")
    reviewer.tick(Network.Boundary.LV.label)
    reviewer.press("See the effect")
    reviewer.sees("£272.60")
    reviewer.fill({"Reason": "Our connection records show a low voltage service."})
    reviewer.press("Make the correction")


def approve_the_adjustment(reviewer):
    reviewer.follow("Home", re.compile("Adjustments? to approve"), re.compile("^2022"))
    reviewer.press(re.compile(r"Approve \W£272\.60"))
