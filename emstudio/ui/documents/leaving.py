"""Every way in which the window can be made to close, and what becomes of unsaved work."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QSessionManager
from PySide6.QtWidgets import QWidget

from emstudio.ui.dialogs.prompt import prompt
from emstudio.ui.documents.documents import Documents
from emstudio.ui.documents.recovery import Recovery
from emstudio.ui.state.lock import EditLock

LOGOUT_MS = 60_000
"""Qt does not say when a logout has been called off."""


class Leaving(QObject):
    """Decides whether the window may close: unsaved work is asked about, or else kept."""

    imminent = Signal()
    """The process may end at any moment from now on."""

    def __init__(
        self, window: QWidget, documents: Documents, recovery: Recovery, lock: EditLock
    ) -> None:
        super().__init__(window)
        self._window, self._documents = window, documents
        self._recovery, self._lock = recovery, lock
        self._is_settled = False
        self._logout = QTimer(self, singleShot=True, interval=LOGOUT_MS)

    def quit(self) -> None:
        self._documents.settle(partial(self._settle_put_aside, self._close))

    def may_close(self, by_hand: bool) -> bool:
        """Tell whether to close now. If not, a question may be open that leads to closing."""
        documents = self._documents
        if self._is_settled or not (by_hand or documents.keeps_copies):  # a script is not asked
            documents.discard_safety_copies()
            return True
        is_logout = self._logout.isActive()
        if not (is_logout or self._lock.allows()):
            self.keep_everything()
            return False
        is_unsaved = documents.is_modified or documents.scenario.put_aside
        must_ask = by_hand and not is_logout and is_unsaved
        if must_ask or not self.keep_everything():
            self.quit()
            return False
        documents.release_safety_copies()
        return True

    def keep_everything(self) -> bool:
        """Write the safety copies, and return whether all unsaved work is now in them."""
        is_safe = self._documents.keep_now()
        self.imminent.emit()
        return is_safe

    def prepare_for_logout(self, manager: QSessionManager) -> None:
        """Hold up a logout only if the work cannot be kept."""
        self._logout.start()
        if not self.keep_everything() and manager.allowsInteraction():
            manager.cancel()
            self._logout.stop()
            self.quit()

    def _settle_put_aside(self, then: Callable[[], None]) -> None:
        put_aside = self._documents.scenario.put_aside
        titles = dict.fromkeys(f"“{work.scenario.title}”" for work in put_aside)
        if not titles:
            then()
            return
        question = f"Changes to {', '.join(titles)} were put aside while presenting. Recover them?"
        answers = {"&Recover": self._recovery.take_back, "&Don't save": then}
        prompt(self._window, question, answers, "Cancel")

    def _close(self) -> None:
        self._is_settled = True
        self._window.close()
        self._is_settled = False
