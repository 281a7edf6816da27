from argparse import ArgumentParser
from typing import Any

from portal.areas import AREAS
from portal.commands import PortalCommand
from portal.tables.writer import to_csv
from rebates.claims.records.needs import records_needed
from tariffs.arguments import add_area


class Command(PortalCommand):
    help = "Print, as CSV, the MPANs, dates and records that waiting claims need from the DNO."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_area(parser, required=False)

    def handle(self, *, dno: int | None, **options: Any) -> None:
        self.stdout.write(to_csv(records_needed([dno] if dno else AREAS)), ending="")
