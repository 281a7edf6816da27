from argparse import ArgumentParser
from typing import Any

from portal.commands import PortalCommand
from portal.errors import Refused
from portal.formatting import pounds
from portal.tables.problems import UnreadableFile
from portal.tables.reader import read_sheets
from portal.tables.sources import Source
from portal.tables.writer import to_csv
from tariffs.cdcm.inputs_reader import read_inputs
from tariffs.cdcm.template import values_for_scripts
from tariffs.method.cdcm.model import run_model
from tariffs.method.rounding import to_penny, total


class Command(PortalCommand):
    help = "Print the values that follow from a year's CDCM inputs, as CSV. Stores nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", help="the filled inputs workbook, or a CSV file of the inputs")

    def handle(self, *, file: str, **options: Any) -> None:
        source = Source.from_path(file)
        try:
            run = run_model(read_inputs(source.name, read_sheets(source)))
        except UnreadableFile as refusal:  # Its own message gives only the first few.
            raise Refused("\n".join(map(str, refusal.problems))) from refusal
        self.stdout.write(to_csv(values_for_scripts(run.as_stored())), ending="")
        if missed := to_penny(total(group.unrecovered for group in run.matching.groups.values())):
            direction = "less" if missed > 0 else "more"
            self.stderr.write(
                f"These rates raise {pounds(abs(missed))} {direction} than the target revenue, as "
                "some have stopped at zero or have no customers to pay them.",
                style_func=self.style.WARNING,
            )
