"""The scenarios in the order of the course, each with a line on it and its lesson's title."""

from PySide6.QtCore import QRect, QSize, Qt, Signal
from PySide6.QtGui import QFontMetrics, QKeyEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from emstudio.scenarios.sources import built_in
from emstudio.ui.kit.theme import Look, mix
from emstudio.ui.kit.widgets import DROPS_DOWN, plain_tip
from emstudio.ui.panels.parameter_cell import Index

SUMMARY_ROLE = Qt.ItemDataRole.UserRole + 1
LESSON_ROLE = Qt.ItemDataRole.UserRole + 2


class _Entry(QStyledItemDelegate):
    look = Look()

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        width = QFontMetrics(self.look.font(0.93)).horizontalAdvance(index.data(SUMMARY_ROLE))
        return QSize(width + self.look.px(4.5), self.look.px(3.2))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        look, theme = self.look, self.look.theme
        chosen = option.state & QStyle.StateFlag.State_Selected
        painter.fillRect(option.rect, mix(theme.card, theme.accent, 0.16 if chosen else 0))
        box = option.rect.adjusted(look.px(0.8), look.px(0.35), 0, -look.px(0.35))
        top = Qt.AlignmentFlag.AlignTop
        painter.setFont(look.font())
        painter.setPen(theme.accent)
        painter.drawText(box, top, str(index.row() + 1))
        box.adjust(look.px(2), 0, -look.px(0.8), 0)
        painter.drawText(box, top | Qt.AlignmentFlag.AlignRight, index.data(LESSON_ROLE))
        painter.setFont(look.font(bold=True))
        painter.setPen(theme.text)
        painter.drawText(box, top, index.data())
        painter.setFont(look.font(0.93))
        painter.setPen(theme.muted)
        painter.drawText(box, Qt.AlignmentFlag.AlignBottom, index.data(SUMMARY_ROLE))


class ScenarioPicker(QComboBox):
    """A drop-down list of the built-in scenarios, in the order of the course."""

    picked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._entry = _Entry(self)
        self._title = ""
        self.setItemDelegate(self._entry)
        self.setAccessibleName("Scenario")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setStyleSheet("QComboBox { combobox-popup: 0; }")  # drop down, never over the button
        for at, listing in enumerate(built_in()):
            self.addItem(listing.title, listing.name)
            self.setItemData(at, listing.summary, SUMMARY_ROLE)
            self.setItemData(at, listing.lesson, LESSON_ROLE)
        self.setMaxVisibleItems(self.count())
        self.activated.connect(self._pick)

    def show_scenario(self, look: Look, title: str, credit: str) -> None:
        self._entry.look, self._title = look, title
        self.setCurrentIndex(self.findText(title))
        self.setToolTip(plain_tip(f"{title}. Source: {credit}" if credit else title))
        self.setFixedSize(look.px(13), look.px(2.3))
        self.update()

    def showPopup(self) -> None:
        self.view().doItemsLayout()
        self.view().setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + self._entry.look.px(1))
        super().showPopup()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Keys open the list. They never switch scenario unseen."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Down, Qt.Key.Key_Up):
            self.showPopup()
        else:
            event.ignore()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def paintEvent(self, event: QPaintEvent) -> None:
        look, theme = self._entry.look, self._entry.look.theme
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(theme.accent if self.hasFocus() else theme.border)
            painter.setBrush(mix(theme.card, theme.accent, 0.1 if self.underMouse() else 0))
            painter.drawRoundedRect(self.rect().toRectF().adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
            painter.setFont(look.font(bold=True))
            painter.setPen(theme.text)
            box: QRect = self.rect().adjusted(look.px(0.8), 0, -look.px(0.7), 0)
            title = painter.fontMetrics().elidedText(
                self._title, Qt.TextElideMode.ElideMiddle, box.width() - look.px(1.2)
            )
            middle = Qt.AlignmentFlag.AlignVCenter
            painter.drawText(box, middle, title)
            painter.drawText(box, middle | Qt.AlignmentFlag.AlignRight, DROPS_DOWN)

    def _pick(self, index: int) -> None:
        self.picked.emit(self.itemData(index))
