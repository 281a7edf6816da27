from datetime import date
from decimal import Decimal

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction

from portal import audit
from portal.errors import Refused
from portal.models import Role
from rebates.auditing.reconciliation import discrepancies
from rebates.operators.bank import set_bank_account
from rebates.payments import runs, settlement
from rebates.payments.balances import Balance, balances
from rebates.payments.due import Standing, payees
from rebates.payments.models import LedgerEntry, Payment, PaymentLine, PaymentRun
from tariffs.reference import load_estimates, load_reference
from tests import build, pay
from tests.build import HOME_REBATE

pytestmark = pytest.mark.usefixtures("db", "quick_remittances")
TODAY = date(2026, 12, 21)


def standings(*areas):
    return [(payee.standing, payee.net) for payee in payees(areas or [22])]


def change_bank_details(operator):
    set_bank_account(
        operator=operator,
        user=build.owner(operator),
        password=build.PASSWORD,
        account_name="Someone else",
        sort_code="000003",
        account_number="00000033",
    )


def test_a_run_makes_one_payment_to_each_operator():
    landlord = pay.payable_claim(homes=2).network.operator
    pay.payable_claim(run_by=landlord)
    other = pay.payable_claim().network.operator

    run = pay.paid_run()

    paid = {payment.operator: payment.total for payment in run.payments.all()}
    assert paid == {landlord: 3 * HOME_REBATE, other: HOME_REBATE}
    assert pay.balance() == Balance(approved=4 * HOME_REBATE, paid=4 * HOME_REBATE)
    assert discrepancies() == []


def test_money_is_outstanding_until_the_run_is_paid_but_no_other_run_can_take_it():
    pay.payable_claim()
    pay.sent_run()

    assert pay.balance().due == HOME_REBATE
    with pytest.raises(runs.NothingToPay):
        pay.prepared_run()


def test_the_database_refuses_an_entry_in_two_live_payments():
    pay.payable_claim()
    pay.payable_claim()
    first, second = pay.prepared_run().payments.all()

    with pytest.raises(IntegrityError), transaction.atomic():
        PaymentLine.objects.create(payment=second, entry=first.lines.get().entry)


def test_the_preparer_cannot_authorise_even_by_going_round_the_service(finance):
    pay.payable_claim()
    run = pay.prepared_run(finance)

    with pytest.raises(Refused, match="someone else"):
        runs.authorise_run(run=run, authoriser=finance, today=TODAY)
    with pytest.raises(IntegrityError), transaction.atomic():
        PaymentRun.objects.update(status="authorised", authorised_by=finance)
    with pytest.raises(IntegrityError), transaction.atomic():
        PaymentRun.objects.update(status="sent")


def test_only_finance_in_every_area_of_a_run_can_act_on_it():
    pay.payable_claim()
    pay.payable_claim(area=18)
    south_west = build.staff(Role.FINANCE, areas=[22])

    with pytest.raises(PermissionDenied):
        pay.prepared_run(south_west, areas=[18, 22])
    run = pay.prepared_run()
    for outsider in (south_west, build.staff(Role.AUDITOR, Role.REVIEWER)):
        with pytest.raises(PermissionDenied):
            runs.authorise_run(run=run, authoriser=outsider, today=TODAY)


def test_those_who_can_authorise_a_run_are_emailed(finance):
    pay.payable_claim()
    colleague = build.staff(Role.FINANCE, areas=[22])
    elsewhere = build.staff(Role.FINANCE, areas=[18])

    pay.prepared_run(finance)
    build.work()

    asked = {m.to[0]: m.body for m in mail.outbox if "needs authorising" in m.subject}
    assert "1 payment totalling £42.44" in asked[colleague.email]
    assert asked.keys().isdisjoint({finance.email, elsewhere.email})


