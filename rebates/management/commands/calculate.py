import re
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from django.conf import settings

from portal.areas import AREAS, Nation
from portal.commands import PortalCommand
from portal.errors import Refused
from portal.tables.dates import Dates
from portal.tables.problems import Answers, NeedsAnswers, Problem, Question
from portal.tables.sources import Source
from portal.tables.writer import to_csv
from rebates.claims.calculation.dry_run import DryRun
from rebates.metering import readers
from rebates.metering.parsed_file import MeterData, name_mpans
from rebates.metering.readers import bill_columns
from rebates.metering.readers.column_roles import Role
from rebates.metering.readers.identity import ACTIVE, QUANTITIES, UNITS
from rebates.networks.lists import read_extract, read_list
from rebates.networks.supplies import corrected_supplies
from rebates.uploads.kinds import refuse_lists, refuse_usage
from rebates.uploads.models import Upload
from tariffs import arguments
from tariffs.llfcs import read_llfc
from tariffs.method.catalogue import Boundary
from tariffs.method.supplies import Supply
from tariffs.method.window import claim_window
from tariffs.names import read_tariff

REQUEST_YEARS = range(2000, 2100)
# What a file may leave unsaid: each topic's choices, if it has a fixed set, and its help.
TOPICS: dict[str, tuple[Sequence[str], str]] = {
    "time_basis": (("clock", "utc"), "UK clock time or UTC"),
    "labels": (("start", "end"), "which end of its half hour a time marks"),
    "unit": (tuple(dict(UNITS)), "the readings' unit (default: kWh)"),
    "quantity": (tuple(dict(QUANTITIES)), "what is measured (default: active energy)"),
    "mpan": ((), "whose readings they are"),
    "usage_day": (
        ("same", "before"),
        "whether usage was on a date of collection, or the day before",
    ),
    "credits": (("cancel", "reduce"), "whether a credit cancels an earlier bill, or reduces one"),
    "decimal_mark": (("point", "comma"), "how to read 1,234"),
}
COLUMN_ROLES = tuple(dict.fromkeys([*map(str, Role), *bill_columns.NAMES]))
# What nearly every file holds. The reader warns whenever it relies on one of these.
USUAL_ANSWERS = {"assume:unit": "kWh", "assume:quantity": ACTIVE}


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
        add("--tariff", help="for rows of the list that have none")
        add("--llfc", action="append", default=[], metavar="CODE=TARIFF", help="one on two tariffs")
        add("--sheet", help="which of the list's tables to read: its number, or all")
        add(
            "--dates",
            action="append",
            default=[],
            metavar="COLUMN=first|last|ignore",
            help="what an unheaded column of dates in the list holds",
        )
        add(
            "--column",
            action="append",
            default=[],
            metavar="[FILE=]LETTER=ROLE",
            help=f"what a column of readings or bills holds: {', '.join(COLUMN_ROLES)}",
        )
        unsaid = parser.add_argument_group(
            "where a file does not say", "Write FILE=VALUE to answer for one file alone."
        )
        for topic, (choices, text) in TOPICS.items():
            shape = "|".join(choices) or topic.upper()
            unsaid.add_argument(
                _option(topic), action="append", default=[], metavar=shape, help=text
            )

    def handle(
        self, *, dno: int, requested: date, year: int | None, scottish: bool | None, **options: Any
    ) -> None:
        boundary, answers = Boundary(options["boundary"]), _answers(dno, options)
        try:
            supplies = self._supplies(options["mpans"], options["extract"], dno, boundary, answers)
            usage = self._usage(options["readings"], answers, supplies)
        except NeedsAnswers as unsaid:
            raise Refused("\n".join(map(_with_option, unsaid.questions))) from unsaid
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
    try:
        day = Dates().read(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from error
    if day.year not in REQUEST_YEARS:
        raise ArgumentTypeError(f"'{text}' is in the year {day.year}. Check it.")
    return day


def _answers(area: int, options: dict[str, Any]) -> dict[str, str]:
    answers = USUAL_ANSWERS | {key: options[key] for key in ("tariff", "sheet") if options[key]}
    if options["tariff"]:
        read_tariff(options["tariff"])  # So that a misspelt name is refused, with a suggestion.
    for given in options["llfc"]:
        code, _, tariff = given.partition("=")
        read_tariff(tariff)
        answers |= dict.fromkeys(
            [f"llfc:{read_llfc(code)}", f"llfc:{area}:{read_llfc(code)}"], tariff
        )
    for given in options["dates"]:
        column, _, meaning = given.rpartition("=")
        place = column if ":" in column else f"{Path(options['mpans']).name}:{column.upper()}"
        answers[f"dates:{place}"] = meaning
    for given in options["column"]:
        place, _, role = given.rpartition("=")
        file, _, letter = place.rpartition("=")
        if role not in COLUMN_ROLES or not re.fullmatch("[A-Za-z]{1,3}", letter):
            raise Refused(f"--column takes a letter, = and one of {', '.join(COLUMN_ROLES)}.")
        topic = f"column_{letter.upper()}"
        answers[f"{topic}:{_file_name(file, options)}" if file else topic] = role
    for topic, (choices, _) in TOPICS.items():
        for given in options[topic]:
            file, _, value = given.rpartition("=")
            spellings = {choice.lower(): choice for choice in choices}
            if choices and value.lower() not in spellings:
                raise Refused(f"{_option(topic)} takes {' or '.join(choices)}, not '{value}'.")
            key = f"{topic}:{_file_name(file, options)}" if file else topic
            answers[key] = spellings.get(value.lower(), value)
    return answers


def _file_name(given: str, options: dict[str, Any]) -> str:
    """Name a file as the readers do. Anything but a whole file is a sheet, or a zip's member."""
    names = [Path(path).name for path in (*options["readings"], options["mpans"])]
    if names.count(name := Path(given).name) > 1:
        raise Refused(f"Two files are named {name}. Rename one, so that an answer can name it.")
    if name not in names and not given.startswith(tuple(names)):
        raise Refused(f"There is an answer for {given}, but that is not one of the files.")
    return name if name in names else given


def _option(topic: str) -> str:
    return f"--{topic.replace('_', '-')}"


def _with_option(question: Question) -> str:
    topic, subject = question.key.partition(":")[0], question.key.rpartition(":")[2]
    choices = [choice for choice, _ in question.choices]
    if topic.startswith("which_"):
        offered = " or ".join(wording for _, wording in question.choices)
        return f"{question.text} {offered}? Give --column LETTER={topic.removeprefix('which_')}."
    if topic == "llfc":
        return f"{question.text} Give --llfc '{subject}=TARIFF', with {' or '.join(choices)}."
    shape = "|".join(choices) if 0 < len(choices) < 10 else topic.upper()
    if topic == "dates":
        shape = f"'{question.key.partition(':')[2]}={shape}'"
    hint = "" if choices else f" {question.hint}"
    return f"{question.text}{hint} Give {_option(topic)} {shape}."
