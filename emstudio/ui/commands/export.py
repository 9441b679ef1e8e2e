"""Copying and exporting figures from the window."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QSize, QTimer
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QProgressDialog, QWidget

from emstudio.errors import InputError
from emstudio.ui.commands.document import Document
from emstudio.ui.dialogs.figure_dialog import FigureDialog
from emstudio.ui.figures import job
from emstudio.ui.figures.offscreen import Figure
from emstudio.ui.panels.panel import Scene
from emstudio.ui.shell.workspace import Workspace
from emstudio.ui.state.panel_names import PANELS, USUAL_SIZE, VIEW


class FigureExport(QObject):
    """Renders a figure bit by bit, for the clipboard or for a file."""

    def __init__(
        self, window: QWidget, workspace: Workspace, document: Document, scene: Callable[[], Scene]
    ) -> None:
        super().__init__(window)
        self._window, self._workspace, self._document = window, workspace, document
        self._scene = scene
        self._task: tuple[job.Rendering, Callable[[bytes], None], QProgressDialog] | None = None
        self._timer = QTimer(self, interval=1)
        self._timer.timeout.connect(self._work)
        self._last: Figure | None = None

    @property
    def is_busy(self) -> bool:
        return self._task is not None

    def copy(self, subject: str | None = None) -> None:
        subject = subject or self._workspace.filled or VIEW
        position = self._scene().snapshot.position

        def copied(png: bytes) -> None:
            QGuiApplication.clipboard().setImage(QImage.fromData(png))
            self._workspace.notice.mention(
                f"Copied a picture of: {PANELS.get(subject, 'this view')}."
            )

        view, size = self._workspace.view, QSize(*USUAL_SIZE)
        self._render(Figure(subject, view, ".png", size, range(position, position + 1)), copied)

    def export(self, subject: str | None = None) -> None:
        workspace, position = self._workspace, self._scene().snapshot.position
        subject = subject or workspace.filled or VIEW
        dialog = FigureDialog(self._window, workspace, subject, position, self._last)

        def submit() -> None:
            figure = dialog.figure()
            try:
                job.check(figure)
            except InputError as error:
                dialog.refuse(str(error))
                return
            kind = f"{figure.suffix[1:].upper()} files"
            path = self._document.ask_for_path("Export the figure", kind, figure.suffix, dialog)
            if path is None:
                dialog.ok.setEnabled(True)
                return
            self._last = figure
            dialog.accept()
            self._render(figure, lambda made: self._document.write_files({path: made}))

        dialog.submitted.connect(submit)
        dialog.open()

    def cancel(self) -> None:
        self._timer.stop()
        task, self._task = self._task, None
        if task:
            task[0].close()
            task[2].reset()
            task[2].deleteLater()

    def _render(self, figure: Figure, then: Callable[[bytes], None]) -> None:
        self.cancel()
        progress = QProgressDialog("Making the figure…", "Cancel", 0, 100, self._window)
        progress.setWindowTitle("EM Studio")
        progress.setMinimumDuration(700)
        progress.canceled.connect(self.cancel)
        self._task = job.rendered(figure, self._scene(), self._workspace), then, progress
        self._timer.start()
        self._work()

    def _work(self) -> None:
        if self._task is None:
            return
        steps, then, progress = self._task
        try:
            progress.setValue(int(100 * next(steps)))
        except StopIteration as finished:
            self.cancel()
            then(finished.value)
        except InputError as error:
            self.cancel()
            self._workspace.notice.tell(str(error))
        except BaseException:
            self.cancel()
            raise