@pytest.mark.parametrize(
    ("day", "message"),
    [
        (date(2026, 12, 18), "in the past"),
        (date(2026, 12, 25), "next working day is 29 December"),
        (date(2026, 12, 27), "weekend"),
        (date(2026, 12, 28), "bank holiday"),  # Boxing Day falls on the Saturday.
        (date(2027, 12, 21), "within the next 30 days"),
    ],
)
def test_the_processing_date_is_a_working_day_soon(finance, day, message):
    with pytest.raises(runs.BadProcessingDate, match=message):
        runs.prepare_run(preparer=finance, areas=[22], processing_date=day, today=TODAY)


def test_a_run_cannot_be_authorised_after_its_processing_date(finance):
    pay.payable_claim()
    with pytest.raises(Refused, match="has passed"):
        runs.authorise_run(run=pay.prepared_run(), authoriser=finance, today=date(2026, 12, 22))


def test_no_run_is_prepared_until_the_payers_account_is_set(settings):
    settings.BACS_SERVICE_USER_NUMBER, settings.BACS_SORT_CODE = "", "12-34"
    with pytest.raises(Refused, match=r"PORTAL_BACS_SUN \(6 digits\), PORTAL_BACS_SORT_CODE"):
        pay.prepared_run()


def test_unverified_bank_details_hold_only_their_own_operator():
    held = build.approved_claim().network.operator
    ready = pay.payable_claim().network.operator

    assert pay.prepared_run().payments.get().operator == ready
    assert standings() == [(Standing.UNVERIFIED, HOME_REBATE)]
    build.verify_bank(held)
    assert pay.prepared_run().payments.get().operator == held


def test_changed_bank_details_stop_authorisation_even_once_verified():
    operator = pay.payable_claim().network.operator
    run = pay.prepared_run()
    change_bank_details(operator)
    build.verify_bank(operator)

    with pytest.raises(Refused, match=f"{operator} changed after"):
        pay.authorised_run(run)


def test_an_overpayment_is_owed_until_later_payments_cover_it():
    claim = pay.payable_claim(homes=3)
    operator = claim.network.operator
    pay.paid_run()
    pay.correct(claim, homes=1)
    assert pay.balance().owed_back == 2 * HOME_REBATE

    pay.payable_claim(run_by=operator)
    assert standings() == [(Standing.OWES, -HOME_REBATE)]
    with pytest.raises(runs.NothingToPay):
        pay.prepared_run()

    pay.payable_claim(homes=4, run_by=operator)
    assert pay.paid_run().payments.get().total == (4 + 1 - 2) * HOME_REBATE
    assert pay.balance().outstanding == 0


def test_entries_that_cancel_out_make_no_payment():
    claim = pay.payable_claim(homes=2)
    pay.paid_run()
    pay.correct(claim, homes=3)
    pay.correct(claim, homes=2)

    assert standings() == []


def test_an_overpayment_in_another_area_holds_the_operator_until_a_run_covers_both():
    claim = pay.payable_claim(homes=2)
    pay.paid_run()
    pay.correct(claim, homes=1)
    scottish = pay.payable_claim(homes=5, area=18, run_by=claim.network.operator)
    rebate = scottish.statements.get().total

    assert standings(18) == [(Standing.OWES_ELSEWHERE, rebate)]
    assert pay.prepared_run(areas=[18, 22]).payments.get().total == rebate - HOME_REBATE


def test_a_run_leaves_what_is_due_in_other_areas():
    operator = pay.payable_claim().network.operator
    scottish = pay.payable_claim(area=18, run_by=operator)

    assert pay.prepared_run(areas=[22]).payments.get().total == HOME_REBATE
    assert standings(18, 22) == [(Standing.READY, scottish.statements.get().total)]


def test_estimates_are_paid_only_in_the_demo(settings, finance):
    settings.DEMO = True
    load_reference(22)
    load_estimates(22, up_to_year=2023)
    pay.payable_claim()
    run = pay.prepared_run()
    assert run.is_illustrative

    settings.DEMO = False
    with pytest.raises(Refused, match="estimates"):
        pay.authorised_run(run)
    settlement.cancel_run(run=run, user=finance, reason="Demo figures")
    assert pay.prepared_run().payments.get().total == HOME_REBATE


