"""Bank details. Changing them is how payments get stolen, so each change is guarded."""

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from portal import audit
from portal.errors import Refused
from portal.mail import notify
from portal.models import Role, User
from rebates.operators.access import require_member
from rebates.operators.models import BankAccount, Operator


class WrongPassword(Refused):
    pass


@transaction.atomic
def set_bank_account(
    *,
    operator: Operator,
    user: User,
    password: str,
    account_name: str,
    sort_code: str,
    account_number: str,
) -> BankAccount:
    """Replace the operator's account, tell its users, and hold payments until staff verify it."""
    require_member(user, operator.pk)
    if not user.check_password(password):
        raise WrongPassword("That is not your password. Enter the one that you sign in with.")
    operator.lock()
    operator.bank_accounts.filter(replaced_at=None).update(replaced_at=timezone.now())
    account = BankAccount.objects.create(
        operator=operator,
        account_name=account_name,
        sort_code=sort_code,
        account_number=account_number,
        added_by=user,
    )
    audit.record(operator, "bank.changed", f"Gave new bank details: {account}", actor=user)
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
    operator = account.operator
    if not operator.networks.filter(area__in=verifier.areas_for(Role.FINANCE)).exists():
        raise PermissionDenied("This needs the Finance role in one of the operator's areas.")
    unverified = BankAccount.objects.filter(pk=account.pk, replaced_at=None, verified_at=None)
    if not unverified.update(verified_at=timezone.now(), verified_by=verifier):
        raise Refused("These bank details are already verified, or have been replaced.")
    account.refresh_from_db()
    audit.record(
        operator, "bank.verified", f"Verified the bank details: {account}", actor=verifier, how=how
    )
