"""Two people act at the same moment, each on a connection of their own."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from threading import Barrier, BrokenBarrierError

import pytest
from django.db import OperationalError, connection, transaction
from django.utils import timezone

from portal.errors import Refused
from portal.models import Role
from rebates.auditing.reconciliation import discrepancies
from rebates.claims.models import Claim, Declaration, Statement
from rebates.claims.paid_days import DaysAlreadyPaid
from rebates.claims.workflow import WrongStatus
from rebates.operators.models import Operator
from rebates.payments import runs, settlement
from rebates.payments.models import LedgerEntry, Payment, PaymentRun
from rebates.review.approval import approve_claim
from tests import build, pay

pytestmark = [pytest.mark.postgresql, pytest.mark.django_db(transaction=True)]


def race(*actions):
    """Start the actions together, and give the refusals.

    Each waits after its first write for its rival to write too, or for a second if the rival is
    blocked. So their transactions always overlap, and a missing lock cannot go unnoticed.
    """
    start, written = Barrier(len(actions)), Barrier(len(actions))

    def contestant(action):
        has_written = False

        def pause_after_first_write(execute, sql, *arguments):
            nonlocal has_written
            result = execute(sql, *arguments)
            if not has_written and sql.startswith(("INSERT", "UPDATE")):
                has_written = True
                with suppress(BrokenBarrierError):
                    written.wait(timeout=1)
            return result

        try:
            connection.ensure_connection()
            start.wait(timeout=30)
            with connection.execute_wrapper(pause_after_first_write):
                action()
        except Refused as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        return [refusal for refusal in pool.map(contestant, actions) if refusal]


def approval_of(claim):
    return partial(
        approve_claim,
        claim=Claim.objects.select_related("network").get(pk=claim.pk),
        approver=build.staff(Role.REVIEWER),
        seen=[row.current_id for row in build.ready(claim)],
        checked=Declaration.values,
        today=timezone.localdate(),
    )


def step(service, **arguments):
    return partial(service, run=PaymentRun.objects.get(), **arguments)


def test_two_approvals_of_one_claim_post_it_once():
    claim = build.submitted_claim()

    [refusal] = race(approval_of(claim), approval_of(claim))

    assert isinstance(refusal, WrongStatus)
    assert LedgerEntry.objects.get().amount == build.HOME_REBATE


def test_only_one_of_two_rival_claims_for_an_mpan_is_approved():
    disputed = build.homes(2)
    claims = [build.submitted_claim(supplies=supplies) for supplies in (disputed, disputed[::-1])]

    [refusal] = race(*map(approval_of, claims))

    assert isinstance(refusal, DaysAlreadyPaid)
    assert Statement.objects.get().claim == Claim.objects.standing().get()
    assert pay.balance().approved == 2 * build.HOME_REBATE


@pytest.mark.parametrize("take_turns", [True, False], ids=["locks", "constraint alone"])
def test_two_runs_cannot_both_take_what_is_due(monkeypatch, take_turns):
    if not take_turns:
        monkeypatch.setattr(runs, "_lock_operators", lambda ids: None)
    pay.payable_claim()
    pay.payable_claim()

    [refusal] = race(*(partial(pay.prepared_run, build.staff(Role.FINANCE)) for _ in range(2)))

    assert isinstance(refusal, runs.NothingToPay)
    assert (PaymentRun.objects.count(), Payment.objects.count()) == (1, 2)
    assert discrepancies() == []


def test_a_run_is_either_sent_or_cancelled(finance):
    pay.payable_claim()
    pay.authorised_run()

    refusals = race(
        step(settlement.mark_sent, user=finance),
        step(settlement.cancel_run, user=finance, reason="Wrong date"),
    )

    assert len(refusals) == 1
    assert discrepancies() == []


def test_two_authorisations_write_one_file():
    pay.payable_claim()
    pay.prepared_run()
    people, today = [build.staff(Role.FINANCE) for _ in range(2)], timezone.localdate()

    [refusal] = race(*(step(runs.authorise_run, authoriser=p, today=today) for p in people))

    assert isinstance(refusal, runs.WrongRunStatus)


def test_bank_details_cannot_change_between_the_last_check_and_the_bacs_file(monkeypatch):
    operator = pay.payable_claim().network.operator
    run, write_files, locked = pay.prepared_run(), runs.write_files, []

    def is_locked():
        """Try, on another connection, for the lock that a change of bank details takes."""
        try:
            with transaction.atomic():
                Operator.objects.select_for_update(no_key=True, nowait=True).get(pk=operator.pk)
        except OperationalError:
            return True
        finally:
            connection.close()
        return False

    def look_then_write(*arguments):
        with ThreadPoolExecutor(1) as pool:
            locked.append(pool.submit(is_locked).result())
        return write_files(*arguments)

    monkeypatch.setattr(runs, "write_files", look_then_write)
    pay.authorised_run(run)

    assert locked == [True]
