from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError
from django.db.models import Count, Sum
from django.utils import timezone

from portal.commands import PortalCommand
from portal.formatting import counted
from portal.jobs import run_until_finished
from rebates.claims.annual import ask_for_confirmations, start_annual_run
from rebates.claims.models import Claim, ClaimYear
from tariffs.arguments import add_year
from tariffs.labels import count_estimated, labelled
from tariffs.method.periods import year_label


class Command(PortalCommand):
    help = "Calculate a year for every standing claim, and return when that is done."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_year(parser)

    def handle(self, *, year: int, **options: Any) -> None:
        self.stderr.write(f"Calculating {year_label(year)}...", self.style.HTTP_INFO)
        failed = run_until_finished(start_annual_run(year=year, today=timezone.localdate()))
        ask_for_confirmations()
        rows = ClaimYear.objects.filter(year=year, claim__in=Claim.objects.standing())
        self.stdout.write(f"{year_label(year)}: {counted(rows.count(), 'standing claim')}")
        for state in ClaimYear.State:
            found = rows.in_state(state).aggregate(
                claims=Count("pk"),
                total=Sum("current__total"),
                estimates=count_estimated("current"),
            )
            if found["claims"]:
                total = labelled(found["total"], bool(found["estimates"]))
                amount = f", {total}" if found["total"] else ""
                self.stdout.write(f"{state.label}: {counted(found['claims'], 'claim')}{amount}")
        if failed:
            raise CommandError(
                f"{counted(len(failed), 'job')} failed, and will be tried again by the worker. "
                "The admin's list of jobs gives the cause."
            )
