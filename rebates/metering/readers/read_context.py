"""What is gathered while one file is read: problems, warnings and questions."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NoReturn

from portal.tables.asking import chosen_roles
from portal.tables.cells import column_letter, quoted
from portal.tables.problems import (
    Answers,
    FileView,
    NeedsAnswers,
    Problems,
    Question,
    UnreadableFile,
)
from rebates.metering.parsed_file import MeterData

Choices = Sequence[tuple[str, str]]


class ReadContext(Problems):
    """An answer is under its question's key or, more broadly, under `unit:FILE` or just `unit`.

    Failing those, it is the one remembered for the `layout`, or the one under `assume:unit`.
    """

    def __init__(self, file: str, answers: Answers, upload: str) -> None:
        super().__init__(file)
        self.answers = answers
        self.layout = ""
        self.view: FileView | None = None
        self._upload = upload
        self._overruled: dict[str, None] = {}
        self._questions: dict[str, Question] = {}
        self._warnings: Counter[str] = Counter()

    def add(self, message: str, row: int | None = None, column: str = "") -> None:
        """Note a problem, unless it may be due only to an answer that is standing in."""
        if not self._questions:
            super().add(message, row and int(row), column)

    def refuse(self, message: str, row: int | None = None, column: str = "") -> NoReturn:
        """Stop at a fault beyond which nothing can be read."""
        self.stop_for_questions()
        self.add(message, row, column)
        raise UnreadableFile(self.found)

    def warn(self, message: str, count: int | bool = 1) -> None:
        """Note a warning. `{count}` in it becomes the sum of the counts given for it."""
        if count:
            self._warnings[message] += int(count)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(text.replace("{count}", f"{n:,}") for text, n in self._warnings.items())

    def noted_on(self, data: MeterData) -> MeterData:
        """Return what was read, with the view of its table and the answers that it overruled."""
        return replace(data, view=self.view, overruled=tuple(self._overruled))

    def answer(self, topic: str, scope: str = "") -> str:
        """Return what was said of this upload, if anything."""
        keys = (self._key(topic, scope), self._key(topic), f"{topic}:{self._upload}", topic)
        return next(filter(None, map(self.answers.get, keys)), "").strip()

    def recall(self, topic: str) -> str:
        """Return what was said of an earlier file with this layout, if anything."""
        return self.answers.get(self._lasting_key(topic), "")

    def overrule(self, topic: str, found: str, wording: str) -> None:
        """Note an answer, perhaps meant for other files, that differs from what this one shows."""
        if (answer := self.answer(topic)) and answer != found:
            note = f"You gave {quoted(answer)}, but the file shows {wording}. We followed the file."
            self._overruled[note] = None

    def ask(
        self, topic: str, text: str, choices: Choices = (), *, hint: str = "", scope: str = ""
    ) -> None:
        """Note a question. The files of one upload that give the same `scope` share it."""
        key, lasting = self._key(topic, scope), self._lasting_key(topic) if choices else ""
        self._questions[key] = Question(key, text, tuple(choices), hint, self.view, lasting)

    def choose(
        self, topic: str, text: str, choices: Choices, *, hint: str = "", scope: str = ""
    ) -> str:
        """Return the answer, or ask. The first choice then stands in, so that others can join."""
        answer = self.answer(topic, scope) or self.recall(topic)
        if (answer := answer or self.answers.get(f"assume:{topic}", "")) in dict(choices):
            return answer
        self.ask(topic, text, choices, hint=hint, scope=scope)
        return choices[0][0]

    def choose_column(self, role: str, what: str, labels: Mapping[int, str]) -> int:
        """Return the only one of the columns in `labels`, or ask which of them holds `what`."""
        by_letter = {column_letter(index): index for index in labels}
        if len(labels) == 1:
            return next(iter(labels))
        choices = [(letter, f"Column {labels[index]}") for letter, index in by_letter.items()]
        text = f"Which column of {self.file} holds {what}?"
        return by_letter[self.choose(f"which_{role}", text, choices)]

    def chosen_roles(self, width: int) -> dict[int, str]:
        """Return what the person has said that columns hold, of this file or of its layout."""
        given = ((index, self.answer(f"column_{column_letter(index)}")) for index in range(width))
        return chosen_roles(self.answers, self.layout, width) | {i: r for i, r in given if r}

    def _lasting_key(self, topic: str) -> str:
        return self.layout and f"{topic}@{self.layout}"

    def _key(self, topic: str, scope: str = "") -> str:
        return f"{topic}:{self._upload}:{scope}" if scope else f"{topic}:{self.file}"

    def stop_for_questions(self) -> None:
        if self._questions:
            raise NeedsAnswers(list(self._questions.values()))
