"""Who may authorise a run, what they see, and the bank's timetable. Today is a Monday."""

from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from portal.errors import Refused
from portal.models import Role, User
from portal.second_person import NotASecondPerson
from portal.staff import change_staff, invite_staff
from rebates.auditing.reconciliation import discrepancies
from rebates.networks.models import Network
from rebates.operators.bank import set_bank_account, verify_bank_account
from rebates.payments import due, runs, settlement
from rebates.payments.authorisation import payment_facts
from rebates.payments.downloads import take_bacs_file
from rebates.payments.due import Standing, payees
from rebates.payments.models import RunFiles
from tests import build, pay
from tests.build import HOME_REBATE

pytestmark = pytest.mark.usefixtures("db", "quick_remittances")
MONDAY, TUESDAY, WEDNESDAY = (date(2026, 12, day) for day in (21, 22, 23))


@pytest.fixture
def claim(db, settings):
    """Approved and payable, with strict controls from then on."""
    made = pay.payable_claim()
    settings.STRICT_CONTROLS = True
    return made


def give_account(operator, number, roll_number=""):
    set_bank_account(
        operator=operator,
        user=build.owner(operator),
        password=build.PASSWORD,
        account_name="Example Estates",
        sort_code="000003",
        account_number=number,
        roll_number=roll_number,
    )
    build.verify_bank(operator)


def test_whoever_verified_an_account_cannot_authorise_the_first_payment_to_it(claim, settings):
    operator = claim.network.operator
    verifier, run = operator.bank_account.verified_by, pay.prepared_run()
    build.work()

    with pytest.raises(NotASecondPerson, match=f"You verified the bank details of {operator}"):
        runs.authorise_run(run=run, authoriser=verifier, today=MONDAY)
    assert [verifier.email] not in [m.to for m in mail.outbox if "authorising" in m.subject]

    pay.sent_run(run)
    settings.STRICT_CONTROLS = False
    pay.payable_claim(run_by=operator)
    settings.STRICT_CONTROLS = True
    second_run = pay.prepared_run()
    runs.authorise_run(run=second_run, authoriser=verifier, today=MONDAY)
    assert second_run.authorised_by == verifier


def test_one_administrator_cannot_reach_a_bacs_file_alone(finance, settings):
    """They try their own account, a second address under a colleague's name, and then a third."""
    operator = build.approved_claim().network.operator
    settings.STRICT_CONTROLS = True
    administrator = build.user(is_staff=True, is_superuser=True)
    roles = {Role.FINANCE: [22]}

    with pytest.raises(PermissionDenied):
        verify_bank_account(account=operator.bank_account, verifier=administrator, how="Rang")
    with suppress(Refused):
        change_staff(
            administrator=administrator,
            person=administrator,
            name="",
            roles=roles,
            is_superuser=True,
            is_active=True,
        )
    administrator = User.objects.get(pk=administrator.pk)
    with pytest.raises(PermissionDenied):
        pay.prepared_run(administrator, areas=[22])
    second, third = (
        invite_staff(administrator=administrator, email=email, name="A colleague", roles=roles)
        for email in ("second@example.com", "third@example.com")
    )
    verify_bank_account(account=operator.bank_account, verifier=second, how="Rang")
    run = pay.prepared_run(second)

    for authoriser in (administrator, second, third):
        with pytest.raises((NotASecondPerson, PermissionDenied)):
            runs.authorise_run(run=run, authoriser=authoriser, today=MONDAY)
    assert not RunFiles.objects.exists()
    runs.authorise_run(run=run, authoriser=finance, today=MONDAY)
    assert RunFiles.objects.exists()


def test_the_authoriser_sees_what_is_new_what_changed_and_what_is_shared(client):
    regular = build.operator(name="Regular Ltd", company_number="00000001")
    give_account(pay.payable_claim(run_by=regular).network.operator, "00000001")
    mover = pay.payable_claim(run_by=build.operator(name="Mover Ltd")).network.operator
    pay.paid_run()
    give_account(mover, "00000002")
    twin = build.operator(name="Twin Ltd", company_number="00000001")
    for operator, homes in ((regular, 3), (mover, 1), (twin, 2)):
        pay.payable_claim(homes=homes, run_by=operator)
    give_account(twin, "00000002")
    build.network(build.operator(name="Far Ltd", company_number="00000001"), area=18)
    authoriser, run = build.staff(Role.FINANCE, areas=[22]), pay.prepared_run()

    seen = {
        facts.payment.operator: (facts.change, facts.is_new_account, facts.same_account)
        for facts in payment_facts(run, authoriser)
    }

    assert seen == {
        regular: (2 * HOME_REBATE, False, ""),
        mover: (0, True, "Twin Ltd"),
        twin: (None, True, "Mover Ltd"),
    }
    client.force_login(authoriser)
    page = client.get(reverse("admin:payments_paymentrun_authorise", args=[run.pk])).text
    for words in ("First payment", "New account", "+£84.88", twin.bank_account.verified_by.email):
        assert words in page
    assert "as Regular Ltd, and 1 operator outside your licence areas" in page
    assert "Far Ltd" not in page


