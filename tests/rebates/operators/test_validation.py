import pytest
from django.core.exceptions import ValidationError

from rebates.operators import validation


@pytest.mark.parametrize(
    ("clean", "typed", "stored"),
    [
        (validation.clean_company_number, "99901", "00099901"),
        (validation.clean_company_number, "sc9901", "SC009901"),
        (validation.clean_company_number, " 0123 4567 ", "01234567"),
        (validation.clean_company_number, "r0123", "R0000123"),
        (validation.clean_company_number, "ip12345r", "IP12345R"),
        (validation.clean_company_number, "ip000cus", "IP000CUS"),
        (validation.clean_company_number, "rs 7777", "RS007777"),
        (validation.clean_company_number, "", ""),
        (validation.clean_roll_number, " ab-12/345 ", "AB-12/345"),
        (validation.clean_postcode, "ex11aa", "EX1 1AA"),
        (validation.clean_postcode, " ec1a  1bb.", "EC1A 1BB"),
        (validation.clean_phone, "+44 (0)1632  960-001", "+44 (0)1632 960-001"),
        (validation.clean_phone, "01632 960001 ext. 12", "01632 960001 ext. 12"),
        (validation.clean_sort_code, "00-00 01", "000001"),
        (validation.clean_account_number, "0012 3456", "00123456"),
    ],
)
def test_what_people_type_is_put_in_its_standard_form(clean, typed, stored):
    assert clean(typed) == stored


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        *(
            (validation.clean_company_number, n)
            for n in ("123456789", "SC1234567", "SC", "0", "n/a")
        ),
        *((validation.clean_postcode, code) for code in ("EX1", "12345", "EX1 1A")),
        (validation.clean_roll_number, "1" * 19),
        (validation.clean_phone, "ring reception"),
        (validation.clean_account_name, "***"),
        (validation.clean_sort_code, "00001"),
        (validation.clean_sort_code, "\u0661" * 6),
        (validation.clean_account_number, "1234567"),
        (validation.clean_account_number, "123456789"),
    ],
)
def test_anything_else_is_refused_rather_than_guessed(clean, typed):
    with pytest.raises(ValidationError):
        clean(typed)


def test_only_an_unknown_prefix_earns_a_warning():
    numbers = ["", "00099901", "SC009901", "R0000123", "RS007777", "OE000123", "ZZ009901"]
    assert [n for n in numbers if validation.company_number_warning(n)] == ["ZZ009901"]
