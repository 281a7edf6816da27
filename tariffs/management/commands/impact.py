from argparse import ArgumentParser, ArgumentTypeError
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import Any

from portal.areas import AREAS
from portal.formatting import pounds
from portal.tables.writer import Table, to_csv
from tariffs import arguments
from tariffs.commands import ValuesCommand
from tariffs.lookup import no_values
from tariffs.method.alternatives.impact import CONSULTED_SHARE, impact
from tariffs.method.rounding import round_to, to_penny
from tariffs.models import ValueSet

HEADINGS = ("dno", "rebates", "share_of_revenue", "revenue", "customers")


class Command(ValuesCommand):
    help = "Print what the rebates would cost each licence area in a year, as CSV."

    def add_arguments(self, parser: ArgumentParser) -> None:
        arguments.add_year(parser)
        parser.add_argument(
            "--share",
            type=_share,
            default=CONSULTED_SHARE,
            help="of customers who are on private networks, from 0 to 1 (default %(default)s)",
        )

    def handle(self, *, year: int, share: Decimal, **options: Any) -> None:
        value_sets = {area: ValueSet.objects.current(area, year) for area in AREAS}
        if not any(value_sets.values()):
            raise no_values("any licence area", year)
        costs = {}
        for area, value_set in value_sets.items():
            if value_set is None:
                self.stderr.write(f"{AREAS[area]} is left out, as it has no values for the year.")
                continue
            self.warn_if_estimate(value_set)
            costs[area] = impact(value_set.values, Decimal(share))
        rows = [
            (
                area,
                to_penny(cost.rebates),
                round_to(cost.percent_of_revenue, 6),
                to_penny(cost.revenue),
                round_to(cost.customers, 0),
            )
            for area, cost in costs.items()
        ]
        self.stdout.write(to_csv(Table("Cost", HEADINGS, rows)), ending="")
        total = sum(cost.rebates for cost in costs.values())
        self.stderr.write(f"Total: {pounds(total)}", style_func=str)


def _share(text: str) -> Decimal:
    with suppress(InvalidOperation):
        if 0 <= Decimal(text) <= 1:
            return Decimal(text)
    raise ArgumentTypeError(f"'{text}' is not a share from 0 to 1. Write 0.5% as 0.005.")
