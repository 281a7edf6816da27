"""Giving, replacing and verifying bank details. Nothing is paid into an unverified account."""

from collections.abc import Mapping
from typing import NamedTuple

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from portal import audit
from portal.errors import Refused
from portal.mail import notify
from portal.models import Role, User
from portal.security.ratelimit import forget_attempts
from rebates.operators.access import require_bank_permission
from rebates.operators.models import BankAccount, Operator


class WrongPassword(Refused):
    """The password that should confirm a change of bank details is not the user's."""


def require_password(user: User, password: str) -> None:
    if not user.check_password(password):
        raise WrongPassword("That is not your password. Enter the one that you sign in with.")


class AccountDetails(NamedTuple):
    account_name: str
    sort_code: str
    account_number: str
    roll_number: str = ""


def set_bank_account(
    *,
    operator: Operator,
    user: User,
    password: str,
    account_name: str,
    sort_code: str,
    account_number: str,
    roll_number: str = "",
) -> BankAccount:
    """Replace the operator's account, tell its users, and hold payments until staff verify it."""
    details = AccountDetails(account_name, sort_code, account_number, roll_number)
    return set_bank_accounts(user=user, password=password, accounts={operator: details})[0]


@transaction.atomic
def set_bank_accounts(
    *, user: User, password: str, accounts: Mapping[Operator, AccountDetails]
) -> list[BankAccount]:
    """Set several operators' accounts with one password: all of them, or none."""
    for operator in sorted(accounts, key=lambda operator: operator.pk):
        operator.lock()
        require_bank_permission(user, operator.pk)
    require_password(user, password)
    forget_attempts("password", user)
    current = BankAccount.objects.filter(operator__in=accounts.keys(), replaced_at=None)
    current.update(replaced_at=timezone.now())
    return [_add_account(operator, user, details) for operator, details in accounts.items()]


@transaction.atomic
def give_first_bank_account(
    *,
    operator: Operator,
    user: User,
    account_name: str,
    sort_code: str,
    account_number: str,
    roll_number: str = "",
) -> BankAccount:
    """Add the account of an operator that is being registered.

    It has no network, and so no money to divert, so no password is asked.
    """
    operator.lock()
    require_bank_permission(user, operator.pk)
    if operator.bank_accounts.exists() or operator.networks.exists():
        raise Refused("Give bank details from the organisation's page, with your password.")
    details = AccountDetails(account_name, sort_code, account_number, roll_number)
    return _add_account(operator, user, details)


def _add_account(operator: Operator, user: User, details: AccountDetails) -> BankAccount:
    account = BankAccount.objects.create(operator=operator, added_by=user, **details._asdict())
    summary = f"Gave new bank details: {account}"
    audit.record(operator, "bank.changed", summary, actor=user, account=account.pk)
    notify(
        operator.member_emails(),
        f"New bank details for {operator}",
        [
            f"{user.email} gave us new bank details for {operator}. {account}.",
            "We will not pay into this account until we have checked it with you.",
            "If you did not expect this, contact us at once.",
        ],
        link_text="See your organisation's details",
        link_path=operator.get_absolute_url(),
    )
    return account


@transaction.atomic
def verify_bank_account(*, account: BankAccount, verifier: User, how: str) -> None:
    """Record that finance confirmed these details with the operator, which releases payments."""
    operator, areas = account.operator, verifier.areas_for(Role.FINANCE)
    if not operator.networks.filter(removed_at=None, area__in=areas).exists():
        raise PermissionDenied("This needs the Finance role in one of the operator's areas.")
    unverified = BankAccount.objects.filter(pk=account.pk, replaced_at=None, verified_at=None)
    if not unverified.update(verified_at=timezone.now(), verified_by=verifier):
        raise Refused("These bank details are already verified, or have been replaced.")
    account.refresh_from_db()
    summary = f"Verified the bank details: {account}"
    audit.record(operator, "bank.verified", summary, actor=verifier, how=how, account=account.pk)


@transaction.atomic
def require_verifying_again(*, account: BankAccount, user: User, reason: str) -> None:
    """Replace `account` with an unverified copy, which holds payments.

    Earlier payments keep the verified one. Does nothing if it has already been replaced.
    """
    operator = account.operator
    operator.lock()
    current = operator.bank_accounts.filter(pk=account.pk, replaced_at=None)
    if not current.update(replaced_at=timezone.now()):
        return
    kept = ("account_name", "sort_code", "account_number", "roll_number", "added_by", "added_at")
    copy = BankAccount.objects.create(
        operator=operator,
        recheck_reason=reason[: BankAccount.MAX_REASON],
        **{name: getattr(account, name) for name in kept},
    )
    summary = f"{account} must be verified again: {reason}"
    audit.record(operator, "bank.doubted", summary, actor=user, account=copy.pk)
