"""The box in which a reader types an answer on a lesson's page."""

from dataclasses import dataclass
from math import ceil

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QFontMetricsF, QHideEvent, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from emstudio.explain.pictures.look import Look
from emstudio.models.formulas import Span
from emstudio.ui.dialogs.model_text import ModelText
from emstudio.ui.kit.fonts import code_font, css_families
from emstudio.ui.panels.narration import Block

MOST_LINES, LINES_FOR_A_MODEL = 8, 4
COMMAND_KEYS = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier


@dataclass(frozen=True)
class Entry(Block):
    """Its `markdown` is the plain text in the box."""

    subject: object = None
    """A box that gets another subject forgets what there was to undo."""
    has_lines: bool = False
    trouble: Span | None = None

    def height(self, look: Look, width: int) -> int:
        metrics = QFontMetricsF(code_font(look.em))
        letters = max((width - look.px(3)) // metrics.horizontalAdvance("0"), 1)
        lines = sum(ceil((len(it) + 1) / letters) for it in self.markdown.split("\n"))
        lines = min(max(lines, LINES_FOR_A_MODEL * self.has_lines), MOST_LINES)
        return ceil(lines * ceil(metrics.height()) + look.px(0.3) + 16)


class _StrayLetters(QObject):
    """Passes on to a box the characters that reach its window, since nothing else took them."""

    def __init__(self, box: ModelText) -> None:
        super().__init__(box)
        self._box, self.is_on = box, False

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (self.is_on and isinstance(event, QKeyEvent) and _is_character(event)):
            return False
        if event.type() is QEvent.Type.KeyPress:
            self._box.setFocus()
            self._box.insertPlainText(event.text())
        event.accept()  # which keeps it from being a shortcut
        return True


def _is_character(event: QKeyEvent) -> bool:
    is_plain = not event.modifiers() & COMMAND_KEYS
    return is_plain and event.text().isprintable() and bool(event.text().strip())


class AnswerBox(ModelText):
    """Enter asks for a check. Where an answer has several lines, Ctrl+Enter does.

    At a desk, it takes whatever is typed in its window while no other box has the keys. The
    letters of a formula would otherwise be commands, and change the run.
    """

    typed = Signal(str)
    entered = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(Look(), "", has_numbers=False)
        self.setParent(parent)
        self.setAccessibleName("Your answer")
        self.setAcceptDrops(False)
        self._entry, self._strays = Entry(""), _StrayLetters(self)
        self.textChanged.connect(lambda: self.typed.emit(self.toPlainText()))

    def show_block(self, look: Look, block: Block) -> None:
        assert isinstance(block, Entry)
        if look != self._look or not self._entry.subject:
            self._look, family = look, css_families(is_code=True)
            self.setStyleSheet(f"ModelText {{ font-family: {family}; font-size: {look.em}px; }}")
        with QSignalBlocker(self):
            if block.subject is not self._entry.subject:
                self.setPlainText(block.markdown)
                self.moveCursor(self.textCursor().MoveOperation.End)
            elif block.markdown != self.toPlainText():  # Undo brings back what was typed
                self.selectAll()
                self.insertPlainText(block.markdown)
        self._entry, self._strays.is_on = block, not look.in_hall
        self.setPlaceholderText(
            "Type the model here" if block.has_lines else "Type as in 2*x^3, then Enter"
        )
        self.mark(block.trouble)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.window().installEventFilter(self._strays)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self.window().removeEventFilter(self._strays)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        has_control = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        if is_enter and (has_control or not self._entry.has_lines):
            self.entered.emit()
        else:
            super().keyPressEvent(event)
