from argparse import ArgumentParser
from typing import Any

from portal.areas import AREAS
from portal.commands import PortalCommand
from portal.tables.writer import to_csv
from rebates.claims.records.needs import records_needed


class Command(PortalCommand):
    help = "Print, as CSV, the MPANs, dates and records that waiting claims need from the DNO."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--dno", type=int, choices=AREAS, metavar="N", help="only this licence area, 10 to 23"
        )

    def handle(self, *, dno: int | None, **options: Any) -> None:
        self.stdout.write(to_csv(records_needed([dno] if dno else AREAS)), ending="")
