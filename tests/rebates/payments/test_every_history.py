"""Whatever order things happen in, the money adds up and no MPAN-day is counted twice.

The expected figures come from the statements' working and the Bacs files, never from the
tables that guard against double payment.
"""

from collections import Counter, defaultdict
from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction
from django.utils import timezone
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from portal.areas import AREAS
from portal.errors import Refused
from portal.models import Role
from rebates.auditing.reconciliation import discrepancies
from rebates.claims.annual import confirm_year
from rebates.claims.models import Claim, ClaimYear, Statement
from rebates.claims.paid_days import DaysAlreadyPaid
from rebates.networks.mpans import invented_mpan
from rebates.networks.supplies import replace_list
from rebates.operators.models import Operator
from rebates.payments import runs, settlement
from rebates.payments.balances import Balance, balances
from rebates.payments.due import payees
from rebates.payments.models import LedgerEntry, Payment, PaymentRun
from rebates.payments.report import Basis, annual_report
from rebates.review.transfers import transfer_network
from tariffs.method.periods import Period
from tariffs.method.supplies import Supply
from tariffs.method.working import Status
from tariffs.reference import load_reference
from tests import build, pay

# Few MPANs and few dates, so that claims often compete for the same days.
DAYS = st.sampled_from([date(2022, 4, 1), date(2022, 9, 30), date(2022, 10, 1), date(2023, 3, 31)])
SUPPLIES = st.lists(
    st.builds(
        Supply,
        mpan=st.sampled_from([invented_mpan(22, serial) for serial in range(5)]),
        period=st.tuples(DAYS, DAYS).map(lambda days: Period(*sorted(days))),
        tariff=st.just("Domestic Aggregated"),
    ),
    min_size=1,
    max_size=3,
    unique_by=lambda supply: supply.mpan,
)
CHOICE = st.integers(0, 11)
happened = Counter()


def pick(rows, choice):
    rows = list(rows.order_by("pk"))
    return rows[choice % len(rows)]


def unsent_runs():
    return PaymentRun.objects.filter(status__in=["prepared", "authorised"])


def unfinished_runs():
    return PaymentRun.objects.filter(status__in=["prepared", "sent"])


def returnable_payments():
    return Payment.objects.filter(status__in=["sent", "paid"])


