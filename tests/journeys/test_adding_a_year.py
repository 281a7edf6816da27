"""A year's values, from the schedule and the CDCM's inputs to a claim that can be paid."""

import re

import pytest
from playwright.sync_api import expect

from portal.models import Role
from tests import build, needs
from tests.cdcm import filled_workbook
from tests.workbooks import as_xlsx, schedule

pytestmark = pytest.mark.browser
PUBLISHED = needs.SHARED / "schedules" / "22-2022.xlsx"


def test_an_analyst_fills_the_workbook_a_colleague_publishes_and_a_claim_is_released(
    stack, arrive, monkeypatch
):
    monkeypatch.setattr(build, "load_reference", lambda area: None)
    claim = build.submitted_claim(supplies=build.homes(3))
    assert build.ready(claim) == []
    stack.environment["PORTAL_STRICT_CONTROLS"] = "1"
    stack.start_site()

    analyst = arrive(build.staff(Role.CHARGING, areas=[22]))
    analyst.sees("2023/24 (about £140)")  # Three homes at £45.20
    analyst.follow("Add a charging year")
    # The DNO's own workbook cannot be committed, so one with the same rates stands in for it.
    content = PUBLISHED.read_bytes() if PUBLISHED.exists() else as_xlsx(schedule(year=2022))
    analyst.attach("Schedule of charges", "22-2022.xlsx", content)
    analyst.press("Upload")
    workbook = filled_workbook(analyst.download("Download the inputs workbook"))
    analyst.follow("Upload the inputs")
    analyst.attach("Filled workbook or template", workbook.name, workbook.read())
    analyst.press("Upload")
    analyst.sees("All 224 rates reconcile")

    analyst.follow("28.97")
    analyst.sees(re.compile(r"Rate of return \(input: General\)\s+0\.0326"))
    analyst.follow("South Western 2022/23, draft", "Ask a colleague to publish")
    analyst.fill({"What did you check?": "The inputs are those of the final model."})
    analyst.press("Send for checking")
    expect(analyst.link("Publish")).to_have_count(0)

    colleague = arrive(build.staff(Role.CHARGING, areas=[22]))
    colleague.follow("South Western 2022/23, draft", "Publish")
    colleague.sees("The inputs are those of the final model.")
    colleague.press("Publish")
    colleague.sees("version 1 is published")

    build.work()
    [year] = build.ready(claim)
    assert (year.year, year.current.total) == (2022, 3 * build.HOME_REBATE)
