from argparse import ArgumentParser
from typing import Any

from portal.tables.writer import to_csv
from tariffs import arguments
from tariffs.commands import ValuesCommand
from tariffs.exports import rebate_table_for_scripts
from tariffs.lookup import published_values


class Command(ValuesCommand):
    help = "Print a year's rebate tariffs, and the average customer's rebates, as CSV."

    def add_arguments(self, parser: ArgumentParser) -> None:
        arguments.add_area(parser)
        arguments.add_year(parser)
        arguments.add_estimate(parser)

    def handle(self, *, dno: int, year: int, estimate: bool = False, **options: Any) -> None:
        value_set = published_values(dno, year, or_estimate=estimate)
        self.warn_if_estimate(value_set)
        self.stdout.write(to_csv(rebate_table_for_scripts(value_set)), ending="")
