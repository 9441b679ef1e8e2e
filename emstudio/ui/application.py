"""Starting Qt and showing a window."""

import os
import signal
import sys
from functools import partial
from importlib import import_module
from os import PathLike
from pathlib import Path

from PySide6.QtCore import (
    QEvent,
    QMessageLogContext,
    QObject,
    QSize,
    Qt,
    QTimer,
    QtMsgType,
    qInstallMessageHandler,
)
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from emstudio.models.parameters import quietly
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import ScenarioRun
from emstudio.scenarios.sources import OPENING_SCENARIO, Source, load, locate
from emstudio.scenarios.storage import SUFFIX
from emstudio.ui.failures import Failures
from emstudio.ui.kit.worker import Job, Worker
from emstudio.ui.state import user_files
from emstudio.ui.state.session import run_for
from emstudio.ui.window import Window

USUAL_SIZE = QSize(1366, 768)
WARM_UP_MS = 1500

_open_windows: list[Window] = []
"""A caller need not keep the window it asked for."""


def show_window(source: Source | ScenarioRun | None, animate: bool, as_app: bool = False) -> Window:
    """Only the app proper reads and writes the user's settings."""
    if isinstance(source, ScenarioRun):
        run = source
    else:
        run = run_for(load(OPENING_SCENARIO if source is None else source, Options()), quietly)
    ensure_application()
    window = Window(run, animate)
    if isinstance(source, str | PathLike) and Path(source).suffix.lower() == SUFFIX:
        window._document.adopt(Path(source), exists_elsewhere=True)
    _open_windows[:] = [*filter(_is_open, _open_windows), window]
    if not (as_app and window._take_up_settings(user_files.settings())):
        _give_usual_size(window)
    window.show()
    return window


def _give_usual_size(window: Window) -> None:
    room = window.screen().availableSize()
    window.resize(USUAL_SIZE.expandedTo(room * 0.8))
    if QApplication.platformName() != "offscreen" and window.size() != window.size().boundedTo(
        room
    ):
        window.resize(room)
        window.setWindowState(Qt.WindowState.WindowMaximized)


def run_application(source: str | None) -> int:
    """A file is opened through the window, which can show progress and ask questions."""
    path = None if source is None else locate(source)
    is_file = path is not None and path.is_file()
    window = show_window(None if is_file else source, animate=True, as_app=True)
    window._document.keep_safety_copies()
    failures = Failures(window)
    failures.happened.connect(window._player.pause)
    failures.happened.connect(window._document.update_safety_copy)
    failures.take_over()
    if sys.platform == "darwin":
        _Finder(window)
    QTimer.singleShot(WARM_UP_MS, window, partial(_warm_up, window))
    if path and is_file:
        window._opening.open_path(path)
    else:
        window._opening.offer_recovery()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # or Ctrl+C would wait for the next event
    return QApplication.exec()


def _warm_up(window: Window) -> None:
    """Import now, in the background, what would otherwise stall its first use."""

    def work(job: Job) -> None:
        for name in ("scipy.special", "scipy.optimize", "contourpy"):
            job.report()
            import_module(name)

    Worker(window).start(Job("", work, lambda _: None, lambda _: None))


class _Finder(QObject):
    """macOS names a double-clicked file in an event, and not among the arguments."""

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._opening = window._opening
        if application := QApplication.instance():
            application.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self._opening.open_path(Path(event.file()))
        return False


def _is_open(window: Window) -> bool:
    try:
        return window.isVisible()
    except RuntimeError:  # Qt has deleted it
        return False


def ensure_application() -> None:
    if QApplication.instance() is None:
        usual = qInstallMessageHandler(_explain_failure_to_start)
        application = QApplication(sys.argv[:1])
        qInstallMessageHandler(usual)
        application.setApplicationName("EM Studio")
        application.setDesktopFileName("emstudio")
        application.setStyle("Fusion")  # the one style that follows a palette on every system


def _explain_failure_to_start(kind: QtMsgType, context: QMessageLogContext, text: str) -> None:
    """For what desktop.py could not foresee. Qt would abort after a fatal message."""
    if kind is not QtMsgType.QtFatalMsg:
        print(text, file=sys.stderr)
        return
    print(
        "emstudio: The window cannot be shown: Qt found no display that it can use. "
        "`emstudio fit` works without one.",
        file=sys.stderr,
        flush=True,
    )
    os._exit(1)
