"""Supplier numbers and ledger codes, by which the DNO's finance system posts our files."""

import re
from collections.abc import Mapping

from django.db import transaction

from portal import audit
from portal.errors import Refused
from portal.models import User
from rebates.operators.models import Operator
from rebates.payments.access import require_finance_for, require_finance_in
from rebates.payments.models import LedgerCode, SupplierNumber


def check_code(code: str) -> None:
    """Refuse what a finance system could not import as typed. A blank code clears the old one."""
    if code and not re.fullmatch("[A-Za-z0-9][A-Za-z0-9 ./_:-]{0,29}", code):
        raise Refused(
            "Use up to 30 letters, digits, spaces and the marks . / _ : - and start with a letter "
            "or a digit."
        )


@transaction.atomic
def set_supplier_number(*, operator: Operator, user: User, number: str) -> None:
    """Set the number, and log it. Files that were already written keep the old one."""
    require_finance_for(user, operator)
    check_code(number)
    SupplierNumber.objects.update_or_create(operator=operator, defaults={"number": number})
    summary = f"Set its supplier number to {number}" if number else "Cleared its supplier number"
    audit.record(operator, "payee.numbered", summary, actor=user, staff_only=True)


@transaction.atomic
def set_ledger_codes(*, codes: Mapping[int, str], user: User) -> None:
    """Set the code of each licence area in `codes`, and log those that change."""
    require_finance_in(user, codes)
    before = ledger_codes()
    for area, code in codes.items():
        check_code(code)
        if code != before.get(area, ""):
            row, _ = LedgerCode.objects.update_or_create(area=area, defaults={"code": code})
            summary = f"Set the ledger code to {code}" if code else "Cleared the ledger code"
            audit.record(row, "ledger.coded", summary, actor=user, staff_only=True)


def supplier_numbers() -> dict[int, str]:
    """Return each supplier number by its operator's id."""
    return dict(SupplierNumber.objects.values_list("operator", "number"))


def ledger_codes() -> dict[int, str]:
    """Return each ledger code by its licence area."""
    return dict(LedgerCode.objects.values_list("area", "code"))
