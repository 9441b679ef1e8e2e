"""Which display the hall sees, and which is the lecturer's own."""

import re

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QScreen
from PySide6.QtWidgets import QWidget

BUILT_IN = re.compile(r"eDP|LVDS|DSI|Built-in", re.IGNORECASE)
"""The name of a laptop's own panel begins like this on Linux and macOS."""


def connected() -> list[QScreen]:
    """List the displays, with the primary one first."""
    return QGuiApplication.screens()


def is_wayland() -> bool:
    return QGuiApplication.platformName().startswith("wayland")


def fill(screen: QScreen, window: QWidget) -> None:
    """Fill the display. The window must last, as PySide drops a deleted one's `screen()`."""
    if window.isFullScreen() and window.geometry() == screen.geometry():
        return
    if window.isFullScreen() or screen is not window.screen():
        # A desktop does not move a window that is full screen or maximized.
        window.showNormal()
        window.setScreen(screen)
        window.setGeometry(screen.geometry())
    if is_wayland() and window.isMaximized():
        # It stays maximized beneath: Weston ends an app that asks for that on its way back.
        window.setWindowState(window.windowState() | Qt.WindowState.WindowFullScreen)
    else:
        window.showFullScreen()


class Displays:
    """Shares out the displays for one talk. It keeps names, since a display can come back."""

    def __init__(self, chosen: str) -> None:
        """`chosen` is the name of the hall's display, or empty."""
        self._hall, self._own = chosen, ""
        self._private: str | None = None

    def for_hall(self, window: QWidget, leaves_own: bool) -> QScreen:
        """Choose the hall's display. With `leaves_own`, prefer any but the computer's own."""
        screens, own = connected(), _named(self._own) or _home()
        others = [screen for screen in screens if leaves_own and not _overlap(screen, own)]
        present = window.screen() if window.screen() in screens else own
        return _named(self._hall) or next(iter(others), present)

    def for_lecturer(self, hall: QScreen) -> QScreen | None:
        free = [screen for screen in _unmirrored() if screen is not hall]
        wanted = (screen for screen in (_named(self._own), _home(), *free) if screen in free)
        return next(wanted, None)

    def keep(self, hall: QScreen, own: QScreen) -> None:
        """Hold on to the first pair, though the desktop may change its primary display."""
        if not self._own:
            self._hall, self._own = hall.name(), own.name()

    def swap(self, hall: QScreen, own: QScreen) -> None:
        self._hall, self._own, self._private = own.name(), hall.name(), None

    def is_private(self, screen: QScreen) -> bool:
        """Tell whether only the lecturer sees it. The primary display may be the projector."""
        return screen.name() == self._private or bool(BUILT_IN.match(screen.name()))

    def vouch_for(self, screen: QScreen) -> None:
        self._private = screen.name()


def _named(name: str) -> QScreen | None:
    return next((screen for screen in connected() if name and screen.name() == name), None)


def _home() -> QScreen:
    """Guess which is the computer's own display."""
    screens = connected()
    return next((screen for screen in screens if BUILT_IN.match(screen.name())), screens[0])


def _overlap(first: QScreen, second: QScreen) -> bool:
    return first.geometry().intersects(second.geometry())


def _unmirrored() -> list[QScreen]:
    screens = connected()
    return [one for one in screens if sum(_overlap(one, other) for other in screens) == 1]
