"""What the reader types for a question, which is kept in the lesson's sitting."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from emstudio.explain.answers.question import Attempt, Question
from emstudio.explain.teaching.lesson import Stop
from emstudio.explain.teaching.sitting import Sitting


class Answering(QObject):
    """Takes, checks and hints at the answer to the question that is on screen, if there is one."""

    changed = Signal()

    def __init__(
        self, parent: QObject, on_screen: Callable[[], Stop | None], sitting: Callable[[], Sitting]
    ) -> None:
        super().__init__(parent)
        self._on_screen, self._sitting = on_screen, sitting

    @property
    def question(self) -> Question | None:
        stop = self._on_screen()
        return stop.question if stop else None

    @property
    def attempt(self) -> Attempt:
        stop = self._on_screen()
        if not (stop and stop.question):
            return Attempt()
        return self._sitting().attempts.get(stop.number) or Attempt().with_text("", stop.question)

    def take(self, text: str) -> None:
        self._change(lambda attempt, question: attempt.with_text(text, question))

    def check(self) -> None:
        self._change(Attempt.judged)

    def hint(self) -> None:
        self._change(Attempt.with_next_hint)

    def show_answer(self) -> None:
        self._change(Attempt.answered_for_the_reader)

    def _change(self, change: Callable[[Attempt, Question], Attempt]) -> None:
        if (stop := self._on_screen()) and stop.question:
            self._sitting().note_attempt(stop.number, change(self.attempt, stop.question))
            self.changed.emit()
