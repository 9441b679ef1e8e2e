"""A grid of numbers: a model that computes nothing ahead, and how it is painted."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFontMetricsF, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.look import Look
from emstudio.explain.text.transcript import spoken_heading
from emstudio.explain.views.card import Focus
from emstudio.explain.views.iterations import IterationTable
from emstudio.explain.views.worksheet import NEW, PRIOR, TOTAL, Worksheet
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.widgets import plain_tip
from emstudio.ui.panels.parameter_cell import Index, write_number

TEXT_EMS, SMALL_EMS = 0.93, 0.8
TIPS = {
    TOTAL: "The sum of the column, over every row",
    PRIOR: "What the prior adds to that total",
    NEW: "Click for its update",
}
TOP = QModelIndex()
Sheet = Worksheet | IterationTable


class SheetModel(QAbstractTableModel):
    """Either the observations' rows, or the rows under them."""

    def __init__(self, parent: QWidget, is_footer: bool) -> None:
        super().__init__(parent)
        self.is_footer = is_footer
        self.sheet: Sheet | None = None
        self.names: Sequence[str] = ()
        """Of the components, as they head the columns."""
        self.look, self.focus = Look(), Focus()
        self.has_cursor = False
        """The current cell is marked only once keys have moved it."""

    def show_sheet(self, sheet: Sheet) -> None:
        old = self.sheet
        if old and (self.rowCount(), len(old.columns)) == (self._rows(sheet), len(sheet.columns)):
            self.sheet = sheet  # a reset would lose the place, and take long on many rows
            self.dataChanged.emit(self.index(0, 0), self.index(0, self.columnCount() - 1))
        else:
            self.beginResetModel()
            self.sheet = sheet
            self.endResetModel()

    def rowCount(self, parent: Index = TOP) -> int:
        return 0 if self.sheet is None else self._rows(self.sheet)

    def _rows(self, sheet: Sheet) -> int:
        return len(sheet.feet) if self.is_footer and isinstance(sheet, Worksheet) else sheet.rows

    def columnCount(self, parent: Index = TOP) -> int:
        return len(self.sheet.columns) if self.sheet else 0

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        sheet, row, column = self.sheet, index.row(), index.column()
        if sheet and role == Qt.ItemDataRole.DisplayRole:
            if self.is_footer and isinstance(sheet, Worksheet):
                return sheet.foot(row, column)
            return sheet.cell(row, column)
        if sheet and self.is_footer and role == Qt.ItemDataRole.ToolTipRole and self.data(index):
            return TIPS[self.headerData(row, Qt.Orientation.Vertical)]
        if sheet and self.is_footer and role == Qt.ItemDataRole.AccessibleTextRole:
            # These rows have no headings of their own above them.
            value = self.data(index).replace("\n", " ")
            return value and f"{_heading_in_words(sheet, column)}: {value}"
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if orientation is Qt.Orientation.Vertical:
            if self.sheet and role == Qt.ItemDataRole.DisplayRole:
                if self.is_footer and isinstance(self.sheet, Worksheet):
                    return self.sheet.feet[section]
                return self.sheet.row_title(section)
        elif self.sheet and role == Qt.ItemDataRole.DisplayRole:
            return self.sheet.columns[section].group
        elif self.sheet and role == Qt.ItemDataRole.ToolTipRole:
            return plain_tip(self.sheet.columns[section].meaning)
        elif self.sheet and role == Qt.ItemDataRole.AccessibleTextRole:
            return _heading_in_words(self.sheet, section)
        elif self.sheet and role == Qt.ItemDataRole.AccessibleDescriptionRole:
            return self.sheet.columns[section].meaning
        return None


def _heading_in_words(sheet: Sheet, at: int) -> str:
    column = sheet.columns[at]
    heading = spoken_heading(column.group)
    if column.component is None:
        return heading
    if isinstance(sheet, Worksheet):
        return f"{heading}, {sheet.scenario.names[column.component]}"
    return f"{heading}, {sheet.layout.owners[column.component]}"


class SheetCell(QStyledItemDelegate):
    """Paints one entry of the worksheet's grid."""

    def __init__(self, model: SheetModel) -> None:
        super().__init__(model)
        self._model = model

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        model, sheet = self._model, self._model.sheet
        if sheet is None:
            return
        look, theme, at = model.look, model.look.theme, index.column()
        column, box, text = sheet.columns[at], QRectF(option.rect), model.data(index)
        if model.is_footer:
            lit = index.row() == model.rowCount() - 1 and text and column.gives == model.focus.slot
        else:
            lit = index.row() == model.focus.row
        if lit:
            painter.fillRect(box, mix(theme.card, theme.accent, 0.18))
        elif model.is_footer or sheet.is_shaded(index.row(), at):
            painter.fillRect(box, QColor(theme.window))
        if at and sheet.columns[at - 1].group != column.group:
            painter.fillRect(QRectF(box.left(), box.top(), 1, box.height()), QColor(theme.border))
        ink = theme.text if column.component is None else look.ink(column.component)
        box.adjust(2, 0, -look.px(0.35), 0)
        name, _, text = text.rpartition("\n")
        if name:
            half = box.height() / 2
            write_number(painter, look, box.adjusted(0, 2, 0, -half), name, 0.85, theme.muted)
            box.adjust(0, half - 2, 0, -2)
        write_number(painter, look, box, text, TEXT_EMS, ink)
        if model.has_cursor and option.state & QStyle.StateFlag.State_HasFocus:
            painter.setPen(theme.accent)
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))


