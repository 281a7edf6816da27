"""What is gathered while one file is read: problems, warnings and questions."""

from collections import Counter
from collections.abc import Sequence
from typing import NoReturn

from portal.tables.problems import Answers, NeedsAnswers, Problems, Question, UnreadableFile

Choices = Sequence[tuple[str, str]]


class ReadContext(Problems):
    """An answer is under its question's key or, more broadly, under `unit:FILE` or just `unit`."""

    def __init__(self, file: str, answers: Answers, upload: str) -> None:
        super().__init__(file)
        self.answers = answers
        self._upload = upload
        self._questions: dict[str, Question] = {}
        self._warnings: Counter[str] = Counter()

    def add(self, message: str, row: int | None = None, column: str = "") -> None:
        """Questions come first, since a problem may be due only to the answer that stood in."""
        if not self._questions:
            super().add(message, row and int(row), column)

    def refuse(self, message: str, row: int | None = None, column: str = "") -> NoReturn:
        """Stop at a fault beyond which nothing can be read."""
        self.stop_for_questions()
        self.add(message, row, column)
        raise UnreadableFile(self.found)

    def warn(self, message: str, count: int | bool = 1) -> None:
        """`{count}` in the message becomes the sum of the counts given for it."""
        if count:
            self._warnings[message] += int(count)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(text.replace("{count}", f"{n:,}") for text, n in self._warnings.items())

    def answer(self, topic: str, scope: str = "") -> str:
        keys = (self._key(topic, scope), self._key(topic), f"{topic}:{self._upload}", topic)
        return next(filter(None, map(self.answers.get, keys)), "").strip()

    def ask(
        self, topic: str, text: str, choices: Choices = (), *, hint: str = "", scope: str = ""
    ) -> None:
        """The files of one upload that give the same `scope` share the question."""
        key = self._key(topic, scope)
        self._questions[key] = Question(key, text, tuple(choices), hint)

    def choose(
        self, topic: str, text: str, choices: Choices, *, hint: str = "", scope: str = ""
    ) -> str:
        """The answer. Without one, the first choice stands in so that other questions can join."""
        if (answer := self.answer(topic, scope)) in dict(choices):
            return answer
        self.ask(topic, text, choices, hint=hint, scope=scope)
        return choices[0][0]

    def _key(self, topic: str, scope: str = "") -> str:
        return f"{topic}:{self._upload}:{scope}" if scope else f"{topic}:{self.file}"

    def stop_for_questions(self) -> None:
        if self._questions:
            raise NeedsAnswers(list(self._questions.values()))
