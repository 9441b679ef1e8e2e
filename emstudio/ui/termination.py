"""Being told to end by a signal, as at a shutdown or when the terminal closes."""

import signal
import socket
from collections.abc import Callable
from types import FrameType

from PySide6.QtCore import QCoreApplication, QObject, QSocketNotifier, QTimer

INTERRUPTED = 130


class Termination(QObject):
    """Calls `last_words` between events, and then ends the application."""

    def __init__(self, parent: QObject, last_words: Callable[[], object]) -> None:
        super().__init__(parent)
        self._last_words = last_words
        # Python handles a signal only while it runs, so this wakes it from Qt's loop.
        self._ends = heard, told = socket.socketpair()
        told.setblocking(False)
        signal.set_wakeup_fd(told.fileno())
        notifier = QSocketNotifier(heard.fileno(), QSocketNotifier.Type.Read, self)
        notifier.activated.connect(lambda: heard.recv(64))
        for name in ("SIGTERM", "SIGHUP", "SIGINT"):
            number = getattr(signal, name, None)
            if number and not (name == "SIGHUP" and signal.getsignal(number) is signal.SIG_IGN):
                signal.signal(number, self._hear)

    def _hear(self, number: int, _: FrameType | None) -> None:
        if number == signal.SIGINT:
            signal.signal(number, signal.SIG_DFL)  # a second Ctrl+C does not wait
        QTimer.singleShot(0, self, lambda: self._end(INTERRUPTED if number == signal.SIGINT else 0))

    def _end(self, status: int) -> None:
        try:
            self._last_words()
        finally:
            QCoreApplication.exit(status)
