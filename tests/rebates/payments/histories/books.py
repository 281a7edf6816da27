"""What must be true after every step of a history.

The expected figures come from the statements' working, the Bacs files and the steps themselves,
never from the tables that guard against double payment.
"""

from collections import Counter, defaultdict
from decimal import Decimal

from django.db import transaction
from django.utils import timezone
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant

from portal.areas import AREAS
from rebates.auditing.decisions import decision_faults
from rebates.auditing.reconciliation import discrepancies
from rebates.auditing.verification import claim_faults
from rebates.claims.models import Claim, Statement
from rebates.payments.accrual import accrual
from rebates.payments.balances import Balance, balances
from rebates.payments.debts import debts
from rebates.payments.due import payees
from rebates.payments.models import LedgerEntry, Payment, Recovery
from rebates.payments.report import Basis, annual_report
from tariffs.method.working import Status

CHOICE = st.integers(0, 11)


def pick(rows, choice):
    """The first of `rows` by id is 0, and the last is -1."""
    rows = list(rows.order_by("pk"))
    return rows[choice % len(rows)]


class Books(RuleBasedStateMachine):
    """`happened` counts what took effect, as many a step is rightly refused."""

    def __init__(self, reviewers, finance, happened):
        super().__init__()
        self.reviewer, self.second_reviewer, self.appeal_reviewer = reviewers
        self.preparer, self.authoriser = finance
        self.happened = happened
        self.today, self.savepoint = timezone.localdate(), transaction.savepoint()
        self.sent, self.repaid = defaultdict(Decimal), defaultdict(Decimal)

    def teardown(self):
        try:
            self._check_the_reports()
        finally:
            transaction.savepoint_rollback(self.savepoint)

    @invariant()
    def the_money_adds_up_and_no_day_counts_twice(self):
        approved, counted = defaultdict(Decimal), Counter()
        latest = Statement.objects.filter(replacement=None)
        for statement in latest.select_related("claim__network", "calculation__detail"):
            for line in statement.calculation.working.with_status(Status.CALCULATED):
                approved[statement.claim.network.operator_id] += line.rebate
                counted.update((line.mpan, day) for spell in line.spells for day in spell.period)
        assert set(counted.values()) <= {1}

        waiting = {payee.operator.pk: payee.net for payee in payees(AREAS)}
        owed = {debt.operator.pk: -debt.amount for debt in debts(AREAS)}
        assert owed == {operator: net for operator, net in waiting.items() if net < 0}
        outstanding, forgiven = defaultdict(Decimal, waiting), defaultdict(Decimal)
        for payment in Payment.objects.filter(status__in=["planned", "sent"]):
            outstanding[payment.operator_id] += payment.net
        for write_off in Recovery.objects.filter(kind="write_off"):
            forgiven[write_off.operator_id] += write_off.net
        shown = balances(LedgerEntry.objects.all(), "operator")
        for each in {*approved, *outstanding, *self.sent, *shown}:
            sent, repaid = self.sent[each], self.repaid[each]
            assert sent - repaid + outstanding[each] == approved[each] + forgiven[each]
            assert shown[each] == Balance(approved[each], sent, False, repaid, forgiven[each])

    def _check_the_reports(self):
        earned = annual_report(year=2022, areas=AREAS, basis=Basis.EARNED).total
        paid = annual_report(year=2026, areas=AREAS, basis=Basis.PAID).total
        assert earned.paid == paid.paid == sum(self.sent.values())
        assert earned.received == paid.received == sum(self.repaid.values())
        assert paid.rebate == paid.paid - paid.received
        outstanding = earned.rebate - earned.paid + earned.received + earned.written_off
        assert earned.outstanding == paid.outstanding == outstanding
        assert accrual(day=self.today, areas=AREAS).total.approved_unpaid == outstanding
        assert [*discrepancies(), *decision_faults()] == []
        assert [fault for claim in Claim.objects.all() for fault in claim_faults(claim)] == []
