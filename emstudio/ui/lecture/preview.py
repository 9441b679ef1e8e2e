"""Working a draft's pages out in the background, and showing the one that is being written."""

from PySide6.QtCore import QObject, QTimer, Signal

from emstudio.explain.teaching.lesson import Preparation, Stop
from emstudio.explain.teaching.mistakes import Mistake
from emstudio.scenarios.draft import Draft
from emstudio.ui.commands.lesson_player import LessonPlayer
from emstudio.ui.kit.worker import Job, Worker

PAUSE_MS = 250
"""The preview follows this long after a key."""


class Preview(QObject):
    """Keeps the stops of the latest draft, and hands them to the lesson player."""

    changed = Signal()
    refused = Signal(str)

    def __init__(self, parent: QObject, player: LessonPlayer) -> None:
        super().__init__(parent)
        self._player, self._preparation = player, Preparation()
        self.worker = Worker(self)
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._pause.timeout.connect(self._prepare)
        self._wanted: Draft | None = None
        self.draft: Draft | None = None
        """`stops` and `mistakes` are those of this draft."""
        self.stops: list[Stop] = []
        self.mistakes: dict[int, Mistake] = {}
        self._aim: tuple[int, bool, int | None] | None = None

    @property
    def is_current(self) -> bool:
        return self.draft is self._wanted

    @property
    def is_awaited(self) -> bool:
        """Tell whether a page is to be shown as soon as it is ready."""
        return self._aim is not None

    def follow(self, draft: Draft | None, is_typing: bool = False) -> None:
        if draft is self._wanted:
            return
        self._wanted = draft
        self._pause.stop()
        self.worker.cancel()
        if not is_typing:  # they may be of pages that have moved
            self.mistakes = {}
        if draft and draft.pages:
            self._pause.start(PAUSE_MS if is_typing else 0)
        else:
            self.draft, self.stops, self._aim = draft, [], None
            self._preparation = Preparation()
            self._player.let_go_of_draft()

    def show(self, at: int, answered: bool = False, guess: int | None = None) -> None:
        """Turn to this page, as soon as it is ready."""
        self._aim = at, answered, guess
        if self.is_current:
            self._hand_over()

    def forget_aim(self) -> None:
        self._aim = None

    def stops_of(self, at: int) -> list[Stop]:
        return [stop for stop in self.stops if stop.number == at + 1] if self.is_current else []

    def _prepare(self) -> None:
        draft, preparation = self._wanted, self._preparation
        assert draft

        def ready(result: tuple[list[Stop], dict[int, Mistake]]) -> None:
            is_new = draft is not self.draft  # a quick Undo brings back the one that is shown
            self.draft, (self.stops, self.mistakes) = draft, result
            if self._aim is None and is_new:
                self._player.let_go_of_draft()  # its pages are out of date
            self._hand_over()
            self.changed.emit()

        def refused(reason: str) -> None:
            self._aim = None
            self.changed.emit()
            self.refused.emit(reason)

        def work(job: Job) -> tuple[list[Stop], dict[int, Mistake]]:
            return preparation.prepare(draft.lesson, job.report, is_draft=True)

        self.worker.start(Job("Preparing the pages", work, ready, refused))

    def _hand_over(self) -> None:
        if self._aim is None or self.draft is None:
            return
        at, answered, guess = self._aim
        stops = self.stops_of(at)
        stop = stops[-1] if answered else stops[0]
        guess = guess if guess is not None and guess < len(stop.options) else None
        self._player.show_draft(self.draft.lesson, self.stops, self.stops.index(stop), guess)
        self._aim = None
