from argparse import ArgumentParser
from typing import Any

from portal.tables.writer import Table, Value, to_csv
from tariffs import arguments
from tariffs.commands import ValuesCommand
from tariffs.lookup import published_values
from tariffs.method.alternatives.embedded_tariffs import embedded_tariffs

HEADINGS = ("tariff", "boundary", "red", "amber", "green", "fixed")


class Command(ValuesCommand):
    help = "Print the tariffs for LV and HV customers behind an EHV boundary (28.6), as CSV."

    def add_arguments(self, parser: ArgumentParser) -> None:
        arguments.add_area(parser)
        arguments.add_year(parser)

    def handle(self, *, dno: int, year: int, **options: Any) -> None:
        value_set = published_values(dno, year)
        self.warn_if_estimate(value_set)
        rows: list[tuple[Value, ...]] = [
            (tariff.name, tariff.boundary, *tuple(tariff.rates)[:4])
            for tariff in embedded_tariffs(value_set.values)
        ]
        self.stdout.write(to_csv(Table("Tariffs", HEADINGS, rows)), ending="")
