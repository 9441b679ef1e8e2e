"""Errors that nobody foresaw: each is logged, and shown calmly, and the app goes on."""

import faulthandler
import platform
import sys
import threading
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from types import TracebackType
from typing import TextIO

from PySide6.QtCore import QObject, Qt, Signal, qVersion
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QWidget

from emstudio.ui.kit.widgets import column, label, named
from emstudio.ui.state import user_files

LOG, MOST_LOG_BYTES = "errors.log", 10**6


class FailureDialog(QDialog):
    """Not modal, so that work can go on behind it."""

    def __init__(self, parent: QWidget, log: Path | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("EM Studio")
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.details = named(QPlainTextEdit(readOnly=True), "Details")
        self.details.setTabChangesFocus(True)
        self.details.hide()
        words = "Your data and your run are still there, and you can go on or save."
        words += f" The details are in {log}." if log else ""
        buttons, roles = QDialogButtonBox(), QDialogButtonBox.ButtonRole
        buttons.addButton("Go on", roles.AcceptRole).setDefault(True)
        buttons.addButton("&Copy the details", roles.ActionRole).clicked.connect(self._copy)
        show = buttons.addButton("&Show the details", roles.ActionRole)
        show.clicked.connect(self.details.show)
        show.clicked.connect(show.hide)
        buttons.accepted.connect(self.accept)
        title = label("That did not work, through a fault in EM Studio", "heading")
        self.setLayout(layout := column(title, label(words, wrap=True), self.details, buttons))
        layout.setContentsMargins(16, 16, 16, 12)

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText(self.details.toPlainText())


class Failures(QObject):
    """Logs each uncaught exception and tells the user, so that the app can go on."""

    happened = Signal()
    _reported = Signal(str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._dialog: FailureDialog | None = None
        self._is_held = self._is_waiting = False
        self._seen: set[object] = set()
        self._log = _open_log(user_files.folder() / LOG)
        # Queued, since an error may come from another thread, or from the midst of a paint.
        self._reported.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def hold(self, is_held: bool) -> None:
        """During a lecture the dialog waits, since a clicker could not take it off the screen."""
        self._is_held = is_held
        if self._dialog and self._is_waiting and not is_held:
            self._is_waiting = False
            self._dialog.show()

    def take_over(self) -> None:
        sys.excepthook = self.report
        threading.excepthook = lambda failure: self.report(
            failure.exc_type, failure.exc_value, failure.exc_traceback
        )
        if self._log:
            faulthandler.enable(self._log)

    def report(
        self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None
    ) -> None:
        """Each fault only once: one in a paint would come back with every frame."""
        fault = (
            kind,
            *((frame.filename, frame.lineno) for frame in traceback.extract_tb(trace)[-3:]),
        )
        if fault in self._seen:
            return
        self._seen.add(fault)
        versions = f"Python {platform.python_version()}, Qt {qVersion()}, {platform.platform()}"
        details = f"{datetime.now():%Y-%m-%d %H:%M:%S}  {versions}\n"
        details += "".join(traceback.format_exception(kind, error, trace))
        for stream in filter(None, (self._log, sys.stderr)):
            with suppress(OSError):
                print(details, file=stream, flush=True)
        with suppress(RuntimeError):  # the window has gone
            self._reported.emit(details)

    def _show(self, details: str) -> None:
        if self._dialog is None:
            self._dialog = FailureDialog(self._window, Path(self._log.name) if self._log else None)
        self._dialog.details.appendPlainText(details)
        self._is_waiting = True
        self.hold(self._is_held)
        self.happened.emit()


def _open_log(path: Path) -> TextIO | None:
    """None where nothing can be written, as on a locked-down lecture computer."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > MOST_LOG_BYTES:
            path.replace(path.with_suffix(".old"))
        return path.open("a", encoding="utf-8", errors="backslashreplace")
    except OSError:
        return None
