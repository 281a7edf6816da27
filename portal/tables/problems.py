"""What is wrong with a user's file, or what it leaves unsaid."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from portal.errors import Refused

MAX_PROBLEMS = 1000
Answers = Mapping[str, str]


@dataclass(frozen=True, slots=True)
class Problem:
    """`message` gives the cause and the remedy. `row` counts from 1, as the user's program does."""

    message: str
    file: str = ""
    row: int | None = None
    column: str = ""

    def __str__(self) -> str:
        place = [self.file, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message


class UnreadableFile(Refused):
    """Every problem that was found, at once."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems = tuple(problems)


@dataclass(frozen=True, slots=True)
class Question:
    """A reader finds the reply in its `answers`, under `key`. With no `choices`, it is typed."""

    key: str
    text: str
    choices: tuple[tuple[str, str], ...] = ()
    hint: str = ""


class NeedsAnswers(Refused):
    """A file is ambiguous. Ask, then read it again with the answers."""

    def __init__(self, questions: Sequence[Question]) -> None:
        super().__init__("\n".join(question.text for question in questions))
        self.questions = tuple(questions)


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
        """Raises `UnreadableFile` once there are more than anyone would read."""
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
