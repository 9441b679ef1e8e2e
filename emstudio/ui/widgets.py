"""Small parts that the panels share."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QLabel,
    QLayout,
    QMenu,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

GAP = 8
DROPS_DOWN = " ▾"


class Button(QToolButton):
    def __init__(self, does: QAction | QMenu, role: str = "") -> None:
        super().__init__()
        self.setProperty("role", role)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        if isinstance(does, QAction):
            self.setDefaultAction(does)
        else:
            self.setMenu(does)
            self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
            self.setText(does.title().replace("&", "") + DROPS_DOWN)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Space belongs to Play, so Enter has to press the button.
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif self.popupMode() is QToolButton.ToolButtonPopupMode.InstantPopup:
            self.showMenu()
        else:
            self.click()


class CardFrame(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(12, GAP, 10, 6)
        self.column.setSpacing(2)


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """Never rich text, since names and titles come from users' files."""
    result = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    result.setProperty("role", role)
    return result


def plain_tip(text: str) -> str:
    """Tool tips guess whether their text is markup; this leaves nothing to guess."""
    return f"<qt>{escape(text)}</qt>" if text else ""


def menu_text(text: str) -> str:
    """In a menu or on a button, & would mark a key, and a tab would begin its name."""
    text = " ".join(text.split())
    return (text if len(text) <= 44 else f"{text[:43]}…").replace("&", "&&")


def line_up(
    direction: QBoxLayout.Direction, items: tuple[QWidget | QLayout | None, ...]
) -> QBoxLayout:
    layout = QBoxLayout(direction)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(GAP)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QWidget):
            layout.addWidget(item)
        else:
            layout.addLayout(item)
    return layout


def row(*items: QWidget | QLayout | None) -> QBoxLayout:
    """None stands for stretching space."""
    return line_up(QBoxLayout.Direction.LeftToRight, items)


def column(*items: QWidget | QLayout | None) -> QBoxLayout:
    return line_up(QBoxLayout.Direction.TopToBottom, items)


def stretched(layout: QBoxLayout, *shares: int) -> QBoxLayout:
    for at, share in enumerate(shares):
        layout.setStretch(at, share)
    return layout
