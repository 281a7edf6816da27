from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction
from collections.abc import Iterable
from datetime import date
from typing import Any

from django.conf import settings

from portal.areas import AREAS, Nation
from portal.commands import PortalCommand
from portal.errors import Refused
from portal.tables.problems import Answers, NeedsAnswers, Problem
from portal.tables.sources import Source
from portal.tables.writer import to_csv
from rebates.claims.calculation.dry_run import DryRun
from rebates.management.answers import add_answer_options, answers_from, with_option
from rebates.metering import readers
from rebates.metering.parsed_file import MeterData, name_mpans
from rebates.networks.lists import read_extract, read_list
from rebates.networks.supplies import corrected_supplies
from rebates.uploads.kinds import refuse_lists, refuse_usage
from rebates.uploads.models import Upload
from tariffs import arguments
from tariffs.method.catalogue import Boundary
from tariffs.method.supplies import Supply
from tariffs.method.window import claim_window

REQUEST_YEARS = range(2000, 2100)


class Command(PortalCommand):
    help = "Print a network's rebates as CSV, a row for each MPAN and year. Nothing is stored."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        arguments.add_area(parser)
        add("--boundary", type=str.upper, choices=[b.value for b in Boundary], required=True)
        add("--requested", type=_request_date, required=True, metavar="DATE")
        add("--mpans", required=True, metavar="FILE", help="the MPAN list")
        files: dict[str, Any] = {"action": "extend", "nargs": "+", "default": [], "metavar": "FILE"}
        add("--readings", "--bills", **files, help="half-hourly data or a billing extract")
        arguments.add_year(parser, required=False)
        arguments.add_estimate(parser)
        add("--extract", metavar="FILE", help="the DNO's registration extract, whose values win")
        add("--scottish", action=BooleanOptionalAction, help="default: only in areas 17 and 18")
        add_answer_options(parser)

    def handle(
        self, *, dno: int, requested: date, year: int | None, scottish: bool | None, **options: Any
    ) -> None:
        boundary, answers = Boundary(options["boundary"]), answers_from(dno, options)
        try:
            supplies = self._supplies(options["mpans"], options["extract"], dno, boundary, answers)
            usage = self._usage(options["readings"], answers, supplies)
        except NeedsAnswers as unsaid:
            raise Refused("\n".join(map(with_option, unsaid.questions))) from unsaid
        window = claim_window(
            request_date=requested,
            scottish=AREAS[dno].nation is Nation.SCOTLAND if scottish is None else scottish,
            scheme_start=settings.SCHEME_START,
        )
        dry_run = DryRun(dno, boundary, window, supplies, usage, options["estimate"])
        table = dry_run.table(dry_run.ended_years() if year is None else [year])
        if not table.rows:
            self._note([f"No MPAN has days to calculate. {window.explanation}"])
        self.stdout.write(to_csv(table), ending="")

    def _supplies(
        self, path: str, extract: str | None, area: int, boundary: Boundary, answers: Answers
    ) -> list[Supply]:
        refuse_usage(source := Source.from_path(path), expected=Upload.Kind.LIST)
        listed = read_list(source, area=area, boundary=boundary, answers=answers)
        self._note(listed.warnings)
        if not extract:
            return listed.supplies
        refuse_usage(source := Source.from_path(extract), expected=Upload.Kind.EXTRACT)
        registered = read_extract(source, areas=[area], answers=answers)
        self._note(registered.warnings)
        return corrected_supplies(listed.supplies, registered.supplies)

    def _usage(self, paths: list[str], answers: Answers, supplies: list[Supply]) -> list[MeterData]:
        sources = [Source.from_path(path) for path in paths]
        try:
            usage = readers.read_all(sources, answers)
        except Refused:
            refuse_lists(sources, expected=Upload.Kind.USAGE)
            raise
        listed = {supply.mpan for supply in supplies}
        for data in usage:
            self._note([f"{data.name}: " + "; ".join(text for _, text in data.facts())])
            self._note(Problem(warning, data.name) for warning in (*data.overruled, *data.warnings))
            if others := data.mpans - listed:
                self._note([f"{data.name}: Not on the list, so not used: {name_mpans(others)}."])
        return usage

    def _note(self, notes: Iterable[object]) -> None:
        for note in notes:
            self.stderr.write(str(note), style_func=str)


def _request_date(text: str) -> date:
    day = arguments.read_date(text)
    if day.year not in REQUEST_YEARS:
        raise ArgumentTypeError(f"'{text}' is in the year {day.year}. Check it.")
    return day
