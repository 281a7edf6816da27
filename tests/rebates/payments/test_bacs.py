from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from portal.errors import Refused
from rebates.payments.bacs import Account, Credit, Payer, standard_18

PAYER = Payer("999001", Account("Example DNO", "000002", "00000022"))
WHARF = Credit(
    Account("Sample Wharf Ltd", "000001", "00000011"), Decimal("1234.56"), "REBATE 000017"
)


def file_of(*payments):
    return standard_18(
        payer=PAYER,
        payments=payments,
        serial=42,
        creation_date=date(2026, 3, 2),
        processing_date=date(2026, 3, 3),
    )


def test_it_matches_the_worked_example():
    """The file has `_` for each space."""
    example = Path(__file__).with_name("bacs-example.txt").read_text()
    assert file_of(WHARF) == example.replace("_", " ").replace("\n", "\r\n")


def test_one_contra_balances_all_the_credits():
    *_, contra, _, _, trailer = file_of(WHARF, replace(WHARF, amount=Decimal("0.29"))).splitlines()

    assert (contra[15:17], contra[35:46]) == ("17", "00000123485")
    assert trailer.rstrip() == "UTL1" + "0000000123485" * 2 + "0000001" + "0000002"


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("Café d'Été & Co.", "CAFE D ETE & CO."),
        ("Tŷ Gwyn\r\nUTL1 (Flats) Limited", "TY GWYN  UTL1  FLA"),
        ("Straße 港", "STRASSE"),
    ],
)
def test_a_name_cannot_break_its_record(name, written):
    records = file_of(replace(WHARF, account=replace(WHARF.account, name=name))).splitlines()

    assert [len(record) for record in records] == [80] * 4 + [100] * 2 + [80] * 3
    assert records[4][82:] == written.ljust(18)


def test_what_does_not_fit_its_field_is_refused():
    with pytest.raises(Refused, match="too large"):
        file_of(replace(WHARF, amount=Decimal(10**9)))
    with pytest.raises(Refused, match="Sample Wharf Ltd needs"):
        file_of(replace(WHARF, account=replace(WHARF.account, number="1234567")))


def test_one_item_is_at_most_twenty_million_pounds():
    assert "02000000000" in file_of(replace(WHARF, amount=Decimal("20000000.00")))
    with pytest.raises(Refused, match="at most £20,000,000"):
        file_of(WHARF, replace(WHARF, amount=Decimal("20000000.01")))
