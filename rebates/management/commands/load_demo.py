from typing import Any

from django.conf import settings
from django.core.management.base import CommandError
from django.test import override_settings

from portal.commands import PortalCommand
from portal.jobs import run_due_jobs
from rebates.demo.accounts import ACCOUNTS, PASSWORD
from rebates.demo.story import seed


class Command(PortalCommand):
    help = "Add the demo's accounts, claims and estimated values, and print the sign-ins."

    def handle(self, **options: Any) -> None:
        if settings.PRODUCTION:
            raise CommandError("The demo's accounts have a public password. Not in production.")
        with override_settings(DEMO=True):
            seed()
            if not settings.REDIS_URL:  # There is no worker to write the statements.
                run_due_jobs()
        self.stdout.write(f"Sign in with the password {PASSWORD}")
        for account in ACCOUNTS:
            self.stdout.write(f"  {account.name:<22}{account.email}")
