"""Logs, as text or JSON lines, from which bank details and secrets are masked."""

import logging
import re
from typing import Any

from pythonjsonlogger.json import JsonFormatter

MASK = "***"
SECRET_NAME = r"password\d?|secret|token|authorization|sort[_ ]?code|account[_ ]?number"
# Each keeps its first group and masks the rest.
SECRETS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(://[^/\s:@]*:)[^\s/]+(?=@)",  # The password in a server's address
        r"(\bBearer )\S+",
        rf"""((?:{SECRET_NAME})\w*["']?\s*[=:]\s*)(?:"[^"]*"|'[^']*'|(?:Token )?[^\s,&)]+)""",
        r"(/(?:confirm-email|reset/key|join)/)[^/\s\"?]+",  # Links that sign someone in
        r"()(?<![\w-])\d\d-\d\d-\d\d(?![\w-])",  # A sort code
        r"()(?<![\w.-])(?:\d{6} ?)?\d{8}(?!\w)",  # An account number, perhaps after its sort code
    )
]


def masked(text: str) -> str:
    for pattern in SECRETS:
        text = pattern.sub(rf"\1{MASK}", text)
    return text


class TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return masked(super().format(record))


class StructuredFormatter(JsonFormatter):
    def process_log_record(self, log_data: dict[str, Any]) -> dict[str, Any]:
        return {name: _masked_field(name, value) for name, value in log_data.items()}


def _masked_field(name: str, value: object) -> object:
    if re.search(SECRET_NAME, name, re.IGNORECASE):
        return MASK
    return value if value is None or isinstance(value, int | float) else masked(str(value))


def logging_config(*, structured: bool, level: str) -> dict[str, Any]:
    """Return a `LOGGING` setting that writes masked text or JSON lines to standard error."""
    text = {"()": TextFormatter, "fmt": "%(asctime)s %(levelname)s %(name)s: %(message)s"}
    json_lines = {
        "()": StructuredFormatter,
        "fmt": "%(levelname)s %(name)s %(message)s",
        "rename_fields": {"levelname": "level", "name": "logger"},
        "timestamp": True,
    }
    to_root = {"handlers": [], "propagate": True}
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"masked": json_lines if structured else text},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "masked"}},
        "root": {"handlers": ["stderr"], "level": level.upper()},
        "loggers": {
            **dict.fromkeys(["django", "gunicorn.access", "gunicorn.error"], to_root),
            # These report every step of every task, font and page.
            **{name: {"level": "WARNING"} for name in ("celery", "fontTools", "weasyprint")},
        },
    }
