import json
import logging

import pytest

from portal.logs import StructuredFormatter, TextFormatter, masked


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Paying 20-00-00 55779911.", "Paying *** ***."),
        ("Paying 200000 55779911 and 20000055779911", "Paying *** and ***"),
        ("{'sort_code': '200000', 'name': 'A'}", "{'sort_code': ***, 'name': 'A'}"),
        ('password1="two words" next', "password1=*** next"),
        ("Authorization: Bearer abc.def", "Authorization: *** ***"),
        ("Authorization: Token abc", "Authorization: ***"),
        ("postgres://portal:p@ss@db/portal", "postgres://portal:***@db/portal"),
        ("redis://:pass@redis:6379/0", "redis://:***@redis:6379/0"),
        ("GET /accounts/confirm-email/MQ:1t:x-y/ 200", "GET /accounts/confirm-email/***/ 200"),
        ("GET /accounts/password/reset/key/1-cx-9f/", "GET /accounts/password/reset/key/***/"),
        ("GET /organisations/join/x_Y-z/ 302", "GET /organisations/join/***/ 302"),
    ],
)
def test_bank_details_and_secrets_are_masked(text, expected):
    assert masked(text) == expected


def test_dates_mpans_and_amounts_are_left_alone():
    text = "2026-12-21 10:00:00 MPAN 2299990000019 on claim 41 came to 8003.41 in 0.12345678 s"
    assert masked(text) == text


@pytest.mark.parametrize("formatter", [TextFormatter(), StructuredFormatter()])
def test_arguments_and_tracebacks_are_masked_too(formatter):
    fault = ValueError("account 55779911")
    details = (ValueError, fault, None)
    record = logging.LogRecord("x", logging.ERROR, "", 1, "To %s", ("20-00-00",), details)

    line = formatter.format(record)

    assert "To ***" in line
    assert "ValueError: account ***" in line


def test_a_structured_line_is_json_with_masked_fields():
    record = logging.makeLogRecord({"msg": "One\ntwo", "job": 7, "account_number": 55779911})
    line = StructuredFormatter().format(record)

    assert "\n" not in line
    assert json.loads(line) == {"message": "One\ntwo", "job": 7, "account_number": "***"}
