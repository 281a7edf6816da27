"""The port's operator gives only MPANs. The DNO's records do the rest, under strict controls."""

import csv
import gzip
import io
import re

import pytest

from portal.models import Role
from rebates.claims.models import Declaration
from rebates.demo import SAMPLES
from tariffs.reference import load_reference
from tests import build
from tests.journeys import claimant

pytestmark = pytest.mark.browser

# The sum of the sample's expected.csv for a request on 21 December 2026, the tests' date.
REBATE = "£8,003.41"
COMPANY = "Sample Harbour Company Ltd"
MPANS = sorted({supply.mpan for supply in build.sample_supplies("port")})
EXTRACT = (SAMPLES / "port/mpans.csv").read_bytes()
READINGS = gzip.decompress((SAMPLES / "port/readings-by-day.csv.gz").read_bytes())


def test_bare_mpans_go_from_claim_to_records_to_payment(stack, arrive):
    load_reference(22)
    stack.environment["PORTAL_STRICT_CONTROLS"] = "1"
    stack.start_all()

    operator = arrive()
    reference = claim_with_bare_mpans(operator, stack)
    stack.wait_for_jobs()
    operator.open("/")
    operator.follow(re.compile("Sample Port"))
    operator.sees("wait for our records")

    clerk = arrive(build.staff(Role.REVIEWER))
    assert mpans_that_need_records(clerk) == MPANS
    upload_records(clerk, stack)
    clerk.follow("Home", "Records needed")
    clerk.sees("No claim is waiting for our records")
    clerk.follow("Home", re.compile(reference))
    clerk.sees("It rests on something that its approver uploaded")

    operator.page.reload()
    assert not re.search(r"8,003|Band \d", operator.main.inner_text())

    reviewer = arrive(build.staff(Role.REVIEWER))
    reviewer.follow(re.compile(reference))
    reviewer.sees(re.compile(rf"Confirmed by our records\s+{REBATE}\s+Provisional\s+£0\.00"))
    for statement in Declaration.labels:
        reviewer.tick(statement)
    reviewer.press("Approve the claim")
    reviewer.sees(f"You approved {reference}: {REBATE}")

    preparer, authoriser = (arrive(build.staff(Role.FINANCE)) for _ in range(2))
    # Standard 18: the sort code and account, then the amount in pence in columns 36 to 46.
    [credit] = [each for each in pay(preparer, authoriser) if each.startswith("00000100000011")]
    assert credit[35:46] == "00000800341"

    stack.wait_for_jobs()
    operator.open("/")
    operator.follow("See payments")
    operator.sees(REBATE)
    assert stack.command("verify").returncode == 0


def claim_with_bare_mpans(operator, stack):
    operator.follow("Start a claim")
    claimant.sign_up(operator, stack, "manager@port.example")
    claimant.register(operator, COMPANY)
    claimant.describe_network(operator, "High voltage (HV) network")
    claimant.describe_site(operator, "Sample Port")
    operator.attach("Upload a file", "mpans.csv", "\n".join(MPANS).encode())
    operator.press("Check my list")
    operator.press("Confirm and save")
    operator.attach("Choose or drop files", "diagram.pdf", build.PDF)
    operator.press("Upload and continue")
    return claimant.send(operator)


def mpans_that_need_records(clerk):
    clerk.follow("Records needed")
    needed = clerk.download("Download the file for the billing team").decode("utf-8-sig")
    _, *rows = csv.reader(io.StringIO(needed))
    return sorted({cell for row in rows for cell in row if re.fullmatch(r"\d{13}", cell)})


def upload_records(clerk, stack):
    clerk.follow("Upload records")
    files = {"registration.csv": EXTRACT, "readings.csv": READINGS}
    clerk.field("Choose or drop files").set_input_files(
        [{"name": name, "mimeType": "text/csv", "buffer": files[name]} for name in files]
    )
    clerk.press("Upload and check")
    stack.wait_for_jobs()
    clerk.page.reload()
    clerk.press("Confirm and save")
    stack.wait_for_jobs()


def pay(preparer, authoriser):
    """Return the records of the Bacs file."""
    preparer.follow("1 bank account to verify", re.compile(COMPANY))
    preparer.fill({"How did you check them?": "Rang the number on their lease."})
    preparer.press("Record that they are verified")
    preparer.follow("Home", "Prepare a run")
    preparer.press("Prepare the run")
    authoriser.follow("Home", re.compile(r"Run \d+"), "Authorise")
    authoriser.press("Authorise the run")
    records = authoriser.download("Download the Bacs file").decode("ascii").splitlines()
    authoriser.follow("Mark as sent")
    authoriser.press("Mark the run as sent")
    return records
