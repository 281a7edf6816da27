"""Debts. A home earns £42.44, so a claim paid for three homes that has one owes £84.88."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from portal.areas import AREAS
from portal.errors import Refused
from portal.models import Role
from portal.second_person import NotASecondPerson
from rebates.auditing.reconciliation import discrepancies
from rebates.payments import recovery
from rebates.payments.debts import by_age, debts
from rebates.payments.downloads import take_demand
from rebates.payments.due import payees
from rebates.payments.exports import ledger_table
from rebates.payments.models import LedgerEntry, Recovery
from rebates.payments.report import Amounts, Basis, annual_report
from rebates.payments.runs import drop_payment
from tests import build, pay
from tests.build import HOME_REBATE
from tests.reading import pdf_words

pytestmark = pytest.mark.django_db
quick = pytest.mark.usefixtures("quick_remittances")
TODAY = date(2026, 12, 21)


def owed(areas=AREAS):
    return [debt.amount for debt in debts(areas)]


def totals(year, basis):
    return annual_report(year=year, areas=AREAS, basis=basis).total


def subjects():
    build.work()
    return "\n".join(message.subject for message in mail.outbox)


def test_a_demand_is_a_pdf_and_a_ledger_entry_and_asks_for_the_vat_back(
    finance, settings, monkeypatch
):
    monkeypatch.setattr("rebates.payments.remittances.render_pdf", lambda *arguments: b"%PDF-")
    settings.VAT_PERCENT = Decimal(20)
    claim = pay.overpaid_claim(name="<b>Quay</b>")
    operator, settings.VAT_PERCENT = claim.network.operator, Decimal(5)

    demand = recovery.issue_demand(operator=operator, user=finance, today=TODAY)

    with take_demand(demand=demand, user=build.owner(claim)).content.open("rb") as letter:
        text = pdf_words(letter.read())
    # 20% of 84.88 is 16.976.
    for expected in ("£101.86", "by 20 January 2027", "<b>Quay</b>", "£84.88", "20% £16.98"):
        assert expected in text
    assert f"{claim.reference}-2022-2" in text
    assert list(demand.entries.values_list("amount", "demanded")) == [(0, Decimal("84.88"))]
    assert owed() == [Decimal("84.88")]
    assert "Please repay £101.86 including VAT" in subjects()
    with pytest.raises(Refused, match="already asked"):
        recovery.issue_demand(operator=operator, user=finance, today=TODAY)
    with pytest.raises(PermissionDenied):
        take_demand(demand=demand, user=build.owner(build.operator()))

    receipt = pay.receive(operator, Decimal("101.86"))
    assert (receipt.net, receipt.vat, owed()) == (Decimal("84.88"), Decimal("16.98"), [])
    assert discrepancies() == []


@quick
def test_receipts_and_a_write_off_settle_a_debt_and_the_reports_follow(clock):
    operator = pay.overpaid_claim().network.operator
    pay.receive(operator, Decimal(50))
    clock.move_to("2027-04-01T09:00Z")
    pay.receive(operator, Decimal(30))
    pay.write_off(operator, Decimal("4.88"))

    assert (owed(), payees(AREAS), pay.balance().outstanding) == ([], [], 0)
    one, three = HOME_REBATE, 3 * HOME_REBATE
    assert totals(2022, Basis.EARNED) == Amounts(
        one, three, one - three, three, received=Decimal(80), written_off=Decimal("4.88")
    )
    in_2026 = Amounts(one, three, Decimal(-50), three, Decimal("-34.88"), received=Decimal(50))
    assert totals(2026, Basis.PAID) == in_2026
    assert totals(2027, Basis.PAID).rebate == -30

    pay.payable_claim(run_by=operator)
    assert pay.paid_run().payments.get().total == one
    assert totals(2026, Basis.PAID) == in_2026
    assert totals(2027, Basis.PAID).rebate == one - 30
    table = ledger_table(LedgerEntry.objects.all())
    kinds = [row[table.headings.index("kind")] for row in table.rows]
    assert kinds == ["rebate", "adjustment", "receipt", "receipt", "write_off", "rebate"]
    assert "We have written off" in subjects()
    assert discrepancies() == []


@quick
def test_an_operator_may_repay_what_was_demanded_although_a_later_rebate_would_cover_it(finance):
    operator = pay.overpaid_claim().network.operator
    recovery.issue_demand(operator=operator, user=finance, today=TODAY)
    pay.payable_claim(homes=5, run_by=operator)
    assert owed() == []
    setting_off = pay.prepared_run().payments.get()
    with pytest.raises(recovery.NothingOwed, match="drop that payment first"):
        pay.receive(operator, 2 * HOME_REBATE)
    drop_payment(payment=setting_off, user=finance, reason="It has repaid us")

    pay.receive(operator, 2 * HOME_REBATE)

    assert pay.paid_run().payments.get().net == 5 * HOME_REBATE
    assert discrepancies() == []


@quick
def test_a_receipt_that_cannot_be_right_is_refused(finance):
    operator = pay.overpaid_claim().network.operator
    pay.receive(operator, Decimal(10))
    good = {"amount": Decimal(1), "received_date": TODAY, "reference": "Bank transfer"}

    for wrong, message in [
        ({"amount": Decimal("74.89")}, "Only £74.88 is owed"),
        ({"amount": Decimal(0)}, "above nil"),
        ({"amount": Decimal("0.001")}, "pounds and pence"),
        ({"amount": Decimal(10)}, "same amount, date and reference"),
        ({"received_date": date(2026, 12, 22)}, "date received"),
        ({"received_date": date(2026, 12, 20)}, "when the debt arose"),
        ({"reference": " "}, "Give the"),
    ]:
        with pytest.raises(Refused, match=message):
            recovery.record_receipt(operator=operator, user=finance, today=TODAY, **good | wrong)
    for outsider in (build.staff(Role.FINANCE, areas=[18]), build.staff(Role.AUDITOR)):
        with pytest.raises(PermissionDenied):
            pay.receive(operator, Decimal(1), outsider)
    assert owed() == [Decimal("74.88")]


@quick
def test_a_write_off_needs_a_second_person_and_a_debt_that_still_stands(finance):
    operator = pay.overpaid_claim().network.operator
    request = pay.propose_write_off(operator, Decimal("84.88"), finance)
    second = build.staff(Role.FINANCE)
    assert owed() == [Decimal("84.88")]

    with pytest.raises(NotASecondPerson):
        recovery.agree_write_off(request=request, user=finance, today=TODAY)
    with pytest.raises(PermissionDenied):
        recovery.agree_write_off(
            request=request, user=build.staff(Role.FINANCE, areas=[18]), today=TODAY
        )
    with pytest.raises(IntegrityError), transaction.atomic():
        Recovery.objects.create(
            operator=operator,
            kind="write_off",
            net=1,
            is_illustrative=False,
            effective_date=TODAY,
            recorded_by=finance,
        )
    pay.receive(operator, Decimal(80))
    with pytest.raises(recovery.BadAmount, match=r"fallen to £4\.88"):
        recovery.agree_write_off(request=request, user=second, today=TODAY)
    recovery.decline_write_off(request=request, user=second, reason="It has paid")
    with pytest.raises(Refused, match="already been decided"):
        recovery.agree_write_off(request=request, user=second, today=TODAY)
    assert owed() == [Decimal("4.88")]


@quick
def test_nothing_is_demanded_or_written_off_while_the_payment_could_still_be_stopped(finance):
    claim = pay.payable_claim(homes=3)
    pay.authorised_run()
    pay.correct(claim, homes=1)

    with pytest.raises(Refused, match="not yet paid"):
        recovery.issue_demand(operator=claim.network.operator, user=finance, today=TODAY)
    with pytest.raises(Refused, match="not yet paid"):
        pay.propose_write_off(claim.network.operator, Decimal(1))


@quick
def test_what_was_written_off_is_not_paid_again_when_the_rebate_is_restored():
    claim = pay.overpaid_claim()
    pay.write_off(claim.network.operator, 2 * HOME_REBATE)

    pay.correct(claim, homes=2)
    assert (payees(AREAS), pay.balance().written_off) == ([], HOME_REBATE)
    pay.correct(claim, homes=4)

    assert [payee.net for payee in payees(AREAS)] == [HOME_REBATE]
    assert pay.balance().written_off == 0
    assert discrepancies() == []


@quick
def test_what_was_written_off_is_not_paid_when_the_overpayment_comes_back_from_the_bank():
    operator = pay.overpaid_claim().network.operator
    pay.write_off(operator, 2 * HOME_REBATE)

    pay.send_back(operator.payments.get())

    assert [payee.net for payee in payees(AREAS)] == [HOME_REBATE]
    assert discrepancies() == []


@quick
def test_a_reversed_receipt_is_owed_again_from_when_it_first_was(finance, clock):
    operator = pay.overpaid_claim().network.operator
    clock.shift(timedelta(days=40))
    receipt, today = pay.receive(operator, 2 * HOME_REBATE), timezone.localdate()

    reversal = recovery.reverse_recovery(
        recovery=receipt, user=finance, reason="The cheque bounced", today=today
    )

    [debt] = debts(AREAS)
    assert (debt.amount, debt.since) == (2 * HOME_REBATE, TODAY)
    for done in (receipt, reversal):
        with pytest.raises(Refused, match="reversed"):
            recovery.reverse_recovery(recovery=done, user=finance, reason="Again", today=today)
    assert "We have reversed a receipt" in subjects()
    assert discrepancies() == []


@quick
def test_debts_are_aged_and_credits_in_any_area_settle_the_oldest_first(clock):
    claim = pay.overpaid_claim(paid_for=6, homes=4)
    clock.shift(timedelta(days=60))
    pay.correct(claim, homes=1)
    scottish = pay.payable_claim(area=18, run_by=claim.network.operator).statements.get().total

    [debt] = debts([22])

    assert debts([18]) == []
    older, newer = 2 * HOME_REBATE - scottish, 3 * HOME_REBATE
    assert by_age(debt.parts, TODAY + timedelta(days=90)) == [newer, 0, older, 0]
    assert by_age(debt.parts, TODAY + timedelta(days=91)) == [0, newer, 0, older]


@quick
def test_tampering_with_a_debts_records_is_reported(finance):
    operator = pay.overpaid_claim().network.operator
    recovery.issue_demand(operator=operator, user=finance, today=TODAY)
    pay.receive(operator, Decimal(10))
    pay.write_off(operator, Decimal(20))
    entries, steps = "UPDATE payments_ledgerentry SET", "UPDATE payments_recovery SET"

    for sql, finding in [
        (f"{entries} amount = 11 WHERE kind = 'receipt'", "entries add up to £11.00"),
        (f"{entries} amount = 1 WHERE kind = 'demand'", "moves money"),
        (f"{entries} amount = 99 WHERE kind = 'write_off'", "more was written off"),
        (f"{entries} kind = 'receipt' WHERE kind = 'write_off'", "another kind"),
        (f"{steps} agreed_by_id = {finance.pk} WHERE kind = 'write_off'", "audit log"),
        (f"{steps} effective_date = '2026-03-31' WHERE kind = 'receipt'", "audit log"),
        ("DELETE FROM payments_demandletter", "letter that is missing"),
    ]:
        with transaction.atomic(), connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
                for table in ("ledgerentry", "recovery", "demandletter"):
                    cursor.execute(f"DROP TRIGGER append_only ON payments_{table}")
            cursor.execute(sql)
            assert finding in "\n".join(discrepancies()), sql
            transaction.set_rollback(True)
    assert discrepancies() == []


@quick
def test_instalments_that_add_up_to_the_demand_settle_it_however_their_vat_rounds(settings):
    settings.VAT_PERCENT = Decimal(20)
    operator = pay.overpaid_claim().network.operator  # £84.88 and VAT make £101.86.
    pay.receive(operator, Decimal("50.00"))

    with pytest.raises(recovery.BadAmount):
        pay.receive(operator, Decimal("51.87"))
    pay.receive(operator, Decimal("51.86"))

    assert (owed(), payees(AREAS), discrepancies()) == ([], [], [])


@quick
def test_money_for_a_debt_that_was_written_off_is_not_simply_to_be_refunded():
    operator = pay.overpaid_claim().network.operator
    pay.write_off(operator, Decimal("84.88"))

    with pytest.raises(recovery.NothingOwed, match="reverse the write-off first"):
        pay.receive(operator, Decimal(10))
