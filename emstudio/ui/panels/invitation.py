"""The offer of the first lesson: one line, which blocks nothing."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction

from emstudio.ui.kit.widgets import Button, CardFrame, label, row, shrinkable


class Invitation(CardFrame):
    """A one-line offer of the first lesson, which can be taken or declined."""

    answered = Signal()

    def __init__(self, first_lesson: QAction) -> None:
        super().__init__()
        decline = QAction("Not now", self, toolTip="The lessons stay in the Teach menu")
        decline.triggered.connect(self.answered)
        first_lesson.triggered.connect(self.answered)
        words = shrinkable(label("New to EM? A short course begins with two coins.", "heading"))
        self.column.addLayout(row(words, None, Button(first_lesson, "choice"), Button(decline)))
        self.hide()
