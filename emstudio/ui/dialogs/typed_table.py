"""A table of texts that reports every key, and marks the mistakes that it is told of."""

from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QPaintEvent,
    QPen,
)
from PySide6.QtWidgets import (
    QAbstractItemView,
    QLineEdit,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.look import Look
from emstudio.scenarios.counts.draft import Fault, Row
from emstudio.ui.kit.widgets import plain_tip
from emstudio.ui.panels.parameter_cell import Index

TOP, ROLES = QModelIndex(), Qt.ItemDataRole
LONGEST_TEXT, MOST_ROWS, MARGIN = 500_000, 2000, 4
LONGEST_PAINTED = 300


class Texts(QAbstractTableModel):
    """Rows of texts with a blank one at the end, unless the first `given` columns fix the rows."""

    typed = Signal()

    def __init__(self, parent: QWidget, titles: Row, rows: Iterable[Row], given: int) -> None:
        super().__init__(parent)
        self.titles, self.rows, self.given = titles, [*rows], given
        self.faults: dict[tuple[int, int], Fault] = {}
        self._keep_a_blank_row()

    def rowCount(self, parent: Index = TOP) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = TOP) -> int:
        return len(self.titles)

    def flags(self, index: Index) -> Qt.ItemFlag:
        usual = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return usual if index.column() < self.given else usual | Qt.ItemFlag.ItemIsEditable

    def headerData(self, section: int, way: Qt.Orientation, role: int = ROLES.DisplayRole) -> Any:
        if role != ROLES.DisplayRole:
            return None
        return self.titles[section] if way is Qt.Orientation.Horizontal else str(section + 1)

    def data(self, index: Index, role: int = ROLES.DisplayRole) -> Any:
        if role in (ROLES.DisplayRole, ROLES.EditRole):
            return self.rows[index.row()][index.column()]
        fault = self.fault_at(index)
        if fault and role in (ROLES.ToolTipRole, ROLES.AccessibleDescriptionRole):
            return plain_tip(fault.reason) if role == ROLES.ToolTipRole else fault.reason
        return None

    def setData(self, index: Index, value: Any, role: int = ROLES.EditRole) -> bool:
        if value != self.data(index):
            self.fill(index, [[value]])
        return True

    def fault_at(self, index: Index) -> Fault | None:
        return self.faults.get((index.row(), index.column()))

    def fill(self, corner: Index, block: Sequence[Sequence[str]]) -> None:
        """From `corner` down and to the right. The last column takes whatever is left over."""
        first, last = corner.column(), len(self.titles) - 1
        for at, texts in enumerate(block, corner.row()):
            if at == len(self.rows) and not self._add_row():
                break
            row = [*self.rows[at]]
            texts = [*texts[: last - first], *filter(None, [" ".join(texts[last - first :])])]
            for column, text in enumerate(texts or [""], first):
                row[column] = text if column >= self.given else row[column]
            self.rows[at] = tuple(row)
        self._keep_a_blank_row()
        self.typed.emit()

    def _keep_a_blank_row(self) -> None:
        if not self.rows or any(self.rows[-1]):
            self._add_row()

    def _add_row(self) -> bool:
        if self.given or len(self.rows) >= MOST_ROWS:
            return False
        self.beginInsertRows(TOP, len(self.rows), len(self.rows))
        self.rows.append(("",) * len(self.titles))
        self.endInsertRows()
        return True


