import json
from argparse import ArgumentParser
from dataclasses import asdict
from typing import Any

from portal.commands import PortalCommand
from portal.tables.sources import Source
from tariffs.clock import as_written
from tariffs.schedule.reader import read_schedule


class Command(PortalCommand):
    help = "Print what the portal reads from a schedule of charges, as JSON. Stores nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", help="the workbook, as the DNO published it")

    def handle(self, *, file: str, **options: Any) -> None:
        schedule = read_schedule(Source.from_path(file))
        for note in schedule.notes:
            self.stderr.write(note, style_func=self.style.WARNING)
        values = schedule.values
        tariffs = [
            {
                "tariff": name,
                **asdict(tariff.published),
                "llfcs": tariff.llfcs,
                "pass_through": tariff.pass_through.fixed,
            }
            for name, tariff in values.tariffs.items()
        ]
        shown = {
            "dno": values.area,
            "year": values.year,
            "tariffs": tariffs,
            "time_bands": [as_written(stretch) for stretch in values.time_bands],
        }
        self.stdout.write(json.dumps(shown, indent=2, default=float))