class Histories(RuleBasedStateMachine):
    def __init__(self, reviewer, preparer, authoriser):
        super().__init__()
        self.reviewer, self.preparer, self.authoriser = reviewer, preparer, authoriser
        self.today, self.savepoint = timezone.localdate(), transaction.savepoint()
        self.in_bank = defaultdict(Decimal)

    def teardown(self):
        try:
            self._check_the_reports()
        finally:
            transaction.savepoint_rollback(self.savepoint)

    @initialize(supplies=SUPPLIES)
    def start_with_a_standing_claim(self, supplies):
        self.submit(supplies, 0, at_once=True)

    @rule(supplies=SUPPLIES, operator=CHOICE, at_once=st.booleans())
    def submit(self, supplies, operator, at_once):
        claim = build.submitted_claim(run_by=pick(Operator.objects, operator), supplies=supplies)
        if at_once:
            self._approve(claim)

    @rule(claim=CHOICE, supplies=SUPPLIES, at_once=st.booleans())
    def correct(self, claim, supplies, at_once):
        claim = pick(Claim.objects, claim)
        replace_list(network=claim.network, user=self.reviewer, supplies=supplies)
        build.work()
        if at_once:
            self._approve(claim)

    @rule(claim=CHOICE, operator=CHOICE, first_day=DAYS)
    def transfer(self, claim, operator, first_day):
        network = pick(Claim.objects, claim).network
        buyer = pick(Operator.objects.exclude(pk=network.operator_id), operator)
        with suppress(Refused):
            successor = transfer_network(
                network=network, reviewer=self.reviewer, new_operator=buyer, first_day=first_day
            )
            build.work()
            for row in ClaimYear.objects.filter(claim__network=successor).to_confirm():
                confirm_year(claim_year=row, user=build.owner(buyer))
            happened["transfer"] += 1

    @rule(newest_first=st.booleans())
    def approve_everything(self, newest_first):
        for claim in Claim.objects.order_by("-pk" if newest_first else "pk"):
            self._approve(claim)

    def _approve(self, claim):
        try:
            for statement in build.approve(claim, self.reviewer):
                happened["reduction"] += statement.difference < 0
                happened["new owner's rebate"] += bool(claim.network.predecessor_id)
        except DaysAlreadyPaid:
            happened["clash"] += 1

    @rule(steps=st.integers(0, 2))
    def prepare(self, steps):
        with suppress(runs.NothingToPay):
            run = pay.prepared_run(self.preparer)
            happened["set-off"] += run.payments.filter(lines__entry__amount__lt=0).exists()
            for _ in range(steps):
                self._advance(run)

    @precondition(lambda self: unfinished_runs().exists())
    @rule(run=CHOICE)
    def advance(self, run):
        self._advance(pick(unfinished_runs(), run))

    def _advance(self, run):
        if run.status == "prepared":
            runs.authorise_run(run=run, authoriser=self.authoriser, today=self.today)
            settlement.mark_sent(run=run, user=self.preparer)
            return
        settlement.mark_paid(run=run, user=self.preparer, paid_date=self.today, today=self.today)
        for payment in run.payments.filter(returned_date=None):
            self.in_bank[payment.operator_id] += credited(payment)

    @precondition(lambda self: unsent_runs().exists())
    @rule(run=CHOICE)
    def cancel(self, run):
        settlement.cancel_run(run=pick(unsent_runs(), run), user=self.preparer, reason="A slip")
        happened["cancellation"] += 1

    @precondition(lambda self: returnable_payments().exists())
    @rule(payment=CHOICE)
    def send_back(self, payment):
        payment = pick(returnable_payments(), payment)
        if payment.status == "paid":
            self.in_bank[payment.operator_id] -= credited(payment)
        pay.send_back(payment)
        happened["return"] += 1

    @invariant()
    def the_money_adds_up_and_no_day_counts_twice(self):
        approved, counted = defaultdict(Decimal), Counter()
        latest = Statement.objects.filter(replacement=None)
        for statement in latest.select_related("claim__network", "calculation__detail"):
            for line in statement.calculation.working.with_status(Status.CALCULATED):
                approved[statement.claim.network.operator_id] += line.rebate
                counted.update((line.mpan, day) for spell in line.spells for day in spell.period)
        assert set(counted.values()) <= {1}

        outstanding = defaultdict(Decimal, {p.operator.pk: p.net for p in payees(AREAS)})
        for payment in Payment.objects.filter(status__in=["planned", "sent"]):
            outstanding[payment.operator_id] += payment.net
        shown = balances(LedgerEntry.objects.all(), "operator")
        for operator in {*approved, *outstanding, *self.in_bank, *shown}:
            assert self.in_bank[operator] + outstanding[operator] == approved[operator]
            assert shown[operator] == Balance(approved[operator], self.in_bank[operator])

    def _check_the_reports(self):
        earned = annual_report(year=2022, areas=AREAS, basis=Basis.EARNED).total
        paid = annual_report(year=2026, areas=AREAS, basis=Basis.PAID).total
        assert earned.paid == paid.paid == sum(self.in_bank.values())
        assert earned.outstanding == paid.outstanding == earned.rebate - earned.paid
        assert discrepancies() == []


def credited(payment):
    """What the Bacs file told the bank to pay."""
    [record] = [line for line in payment.run.files.bacs.splitlines() if payment.reference in line]
    return Decimal(record[35:46]) / 100


@pytest.fixture
def people(db, quick_remittances):
    happened.clear()
    load_reference(22)
    for _ in range(3):
        build.verify_bank(build.network(supplies=[]).operator)
    return [build.staff(role, areas=[22]) for role in (Role.REVIEWER, Role.FINANCE, Role.FINANCE)]


def test_paid_plus_outstanding_is_always_approved_and_no_day_counts_twice(people):
    run_state_machine_as_test(
        lambda: Histories(*people),
        settings=settings(max_examples=6, stateful_step_count=20, phases=[Phase.generate]),
    )

    assert len(+happened) >= 4, "The histories were too dull to prove anything."


def test_a_history_with_every_awkward_case(people):
    """Chance may miss one of these, so this walks the same machine through them all."""
    history, sold = Histories(*people), build.homes(2)
    for step in (
        lambda: history.submit(sold, operator=0, at_once=True),
        lambda: history.prepare(steps=2),
        lambda: history.transfer(claim=0, operator=0, first_day=date(2022, 10, 1)),
        lambda: history.approve_everything(newest_first=True),  # The seller still has the days.
        lambda: history.approve_everything(newest_first=True),
        lambda: history.submit(build.homes(3), operator=0, at_once=True),
        lambda: history.prepare(steps=0),
        lambda: history.cancel(run=0),
        lambda: history.prepare(steps=2),
        lambda: history.send_back(payment=0),
    ):
        step()
        history.the_money_adds_up_and_no_day_counts_twice()
    history.teardown()

    assert set(+happened) == {
        *("transfer", "clash", "reduction", "new owner's rebate"),
        *("set-off", "cancellation", "return"),
    }