def test_a_run_is_prepared_and_authorised_only_before_the_banks_deadline(claim, finance, clock):
    with pytest.raises(runs.BadProcessingDate, match=r"earliest .* is 22 December"):
        runs.prepare_run(preparer=finance, areas=[22], processing_date=MONDAY, today=MONDAY)
    run = pay.prepared_run()

    for now, today in (("2026-12-21T22:31Z", MONDAY), ("2026-12-22T08:00Z", TUESDAY)):
        clock.move_to(now)
        with pytest.raises(runs.CannotAuthorise, match="22:30 on 21 December 2026, has passed"):
            runs.authorise_run(run=run, authoriser=finance, today=today)
    clock.move_to("2026-12-21T22:29Z")
    runs.authorise_run(run=run, authoriser=finance, today=MONDAY)


def test_a_run_is_sent_only_once_downloaded_and_paid_only_once_money_can_leave(claim, clock):
    clock.move_to("2027-03-30T10:00Z")
    run = pay.authorised_run()
    user, last_of_march, first_of_april = run.prepared_by, date(2027, 3, 31), date(2027, 4, 1)
    assert run.processing_date == last_of_march

    with pytest.raises(Refused, match="Nobody has downloaded"):
        settlement.mark_sent(run=run, user=user)
    take_bacs_file(run=run, user=user)
    settlement.mark_sent(run=run, user=user)
    with pytest.raises(Refused, match="before 1 April 2027"):
        settlement.mark_paid(run=run, user=user, paid_date=last_of_march, today=first_of_april)
    settlement.mark_paid(run=run, user=user, paid_date=first_of_april, today=first_of_april)


def test_a_returned_payments_account_is_verified_again_before_it_is_paid(claim, finance):
    operator = claim.network.operator
    pay.send_back(pay.paid_run().payments.get())
    assert [payee.standing for payee in payees([22])] == [Standing.UNVERIFIED]

    verify_bank_account(account=operator.bank_account, verifier=finance, how="It is open again")

    run = pay.prepared_run()
    with pytest.raises(NotASecondPerson):
        runs.authorise_run(run=run, authoriser=finance, today=MONDAY)
    assert pay.authorised_run(run).payments.get().account.account_number == "00000011"
    assert discrepancies() == []


@pytest.mark.parametrize(
    ("number", "standing"), [("00000021", Standing.UNVERIFIED), ("00000022", Standing.READY)]
)
def test_a_return_casts_doubt_on_the_same_account_if_it_was_given_anew(claim, number, standing):
    operator = claim.network.operator
    give_account(operator, "00000021")
    payment = pay.paid_run().payments.get()
    give_account(operator, number)

    pay.send_back(payment)

    assert [payee.standing for payee in payees([22])] == [standing]


def test_a_removed_network_gives_finance_no_say_over_its_operator(client):
    operator = build.network().operator
    removed = build.network(operator, area=18)
    Network.objects.filter(pk=removed.pk).update(removed_at=removed.added_at)
    elsewhere, account = build.staff(Role.FINANCE, areas=[18]), operator.bank_account
    client.force_login(elsewhere)

    with pytest.raises(PermissionDenied):
        verify_bank_account(account=account, verifier=elsewhere, how="Rang them")
    page = client.get(reverse("admin:operators_bankaccount_change", args=[account.pk]))
    assert page.status_code == 404


def test_a_payment_over_the_bacs_limit_is_held_and_the_rest_go_on(monkeypatch, settings):
    monkeypatch.setattr(due, "MAX_ITEM", Decimal(100))
    pay.payable_claim()
    pay.payable_claim(homes=2)
    settings.VAT_PERCENT = Decimal(20)  # £84.88 becomes £101.86.

    assert pay.prepared_run().payments.get().net == HOME_REBATE
    assert [payee.standing for payee in payees([22])] == [Standing.TOO_LARGE]
    with pytest.raises(runs.NothingToPay, match="£20,000,000"):
        pay.prepared_run()


def test_a_roll_number_is_the_payments_reference_even_if_two_operators_share_it():
    for homes in (1, 2):
        give_account(pay.payable_claim(homes).network.operator, "00000033", "AB/123-456")

    records = pay.authorised_run().files.bacs.splitlines()[4:6]

    assert [record[64:82] for record in records] == ["AB/123-456        "] * 2
    assert discrepancies() == []
