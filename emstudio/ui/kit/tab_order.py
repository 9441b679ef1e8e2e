"""Keeping the order of Tab the order of reading, while panels are made and moved."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLayout, QWidget

TABS = (Qt.Key.Key_Tab, Qt.Key.Key_Backtab)
NOWHERE = (float("inf"),)


class TabOrder(QObject):
    """Sorts a window's controls before each Tab. Qt keeps them in the order they were made in."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window

    def follow_focus(self, _: QWidget | None, focused: QWidget | None) -> None:
        if focused and focused.window() is self._window:
            focused.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_press = event.type() is QEvent.Type.KeyPress
        if is_press and isinstance(event, QKeyEvent) and event.key() in TABS:
            order: list[Any] = [*_controls_in(self._window)]
            # What is not sorted gathers at the ends, and a focus proxy there would divert Tab.
            far = order.index(watched) - len(order) // 2 if watched in order else 0
            for first, second in pairwise(order[far:] + order[:far]):
                QWidget.setTabOrder(first, second)
        return False


def _controls_in(parent: QWidget) -> Iterator[QWidget]:
    """Give those that a layout holds in its order, and any others from the top down."""
    direct = Qt.FindChildOption.FindDirectChildrenOnly
    children = [it for it in parent.findChildren(QWidget, options=direct) if it.isVisible()]
    layout = parent.layout()
    for child in sorted(children, key=lambda it: (_place_in(layout, it), it.y(), it.x())):
        if not child.isWindow():
            if child.focusPolicy() is not Qt.FocusPolicy.NoFocus and not child.focusProxy():
                yield child
            yield from _controls_in(child)


def _place_in(layout: QLayout | None, widget: QWidget) -> tuple[float, ...]:
    """Return its index in each layout on the way down to it, or infinity if it is in none."""
    if layout is not None:
        if (at := layout.indexOf(widget)) >= 0:
            return (at,)
        for inner in layout.children():
            if isinstance(inner, QLayout) and (place := _place_in(inner, widget)) != NOWHERE:
                return (layout.indexOf(inner), *place)
    return NOWHERE
