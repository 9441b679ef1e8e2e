"""Every way in which the window can be made to close, and what becomes of unsaved work."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QSessionManager
from PySide6.QtWidgets import QWidget

from emstudio.ui.commands.document import Document
from emstudio.ui.commands.opening import Opening
from emstudio.ui.dialogs.prompt import prompt
from emstudio.ui.lecture.lecture_file import LectureFile
from emstudio.ui.state.lock import EditLock

LOGOUT_MS = 60_000
"""Qt does not say when a logout has been called off."""


class Leaving(QObject):
    """Decides whether the window may close: unsaved work is asked about, or else kept."""

    imminent = Signal()
    """The process may end at any moment from now on."""

    def __init__(
        self,
        window: QWidget,
        document: Document,
        lecture: LectureFile,
        opening: Opening,
        lock: EditLock,
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._opening, self._lock = window, document, opening, lock
        self._lecture = lecture
        self._is_settled = False
        self._logout = QTimer(self, singleShot=True, interval=LOGOUT_MS)

    def quit(self) -> None:
        the_rest = partial(self._settle_put_aside, self._close)
        self._lecture.settle(partial(self._document.settle, the_rest))

    def may_close(self, by_hand: bool) -> bool:
        """If the answer is no, a question may have been put that leads to closing after all."""
        document = self._document
        if self._is_settled or not (by_hand or document.keeps_copies):  # a script is not asked
            document.discard_safety_copies()
            return True
        is_logout = self._logout.isActive()
        if not (is_logout or self._lock.allows()):
            self.keep_everything()
            return False
        is_unsaved = document.is_modified or document.put_aside or self._lecture.is_modified
        must_ask = by_hand and not is_logout and is_unsaved
        if must_ask or not self.keep_everything():
            self.quit()
            return False
        document.release_safety_copies()
        return True

    def keep_everything(self) -> bool:
        """Returns whether all unsaved work is now in safety copies."""
        is_safe = self._document.keep_now()
        self.imminent.emit()
        return is_safe

    def prepare_for_logout(self, manager: QSessionManager) -> None:
        """A logout is held up only if the work cannot be kept."""
        self._logout.start()
        if not self.keep_everything() and manager.allowsInteraction():
            manager.cancel()
            self._logout.stop()
            self.quit()

    def _settle_put_aside(self, then: Callable[[], None]) -> None:
        titles = dict.fromkeys(f"“{work.scenario.title}”" for work in self._document.put_aside)
        if not titles:
            then()
            return
        question = f"Changes to {', '.join(titles)} were put aside while presenting. Recover them?"
        answers = {"&Recover": self._opening.take_back, "&Don't save": then}
        prompt(self._window, question, answers, "Cancel")

    def _close(self) -> None:
        self._is_settled = True
        self._window.close()
        self._is_settled = False