class TypedTable(QTableView):
    """Works like a spreadsheet: type, Tab, Delete and paste. Enter goes down a row."""

    def __init__(self, look: Look, titles: Row, rows: Iterable[Row], given: int = 0) -> None:
        super().__init__()
        self.look, self.texts = look, Texts(self, titles, rows, given)
        self.setModel(self.texts)
        self.setItemDelegate(_Box(self))
        triggers = QAbstractItemView.EditTrigger
        self.setEditTriggers(triggers.AnyKeyPressed | triggers.EditKeyPressed)
        self.clicked.connect(self._edit_clicked)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setHighlightSections(False)
        self.verticalHeader().setDefaultSectionSize(look.px(1.8))
        self.verticalHeader().setFixedWidth(look.px(2.8))
        self.verticalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setCornerButtonEnabled(False)
        self.setStyleSheet(f"QTableView {{ gridline-color: {look.theme.border}; }}")

    def show_faults(self, faults: Iterable[Fault]) -> None:
        self.texts.faults = {(fault.row, fault.column): fault for fault in faults}
        for widget in (self.viewport(), *self.findChildren(_Editor)):
            widget.update()

    def go_to(self, fault: Fault) -> None:
        """Opens its box, with the cursor just after it."""
        self.setCurrentIndex(index := self.texts.index(fault.row, fault.column))
        self.setFocus()
        if (editor := self._editor_at(index)) is not None:
            editor.setFocus()
            editor.setCursorPosition(fault.span[1])

    def paste(self, text: str) -> None:
        block = [line.split("\t") for line in text.rstrip("\r\n").splitlines()]
        if self.currentIndex().isValid() and block:
            self.texts.fill(self.currentIndex(), block)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste(QGuiApplication.clipboard().text())
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._clear_selection()
        else:
            super().keyPressEvent(event)

    def moveCursor(
        self, action: QAbstractItemView.CursorAction, modifiers: Qt.KeyboardModifier
    ) -> QModelIndex:
        """Tab leaves the table at its ends, where Qt would go round again."""
        now, moves, texts = self.currentIndex(), QAbstractItemView.CursorAction, self.texts
        is_spare = now.row() == texts.rowCount() - 1 and not any(texts.rows[-1])
        is_last = (now.row() + 1, now.column() + 1) == (texts.rowCount(), texts.columnCount())
        if action is moves.MoveNext and (is_last or is_spare):
            return now
        if action is moves.MovePrevious and now.row() == now.column() == 0:
            return now
        return super().moveCursor(action, modifiers)

    def _clear_selection(self) -> None:
        self.texts.blockSignals(True)  # one check for all, and no row can be added
        for index in self.selectedIndexes():
            self.texts.setData(index, "")
        self.texts.blockSignals(False)
        self.texts.typed.emit()

    def _edit_clicked(self, index: QModelIndex) -> None:
        """With nothing selected, so that the next key adds to the text."""
        if len(self.selectedIndexes()) == 1 and (editor := self._editor_at(index)) is not None:
            editor.end(False)

    def _editor_at(self, index: QModelIndex) -> QLineEdit | None:
        if self.indexWidget(index) is None and index.column() >= self.texts.given:
            self.edit(index)
        editor = self.indexWidget(index)
        return editor if isinstance(editor, QLineEdit) else None


class _Editor(QLineEdit):
    """Underlines the mistake in its own text."""

    def __init__(self, table: TypedTable, index: Index) -> None:
        super().__init__(table.viewport(), maxLength=LONGEST_TEXT)
        self._table, self._index = table, table.texts.index(index.row(), index.column())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_paste = event.matches(QKeySequence.StandardKey.Paste)
        if is_paste and {*"\t\n"} & {*(text := QGuiApplication.clipboard().text()).strip()}:
            self._table.paste(text)
            self.setText(self._index.data())
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if fault := self._table.texts.fault_at(self._index):
            before = self.fontMetrics().horizontalAdvance(self.text()[: self.cursorPosition()])
            left = self.cursorRect().center().x() + 1 - before
            with QPainter(self) as painter:
                box = QRectF(left, 0, 0, self.height())
                _underline(painter, self._table.look, box, self.text(), fault.span)


class _Box(QStyledItemDelegate):
    """Every key goes straight to the table, so there is never any text to lose."""

    def __init__(self, table: TypedTable) -> None:
        super().__init__(table)
        self._table = table

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = _Editor(self._table, index)
        editor.textEdited.connect(lambda: self.commitData.emit(editor))
        editor.returnPressed.connect(self._go_down, Qt.ConnectionType.QueuedConnection)
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QLineEdit) and editor.text() != index.data():
            editor.setText(index.data())

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        table, theme = self._table, self._table.look.theme
        fault, box, text = table.texts.fault_at(index), QRectF(option.rect), index.data()
        is_chosen = option.state & QStyle.StateFlag.State_Selected and table.hasFocus()
        ground = mix(theme.card, theme.wrong, 0.14) if fault else theme.card
        painter.save()
        painter.setClipRect(box)
        painter.fillRect(box, mix(ground, theme.accent, 0.16) if is_chosen else ground)
        painter.setPen(theme.muted if index.column() < table.texts.given else theme.text)
        box.adjust(MARGIN, 0, -MARGIN, 0)
        metrics, span = painter.fontMetrics(), fault.span if fault else (0, 0)
        if span[1] > LONGEST_PAINTED or metrics.horizontalAdvance(text[: span[1]]) > box.width():
            skipped = max(span[0] - 12, 0)  # so that the mistake is in sight
            text, span = f"…{text[skipped:]}", (span[0] - skipped + 1, span[1] - skipped + 1)
        text = text[:LONGEST_PAINTED]
        shown = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
        painter.drawText(box, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, shown)
        if fault:
            _underline(painter, table.look, box, text, span)
        painter.restore()

    def _go_down(self) -> None:
        now = self._table.currentIndex()
        if (below := now.siblingAtRow(now.row() + 1)).isValid():
            self._table.setCurrentIndex(below)


def _underline(
    painter: QPainter, look: Look, box: QRectF, text: str, span: tuple[int, int]
) -> None:
    """`text` starts at the left of `box`. A place where something is missing gets a short line."""
    metrics = painter.fontMetrics()
    left, right = (box.left() + metrics.horizontalAdvance(text[:end]) for end in span)
    y = box.center().y() + metrics.height() / 2
    painter.setPen(QPen(QColor(look.theme.wrong), look.px(0.16)))
    painter.drawLine(QPointF(left, y), QPointF(max(right, left + look.px(0.6)), y))
