from argparse import ArgumentParser
from datetime import date
from typing import Any

from django.utils import timezone

from portal.areas import AREAS
from portal.commands import PortalCommand
from portal.tables.writer import to_csv
from rebates.payments.accrual import accrual, accrual_table
from tariffs.arguments import add_area, read_date


class Command(PortalCommand):
    help = "Print finance's accrual as CSV: a row for each licence area and year earned."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--date", dest="day", type=read_date, help="today by default")
        add_area(parser, required=False)

    def handle(self, *, day: date | None, dno: int | None, **options: Any) -> None:
        accrued = accrual(day=day or timezone.localdate(), areas=[dno] if dno else AREAS)
        self.stdout.write(to_csv(accrual_table(accrued)), ending="")
