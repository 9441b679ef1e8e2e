"""Bringing back unsaved work that was put aside, or that an earlier launch has left."""

from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from emstudio.scenarios.storage import read_scenario
from emstudio.ui.dialogs.prompt import prompt
from emstudio.ui.documents.documents import Documents
from emstudio.ui.state import user_files
from emstudio.ui.state.bookmark import Origin
from emstudio.ui.state.session import Session


class Recovery(QObject):
    """Opens unsaved work again, together with the safety copy that holds it."""

    starting = Signal()
    recovered = Signal(str)
    """It carries the name of the safety copy."""

    def __init__(self, window: QWidget, session: Session, documents: Documents) -> None:
        super().__init__(window)
        self._window, self._session = window, session
        self._document, self._writer = documents.scenario, documents.writer

    def recover(self) -> None:
        if self._document.put_aside:
            self._document.settle(self.take_back)
        elif not self.offer():
            self._writer.news.emit("There is no unsaved work to recover.")

    def take_back(self) -> None:
        """Open the work that was put aside first."""
        document, work = self._document, self._document.put_aside[0]

        def opened() -> None:
            document.put_aside.remove(work)
            document.adopt(work.origin, is_saved=False, may_write_there=work.saves_to_origin)
            work.autosaver.update_now()  # so that it has no write still to land
            document.take_over(work.autosaver.copy)
            work.autosaver.deleteLater()

        self.starting.emit()
        self._session.open(lambda _: work.scenario, False, opened)

    def offer(self) -> bool:
        """Ask about what an earlier launch has left, and return whether there is anything."""
        copy = user_files.left_behind()
        if copy is None:
            return False

        def opened() -> None:
            self._document.adopt(Origin(), is_saved=False)
            self._document.take_over(copy)
            self.recovered.emit(copy.path.name)

        def recover() -> None:
            self.starting.emit()
            self._session.open(partial(read_scenario, copy.path), False, opened)

        question = "EM Studio stopped last time with unsaved work. Recover it?"
        answers = {"&Recover": lambda: self._document.settle(recover), "&Delete it": copy.discard}
        prompt(self._window, question, answers, "Later", copy.release)
        return True
