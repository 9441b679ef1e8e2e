"""Writing the window's saves and exports, one at a time."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from emstudio.data.replacing import replacing
from emstudio.errors import InputError
from emstudio.models.parameters import Progress
from emstudio.ui.documents.destinations import Destinations
from emstudio.ui.kit.worker import Job, Worker

QUICK_ROWS = 20_000


class FileWriter(QObject):
    """Writes a file, in the background if it is large, and says how that went."""

    news = Signal(str)
    refused = Signal(str)

    def __init__(self, window: QWidget, usual_folder: Callable[[], Path | None]) -> None:
        super().__init__(window)
        self.window = window
        self.destinations = Destinations(window, self.refused.emit, usual_folder)
        self.worker = Worker(self)  # its own, so that stepping does not cancel a save

    def write(
        self,
        path: Path,
        write: Callable[[Path, Progress], None],
        rows: int,
        then: Callable[[Path], None] | None = None,
    ) -> None:
        """Have `write` put about so many rows into the file, and then call `then`."""
        if self.worker.job:
            self.refused.emit("Another file is still being written. Try again in a moment.")
            return

        def done(_: None) -> None:
            self.news.emit(f"Saved {path.name}.")
            if then:
                then(path)

        job = Job("Saving", lambda job: write(path, job.report), done, self.refused.emit)
        self.worker.start(job, quick=rows <= QUICK_ROWS)

    def write_files(self, files: Mapping[Path, bytes]) -> None:
        """Write files whose contents are ready."""
        try:
            for path, made in files.items():
                with replacing(path) as file:
                    file.write(made)
        except InputError as error:
            self.refused.emit(str(error))
        else:
            self.news.emit(f"Saved {' and '.join(path.name for path in files)}.")
