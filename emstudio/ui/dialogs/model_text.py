"""The box that a model is typed in. It numbers its lines, and marks a mistake where it is."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QTextCharFormat,
    QTextCursor,
)
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit, QWidget

from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.look import Look
from emstudio.models.formulas import Span
from emstudio.ui.kit.fonts import css_families

KEEP_ANCHOR = QTextCursor.MoveMode.KeepAnchor


class ModelText(QPlainTextEdit):
    """Edits a few lines. Whatever is put into it can be taken back with Undo."""

    def __init__(self, look: Look, text: str, has_numbers: bool = True) -> None:
        super().__init__(text, tabChangesFocus=True)
        self._look = look
        self.setAccessibleName("The model")
        self.setStyleSheet(
            f"ModelText {{ font-family: {css_families(is_code=True)}; "
            f"font-size: {look.px(1.2)}px; }}"
        )
        self.moveCursor(QTextCursor.MoveOperation.End)
        self.setViewportMargins(look.px(2) * has_numbers, 0, 0, 0)
        self._numbers = _LineNumbers(self, look)
        self.updateRequest.connect(lambda *_: self._numbers.update())

    def replace_all(self, text: str) -> None:
        self.selectAll()
        self.insert(text)

    def insert(self, text: str, selected: Span | None = None) -> None:
        """Put it at the cursor, and select the part of it that is to be typed over."""
        cursor = self.textCursor()
        start = cursor.selectionStart()
        cursor.insertText(text)
        if selected:
            cursor.setPosition(start + selected[0])
            cursor.setPosition(start + selected[1], KEEP_ANCHOR)
        self.setTextCursor(cursor)
        self.setFocus()

    def mark(self, span: Span | None) -> None:
        """Underline these characters, and no others."""
        marks = []
        if span:
            theme, style = self._look.theme, QTextCharFormat()
            style.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
            style.setUnderlineColor(QColor(theme.wrong))
            style.setBackground(QColor(mix(theme.card, theme.wrong, 0.2)))
            marks.append(mark := QTextEdit.ExtraSelection())
            mark.cursor, mark.format = self._cursor_over(span), style
        self.setExtraSelections(marks)

    def go_to_mark(self) -> None:
        for mark in self.extraSelections():
            cursor = self.textCursor()
            cursor.setPosition(mark.cursor.selectionEnd())
            self.setTextCursor(cursor)
            self.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        else:  # with Shift, Qt would break the line without ending it
            self.insertPlainText("\n")
            self.ensureCursorVisible()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        view = self.viewport().geometry()
        self._numbers.setGeometry(1, view.top(), view.left() - 1, view.height())

    def _cursor_over(self, span: Span) -> QTextCursor:
        """Qt counts in UTF-16, where some letters take two places."""
        text, cursor = self.toPlainText(), QTextCursor(self.document())
        start, end = (len(text[:at].encode("utf-16-le", "surrogatepass")) // 2 for at in span)
        cursor.setPosition(start)
        cursor.setPosition(end, KEEP_ANCHOR)
        return cursor


class _LineNumbers(QWidget):
    """Counts as the messages do, where a semicolon ends a line too."""

    def __init__(self, box: ModelText, look: Look) -> None:
        super().__init__(box)
        self._box, self._look = box, look

    def paintEvent(self, event: QPaintEvent) -> None:
        box, number = self._box, 1
        block, width = box.document().firstBlock(), self.width() - self._look.px(0.3)
        with QPainter(self) as painter:
            painter.setPen(QColor(self._look.theme.muted))
            while block.isValid():
                line = QRectF(box.cursorRect(QTextCursor(block)))
                if line.top() > self.height():
                    break
                place = QRectF(0, line.top(), width, line.height())
                flags = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                painter.drawText(place, flags, str(number))
                number += 1 + block.text().partition("#")[0].count(";")
                block = block.next()
