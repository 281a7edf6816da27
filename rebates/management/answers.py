"""The options of `calculate` that answer what its files leave unsaid."""

import re
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from portal.errors import Refused
from portal.tables.problems import Question
from rebates.metering.readers import bill_columns
from rebates.metering.readers.column_roles import Role
from rebates.metering.readers.identity import ACTIVE, QUANTITIES, UNITS
from tariffs.llfcs import read_llfc
from tariffs.names import read_tariff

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


def add_answer_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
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
        unsaid.add_argument(_option(topic), action="append", default=[], metavar=shape, help=text)


def answers_from(area: int, options: dict[str, Any]) -> dict[str, str]:
    """Return the options as the readers' answers. Raises `Refused` for one that is mistyped."""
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
    if options["extract"]:
        names.append(Path(options["extract"]).name)
    if name not in names and not given.startswith(tuple(names)):
        raise Refused(f"There is an answer for {given}, but that is not one of the files.")
    return name if name in names else given


def _option(topic: str) -> str:
    return f"--{topic.replace('_', '-')}"


def with_option(question: Question) -> str:
    """Return a reader's question, with the option that answers it."""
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
