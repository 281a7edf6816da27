"""Keeping one operator out of a run, and the codes that a run's files carry."""

import csv
import io
from datetime import date
from decimal import Decimal

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied

from portal.errors import Refused
from portal.models import Role
from rebates.auditing.reconciliation import discrepancies
from rebates.networks.supplies import listed_supplies, replace_list
from rebates.payments import codes, holds, runs
from rebates.payments.bacs import read_credits
from rebates.payments.cautions import cautions
from rebates.payments.downloads import take_remittance
from rebates.payments.due import Standing, operators_with_pending_reductions, payees
from rebates.payments.models import Payment
from rebates.payments.totals import RunTotals
from rebates.review.remedies import CorrectNetwork, RevokeApproval, Transfer
from tests import build, pay
from tests.build import HOME_REBATE
from tests.reviewing import propose

pytestmark = pytest.mark.usefixtures("db", "quick_remittances")
TODAY = date(2026, 12, 21)


def standings():
    return [(payee.standing, payee.net) for payee in payees([22])]


def csv_rows(run):
    with run.files.csv.content.open("rb") as source:
        return list(csv.DictReader(io.StringIO(source.read().decode("utf-8-sig"))))


def lose_a_home(claim):
    supplies = listed_supplies(claim.network)[1:]
    replace_list(network=claim.network, user=build.owner(claim), supplies=supplies)
    build.work()


def test_a_hold_keeps_only_its_operator_out_until_it_is_released(finance):
    held, other = (pay.payable_claim().network.operator for _ in range(2))
    for outsider in (build.staff(Role.FINANCE, areas=[18]), build.staff(Role.REVIEWER)):
        with pytest.raises(PermissionDenied):
            holds.place_hold(operator=held, user=outsider, reason="A doubt")
    with pytest.raises(Refused, match="Give the reason"):
        holds.place_hold(operator=held, user=finance, reason=" ")

    holds.place_hold(operator=held, user=finance, reason="Ownership is disputed")

    with pytest.raises(Refused, match="already on hold"):
        holds.place_hold(operator=held, user=finance, reason="Twice")
    assert pay.prepared_run().payments.get().operator == other
    assert standings() == [(Standing.ON_HOLD, HOME_REBATE)]
    holds.release_hold(operator=held, user=finance, reason="Settled")
    assert standings() == [(Standing.READY, HOME_REBATE)]
    build.work()
    told = [message.body for message in mail.outbox if "on hold" in message.subject]
    assert "Ownership is disputed" in told[0]
    assert len(told) == 2


def test_a_later_hold_stops_a_run_until_that_payment_is_dropped_and_the_rest_is_paid(finance):
    held = pay.payable_claim(homes=2).network.operator
    pay.payable_claim()
    run = pay.prepared_run()
    payment = run.payments.get(operator=held)
    holds.place_hold(operator=held, user=finance, reason="A doubt")
    with pytest.raises(runs.CannotAuthorise, match="on hold"):
        pay.authorised_run(run)

    runs.drop_payment(payment=payment, user=finance, reason="It is held")

    with pytest.raises(Refused, match="already been dropped"):
        runs.drop_payment(payment=payment, user=finance, reason="Twice")
    pay.paid_run(run)
    build.work()
    assert [credit.amount for credit in read_credits(run.files.bacs)] == [HOME_REBATE]
    assert [row["amount"] for row in csv_rows(run)] == ["42.44"]
    assert RunTotals.of(run).total == pay.balance().paid == HOME_REBATE
    assert standings() == [(Standing.ON_HOLD, 2 * HOME_REBATE)]
    assert sum("on its way" in message.subject for message in mail.outbox) == 1
    assert not Payment.objects.visible_to(build.owner(held)).exists()
    with pytest.raises(Refused, match="dropped"):
        take_remittance(payment=payment, user=finance)
    with pytest.raises(runs.WrongRunStatus):
        runs.drop_payment(payment=run.payments.not_dropped().get(), user=finance, reason="Late")
    assert discrepancies() == []


