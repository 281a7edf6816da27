"""A Bacs Standard 18 file of credits, with one contra that debits the payer."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.conf import settings

from portal.errors import Refused
from portal.formatting import pounds

DAYS_TO_EXPIRY = timedelta(days=7)
CREDIT, DEBIT = "99", "17"
MAX_ITEM = Decimal(20_000_000)


@dataclass(frozen=True)
class Account:
    name: str
    sort_code: str
    number: str


@dataclass(frozen=True)
class Payer:
    service_user_number: str
    account: Account


@dataclass(frozen=True)
class Credit:
    account: Account
    amount: Decimal
    reference: str


def configured_payer() -> Payer:
    """Return the DNO's own account, or raise `Refused` naming each missing or wrong setting."""
    given = {
        "PORTAL_BACS_SUN": (settings.BACS_SERVICE_USER_NUMBER, 6),
        "PORTAL_BACS_SORT_CODE": (settings.BACS_SORT_CODE, 6),
        "PORTAL_BACS_ACCOUNT_NUMBER": (settings.BACS_ACCOUNT_NUMBER, 8),
    }
    numbers, wrong = [], []
    for name, (text, length) in given.items():
        numbers.append(re.sub("[ -]", "", text))
        if not re.fullmatch(f"[0-9]{{{length}}}", numbers[-1]):
            wrong.append(f"{name} ({length} digits)")
    if not _text(settings.BACS_ACCOUNT_NAME).strip():
        wrong.append("PORTAL_BACS_ACCOUNT_NAME")
    if wrong:
        raise Refused(
            "The account from which rebates are paid is not set up. Ask whoever runs the portal "
            f"to set {', '.join(wrong)}."
        )
    service_user_number, sort_code, number = numbers
    return Payer(service_user_number, Account(settings.BACS_ACCOUNT_NAME, sort_code, number))


def standard_18(
    *,
    payer: Payer,
    payments: Sequence[Credit],
    serial: int,
    creation_date: date,
    processing_date: date,
) -> str:
    """Return the file's text. Raises `Refused` for a payment that Bacs could not carry."""
    for credit in payments:
        if credit.amount > MAX_ITEM:
            raise Refused(
                f"The payment of {pounds(credit.amount)} to {credit.account.name} is too large, as "
                f"Bacs takes at most {pounds(MAX_ITEM)} in one item. Drop it from the run."
            )
    sun, volume = payer.service_user_number, _number(serial, 6)
    total = sum((credit.amount for credit in payments), Decimal(0))
    dates = _date(creation_date) + _date(processing_date + DAYS_TO_EXPIRY)
    first_header = f"A{sun}S   {sun}{volume}00010001{'':6}{dates} 000000"
    second_header = f"F0200000100{'':35}00"
    contra = Credit(payer.account, total, "CONTRA")
    records = [
        f"VOL1{volume}{'':31}{sun}{'':32}1",
        f"HDR1{first_header}",
        f"HDR2{second_header}",
        f"UHL1{_date(processing_date)}999999    000000001 DAILY  001",
        *(_record(credit, CREDIT, payer.account, payer.account.name) for credit in payments),
        _record(contra, DEBIT, payer.account, f"REBATE RUN {serial}"),
        f"EOF1{first_header}",
        f"EOF2{second_header}",
        f"UTL1{_pence(total, 13) * 2}{_number(1, 7)}{_number(len(payments), 7)}",
    ]
    return "".join(f"{record:80}\r\n" for record in records)


def credits_in(file: str) -> dict[str, tuple[str, str, Decimal]]:
    """Return each credit's sort code, account number and amount, by its reference."""
    return {
        c.reference: (c.account.sort_code, c.account.number, c.amount) for c in read_credits(file)
    }


def read_credits(file: str) -> list[Credit]:
    """Return a file's credits, in order."""
    return [
        Credit(
            Account(name=record[82:].strip(), sort_code=record[:6], number=record[6:14]),
            amount=Decimal(record[35:46]).scaleb(-2),
            reference=record[64:82].strip(),
        )
        for record in file.splitlines()
        if len(record) == 100 and record[15:17] == CREDIT
    ]


def _record(item: Credit, code: str, payer: Account, narrative: str) -> str:
    return (
        f"{_account(item.account)}0{code}{_account(payer)}    {_pence(item.amount, 11)}"
        f"{_text(narrative)}{_text(item.reference)}{_text(item.account.name)}"
    )


def _account(account: Account) -> str:
    if not re.fullmatch("[0-9]{6} [0-9]{8}", f"{account.sort_code} {account.number}"):
        raise Refused(
            f"The account of {account.name} needs a sort code of 6 digits and a number of 8. "
            "Ask for its bank details again."
        )
    return account.sort_code + account.number


def _text(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).upper()
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return f"{re.sub('[^A-Z0-9.&/-]', ' ', unaccented).strip():18.18}"


def _pence(amount: Decimal, width: int) -> str:
    return _number(int(amount * 100), width)


def _number(number: int, width: int) -> str:
    if not 0 < number < 10**width:
        raise Refused("This run is too large for one Bacs file. Prepare it an area at a time.")
    return f"{number:0{width}}"


def _date(day: date) -> str:
    return f" {day:%y%j}"
