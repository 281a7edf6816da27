"""The base for management commands: bad input ends with a message, never a traceback."""

from typing import Any

from django.core.management.base import BaseCommand, CommandError

from portal.errors import Refused


class PortalCommand(BaseCommand):
    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except Refused as refusal:
            raise CommandError(str(refusal)) from refusal