def test_dropping_the_last_payment_cancels_the_run(finance):
    pay.payable_claim()
    payment = pay.prepared_run().payments.get()

    runs.drop_payment(payment=payment, user=finance, reason="A doubt")

    assert payment.run.status == "cancelled"
    assert standings() == [(Standing.READY, HOME_REBATE)]
    assert discrepancies() == []


def test_a_reduction_awaiting_approval_holds_the_operator_unasked():
    claim = pay.payable_claim(homes=3)
    lose_a_home(claim)
    assert standings() == [(Standing.REDUCTION, 3 * HOME_REBATE)]

    build.approve(claim)

    assert standings() == [(Standing.READY, 2 * HOME_REBATE)]


def test_a_seller_is_held_while_its_backdated_transfer_waits_for_a_second_person(settings):
    claim = pay.payable_claim()
    settings.STRICT_CONTROLS = True

    transfer = propose(Transfer(claim.network_id, build.operator().pk, date(2022, 10, 1)))

    assert transfer.is_waiting
    assert standings() == [(Standing.REDUCTION, HOME_REBATE)]


def test_the_authoriser_is_warned_of_a_change_that_is_not_yet_worked_out():
    claim = pay.payable_claim(homes=2)
    run = pay.prepared_run()
    assert cautions(run, TODAY) == []

    replace_list(network=claim.network, user=build.owner(claim), supplies=build.homes(1))

    [caution] = cautions(run, TODAY)
    assert "being worked out again" in caution


def test_under_strict_controls_a_reduction_stops_a_run_that_was_already_prepared(settings):
    claim = pay.payable_claim(homes=3)
    settings.STRICT_CONTROLS = True
    run = pay.prepared_run()
    lose_a_home(claim)

    with pytest.raises(runs.CannotAuthorise, match="awaits approval"):
        pay.authorised_run(run)
    build.approve(claim)
    with pytest.raises(runs.CannotAuthorise, match="has been lowered"):
        pay.authorised_run(run)


def test_the_finance_csv_ends_with_the_supplier_number_and_the_ledger_code(finance, settings):
    settings.VAT_PERCENT = Decimal(20)
    operator = pay.payable_claim().network.operator
    codes.set_supplier_number(operator=operator, user=finance, number="S-0042")
    codes.set_ledger_codes(codes={22: "4100.22", 18: "4100.18"}, user=finance)
    with pytest.raises(Refused, match="start with a letter"):
        codes.set_supplier_number(operator=operator, user=finance, number="=1+1")
    with pytest.raises(PermissionDenied):
        codes.set_ledger_codes(codes={22: "X"}, user=build.staff(Role.FINANCE, areas=[18]))

    rebate, vat = csv_rows(pay.authorised_run())

    assert list(rebate.items())[-3:] == [
        ("illustrative", "no"),
        ("supplier_number", "S-0042"),
        ("ledger_code", "4100.22"),
    ]
    assert (vat["supplier_number"], vat["ledger_code"]) == ("S-0042", "")


def test_a_buyer_is_held_while_a_later_day_for_its_transfer_waits_for_a_second_person(settings):
    network, buyer = build.approved_claim().network, build.operator()
    propose(Transfer(network.pk, buyer.pk, date(2022, 10, 1)))
    network.refresh_from_db()
    settings.STRICT_CONTROLS = True

    for last_day, is_held in (date(2022, 6, 30), False), (date(2022, 12, 31), True):
        propose(CorrectNetwork.of(network, last_day=last_day))
        assert (buyer.pk in operators_with_pending_reductions()) == is_held


def test_a_debt_that_arises_in_another_area_stops_a_run_that_was_already_prepared(settings):
    paid = pay.payable_claim()
    pay.paid_run()
    pay.payable_claim(run_by=paid.network.operator, area=10)
    settings.STRICT_CONTROLS = True
    run = pay.prepared_run()

    propose(RevokeApproval(paid.pk))

    with pytest.raises(runs.CannotAuthorise, match="has been lowered"):
        pay.authorised_run(run)


def test_the_operator_is_told_why_its_hold_was_lifted(finance):
    operator = build.network().operator
    holds.place_hold(operator=operator, user=finance, reason="A director has left")

    holds.release_hold(operator=operator, user=finance, reason="The new one has signed")
    build.work()

    assert "The new one has signed" in mail.outbox[-1].body
