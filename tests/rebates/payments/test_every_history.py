"""Whatever order things happen in, the money adds up and no MPAN-day is counted twice."""

from collections import Counter
from datetime import date
from decimal import Decimal

import hypothesis
import pytest
from hypothesis import strategies as st
from hypothesis.stateful import initialize, run_state_machine_as_test

from portal.models import Role
from rebates.review.models import Amendment
from tariffs.reference import load_reference
from tests import build
from tests.rebates.payments.histories.paying import FinanceSteps
from tests.rebates.payments.histories.reviewing import SUPPLIES, ReviewSteps

PART, ALL = Decimal("0.3"), Decimal(1)


class History(ReviewSteps, FinanceSteps):
    @initialize(supplies=SUPPLIES, is_overpaid=st.booleans())
    def start_with_a_standing_claim(self, supplies, is_overpaid):
        self.submit(supplies, operator=0, at_once=True)
        if is_overpaid:
            self.prepare(steps=2)
            self.correct(claim=0, changes={"boundary": "LV"}, at_once=True)


@pytest.fixture
def happened():
    return Counter()


@pytest.fixture
def new_history(db, quick_remittances, happened):
    load_reference(22)
    for _ in range(3):
        build.verify_bank(build.network(supplies=[]).operator)
    reviewers = [build.staff(Role.REVIEWER, areas=[22]) for _ in range(3)]
    finance = [build.staff(Role.FINANCE, areas=[22]) for _ in range(2)]
    return lambda: History(reviewers, finance, happened)


@pytest.mark.parametrize("is_strict", [False, True])
def test_paid_plus_outstanding_is_always_approved_and_no_day_counts_twice(
    new_history, happened, settings, is_strict
):
    settings.STRICT_CONTROLS = is_strict
    size = {"max_examples": 3, "stateful_step_count": 20}

    run_state_machine_as_test(
        new_history, settings=hypothesis.settings(**size, phases=[hypothesis.Phase.generate])
    )

    assert len(+happened) >= 8, "The histories were too dull to prove anything."


def test_a_history_with_every_action(new_history, happened, settings):
    """Chance may miss one of these, so this walks the same machine through them all."""
    settings.STRICT_CONTROLS = True
    history, closed = new_history(), {"last_day": date(2022, 9, 30), "ending": "closed"}
    for step in (
        lambda: history.submit(build.homes(2), operator=0, at_once=True),
        lambda: history.prepare(steps=2),
        lambda: history.transfer(claim=0, operator=0, first_day=date(2022, 10, 1), at_once=True),
        lambda: history.approve_everything(newest_first=True),  # The seller still has the days.
        lambda: history.approve_everything(newest_first=True),
        lambda: history.demand(debt=0),
        lambda: history.receive(debt=0, share=PART),
        lambda: history.propose_a_write_off(debt=0, share=ALL, at_once=False),
        lambda: history.decide_a_write_off(request=0, agrees=False),
        lambda: history.propose_a_write_off(debt=0, share=PART, at_once=True),
        lambda: history.reverse(step=0),
        lambda: history.enter_a_claim_by_post(build.homes(3), operator=0),
        lambda: history.reject(claim=-1),
        lambda: history.appeal(claim=-1, is_upheld=False),
        lambda: history.reopen(claim=0, at_once=True),
        lambda: history.redate(claim=-1, request_date=date(2026, 4, 1)),
        lambda: history.hold_or_release(operator=1),
        lambda: history.prepare(steps=0),
        lambda: history.cancel(run=0),
        lambda: history.hold_or_release(operator=1),
        lambda: history.prepare(steps=0),
        lambda: history.drop(payment=1),
        lambda: history.advance(run=0),
        lambda: history.advance(run=0),
        lambda: history.send_back(payment=0, verify_again=True),
        lambda: history.correct(claim=-1, changes=closed, at_once=False),
        lambda: history.query_refuse_or_restore(row=0, only_ask=True),
        lambda: history.query_refuse_or_restore(row=0, only_ask=False),
        lambda: history.query_refuse_or_restore(row=0, only_ask=False),
        lambda: history.approve_everything(newest_first=False),
        lambda: history.correct(claim=-1, changes={"last_day": None}, at_once=False),
        lambda: history.be_the_second_reviewer(amendment=-1, agrees=False),
        lambda: history.revoke(claim=0),
        lambda: history.appeal(claim=0, is_upheld=True),
        lambda: history.set_codes_and_export(operator=0),
    ):
        step()
        history.the_money_adds_up_and_no_day_counts_twice()
    history.teardown()

    assert set(+happened) == {
        *Amendment.Kind.values,
        *("claim by post", "rejection", "second person", "declined amendment"),
        *("clash", "reduction", "new owner's rebate", "set-off", "cancellation", "drop", "return"),
        *("hold", "release", "demand", "receipt", "write-off", "declined write-off", "reversal"),
        "export",
    }
