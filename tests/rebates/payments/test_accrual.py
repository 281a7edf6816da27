"""The accrual. A home's later years are MODEL's estimates: £45.20, £58.63, £59.46 and £57.74."""

import csv
import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from portal.models import Role
from rebates.claims.calculation.recalculation import request_calculation
from rebates.claims.models import Claim
from rebates.networks.supplies import listed_supplies, replace_list
from rebates.payments.accrual import accrual
from rebates.review import remedies
from rebates.review.decisions import reject_claim
from tests import build, pay
from tests.build import HOME_REBATE
from tests.reviewing import propose

pytestmark = pytest.mark.usefixtures("db", "quick_remittances")
TODAY = date(2026, 12, 21)


def figures(day, year=2022):
    """Approved but unpaid, awaiting approval and estimated."""
    rows = [row for row in accrual(day=day, areas=[22]).rows if row.year == year]
    return tuple(rows[0].accrued.figures[:3]) if rows else (0, 0, 0)


def relist(claim, supplies):
    replace_list(network=claim.network, user=build.owner(claim), supplies=supplies)
    build.work()


def test_each_day_keeps_the_figures_that_it_had(clock):
    claim = build.submitted_claim(supplies=build.homes(2))
    operator, homes = claim.network.operator, listed_supplies(claim.network)
    build.verify_bank(operator)
    one, two = HOME_REBATE, 2 * HOME_REBATE

    def remedy(kind):
        return lambda: propose(kind(claim.pk, 2022, claim.years.get(year=2022).current_id))

    story = [
        (lambda: None, (0, two, 0)),
        (lambda: build.approve(claim), (two, 0, 0)),
        (pay.paid_run, (0, 0, 0)),
        (lambda: relist(claim, homes + build.homes(1)), (0, one, 0)),
        (remedy(remedies.RefuseFigure), (0, 0, 0)),
        (remedy(remedies.RestoreFigure), (0, one, 0)),
        (lambda: relist(claim, homes), (0, 0, 0)),
        (lambda: relist(claim, homes[:1]), (0, -one, 0)),
        (lambda: build.approve(claim), (-one, 0, 0)),
        (lambda: pay.receive(operator, one), (0, 0, 0)),
        (lambda: pay.send_back(operator.payments.get()), (two, 0, 0)),
    ]
    days = [date(2027, 1, day) for day in (4, 5, 6, 7, 8, 11, 12, 13, 14, 15, 18)]

    for day, (step, expected) in zip(days, story, strict=True):
        clock.move_to(f"{day}T10:00Z")
        step()
        assert figures(day) == expected, day

    assert [figures(day) for day in days] == [expected for _, expected in story]
    assert accrual(day=date(2026, 12, 20), areas=[22]).rows == []


def test_a_claim_counts_only_while_it_is_live(clock, reviewer):
    claim = build.submitted_claim()
    clock.move_to("2026-12-22T10:00Z")
    reject_claim(claim=claim, reviewer=reviewer, reason="There is a boundary meter.")
    assert accrual(day=date(2026, 12, 22), areas=[22]).rows == []
    clock.move_to("2026-12-23T10:00Z")
    propose(remedies.ReopenClaim(claim.pk))
    clock.move_to("2026-12-24T10:00Z")

    awaiting = [figures(date(2026, 12, day))[1] for day in (21, 22, 23, 24)]

    assert awaiting == [HOME_REBATE, 0, HOME_REBATE, HOME_REBATE]


def test_waiting_years_are_estimated_and_the_current_year_up_to_the_day():
    build.submitted_claim()

    estimated = [figures(TODAY, year)[2] for year in range(2023, 2027)]

    assert estimated[:3] == [Decimal("45.20"), Decimal("58.63"), Decimal("59.46")]
    penny = Decimal("0.01")
    assert estimated[3] == pytest.approx(Decimal("57.74") * 265 / 365, abs=penny)
    assert figures(date(2027, 3, 31), 2026)[2] == pytest.approx(Decimal("57.74"), abs=penny)


def test_a_year_that_has_since_been_calculated_gives_its_share_as_the_estimate(clock):
    clock.move_to("2022-07-05T10:00Z")
    build.submitted_claim()
    clock.move_to("2023-04-05T10:00Z")
    request_calculation(Claim.objects.all())
    build.work()

    assert figures(date(2022, 9, 30)) == (0, 0, Decimal("21.28"))  # 42.44 x 183 / 365
    assert figures(date(2023, 3, 31)) == (0, 0, HOME_REBATE)
    assert figures(date(2023, 4, 5)) == (0, HOME_REBATE, 0)


def test_the_page_shows_only_the_persons_areas_and_says_what_it_leaves_out(client):
    build.submitted_claim(supplies=build.homes(1, tariff=""))
    build.submitted_claim(area=18, supplies=build.homes(1, area=18))
    client.force_login(build.staff(Role.FINANCE, areas=[22]))
    page = reverse("admin:payments_ledgerentry_accrual")

    assert "The total is too low. Claims have 5 years" in client.get(page).text
    assert "Scotland" not in client.get(page).text
    assert "Enter a date up to 31 March 2027" in client.get(page, {"date_year": 2027}).text
    file = client.get(f"{page}csv/").getvalue().decode("utf-8-sig")
    assert {row["dno"] for row in csv.DictReader(io.StringIO(file))} == {"22"}


def test_the_command_prints_a_row_for_each_area_and_year():
    pay.payable_claim()
    output = io.StringIO()

    call_command("accrual", "--date", "21/12/2026", stdout=output)

    assert output.getvalue().splitlines()[:3] == [
        "date,dno,year,approved_unpaid,awaiting_approval,estimated,total,unpriced_claims,"
        "illustrative,ledger_code",
        "2026-12-21,22,2022/23,42.44,0.00,0.00,42.44,0,no,",
        "2026-12-21,22,2023/24,0.00,0.00,45.20,45.20,0,no,",
    ]
    with pytest.raises(CommandError, match="up to 31 March 2027"):
        call_command("accrual", "--date", "2027-04-01")
