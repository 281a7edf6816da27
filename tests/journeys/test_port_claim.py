"""The port sample, from signing up to the annual report."""

import csv
import gzip
import io
import re
import time
from datetime import date

import pytest
from allauth.mfa.totp.internal.auth import format_hotp_value, hotp_value
from playwright.sync_api import expect
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from portal.models import Role
from rebates.claims.models import Claim, Declaration
from rebates.demo import SAMPLES
from tariffs.reference import load_reference
from tests import build
from tests.journeys import claimant

pytestmark = pytest.mark.browser

# The sum of the sample's expected.csv for a request on 21 December 2026, the tests' date.
REBATE = "£8,003.41"
EMAIL, COMPANY = "manager@port.example", "Sample Harbour Company Ltd"
QUESTION, ANSWER = "Please send the connection agreement.", "We have added the agreement."


def test_the_port_is_owed_the_same_on_its_page_its_statement_and_the_report(stack, arrive):
    load_reference(22)
    reviewer_account, finance_account = build.staff(Role.REVIEWER), build.staff(Role.FINANCE)
    stack.environment["STACK_SECOND_FACTOR"] = "1"
    stack.start_all()

    operator = arrive(javascript=False)
    operator.follow("Start a claim")
    claimant.sign_up(operator, stack, EMAIL)
    claimant.register(operator, COMPANY)
    claimant.describe_network(operator, "High voltage (HV) network")
    claimant.describe_site(operator, "Sample Port")
    add_mpans(operator)
    leave_and_resume(operator)
    add_readings(operator, stack)
    add_evidence(operator)
    reference = claimant.send(operator)
    stack.wait_for_jobs()

    reviewer = arrive(reviewer_account)
    secret = set_up_second_factor(reviewer)
    ask_for_more(reviewer, reference)
    reviewer.press("Sign out")
    answer(operator, stack)
    stack.wait_for_jobs()

    reviewer.sign_in(reviewer_account.email, build.PASSWORD)
    reviewer.is_on("Enter your code")
    reviewer.page.get_by_role("textbox").fill(code_from(secret))
    reviewer.press("Sign in")
    assert clicks_to_approve(reviewer, reference) < 10
    stack.wait_for_jobs()
    assert Claim.objects.get().request_date == date(2026, 12, 21)

    operator.open(claimant.emailed_link(stack, EMAIL, "approved"))
    operator.sees("Your claim is approved")
    year = operator.main.get_by_role("listitem").filter(
        has=operator.page.get_by_role("heading", name="2022/23")
    )
    expect(year).to_contain_text(REBATE)
    statement = pdf_text(operator.download(re.compile(r"^Statement \S+ \(PDF\)")))
    assert all(text in statement for text in (REBATE, "2022/23", COMPANY, reference))
    operator.follow("How this was worked out for 2022/23")
    operator.sees(REBATE)

    finance = arrive(finance_account)
    set_up_second_factor(finance)
    check_report(finance)


def pdf_text(content):
    return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)


def code_from(secret):
    return format_hotp_value(hotp_value(secret, int(time.time()) // 30))


def add_mpans(operator):
    operator.attach("Upload a file", "mpans.csv", (SAMPLES / "port/mpans.csv").read_bytes())
    operator.press("Check my list")
    operator.press("Confirm and save")


def leave_and_resume(operator):
    operator.press("Sign out")
    operator.sign_in(EMAIL, build.PASSWORD)
    operator.follow(re.compile("Finish.*Sample Port"))
    operator.sees("16 MPANs listed")


def add_readings(operator, stack):
    readings = gzip.decompress((SAMPLES / "port/readings-D0036.txt.gz").read_bytes())
    operator.follow("Half-hourly readings")
    operator.attach("Choose or drop files", "readings-D0036.txt", readings)
    operator.press("Upload and check")
    stack.wait_for_jobs()
    operator.page.reload()
    operator.press("Confirm and save")
    stack.wait_for_jobs()
    operator.page.reload()
    operator.follow("Continue")


def add_evidence(operator):
    operator.attach("Choose or drop files", "diagram.pdf", build.PDF)
    operator.press("Upload and continue")
    operator.sees("diagram.pdf")


def set_up_second_factor(staff):
    expect(staff.link(re.compile("sign-in code"))).to_have_count(0)
    staff.fill({"Password": build.PASSWORD})
    staff.press("Confirm")
    staff.is_on("Set up two-factor sign-in")
    secret = staff.reads(r"(?<=into the app: )\w+")
    staff.page.get_by_role("textbox").fill(code_from(secret))
    staff.press("Turn it on")
    staff.open("/admin/")
    return secret


def ask_for_more(reviewer, reference):
    reviewer.follow(re.compile(reference))
    reviewer.unfold("Ask for more")
    reviewer.fill({"What do you need?": QUESTION})
    reviewer.press("Send the request")


def answer(operator, stack):
    operator.open(claimant.emailed_link(stack, EMAIL, "more"))
    operator.sees(QUESTION)
    operator.follow("Reply")
    operator.fill({"Your reply": ANSWER})
    operator.attach("Documents to add as evidence (optional)", "agreement.pdf", build.PDF)
    operator.press("Reply and send the claim back")


def clicks_to_approve(reviewer, reference):
    reviewer.clicks = 0
    reviewer.follow(re.compile(reference))
    for text in (ANSWER, "agreement.pdf", f"Approving adds {REBATE}"):
        reviewer.sees(text)
    for statement in Declaration.labels:
        reviewer.tick(statement)
    reviewer.press("Approve the claim")
    return reviewer.clicks


def check_report(finance):
    finance.follow("Annual report")
    finance.field("Year").select_option(label="2022/23")
    finance.field("Licence area").select_option(label="South Western (22)")
    finance.press("Show")
    expect(finance.page.get_by_role("row").filter(has_text=COMPANY)).to_contain_text(REBATE)

    lines = finance.download("Download CSV").decode("utf-8-sig").splitlines()
    assert any({COMPANY, "8003.41"} <= set(row) for row in csv.reader(lines))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(finance.download("Download XLSX")))
    sheets = map(workbook.get_sheet_by_name, workbook.sheet_names)
    assert any({COMPANY, 8003.41} <= set(row) for sheet in sheets for row in sheet.to_python())
    assert re.search(f"{COMPANY}.*{REBATE}", pdf_text(finance.download("Download PDF")))
