"""A row of buttons for alternatives, which never asks for more room than it is given."""

from collections.abc import Collection, Mapping

from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QMenu, QSizePolicy, QWidget

from emstudio.ui.kit.widgets import GAP, Button, row


class Tabs(QWidget):
    """Those that do not fit wait in a menu at the end. The chosen one is always in sight."""

    def __init__(self, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._actions, self._menu = actions, QMenu("More", self)
        self._buttons = {name: Button(action) for name, action in actions.items()}
        self._more = Button(self._menu)
        self._offered: list[str] = []
        self._chosen = ""
        self.setLayout(row(*self._buttons.values(), self._more, None))

    def offer(self, names: Collection[str], chosen: str) -> None:
        self._offered, self._chosen = [name for name in self._buttons if name in names], chosen
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        shown = self._offered[:]
        for name in reversed(self._offered):
            buttons = [self._buttons[each] for each in shown]
            if shown != self._offered:
                buttons.append(self._more)
            if sum(button.sizeHint().width() + GAP for button in buttons) - GAP <= self.width():
                break
            if name != self._chosen:
                shown.remove(name)
        for name, button in self._buttons.items():
            button.setVisible(name in shown)
        waiting = [self._actions[name] for name in self._offered if name not in shown]
        if waiting != self._menu.actions():
            self._menu.clear()
            self._menu.addActions(waiting)
        self._more.setVisible(bool(waiting))
