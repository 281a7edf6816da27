"""Reading usage files. `read` recognises the layout from the content, never from the name."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice

from portal.tables.headers import MAX_TITLE_ROWS
from portal.tables.problems import (
    Answers,
    FileView,
    NeedsAnswers,
    Problem,
    Question,
    UnreadableFile,
    unreadable,
)
from portal.tables.reader import Row, Sheet, is_workbook, read_sheets
from portal.tables.sources import Source, unpack
from rebates.metering.parsed_file import MeterData
from rebates.metering.precedence import with_overlaps_noted
from rebates.metering.readers import df2
from rebates.metering.readers.bills import BillsReader, heading_of_bills
from rebates.metering.readers.daily import DailyReader
from rebates.metering.readers.day_columns import is_heading_of_days
from rebates.metering.readers.flows import FlowReader, is_flow
from rebates.metering.readers.read_context import ReadContext
from rebates.metering.readers.stamp_columns import (
    chellow_heading,
    is_chellow_row,
    is_heading_of_half_hours,
)
from rebates.metering.readers.stamped import StampedReader
from rebates.metering.readers.table import ReadingsTable
from rebates.networks.mpans import looks_like_mpan

UNRECOGNISED = (
    "We cannot find half-hourly readings here. We read D0036, D0275 and D0379 files, tables with "
    "a date and a column for each half hour, and tables with a time and a reading in each row. "
    "Check that it is the right file, and that it has its headings."
)
DOCUMENT = re.compile(r"/read ?me[^/]*$|\.(pdf|docx?|md|html?|png|jpe?g)$", re.IGNORECASE)
Part = Callable[[], MeterData]


def read(source: Source, answers: Answers | None = None) -> list[MeterData]:
    """What a file holds: an item for each sheet of a workbook and each member of a zip.

    Raises `NeedsAnswers` with every question, or else `UnreadableFile` with every problem.
    """
    return read_all([source], answers)


def read_all(sources: Iterable[Source], answers: Answers | None = None) -> list[MeterData]:
    """As `read`, for several files in their order of precedence."""
    return [data for own in read_each(list(sources), answers) for data in own]


def read_each(
    sources: Sequence[Source], answers: Answers | None = None, passing_over: Collection[str] = ()
) -> list[list[MeterData]]:
    """As `read_all`, with each file's contents apart."""
    found: list[list[MeterData]] = [[] for _ in sources]
    faults = _Faults()
    for source, own in zip(sources, found, strict=True):
        members = [member for member in unpack(source) if member.name not in passing_over]
        documents = [m.name for m in members if m.name != source.name and DOCUMENT.search(m.name)]
        context_for = partial(ReadContext, answers=answers or {}, upload=source.name)
        for member in (member for member in members if member.name not in documents):
            with faults.gathered():
                for part in _parts(member, context_for):
                    with faults.gathered():
                        own.append(part())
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
    def gathered(self) -> Iterator[None]:
        try:
            yield
        except UnreadableFile as unread:
            self.problems += unread.problems
            self.views += unread.views
        except NeedsAnswers as unsaid:
            self.questions = {asked.key: asked for asked in unsaid.questions} | self.questions

    def raise_if_any(self) -> None:
        if self.questions:
            raise NeedsAnswers(sorted(self.questions.values(), key=lambda question: question.key))
        if self.problems:
            raise UnreadableFile(self.problems, self.views)


def _parts(source: Source, session_for: Callable[[str], ReadContext]) -> list[Part]:
    if source.size and not is_workbook(source) and is_flow(source):
        return [lambda: FlowReader(source, session_for(source.name)).read()]
    parts, passed_over = [], []
    for sheet in read_sheets(source):
        session = session_for(sheet.label)
        if not sheet.is_hidden and (part := _recognised(source, sheet, session)):
            parts.append((part, session))
        elif any(sheet.rows()):
            passed_over.append(sheet.name)
    if not parts:
        raise unreadable(source.name, UNRECOGNISED)
    if passed_over:
        names = ", ".join(passed_over)
        parts[0][1].warn(f"Sheets that are hidden or hold no readings were passed over: {names}.")
    return [part for part, _ in parts]


def _recognised(source: Source, sheet: Sheet, session: ReadContext) -> Part | None:
    rows = sheet.rows()
    top = list(islice(rows, MAX_TITLE_ROWS))

    def table(at: int, heading: Row, below: Iterator[Row] | None = None) -> ReadingsTable:
        return ReadingsTable(
            source, session, top[:at], heading, below or chain(top[at + 1 :], rows)
        )

    for at, row in enumerate(top):
        if df2.is_df2(row):
            body = df2.plain_rows(chain(top[at:], rows), session)
            return lambda: StampedReader(table(0, Row(0, df2.HEADINGS), body), "Stark DF2").read()
        if header := heading_of_bills(row):
            return lambda: BillsReader(header, chain(top[at + 1 :], rows), session).read()
        if is_heading_of_days(row):
            return lambda: DailyReader(table(at, row)).read()
    for at, row in enumerate(top):
        if is_chellow_row(row) and not any(looks_like_mpan(above.cell(0)) for above in top[:at]):
            heading = chellow_heading(top[at - 1] if at else None)
            return lambda: StampedReader(table(at, heading, chain(top[at:], rows))).read()
    for at, row in enumerate(top):
        # A title can sound like a heading, but the real one follows it.
        following = top[at + 1 : at + 9]
        if is_heading_of_half_hours(row) and not any(map(is_heading_of_half_hours, following)):
            return lambda: StampedReader(table(at, row)).read()
    return None
