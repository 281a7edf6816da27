"""Approving many years in the background."""

from decimal import Decimal

import pytest
from django.core import mail
from django.utils import timezone

from portal.models import Role
from rebates.claims.models import PaidSpan, Statement
from rebates.review import bulk
from tariffs.reference import load_estimates
from tests import build
from tests.desk import Desk, figures_posted, relist, words
from tests.reviewing import registered

HOME_IN_2023 = Decimal("45.20")


@pytest.fixture
def claims(db, settings, monkeypatch):
    """Three standing claims, each with 2023/24 to approve. A job takes two."""
    settings.DEMO = True  # Later years have only estimates.
    monkeypatch.setattr(bulk, "YEARS_AT_ONCE", 2)
    monkeypatch.setattr(bulk, "YEARS_A_JOB", 2)
    standing = [build.approved_claim(supplies=registered(build.homes())) for _ in range(3)]
    load_estimates(22, up_to_year=2023)
    build.work()
    return standing


def test_a_long_list_is_approved_by_the_worker_which_shows_its_progress(
    claims, reviewer, monkeypatch
):
    monkeypatch.setattr("rebates.web.staff.review.years.MAX_YEARS_IN_A_REQUEST", 2)
    desk = Desk(reviewer)
    seen = figures_posted(desk.get("claims_claimyear_changelist"))
    relist(claims[1], build.homes(2))

    page = desk.post("claims_claimyear_approve", seen=seen)
    assert "0 of 3 done" in words(page)
    build.work()
    started = page.context["bulk"]
    bulk.continue_bulk_approval(bulk_id=started.pk)  # A repeated job does nothing.

    progress = desk.read("claims_claimyear_progress", started.pk)
    assert "Approved 2 Added to what we owe £90.40 estimate Not approved 1" in progress
    assert f"{claims[1]}, 2023/24" in progress
    assert [each.total for each in Statement.objects.filter(year=2023)] == [HOME_IN_2023] * 2
    colleague = Desk(build.staff(Role.REVIEWER))
    assert colleague.get("claims_claimyear_progress", started.pk).status_code == 404


def test_approving_every_ordinary_year_leaves_the_unusual_and_the_unseen(claims, reviewer):
    desk, (ordinary, unusual, later) = Desk(reviewer), claims
    relist(unusual, registered(build.homes()))
    latest = desk.get("claims_claimyear_approve_all").context["form"].initial["latest"]
    [row] = later.network.supplies.all()
    relist(later, [row.supply, *build.homes()])

    desk.post("claims_claimyear_approve_all", latest=latest)
    build.work()

    assert [each.claim for each in Statement.objects.filter(in_bulk=True)] == [ordinary]


def test_a_reviewer_who_loses_the_role_approves_nothing_more(claims, reviewer):
    seen = [row.current_id for claim in claims for row in build.ready(claim)]
    started = bulk.start_bulk_approval(approver=reviewer, seen=seen)
    reviewer.grants.all().delete()

    build.work()

    started.refresh_from_db()
    assert (started.is_finished, started.approved) == (True, 0)


def test_days_that_two_years_share_are_approved_once_and_stop_no_other_year(claims, reviewer):
    disputed = build.homes()
    for claim in claims[:2]:
        relist(claim, disputed)
    seen = [claim.years.get(year=2023).current_id for claim in claims]

    outcome = bulk.approve_years(approver=reviewer, seen=seen, today=timezone.localdate())

    [(refused, reason)] = outcome.refused
    assert (refused.claim in claims[:2], len(outcome.approved)) == (True, 2)
    assert "already been approved under another claim" in reason
    assert PaidSpan.objects.filter(mpan=disputed[0].mpan).count() == 1


def test_a_large_batchs_documents_and_emails_follow_two_minutes_later(
    claims, reviewer, monkeypatch, clock
):
    monkeypatch.setattr("rebates.review.statements.LARGE_BATCH", 2)
    seen = [row.current_id for claim in claims for row in build.ready(claim)]
    mail.outbox.clear()
    bulk.approve_years(approver=reviewer, seen=seen, today=timezone.localdate())
    written = Statement.objects.filter(year=2023, documents__isnull=False)

    build.work()
    assert (written.count(), len(mail.outbox)) == (0, 0)
    clock.shift(120)
    build.work()
    assert (written.count(), len(mail.outbox)) == (3, 3)
