"""The grid of the parameter table: its columns' widths, its keys and its pins."""

from collections.abc import Callable

from PySide6.QtCore import QModelIndex, QRectF, Qt, Signal
from PySide6.QtGui import QFontMetrics, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QSizePolicy,
    QTableWidget,
)

from emstudio.ui.panels.parameter_cell import ParameterCell


class ParameterTable(QTableWidget):
    """The grid of values, which shares out its width and reports clicks on the pins."""

    pin_clicked = Signal(int, int)

    def __init__(self, may_edit: Callable[[], bool]) -> None:
        super().__init__()
        self.cell = ParameterCell(self, may_edit)
        self.lacks_width = False
        self.setItemDelegate(self.cell)
        self.setObjectName("parameters")
        self.setAccessibleName("Parameters")
        self.setShowGrid(False)
        self.setMouseTracking(True)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        header = self.horizontalHeader()
        header.setSectionsClickable(False)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)

    def share_width(self) -> None:
        """Numbers get the room they need first, and names what is left."""
        look, lines = self.cell.look, range(self.rowCount())
        width_of = QFontMetrics(look.font()).horizontalAdvance
        needs = []
        for at in (at for at in range(self.columnCount()) if not self.isColumnHidden(at)):
            texts = (item.text() for line in lines if (item := self.item(line, at)))
            header = self.horizontalHeaderItem(at)
            heading = min(width_of(header.text()) if header else 0, look.px(6))
            padding = look.px(self.cell.padding_ems if at else 1.55 if self.cell.has_dots else 0.6)
            needs.append(max(heading, *map(width_of, ["0.0000", *texts])) + padding)
        if needs:
            room = self.viewport().width() - sum(needs[1:])
            self.lacks_width = room < min(needs[0], look.px(10))
            needs[0] = max(min(needs[0], room), look.px(4 if self.cell.has_dots else 6))
            spare = max(room - needs[0], 0) // (len(needs) - 1)
            for at, need in enumerate(needs):
                self.setColumnWidth(at, need + spare if at > 0 else need)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.share_width()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if (index := self._pin_under(event)).isValid():
            self.pin_clicked.emit(index.row(), index.column())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._pin_under(event).isValid():
            self.mousePressEvent(event)
        else:
            super().mouseDoubleClickEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        on_pin, shape = self._pin_under(event).isValid(), Qt.CursorShape
        self.viewport().setCursor(shape.PointingHandCursor if on_pin else shape.ArrowCursor)

    def moveCursor(
        self, action: QAbstractItemView.CursorAction, modifiers: Qt.KeyboardModifier
    ) -> QModelIndex:
        """← and → take half-steps, so ↑ and ↓ visit every value, column after column."""
        moves = QAbstractItemView.CursorAction
        rows, now = self.rowCount(), self.currentIndex()
        step = {moves.MoveDown: 1, moves.MoveUp: -1}.get(action, 0)
        at = (now.column() - 1) * rows + now.row() + step if now.column() > 0 else 0
        column, line = divmod(at % (rows * (self.columnCount() - 1)), rows)
        return self.model().index(line, column + 1)

    def _pin_under(self, event: QMouseEvent) -> QModelIndex:
        index = self.indexAt(event.position().toPoint())
        pin = self.cell.pin_box(QRectF(self.visualRect(index))).adjusted(-2, -4, 2, 4)
        on_pin = index.column() > 0 and pin.contains(event.position())
        return (
            index if on_pin and event.button() is not Qt.MouseButton.RightButton else QModelIndex()
        )
