from argparse import ArgumentParser
from typing import Any

from portal.areas import AREAS
from portal.commands import PortalCommand
from portal.tables.writer import to_csv
from rebates.payments.report import Basis, annual_report
from rebates.payments.report_files import detail_table
from tariffs.arguments import add_area, add_year


class Command(PortalCommand):
    help = "Print finance's annual report as CSV: a row for each network and year earned."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_year(parser)
        add_area(parser, required=False)
        parser.add_argument(
            "--basis",
            choices=Basis.values,
            default=Basis.EARNED.value,
            help="whether --year is the year earned (the default) or the year paid",
        )

    def handle(self, *, year: int, dno: int | None, basis: str, **options: Any) -> None:
        report = annual_report(year=year, areas=[dno] if dno else AREAS, basis=Basis(basis))
        self.stdout.write(to_csv(detail_table(report)), ending="")
