"""Reading usage files. `read` recognises the layout from the content, never from the name."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import PurePosixPath

from portal.tables.problems import (
    Answers,
    FileView,
    NeedsAnswers,
    Problem,
    Question,
    UnreadableFile,
    unreadable,
)
from portal.tables.reader import read_sheets
from portal.tables.sources import Source, unpack
from portal.tables.text import JSON, opening_text
from rebates.metering.parsed_file import MeterData
from rebates.metering.precedence import with_overlaps_noted
from rebates.metering.readers.clashes import kept_apart
from rebates.metering.readers.flows import FlowReader
from rebates.metering.readers.heading_meanings import meaning_of_name
from rebates.metering.readers.read_context import ReadContext
from rebates.metering.readers.recognition import (
    find_layout,
    is_flow_file,
    is_of_something_else,
    notes_in,
)

UNRECOGNISED = (
    "We cannot find half-hourly readings here. We read D0036, D0275 and D0379 files, tables with "
    "a date and a column for each half hour, and tables with a time and a reading in each row. "
    "Check that it is the right file."
)
MHHS = (
    "This is JSON, such as a message of market-wide half-hourly settlement (MHHS), which we cannot "
    "read. Ask for the half-hourly readings as a CSV file, or for a billing extract."
)
MAX_NAMES_COMPARED = 100
DOCUMENT = re.compile(r"/read ?me[^/]*$|\.(pdf|docx?|md|html?|png|jpe?g)$", re.IGNORECASE)


def read(source: Source, answers: Answers | None = None) -> list[MeterData]:
    """Read a file: an item for each sheet of a workbook and each member of a zip.

    Raises `NeedsAnswers` with every question, or else `UnreadableFile` with every problem.
    """
    return read_all([source], answers)


def read_all(sources: Iterable[Source], answers: Answers | None = None) -> list[MeterData]:
    """Read several files, given in their order of precedence."""
    return [data for own in read_each(list(sources), answers) for data in own]


def read_each(
    sources: Sequence[Source], answers: Answers | None = None, passing_over: Collection[str] = ()
) -> list[list[MeterData]]:
    """Read several files, keeping their contents apart. Those in `passing_over` are left out."""
    found: list[list[MeterData]] = [[] for _ in sources]
    faults = _Faults()
    unpacked = [[m for m in unpack(source) if m.name not in passing_over] for source in sources]
    names = {_stem(member) for members in unpacked for member in members[:MAX_NAMES_COMPARED]}
    for source, members, own in zip(sources, unpacked, found, strict=True):
        documents = [m.name for m in members if m.name != source.name and DOCUMENT.search(m.name)]
        for member in (member for member in members if member.name not in documents):
            with faults.gathered():
                own += _read_file(member, source.name, answers or {}, names, faults)
        if documents and own:
            own[0] = own[0].warned(f"Documents were passed over: {', '.join(documents)}.")
        elif not passing_over:
            faults.problems += [Problem(UNRECOGNISED, name) for name in documents]
    faults.raise_if_any()
    noted = iter(with_overlaps_noted([data for own in found for data in own]))
    return [list(islice(noted, len(own))) for own in found]


class _Faults:
    """Gathers every file's questions and problems, so that they can be put in one go."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self.views: list[FileView] = []
        self.questions: dict[str, Question] = {}

    @contextmanager
    def gathered(self, session: ReadContext | None = None) -> Iterator[None]:
        try:
            yield
        except UnreadableFile as unread:
            self.problems += unread.problems
            self.views += [session.view] if session and session.view else []
        except NeedsAnswers as unsaid:
            self.questions = {asked.key: asked for asked in unsaid.questions} | self.questions

    def raise_if_any(self) -> None:
        if self.questions:
            raise NeedsAnswers(sorted(self.questions.values(), key=lambda question: question.key))
        if self.problems:
            raise UnreadableFile(self.problems, self.views)


def _stem(source: Source) -> str:
    return PurePosixPath(source.name).stem


def _read_file(
    source: Source, upload: str, answers: Answers, names: Collection[str], faults: _Faults
) -> list[MeterData]:
    """Read a flow, or each sheet that holds readings or bills. `names` are the upload's files."""
    if JSON.match(opening_text(source)):
        raise unreadable(source.name, MHHS)
    if is_flow_file(source):
        session = ReadContext(source.name, answers, upload)
        return [session.noted_on(FlowReader(source, session).read())]
    sheets = [sheet for sheet in read_sheets(source, fill_merged=True) if any(sheet.rows())]
    shown = [(sheet, find_layout(sheet)) for sheet in sheets if not sheet.is_hidden]
    tables = [(s, layout) for s, layout in shown if layout and not is_of_something_else(s, layout)]
    notes = [note for sheet, layout in shown if not layout for note in notes_in(sheet)]
    others = [sheet.name for sheet in sheets if all(sheet is not own for own, _ in tables)]
    passed_over = (
        f"Sheets that are hidden or hold no readings were passed over: {', '.join(others)}."
    )
    if not tables:
        raise unreadable(
            source.name, f"{UNRECOGNISED} {passed_over}" if any(others) else UNRECOGNISED
        )
    by_file = replace(meaning_of_name(_stem(source), names), unit="", is_active=False)
    parts: list[MeterData] = []
    for sheet, layout in tables:
        session = ReadContext(sheet.label, answers, upload)
        session.warn(passed_over, bool(others and not parts))
        named = meaning_of_name(sheet.name, [own.name for own in sheets]) or by_file
        with faults.gathered(session):
            parts.append(session.noted_on(layout.read(source, sheet, session, named, notes)))
    return kept_apart(parts)
