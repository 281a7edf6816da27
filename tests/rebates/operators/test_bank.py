import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied
from django.db import connection

from portal.errors import Refused
from portal.models import Event, Role
from rebates.operators.bank import WrongPassword, set_bank_account, verify_bank_account
from tests import build


@pytest.fixture
def operator(db):
    return build.network().operator


def change(operator, user=None, password=build.PASSWORD):
    return set_bank_account(
        operator=operator,
        user=user or build.owner(operator),
        password=password,
        account_name="New name",
        sort_code="987654",
        account_number="87654321",
    )


def test_new_details_replace_the_old_unverified_and_every_member_is_told(operator):
    operator.memberships.create(user=build.user())
    build.verify_bank(operator)
    build.work()
    mail.outbox.clear()
    account = change(operator)
    build.work()
    assert (operator.bank_account, account.verified_at) == (account, None)
    assert sorted(message.to[0] for message in mail.outbox) == sorted(operator.member_emails())


def test_the_full_numbers_reach_neither_the_database_the_log_nor_an_email(operator):
    change(operator)
    build.work()
    with connection.cursor() as cursor:
        cursor.execute("SELECT sort_code, account_number FROM operators_bankaccount")
        kept = str([cursor.fetchall(), *Event.objects.values(), mail.outbox[-1].body])
    assert "ending 4321" in kept
    assert "987654" not in kept
    assert "87654321" not in kept


def test_a_change_needs_a_member_and_their_password(operator):
    with pytest.raises(WrongPassword):
        change(operator, password="a guess")
    with pytest.raises(PermissionDenied):
        change(operator, user=build.user())
    assert operator.bank_accounts.count() == 1


def test_only_the_areas_finance_staff_can_verify(operator):
    for verifier in (build.staff(Role.REVIEWER), build.staff(Role.FINANCE, areas=[10])):
        with pytest.raises(PermissionDenied):
            verify_bank_account(account=operator.bank_account, verifier=verifier, how="Rang")


def test_details_that_have_been_replaced_cannot_be_verified(operator, finance):
    old = operator.bank_account
    change(operator)
    with pytest.raises(Refused, match="replaced"):
        verify_bank_account(account=old, verifier=finance, how="Rang")
