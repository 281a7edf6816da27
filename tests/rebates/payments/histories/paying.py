"""The steps that finance takes in a history."""

from contextlib import suppress
from decimal import Decimal

from hypothesis import strategies as st
from hypothesis.stateful import precondition, rule

from portal.areas import AREAS
from portal.errors import Refused
from rebates.claims.models import ClaimYear
from rebates.operators.models import BankAccount, Operator
from rebates.payments import codes, holds, recovery, runs, settlement
from rebates.payments.debts import debts, repayable_by
from rebates.payments.downloads import take_bacs_file
from rebates.payments.exports import ledger_table
from rebates.payments.models import Payment, PaymentRun, Recovery, WriteOffRequest
from rebates.payments.working_days import next_working_day, previous_working_day
from tariffs.method.rounding import to_penny
from tests import build, pay
from tests.rebates.payments.histories.books import CHOICE, Books, pick

SHARE = st.sampled_from([Decimal("0.3"), Decimal(1)])


def runs_that_are(*statuses):
    return PaymentRun.objects.filter(status__in=statuses)


def droppable_payments():
    return Payment.objects.filter(run__status="prepared", status="planned")


def returnable_payments():
    return Payment.objects.filter(status__in=["sent", "paid"])


def reversible_recoveries():
    return Recovery.objects.filter(reverses=None, reversals=None).exclude(kind="demand")


def overpaid_operators():
    return Operator.objects.filter(ledger__amount__lt=0).distinct()


def pick_debt(choice):
    owed = debts(AREAS)
    return owed[choice % len(owed)]


def credited(payment):
    """What the Bacs file told the bank to pay."""
    [record] = [line for line in payment.run.files.bacs.splitlines() if payment.reference in line]
    return Decimal(record[35:46]) / 100


class FinanceSteps(Books):
    """Each run is dated so that its money leaves today."""

    @property
    def _file_date(self):
        return previous_working_day(previous_working_day(self.today))

    @rule(steps=st.integers(0, 2))
    def prepare(self, steps):
        with suppress(runs.NothingToPay):
            run = runs.prepare_run(
                preparer=self.preparer,
                areas=[22],
                processing_date=next_working_day(self._file_date),
                today=self._file_date,
            )
            paid = set(run.payments.values_list("operator", flat=True))
            lowered = (row for row in ClaimYear.objects.to_approve() if row.difference < 0)
            assert paid.isdisjoint(row.claim.network.operator_id for row in lowered)
            assert not any(each.operator.holds.in_force() for each in run.payments.all())
            self.happened["set-off"] += run.payments.filter(lines__entry__amount__lt=0).exists()
            for _ in range(steps):
                self._advance(run)

    @precondition(lambda self: runs_that_are("prepared", "sent").exists())
    @rule(run=CHOICE)
    def advance(self, run):
        with suppress(runs.CannotAuthorise):
            self._advance(pick(runs_that_are("prepared", "sent"), run))

    def _advance(self, run):
        if run.status == "prepared":
            runs.authorise_run(run=run, authoriser=self.authoriser, today=self._file_date)
            take_bacs_file(run=run, user=self.preparer)
            settlement.mark_sent(run=run, user=self.preparer)
            return
        settlement.mark_paid(run=run, user=self.preparer, paid_date=self.today, today=self.today)
        for payment in run.payments.filter(returned_date=None, dropped_at=None):
            self.sent[payment.operator_id] += credited(payment)

    @precondition(lambda self: runs_that_are("prepared").exists())
    @rule(run=CHOICE)
    def cancel(self, run):
        run = pick(runs_that_are("prepared"), run)
        settlement.cancel_run(run=run, user=self.preparer, reason="A slip")
        self.happened["cancellation"] += 1

    @precondition(lambda self: droppable_payments().exists())
    @rule(payment=CHOICE)
    def drop(self, payment):
        payment = pick(droppable_payments(), payment)
        runs.drop_payment(payment=payment, user=self.authoriser, reason="A doubt")
        self.happened["drop"] += 1

    @precondition(lambda self: returnable_payments().exists())
    @rule(payment=CHOICE, verify_again=st.booleans())
    def send_back(self, payment, verify_again):
        payment = pick(returnable_payments(), payment)
        if payment.status == "paid":
            self.sent[payment.operator_id] -= credited(payment)
        pay.send_back(payment)
        self.happened["return"] += 1
        if verify_again:
            for account in BankAccount.objects.filter(verified_at=None, replaced_at=None):
                build.verify_bank(account.operator)

    @rule(operator=CHOICE)
    def hold_or_release(self, operator):
        operator = pick(Operator.objects, operator)
        is_held = operator.holds.in_force().exists()
        act = holds.release_hold if is_held else holds.place_hold
        act(operator=operator, user=self.preparer, reason="A doubt")
        self.happened["release" if is_held else "hold"] += 1

    @precondition(lambda self: debts(AREAS))
    @rule(debt=CHOICE)
    def demand(self, debt):
        operator = pick_debt(debt).operator
        with suppress(Refused):
            recovery.issue_demand(operator=operator, user=self.preparer, today=self.today)
            self.happened["demand"] += 1

    @precondition(lambda self: overpaid_operators().exists())
    @rule(debt=CHOICE, share=SHARE)
    def receive(self, debt, share):
        debt = repayable_by(pick(overpaid_operators(), debt), AREAS)
        reference = f"Transfer {Recovery.objects.count()}"
        if debt and (amount := to_penny(debt.amount * share)):
            pay.receive(debt.operator, amount, self.preparer, reference)
            self.repaid[debt.operator.pk] += amount
            self.happened["receipt"] += 1

    @precondition(lambda self: debts(AREAS))
    @rule(debt=CHOICE, share=SHARE, at_once=st.booleans())
    def propose_a_write_off(self, debt, share, at_once):
        debt = pick_debt(debt)
        with suppress(Refused):
            pay.propose_write_off(debt.operator, to_penny(debt.amount * share), self.preparer)
            if at_once:
                self.decide_a_write_off(request=-1, agrees=True)

    @precondition(lambda self: WriteOffRequest.objects.waiting().exists())
    @rule(request=CHOICE, agrees=st.booleans())
    def decide_a_write_off(self, request, agrees):
        request = pick(WriteOffRequest.objects.waiting(), request)
        with suppress(Refused):
            if agrees:
                recovery.agree_write_off(request=request, user=self.authoriser, today=self.today)
            else:
                recovery.decline_write_off(request=request, user=self.authoriser, reason="No")
            self.happened["write-off" if agrees else "declined write-off"] += 1

    @precondition(lambda self: reversible_recoveries().exists())
    @rule(step=CHOICE)
    def reverse(self, step):
        step = pick(reversible_recoveries(), step)
        recovery.reverse_recovery(
            recovery=step, user=self.preparer, reason="A slip", today=self.today
        )
        if step.kind == "receipt":
            self.repaid[step.operator_id] -= step.net
        self.happened["reversal"] += 1

    @rule(operator=CHOICE)
    def set_codes_and_export(self, operator):
        operator = pick(Operator.objects, operator)
        codes.set_supplier_number(operator=operator, user=self.preparer, number=f"S{operator.pk}")
        codes.set_ledger_codes(codes={22: "4100"}, user=self.preparer)
        table = ledger_table(operator.ledger.all())
        assert {tuple(row[-2:]) for row in table.rows} <= {(f"S{operator.pk}", "4100")}
        self.happened["export"] += 1
