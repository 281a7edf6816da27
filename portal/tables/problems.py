"""What is wrong with a user's file, or what it leaves unsaid."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from portal.errors import Refused
from portal.formatting import first_few

MAX_PROBLEMS = 1000
MAX_GROUPS = 30
SHOWN_OF_A_GROUP = 3
CORRECTABLE_OF_A_GROUP = 20
# What differs between two reports of one kind of problem: a quoted cell, a number or a date.
PARTICULARS = re.compile(r"(?<!\w)'.*?'(?!\w)|\d+ [A-Z][a-z]+ \d{4}|\d[\d,.:]*")
Answers = Mapping[str, str]
Choices = tuple[tuple[str, str], ...]


@dataclass(frozen=True, slots=True)
class Problem:
    """Something wrong at one place in a file. `message` gives the cause and the remedy.

    `row` counts from 1, as the user's program does, and `row_name` is the user's own name for it.
    If `cell` holds the text at fault, the page offers to correct it or to leave out the row.
    """

    message: str
    file: str = ""
    row: int | None = None
    column: str = ""
    row_name: str = ""
    cell: str | None = None

    def __str__(self) -> str:
        row = f"row {self.row} ({self.row_name})" if self.row_name else f"row {self.row}"
        place = [self.file, self.row and row, self.column and f"column {self.column}"]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message


def grouped(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    """Shorten a list of problems to the first few of each kind, with a count of the rest."""
    groups: dict[tuple[str, str], list[Problem]] = {}
    for problem in problems:
        groups.setdefault((problem.file, PARTICULARS.sub("", problem.message)), []).append(problem)
    short: list[Problem] = []
    for alike in list(groups.values())[:MAX_GROUPS]:
        most = SHOWN_OF_A_GROUP if alike[0].cell is None else CORRECTABLE_OF_A_GROUP
        if len(rest := alike[most:]) < 2:
            short += alike
            continue
        rows = list(dict.fromkeys(str(problem.row) for problem in rest if problem.row))
        where = f", in row{'s' * (len(rows) > 1)} {first_few(rows)}" if rows else ""
        short += [*alike[:most], Problem(f"{len(rest):,} more like this{where}.", alike[0].file)]
    if others := sum(map(len, list(groups.values())[MAX_GROUPS:])):
        short.append(Problem(f"{others:,} more, of other kinds."))
    return tuple(short)


@dataclass(frozen=True, slots=True)
class ViewColumn:
    """A column's first cells and its role. The answer under `key`, if it has one, changes that."""

    letter: str
    cells: tuple[str, ...]
    role: str
    key: str = ""


@dataclass(frozen=True, slots=True)
class FileView:
    """A table's first rows as they were understood, and the `roles` that a column can be given."""

    file: str
    row_numbers: tuple[int, ...]
    columns: tuple[ViewColumn, ...]
    roles: Choices = ()
    columns_left_out: int = 0


class UnreadableFile(Refused):
    """Raised with every problem that was found, and `views` of the tables that have them."""

    def __init__(self, problems: Sequence[Problem], views: Sequence[FileView] = ()) -> None:
        super().__init__("\n".join(map(str, grouped(problems))))
        self.problems, self.views = tuple(problems), tuple(views)


@dataclass(frozen=True, slots=True)
class Question:
    """Something to ask, whose reply a reader finds in its `answers`, under `key`.

    With no `choices`, the reply is typed. If it holds for every file of this layout, it is also
    kept for the organisation, and comes back in `answers` under `remember_as`.
    """

    key: str
    text: str
    choices: Choices = ()
    hint: str = ""
    view: FileView | None = None
    remember_as: str = ""


class NeedsAnswers(Refused):
    """Raised for an ambiguous file. Ask its questions, then read it again with the answers."""

    def __init__(self, questions: Sequence[Question]) -> None:
        super().__init__("\n".join(question.text for question in questions))
        self.questions = tuple(questions)


def problems_in(refusal: Exception) -> tuple[Problem, ...]:
    return refusal.problems if isinstance(refusal, UnreadableFile) else (Problem(str(refusal)),)


def unreadable(file: str, message: str, row: int | None = None) -> UnreadableFile:
    return UnreadableFile([Problem(message, file, row)])


class Problems:
    """Collects a file's problems, so that the user can put them all right in one go."""

    def __init__(self, file: str = "") -> None:
        self.file = file
        self.found: list[Problem] = []

    def __len__(self) -> int:
        return len(self.found)

    def add(self, message: str, row: int | None = None, column: str = "") -> None:
        self.append(Problem(message, self.file, row, column))

    def append(self, problem: Problem) -> None:
        """Record a problem. Raises `UnreadableFile` once there are more than anyone would read."""
        if len(self.found) >= MAX_PROBLEMS:
            enough = f"We stopped after {MAX_PROBLEMS:,} problems. Put these right and try again."
            raise UnreadableFile([*self.found, Problem(enough, self.file)])
        self.found.append(problem)

    @contextmanager
    def at(self, row: int | None, column: str = "") -> Iterator[None]:
        """Record the message of a `ValueError` raised in the block, and carry on after it."""
        try:
            yield
        except ValueError as error:
            self.add(str(error), row, column)

    def raise_if_any(self) -> None:
        if self.found:
            raise UnreadableFile(sorted(self.found, key=lambda found: (found.file, found.row or 0)))
