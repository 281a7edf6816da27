"""What is wrong with a user's file, or what it leaves unsaid."""

from collections.abc import Sequence
from dataclasses import dataclass

from portal.errors import Refused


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