class SheetHeader(QHeaderView):
    """A title over each group of columns, and under it the components' names."""

    def __init__(self, model: SheetModel) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._model = model

    def elided_titles(self) -> list[str]:
        """Those that are wider than their group of columns, even in smaller type."""
        sheet, widths = self._model.sheet, Counter[str]()
        for at, column in enumerate(sheet.columns if sheet else ()):
            widths[column.group] += self.sectionSize(at)
        width_of = QFontMetricsF(font_of(self._model.look, SMALL_EMS)).horizontalAdvance
        return [title for title, width in widths.items() if 0 < width < width_of(title) + 2]

    def paintEvent(self, event: QPaintEvent) -> None:
        sheet, look = self._model.sheet, self._model.look
        if sheet is None:
            return
        half, centred = self.height() / 2, Qt.AlignmentFlag.AlignCenter
        metrics = QFontMetricsF(font_of(look, TEXT_EMS))
        names = self._model.names
        with QPainter(self.viewport()) as painter:
            painter.setFont(font_of(look, TEXT_EMS))
            shown = (pair for pair in enumerate(sheet.columns) if not self.isSectionHidden(pair[0]))
            for title, group in groupby(shown, lambda pair: pair[1].group):
                whole = QRectF()
                for at, column in group:
                    box = QRectF(self.sectionViewportPosition(at), half, self.sectionSize(at), half)
                    whole = whole.united(box)
                    if column.component is not None:
                        painter.setPen(look.ink(column.component))
                        right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                        painter.drawText(
                            box.adjusted(0, 0, -look.px(0.35), 0), right, names[column.component]
                        )
                painter.fillRect(QRectF(whole.left(), 0, 1, 2 * half), QColor(look.theme.border))
                painter.setPen(look.theme.text)
                if whole.width() > 2 * metrics.horizontalAdvance(title):  # keep it in sight
                    whole = whole.intersected(QRectF(self.viewport().rect()))
                room = whole.width() - 2
                font = font_of(
                    look, TEXT_EMS if metrics.horizontalAdvance(title) < room else SMALL_EMS
                )
                words = QFontMetricsF(font).elidedText(title, Qt.TextElideMode.ElideRight, room)
                painter.setFont(font)
                painter.drawText(whole.translated(0, -half), centred, words)
                painter.setFont(font_of(look, TEXT_EMS))
            painter.fillRect(QRectF(0, 2 * half - 1, self.width(), 1), QColor(look.theme.faint))


class Grid(QTableView):
    """A table view of a sheet's rows, or of the totals beneath them."""

    left = Signal()
    stepped = Signal(int)
    """By this many rows, with the keys."""

    def __init__(self, name: str, is_footer: bool) -> None:
        super().__init__()
        self.cells = SheetModel(self, is_footer)
        self.setModel(self.cells)
        self.setItemDelegate(SheetCell(self.cells))
        self.setObjectName(name.lower())
        self.setAccessibleName(name)
        self.setShowGrid(False)
        self.setMouseTracking(True)
        self.setTabKeyNavigation(False)
        self.setAutoScroll(False)
        self.setCornerButtonEnabled(False)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setHorizontalScrollMode(
            QAbstractItemView.ScrollMode.ScrollPerItem
        )  # never half a number
        self.setHorizontalHeader(SheetHeader(self.cells))
        self.verticalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignCenter)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
            header.setMinimumSectionSize(1)
            header.setHighlightSections(False)
            header.setSectionsClickable(False)

        for bar in (self.horizontalScrollBar(), self.verticalScrollBar()):
            bar.setEnabled(False)  # which hides its handle, but keeps its room
            bar.rangeChanged.connect(lambda _, most, bar=bar: bar.setEnabled(most > 0))

    def leaveEvent(self, event: QEvent) -> None:
        self.left.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Page Up and Page Down belong to the clicker, and the plain side arrows take steps."""
        has_shift = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        key, now = Qt.Key(event.key()), self.currentIndex()
        row, column = max(now.row(), 0), max(now.column(), 0)
        if move := {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}.get(key):
            move *= self.verticalScrollBar().pageStep() if has_shift else 1
            row = (
                row + move if self.viewport().rect().intersects(self._strip(row)) else self.rowAt(0)
            )
            self.stepped.emit(move)
            is_selecting = isinstance(self.cells.sheet, Worksheet)
            chosen = self.cells.focus.row if is_selecting else None
            self._go_to(row if chosen is None else chosen, column)
        elif has_shift and (move := {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}.get(key)):
            beyond = range(column + move, self.cells.columnCount() if move > 0 else -1, move)
            self._go_to(row, next((at for at in beyond if not self.isColumnHidden(at)), column))
        else:  # Qt's search by letter would compute every row
            event.ignore()

    def _strip(self, row: int) -> QRect:
        return QRect(0, self.rowViewportPosition(row), 1, self.rowHeight(row))

    def _go_to(self, row: int, column: int) -> None:
        """Make a cell the current one, which is what a screen reader reads."""
        cell = self.cells.index(min(max(row, 0), self.cells.rowCount() - 1), column)
        self.cells.has_cursor = True
        self.setCurrentIndex(cell)
        self.scrollTo(cell)