def test_vat_is_fixed_at_preparation_and_kept_out_of_the_ledger(settings):
    pay.payable_claim()
    settings.VAT_PERCENT = Decimal(20)
    run = pay.prepared_run()
    settings.VAT_PERCENT = Decimal(5)

    payment = pay.paid_run(run).payments.get()

    # 20% of 42.44 is 8.488.
    assert (payment.vat, payment.total) == (Decimal("8.49"), Decimal("50.93"))
    assert pay.balance().paid == HOME_REBATE
    assert discrepancies() == []


def test_cancelling_makes_the_entries_due_again(finance):
    pay.payable_claim()
    settlement.cancel_run(run=pay.authorised_run(), user=finance, reason="Wrong date")

    assert standings() == [(Standing.READY, HOME_REBATE)]
    assert discrepancies() == []


def test_each_step_needs_the_one_before(finance):
    pay.payable_claim()
    run = pay.prepared_run()
    stale = PaymentRun.objects.get()

    with pytest.raises(runs.WrongRunStatus):
        settlement.mark_sent(run=run, user=finance)
    with pytest.raises(runs.WrongRunStatus):
        settlement.mark_paid(run=run, user=finance, paid_date=TODAY, today=TODAY)
    pay.sent_run(run)
    with pytest.raises(runs.WrongRunStatus):
        settlement.cancel_run(run=stale, user=finance, reason="Too late")


@pytest.mark.parametrize("day", [date(2026, 12, 20), date(2026, 12, 22)])
def test_the_date_paid_is_from_the_processing_date_to_today(finance, day):
    pay.payable_claim()
    with pytest.raises(Refused, match="The date paid cannot"):
        settlement.mark_paid(run=pay.sent_run(), user=finance, paid_date=day, today=TODAY)


def test_a_returned_payment_is_due_again_and_keeps_its_history():
    claim = pay.payable_claim()
    payment = pay.paid_run().payments.get()

    pay.send_back(payment)
    assert pay.balance() == Balance(approved=HOME_REBATE)
    with pytest.raises(Refused, match="already"):
        pay.send_back(payment)
    pay.paid_run()
    build.work()

    assert pay.balance().paid == HOME_REBATE
    assert (payment.paid_date, payment.returned_date, payment.lines.count()) == (TODAY, TODAY, 1)
    assert any("Account closed" in message.body for message in mail.outbox)
    timeline = audit.history(claim, viewer=build.owner(claim)).values_list("action", flat=True)
    assert list(timeline[:3]) == ["claim.paid", "claim.returned", "claim.paid"]
    assert discrepancies() == []


def test_a_payment_returned_before_the_run_is_paid_never_counts_as_paid(finance):
    pay.payable_claim()
    pay.payable_claim(homes=2)
    run = pay.sent_run()
    pay.send_back(run.payments.get(net=HOME_REBATE))

    settlement.mark_paid(run=run, user=finance, paid_date=TODAY, today=TODAY)

    assert pay.balance() == Balance(approved=3 * HOME_REBATE, paid=2 * HOME_REBATE)


def test_a_file_that_the_bank_rejects_is_all_due_again(finance):
    pay.payable_claim()
    settlement.reject_run(run=pay.sent_run(), user=finance, reason="Over the limit", today=TODAY)
    build.work()

    assert standings() == [(Standing.READY, HOME_REBATE)]
    assert "delayed" in mail.outbox[-1].subject
    assert not any("on its way" in message.subject for message in mail.outbox)
    assert Payment.objects.get().status == "returned"
    assert discrepancies() == []


def test_balances_take_one_query(django_assert_num_queries):
    paid = pay.payable_claim(homes=2).network
    pay.paid_run()
    unpaid = pay.payable_claim().network

    with django_assert_num_queries(1):
        found = balances(LedgerEntry.objects.all(), "network")

    assert found == {
        paid.pk: Balance(2 * HOME_REBATE, 2 * HOME_REBATE),
        unpaid.pk: Balance(HOME_REBATE),
    }
