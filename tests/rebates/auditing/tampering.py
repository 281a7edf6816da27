"""Changing the database behind the portal's back, and reading what `verify` says."""

from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import connection


def tamper(sql, *parameters):
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":  # Its triggers would refuse the change.
            cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute(sql, parameters or None)


def differences():
    output = StringIO()
    with pytest.raises(CommandError, match="difference"):
        call_command("verify", stdout=output)
    return output.getvalue()


def passes():
    """Return what `verify` prints, or fail with the differences."""
    output = StringIO()
    try:
        call_command("verify", stdout=output)
    except CommandError:
        pytest.fail(output.getvalue())
    return output.getvalue()
