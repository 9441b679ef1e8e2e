"""Keeping a safety copy of unsaved work up to date."""

from collections.abc import Callable
from contextlib import suppress
from threading import Lock

from PySide6.QtCore import QObject, QTimer

from emstudio.errors import InputError
from emstudio.models.parameters import Progress, quietly
from emstudio.scenarios.scenario import Scenario
from emstudio.scenarios.storage import save_scenario
from emstudio.ui.kit.worker import Job, Worker
from emstudio.ui.state.user_files import SafetyCopy

DELAY_MS, LONGEST_DELAY_MS = 2000, 30_000
FAILURES_TO_TELL = 3


class Autosaver(QObject):
    """Keeps one safety copy up to date, and tries again for as long as that fails."""

    def __init__(
        self, parent: QObject, work: Callable[[], Scenario | None], warn: Callable[[str], None]
    ) -> None:
        """`work` returns what is unsaved, or None. `warn` is told if the copy keeps failing."""
        super().__init__(parent)
        self.copy: SafetyCopy | None = None
        """A script's window has none, and keeps nothing."""
        self._work, self._warn, self._failures = work, warn, 0
        self.worker = Worker(self)
        self._writing = Lock()
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.update)

    def update_soon(self) -> None:
        if not self._timer.isActive():  # or a stream of edits would put it off for ever
            self._timer.start(min(DELAY_MS * 2**self._failures, LONGEST_DELAY_MS))

    def update(self) -> None:
        copy, scenario = self.copy, self._work()
        if copy is None or scenario is None:
            return
        if self.worker.job:  # cancelling each for the next would finish none
            self.update_soon()
            return
        copy.claim()

        def write(job: Job) -> None:
            self._write(scenario, copy, job.report)

        self.worker.start(Job("", write, self._succeed, self._fail))

    def update_now(self) -> bool:
        """Write the copy without delay, and return whether the work is safe."""
        copy, scenario = self.copy, self._work()
        if copy is None or scenario is None:
            return scenario is None
        self._stop()
        copy.claim()
        with suppress(InputError, MemoryError):
            self._write(scenario, copy, quietly)
            return True
        self.update_soon()
        return False

    def discard(self) -> None:
        self._stop()
        if self.copy:
            with self._writing:
                self.copy.discard()

    def release(self) -> None:
        """Leave the copy for the next launch to offer."""
        self._stop()
        if self.copy:
            self.copy.release()

    def _stop(self) -> None:
        self._timer.stop()
        self.worker.cancel()

    def _write(self, scenario: Scenario, copy: SafetyCopy, progress: Progress) -> None:
        with self._writing:  # so that an older write cannot land after a newer one
            progress(0)
            save_scenario(scenario, copy.path, progress)

    def _succeed(self, _: None) -> None:
        self._failures = 0

    def _fail(self, reason: str) -> None:
        self._failures += 1
        self.update_soon()
        if self._failures == FAILURES_TO_TELL:
            self._warn(f"Unsaved work has no safety copy yet, so save it. {reason}")
