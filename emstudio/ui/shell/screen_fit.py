"""Keeping the window, frame included, within its screen."""

from PySide6.QtCore import QMargins, QObject, QRect, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QScreen
from PySide6.QtWidgets import QWidget

USUAL_SIZE, LEAST_SIZE = QSize(1366, 768), QSize(900, 480)
LIKELY_FRAME = QMargins(8, 40, 8, 8)
"""This stands for the window's frame until the desktop has drawn the real one."""
CHECKS_MS = (100, 400, 1000)
"""A desktop moves and frames a window in its own time, and does not say when it is done."""


def fitted(place: QRect, frame: QMargins, screen: QRect) -> QRect:
    """Return `place`, shrunk and moved no more than it takes to fit."""
    room = screen.marginsRemoved(frame)
    size = place.size().boundedTo(room.size())
    x = max(min(place.x(), room.x() + room.width() - size.width()), room.x())
    y = max(min(place.y(), room.y() + room.height() - size.height()), room.y())
    return QRect(x, y, size.width(), size.height())


class ScreenFit(QObject):
    """Fits the window when it appears, when it leaves the full screen, and when a screen goes."""

    screens_changed = Signal()
    """A screen has come or gone, or has another place or size."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window, self._is_suspended = window, False
        window.setMinimumSize(LEAST_SIZE)
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        self.screens_changed.connect(self.fit_soon)
        application.screenRemoved.connect(self.screens_changed)
        application.screenAdded.connect(self.screens_changed)
        application.screenAdded.connect(self._watch)
        for screen in application.screens():
            self._watch(screen)

    def show(self, is_placed: bool) -> None:
        window, room = self._window, self._room()
        if not is_placed:
            window.resize(USUAL_SIZE.expandedTo(window.screen().availableSize() * 0.8))
        if room and not is_placed:
            place = QRect(room.topLeft(), window.size())
            place.moveCenter(room.center())
            self._put(fitted(place, LIKELY_FRAME, room))
            if window.size() != place.size():
                window.setWindowState(Qt.WindowState.WindowMaximized)
        window.setWindowState(window.windowState() & ~Qt.WindowState.WindowFullScreen)
        window.show()
        self.fit_soon()

    def suspend(self) -> None:
        """Stop until `resume`, as a window on its way to the full screen can pass for normal."""
        self._is_suspended = True
        self._window.setMinimumSize(1, 1)

    def resume(self) -> None:
        self._is_suspended = False
        self._window.setMinimumSize(LEAST_SIZE)

    def return_to(self, place: QRect, frame: QMargins) -> None:
        """Come back from the full screen to `place`, whose screen may have shrunk or gone."""
        self.resume()
        if screen := QGuiApplication.screenAt(place.center()):
            self._window.setScreen(screen)  # or it would be maximized on the hall's display
        room = self._room(place)
        self._put(fitted(place, frame, room) if room else place)
        self._check_later()

    def fit_soon(self) -> None:
        self._fit()
        self._check_later()

    def _watch(self, screen: QScreen) -> None:
        screen.geometryChanged.connect(self.screens_changed)

    def _check_later(self) -> None:
        for delay in CHECKS_MS:
            QTimer.singleShot(delay, self, self._fit)

    def _fit(self) -> None:
        window, room = self._window, self._room()
        is_free = not self._is_suspended and window.windowState() == Qt.WindowState.WindowNoState
        if room and is_free and window.isVisible():
            place = fitted(window.geometry(), window.windowHandle().frameMargins(), room)
            if place != window.geometry():
                self._put(place)

    def _put(self, place: QRect) -> None:
        self._window.setMinimumSize(LEAST_SIZE.boundedTo(place.size()))
        self._window.setGeometry(place)

    def _room(self, place: QRect | None = None) -> QRect | None:
        """Return the room on the screen, or None on the one that Qt makes up for no display."""
        screen = (place and QGuiApplication.screenAt(place.center())) or self._window.screen()
        room = screen.availableGeometry()
        is_made_up = QGuiApplication.platformName() == "offscreen"
        return None if is_made_up and room.width() < LEAST_SIZE.width() else room
