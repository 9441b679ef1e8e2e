"""What the reader types for a question, which is kept in the lesson's sitting."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer, Signal

from emstudio.explain.answers.question import Attempt, Question
from emstudio.explain.teaching.lesson import Stop
from emstudio.explain.teaching.sitting import Sitting

PAUSE_MS = 150
"""An answer is typeset once no key has come for so long."""


class Answering(QObject):
    """Takes, checks and hints at the answer to the question that is on screen, if there is one."""

    changed = Signal()

    def __init__(
        self, parent: QObject, on_screen: Callable[[], Stop | None], sitting: Callable[[], Sitting]
    ) -> None:
        super().__init__(parent)
        self._on_screen, self._sitting = on_screen, sitting
        self._typed_in: tuple[Sitting, int, Question] | None = None
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._pause.timeout.connect(self._typeset)

    @property
    def question(self) -> Question | None:
        stop = self._on_screen()
        return stop.question if stop else None

    @property
    def attempt(self) -> Attempt:
        stop = self._on_screen()
        if not (stop and stop.question):
            return Attempt()
        return self._sitting().attempts.get(stop.number) or Attempt().typeset_for(stop.question)

    def take(self, text: str) -> None:
        if (stop := self._on_screen()) and stop.question:
            self._typed_in = self._sitting(), stop.number, stop.question
            self._pause.start()
            self._change(lambda attempt, _: attempt.with_text(text))

    def check(self) -> None:
        self._change(Attempt.judged)

    def hint(self) -> None:
        self._change(Attempt.with_next_hint)

    def show_answer(self) -> None:
        self._change(Attempt.answered_for_the_reader)

    def _typeset(self) -> None:
        """The page may have been turned since the last key."""
        assert self._typed_in
        sitting, number, question = self._typed_in
        sitting.attempts[number] = sitting.attempts[number].typeset_for(question)
        self.changed.emit()

    def _change(self, change: Callable[[Attempt, Question], Attempt]) -> None:
        if (stop := self._on_screen()) and stop.question:
            self._sitting().note_attempt(stop.number, change(self.attempt, stop.question))
            self.changed.emit()
