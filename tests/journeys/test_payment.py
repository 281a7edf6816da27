"""An approved rebate, from unchecked bank details to money in the operator's account."""

import re

import pytest
from playwright.sync_api import expect

from portal.models import Role
from tests import build
from tests.browser import PHONE

pytestmark = pytest.mark.browser


def test_one_person_prepares_a_run_another_authorises_it_and_the_operator_is_paid(
    stack, arrive, clock
):
    claim = build.approved_claim(supplies=build.homes(3))  # 3 x £42.44
    stack.start_all()

    preparer = arrive(build.staff(Role.FINANCE))
    preparer.follow("1 bank account to verify", re.compile("Example Estates"))
    preparer.fill({"How did you check them?": "Rang the number on their lease."})
    preparer.press("Record that they are verified")
    preparer.follow("Home", "Prepare a run")
    preparer.fill({"Day": "22", "Month": "12", "Year": "2026"})
    preparer.press("Prepare the run")
    preparer.sees("someone else in finance must authorise it")
    expect(preparer.link("Authorise")).to_have_count(0)
    expect(preparer.link("Download the Bacs file")).to_have_count(0)

    authoriser = arrive(build.staff(Role.FINANCE))
    authoriser.follow(re.compile(r"[Rr]un \d+"), "Authorise")
    authoriser.sees("£127.32")
    authoriser.press("Authorise the run")

    preparer.page.reload()
    records = preparer.download("Download the Bacs file").decode("ascii").splitlines()
    # Standard 18: the sort code and account, then the amount in pence in columns 36 to 46.
    [credit] = [record for record in records if record.startswith("00000100000011")]
    assert credit[35:46] == "00000012732"
    preparer.follow("Mark as sent")
    preparer.press("Mark the run as sent")
    stack.wait_for_jobs()

    stack.stop("site")
    clock.move_to("2026-12-23T10:00Z")
    stack.start_site()
    preparer = arrive(build.staff(Role.FINANCE))
    preparer.follow(re.compile(r"[Rr]un \d+"), "Mark as paid")
    preparer.fill({"Day": "23", "Month": "12", "Year": "2026"})
    preparer.press("Mark the run as paid")

    operator = arrive(build.owner(claim), screen=PHONE)
    operator.sees(re.compile(r"Paid so far\s+£127\.32"))
    operator.follow("See payments")
    payment = operator.page.get_by_role("row").filter(has_text="Remittance advice")
    expect(payment).to_contain_text(re.compile(r"Paid\s*23 Dec 2026\s+£127\.32"))
    assert operator.download(re.compile("Remittance advice")).startswith(b"%PDF")
