from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.apps import apps
from django.core import mail
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, IntegrityError, connection, transaction
from django.utils import timezone

from portal.errors import Refused
from portal.models import AppendOnly, Role
from portal.models.append_only import RecordIsFinal
from rebates.claims.models import Declaration, PaidSpan
from rebates.claims.paid_days import DaysAlreadyPaid
from rebates.networks.supplies import replace_list
from rebates.review.approval import FiguresChanged, approve_claim, approve_year
from tariffs.method.periods import Period
from tariffs.publishing import draft_values, publish_values
from tariffs.reference import load_estimates, reference_values
from tests import build

pytestmark = pytest.mark.usefixtures("db")


def correct_list(claim, supplies):
    replace_list(network=claim.network, user=build.owner(claim), supplies=supplies)


def ledger(claim):
    return list(claim.network.ledger.order_by("pk").values_list("kind", "amount"))


def test_the_flats_sample_reaches_the_ledger_while_later_years_wait():
    claim = build.approved_claim(area=18, boundary="LV", supplies=build.sample_supplies("flats"))

    assert ledger(claim) == [("rebate", Decimal("1131.12"))]
    assert [row.state for row in claim.years.with_state()] == ["approved", *["waiting"] * 4]


def test_the_approval_email_gives_the_total_and_what_happens_next_and_when():
    build.approved_claim(supplies=build.homes(3))
    build.work()

    [email] = [" ".join(each.body.split()) for each in mail.outbox if "approved" in each.subject]
    assert "for £127.32 so far" in email
    assert "check your bank details. After that, we usually pay by Bacs within 30 days" in email
    assert "Still to come: 2023/24, 2024/25, 2025/26, 2026/27." in email


def test_held_customers_do_not_block_the_rest():
    claim = build.approved_claim(supplies=build.sample_supplies("port"))

    # Three each of the four Non-Domestic Aggregated bands, from the sample's expected rebates.
    assert ledger(claim) == [
        ("rebate", 3 * sum(map(Decimal, ["52.55", "86.55", "120.96", "234.37"])))
    ]
    assert claim.statements.get().calculation.held_mpans == 4


@pytest.mark.parametrize("recalculated", [True, False])
def test_approval_is_refused_if_the_inputs_changed_since_the_reviewer_looked(
    reviewer, recalculated
):
    claim = build.submitted_claim()
    seen = [row.current_id for row in build.ready(claim)]
    correct_list(claim, build.homes(2))
    if recalculated:
        build.work()

    with pytest.raises(FiguresChanged):
        approve_claim(
            claim=claim,
            approver=reviewer,
            seen=seen,
            checked=Declaration.values,
            today=timezone.localdate(),
        )

    assert (claim.status, ledger(claim)) == ("submitted", [])


def test_a_correction_adds_an_adjustment_and_leaves_the_first_statement_alone():
    homes = build.homes(3)
    claim = build.approved_claim(supplies=homes)
    correct_list(claim, homes[:1])
    build.work()

    [revised] = build.approve(claim)

    assert ledger(claim) == [
        ("rebate", 3 * build.HOME_REBATE),
        ("adjustment", -2 * build.HOME_REBATE),
    ]
    assert (revised.total, revised.previous.total) == (build.HOME_REBATE, 3 * build.HOME_REBATE)
    assert revised.causes == ["The MPAN list has changed"]


def test_the_same_list_in_another_order_or_an_undone_change_needs_no_approval():
    homes = build.homes(2)
    claim = build.approved_claim(supplies=homes)
    correct_list(claim, homes[:1])
    build.work()
    correct_list(claim, homes[::-1])
    build.work()

    assert build.ready(claim) == []


def test_a_year_cannot_be_approved_twice(reviewer):
    claim = build.approved_claim()
    row = claim.years.get(year=2022)

    with pytest.raises(Refused, match="Approved"):
        approve_year(
            claim_year=row, approver=reviewer, seen=row.current_id, today=timezone.localdate()
        )

    assert len(ledger(claim)) == 1


@pytest.mark.parametrize(("role", "area"), [(Role.FINANCE, 22), (Role.REVIEWER, 10), (None, 22)])
def test_only_a_reviewer_of_its_area_can_approve_a_year(role, area):
    claim = build.approved_claim()
    correct_list(claim, build.homes(2))
    build.work()
    [row] = build.ready(claim)
    person = build.staff(role, areas=[area]) if role else build.owner(claim)

    # A later step also checks the role, but would come after the check of these stale figures.
    with pytest.raises(PermissionDenied):
        approve_year(claim_year=row, approver=person, seen=0, today=timezone.localdate())

    assert len(ledger(claim)) == 1


def test_publishing_values_releases_waiting_years_and_recalculates_approved_ones():
    claim = build.approved_claim()

    for year in (2022, 2025):
        values = replace(reference_values(22), year=year)
        publish_values(
            draft=draft_values(values=values, source="Test", author=None), publisher=None
        )
    build.work()

    revised, released = build.approve(claim)
    assert (revised.difference, revised.causes) == (
        0,
        ["There is a new version of the year's values"],
    )
    assert (released.year, released.total) == (2025, build.HOME_REBATE)


def test_estimates_cannot_be_approved_outside_the_demo(settings):
    settings.DEMO = True
    network = build.network()
    load_estimates(22, up_to_year=2023)
    claim = build.submitted_claim(network)
    settings.DEMO = False

    with pytest.raises(Refused, match="estimate"):
        build.approve(claim)

    assert ledger(claim) == []


def test_one_shared_day_stops_a_second_claim():
    [home] = build.homes()
    build.approved_claim(supplies=[replace(home, period=Period(date.min, date(2022, 9, 30)))])
    rival = build.submitted_claim(
        supplies=[replace(home, period=Period(date(2022, 9, 30), date.max))]
    )

    with pytest.raises(DaysAlreadyPaid, match=f"{home.mpan}: 30 September 2022"):
        build.approve(rival)
    assert (rival.status, ledger(rival)) == ("submitted", [])

    correct_list(rival, [replace(home, period=Period(date(2022, 10, 1), date.max))])
    build.work()
    build.approve(rival)
    assert ledger(rival) == [("rebate", Decimal("21.16"))]  # 42.44 x 182 / 365


def test_the_database_itself_refuses_a_day_twice():
    span = build.approved_claim().paid_spans.get()
    last_day = span.last_day
    later = PaidSpan.objects.create(
        claim=span.claim,
        year=2023,
        mpan=span.mpan,
        first_day=date(2023, 4, 1),
        last_day=date(2023, 4, 1),
    )

    with pytest.raises(IntegrityError), transaction.atomic():
        PaidSpan.objects.create(
            claim=span.claim, year=2022, mpan=span.mpan, first_day=last_day, last_day=last_day
        )
    with pytest.raises(IntegrityError), transaction.atomic():
        PaidSpan.objects.filter(pk=later.pk).update(first_day=last_day)


@pytest.mark.parametrize("model", [m for m in apps.get_models() if issubclass(m, AppendOnly)])
def test_append_only_records_refuse_change(model):
    with pytest.raises(RecordIsFinal):
        model.objects.all().update()
    with pytest.raises(RecordIsFinal):
        model.objects.all().delete()


@pytest.mark.postgresql
def test_postgresql_refuses_raw_changes_to_the_ledger():
    build.approved_claim()

    with pytest.raises(DatabaseError, match="append-only"), connection.cursor() as cursor:
        cursor.execute("UPDATE payments_ledgerentry SET amount = 1")
