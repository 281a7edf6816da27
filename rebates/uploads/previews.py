"""What was understood from an upload, as data that a page or the API can show."""

from collections.abc import Iterable
from dataclasses import dataclass

from portal.tables.display import ShownTable, shown
from portal.tables.problems import FileView, Problem, Question
from portal.tables.writer import Table
from rebates.uploads.average_day import AverageDay

ROWS_SHOWN = 20
MAX_VIEWS = 5


@dataclass(frozen=True)
class Section:
    title: str
    facts: tuple[tuple[str, str], ...] = ()
    samples: tuple[ShownTable, ...] = ()
    chart: AverageDay | None = None


@dataclass(frozen=True)
class Recalled:
    """An answer about an earlier file of the same layout, which was used again."""

    key: str
    wording: str


@dataclass(frozen=True)
class Preview:
    """The outcome of reading an upload: questions, or problems, or else what would be saved.

    `left_off` counts the MPANs that are on the network's list but not in the upload. `right_kind`
    is the kind of upload that a file of the wrong kind should have been.
    """

    questions: tuple[Question, ...] = ()
    problems: tuple[Problem, ...] = ()
    warnings: tuple[Problem, ...] = ()
    sections: tuple[Section, ...] = ()
    left_off: int = 0
    views: tuple[FileView, ...] = ()
    recalled: tuple[Recalled, ...] = ()
    right_kind: str = ""

    @property
    def all_views(self) -> tuple[FileView, ...]:
        return distinct_views([*(question.view for question in self.questions), *self.views])


def distinct_views(views: Iterable[FileView | None]) -> tuple[FileView, ...]:
    """Keep the first view of each layout, since a change to one applies to all its files."""
    firsts: dict[object, FileView] = {}
    for view in filter(None, views):
        layout = next((c.key.partition("@")[2] for c in view.columns if c.key), view.file)
        firsts.setdefault(layout, view)
    return tuple(firsts.values())[:MAX_VIEWS]


def sample_of(table: Table, most: int = ROWS_SHOWN) -> ShownTable:
    """Return the top of a table, less the columns that are blank all the way down."""
    top = table.rows[:most]
    kept = [i for i in range(len(table.headings)) if any(row[i] not in (None, "") for row in top)]
    headings, rows = [table.headings[i] for i in kept], [[row[i] for i in kept] for row in top]
    return shown(Table(table.title, headings, rows), rows_left_out=len(table.rows) - len(top))
