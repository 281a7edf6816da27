"""The `pno-rebate-portal` command, which is also `manage.py`."""

import os
import sys

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import OperationalError, ProgrammingError

from portal import __version__


def main() -> None:
    if "--version" in sys.argv or sys.argv[1:] == ["version"]:
        print(__version__)
        return
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings.local")
    try:
        execute_from_command_line()
    except ImproperlyConfigured as fault:
        sys.exit(str(fault))
    except (OperationalError, ProgrammingError) as fault:
        if "--traceback" in sys.argv:
            raise
        sys.exit(
            f"The database could not be used: {fault}\n"
            "Check that it is running and that the migrate command has been run."
        )
