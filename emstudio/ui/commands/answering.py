"""What the reader has typed for each question, which is kept while its lesson is."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, Signal

from emstudio.explain.answers.question import Attempt, Question


class Answering(QObject):
    """Takes, checks and hints at the answer to the question that is on screen, if there is one."""

    changed = Signal()

    def __init__(self, parent: QObject, on_screen: Callable[[], Question | None]) -> None:
        super().__init__(parent)
        self._on_screen = on_screen
        self._attempts = WeakKeyDictionary[Question, Attempt]()

    def attempt_at(self, question: Question | None) -> Attempt:
        if question is None:
            return Attempt()
        return self._attempts.get(question) or Attempt().with_text("", question)

    def take(self, text: str) -> None:
        self._change(lambda attempt, question: attempt.with_text(text, question))

    def check(self) -> None:
        self._change(Attempt.judged)

    def hint(self) -> None:
        self._change(Attempt.with_next_hint)

    def show_answer(self) -> None:
        self._change(Attempt.answered_for_the_reader)

    def _change(self, change: Callable[[Attempt, Question], Attempt]) -> None:
        if question := self._on_screen():
            self._attempts[question] = change(self.attempt_at(question), question)
            self.changed.emit()
