"""The table of a half-step, with a box for each number that the student is to work out."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QLineEdit, QSizePolicy, QWidget

from emstudio.explain.kinds.quiz import Form, Given, Question
from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.look import Look
from emstudio.explain.teaching import practice
from emstudio.explain.teaching.practice import Verdict
from emstudio.explain.text.numbers import shortened
from emstudio.ui.kit.widgets import column, label, row, stretched

TEXT_EMS = 1.12
BOX_EMS = (5, 13)
"""The least and the most width."""
LONGEST_TEXT = 32


class Blank(QLineEdit):
    """A box for the answer to one question, with a sign for right or wrong."""

    entered = Signal()

    def __init__(self, question: Question, look: Look) -> None:
        super().__init__(alignment=Qt.AlignmentFlag.AlignCenter, maxLength=200)
        self.question, self._look = question, look
        self.verdict: Verdict | None = None
        self._is_apart = False
        self.sign = QLabel(self)
        signs = row(None, self.sign)
        signs.setContentsMargins(0, 0, look.px(0.35), 0)
        self.setLayout(signs)
        self.setAccessibleName(question.title)
        self.setMinimumHeight(look.px(2.4))
        self.setMaximumHeight(look.px(3.3))
        self.setMinimumWidth(look.px(BOX_EMS[0]))
        self.setMaximumWidth(look.px(BOX_EMS[1]))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        self.textEdited.connect(lambda: self._show(None))

    @property
    def is_right(self) -> bool:
        return self.verdict is not None and self.verdict.is_right

    @property
    def is_wrong(self) -> bool:
        return self.verdict is not None and not self.verdict.is_right

    def check(self) -> None:
        self._show(practice.mark(self.question, self.text()) if self.text().strip() else None)

    def set_apart(self, is_apart: bool) -> None:
        """The box that the hint is about has the hint's colour."""
        self._is_apart = is_apart
        self._colour()

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self.entered.emit()

    def _show(self, verdict: Verdict | None) -> None:
        self.verdict = verdict
        self.sign.setText("" if verdict is None else "✓" if verdict.is_right else "✗")
        self.setTextMargins(0, 0, self._look.px(1.2) if verdict else 0, 0)
        self.setAccessibleDescription(verdict.words if verdict else "")
        self._colour()

    def _colour(self) -> None:
        theme, style = self._look.theme, ""
        if self.verdict or self._is_apart:
            ink = theme.right if self.is_right else theme.wrong if self.is_wrong else theme.accent
            fill = mix(theme.card, ink, 0.08)
            style = (
                f"Blank {{ border-color: {ink}; background: {fill}; }} QLabel {{ color: {ink}; }}"
            )
        if style != self.styleSheet():
            self.setStyleSheet(style)


class FormTable(QWidget):
    """Lays out a form's sections in one grid."""

    def __init__(self, form: Form, look: Look) -> None:
        super().__init__()
        self.blanks: list[Blank] = []
        self._look, self._grid = look, QGridLayout()
        self._grid.setHorizontalSpacing(look.px(0.8))
        self._grid.setVerticalSpacing(look.px(0.3))
        line = 0
        for section in form.sections:
            for at, title in enumerate(section.heading):
                heading = self._put(title, line, at, "heading")
                heading.setContentsMargins(0, look.px(0.6), 0, 0)
                heading.setMaximumHeight(look.px(2.8))
            for cells in section.rows:
                line += 1
                for at, cell in enumerate(cells):
                    if isinstance(cell, Question):
                        self.blanks.append(blank := Blank(cell, look))
                        self._grid.addWidget(blank, line, at)
                        self._grid.setColumnStretch(at, 1)
                    else:
                        self._put(cell, line, at)
            line += 1
        self.setStyleSheet(
            f"QWidget {{ font-size: {look.px(TEXT_EMS)}px; }}"
            "FormTable { background: transparent; }"
            "Blank { border-radius: 5px; } Blank:focus { border-width: 2px; }"
        )
        self.setLayout(stretched(column(self._grid, None), 1000))  # rows grow, up to a limit

    def _put(self, given: Given, line: int, at: int, role: str = "") -> QLabel:
        words = label(shortened(given.text, LONGEST_TEXT), role)
        words.setMaximumHeight(self._look.px(1.9))
        if at:
            words.setAlignment(Qt.AlignmentFlag.AlignCenter)
        if given.component is not None:
            words.setStyleSheet(f"color: {self._look.ink(given.component)}")
        self._grid.addWidget(words, line, at)
        return words
