"""The command-line arguments that several commands share."""

from argparse import ArgumentParser, ArgumentTypeError
from datetime import date

from portal.areas import AREAS
from portal.tables.dates import Dates
from tariffs.method.periods import parse_year


def add_area(parser: ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument(
        "--dno", type=int, choices=AREAS, required=required, metavar="N", help="licence area: 10-23"
    )


def add_year(parser: ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument("--year", type=_year, required=required, help="2022 or 2022/23")


def add_estimate(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--estimate",
        action="store_true",
        help="use an estimate for a year that has published rates but no values",
    )


def read_date(text: str) -> date:
    try:
        return Dates().read(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from error


def _year(text: str) -> int:
    try:
        return parse_year(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from error
