"""How a cell of the parameter table is drawn and edited: value, change and pin."""

from collections.abc import Callable

from PySide6.QtCore import (
    QAbstractItemModel,
    QModelIndex,
    QPersistentModelIndex,
    QRectF,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QFontMetricsF, QPainter
from PySide6.QtWidgets import QLineEdit, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from emstudio.explain.pictures.colours import mix
from emstudio.explain.pictures.look import Look
from emstudio.ui.kit.fonts import font_of
from emstudio.ui.kit.icons import paint_icon
from emstudio.ui.kit.pencil import PENCIL_EMS, paint_pencil, pencil_box

Index = QModelIndex | QPersistentModelIndex
CHANGE_ROLE = Qt.ItemDataRole.UserRole
PINNED_ROLE = Qt.ItemDataRole.UserRole + 1
IS_ERROR_ROLE = Qt.ItemDataRole.UserRole + 2
"""The second line holds a standard error, and not a change."""
PIN_EMS = 1.15


class ParameterCell(QStyledItemDelegate):
    """Paints a value in the parameter table with its change and its pin, and edits it."""

    typed = Signal(int, int, str)

    look = Look()
    has_dots = True
    """This is set if the rows are the components."""
    named = 0
    """So many of the owners have a name that can be changed."""
    has_pins = True
    """In a hall, room is kept for pins only if there is one to show."""

    def __init__(self, table: QWidget, may_edit: Callable[[], bool]) -> None:
        super().__init__(table)
        self._may_edit = may_edit

    def pin_box(self, cell: QRectF) -> QRectF:
        side = self.look.px(PIN_EMS)
        return QRectF(
            cell.right() - side - 1, self._value_box(cell).center().y() - side / 2, side, side
        )

    @property
    def has_pencils(self) -> bool:
        return self.look.controls and not self.look.on_paper

    def pencil_box(self, cell: QRectF) -> QRectF:
        return pencil_box(self._value_box(cell), self.look.px(PENCIL_EMS))

    @property
    def padding_ems(self) -> float:
        """Return the width that a column needs beside its widest number."""
        return 1.55 if self.has_pins else 0.6

    def name_room(self, cell_width: float) -> float:
        return cell_width - (self.look.px(1.15) if self.has_dots else 0)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        cell = QRectF(option.rect)
        if index.column() == 0:
            self._paint_name(painter, cell, option.state, index)
        elif index.data():
            self._paint_value(painter, cell, option.state, index)
        painter.restore()

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if not self._may_edit():
            return None  # type: ignore[return-value]  # which tells Qt that there is no editor
        return QLineEdit(parent, alignment=Qt.AlignmentFlag.AlignCenter)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QLineEdit) and not editor.isModified():
            editor.setText(index.data())
            editor.selectAll()

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        # An untouched editor holds a rounded value, which must not replace the exact one.
        if isinstance(editor, QLineEdit) and (editor.isModified() or editor.text() != index.data()):
            self.typed.emit(index.row(), index.column(), editor.text())

    def _value_box(self, cell: QRectF) -> QRectF:
        two_lines = cell.height() > self.look.px(2.2)
        return cell.adjusted(0, 0, 0, -self.look.px(1.05) if two_lines else 0)

    def _paint_name(
        self, painter: QPainter, cell: QRectF, state: QStyle.StateFlag, index: Index
    ) -> None:
        look, theme, box = self.look, self.look.theme, self._value_box(cell)
        side, is_editable = look.px(0.8), self.has_dots and self.has_pencils
        is_editable &= index.row() < self.named
        focused, hovered = QStyle.StateFlag.State_HasFocus, QStyle.StateFlag.State_MouseOver
        is_lit = is_editable and bool(state & (focused | hovered))
        if is_lit:
            self._paint_frame(painter, box, bool(state & focused))
        if self.has_dots:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(look.colour(index.row())))
            painter.drawEllipse(QRectF(box.left() + 1, box.center().y() - side / 2, side, side))
            box.setLeft(box.right() - self.name_room(box.width()))
        metrics, pencil = QFontMetricsF(font_of(look)), self.pencil_box(cell)
        has_room = box.left() + metrics.horizontalAdvance(index.data()) < pencil.left()
        if is_lit or (is_editable and has_room):
            paint_pencil(painter, theme.accent if is_lit else theme.faint, pencil)
            box.setRight(pencil.left())
        name = metrics.elidedText(index.data(), Qt.TextElideMode.ElideMiddle, box.width())
        painter.setFont(font_of(look))
        painter.setPen(look.theme.text if self.has_dots else look.theme.muted)
        painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, name)

    def _paint_frame(self, painter: QPainter, box: QRectF, is_chosen: bool) -> None:
        theme = self.look.theme
        painter.setPen(QColor(theme.accent if is_chosen else theme.border))
        painter.setBrush(QColor(mix(theme.card, theme.accent, 0.07)))
        painter.drawRoundedRect(box.adjusted(0.5, 0.5, -0.5, -0.5), 4, 4)

    def _paint_value(
        self, painter: QPainter, cell: QRectF, state: QStyle.StateFlag, index: Index
    ) -> None:
        look, theme = self.look, self.look.theme
        selected, hovered = QStyle.StateFlag.State_Selected, QStyle.StateFlag.State_MouseOver
        if state & (selected | hovered):
            self._paint_frame(painter, cell, bool(state & selected))
        pinned = index.data(PINNED_ROLE)
        pin = ("pinned", theme.accent) if pinned else ("unpinned", theme.faint)
        if pinned or look.controls:
            paint_icon(painter, *pin, self.pin_box(cell))
        box = self._value_box(cell).adjusted(
            1, 0, -2 - (look.px(PIN_EMS) if self.has_pins else 0), 0
        )
        write_number(painter, look, box, index.data(), 1, theme.text)
        if box.height() < cell.height():
            below = QRectF(box.left(), box.bottom() - 2, box.width(), look.px(1.05))
            ems, ink = (0.9, theme.accent) if index.data(IS_ERROR_ROLE) else (0.82, theme.muted)
            write_number(painter, look, below, index.data(CHANGE_ROLE), ems, ink)


def write_number(
    painter: QPainter, look: Look, box: QRectF, text: str, ems: float, colour: str
) -> None:
    """Write a number, and shrink it to fit rather than cut it short."""
    font = font_of(look, ems)
    needed = QFontMetricsF(font).horizontalAdvance(text)
    if needed > box.width():
        font = font_of(look, ems * box.width() / needed - 0.5 / look.em)
    painter.setFont(font)
    painter.setPen(colour)
    painter.drawText(box, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, text)
