"""Long work off the UI thread. Only the latest request counts."""

import gc
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Thread
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from emstudio.errors import InputError

POLL_MS = 15


class Cancelled(Exception):
    pass


@dataclass(eq=False)
class Job:
    caption: str
    work: Callable[["Job"], Any]
    done: Callable[[Any], None]
    refused: Callable[[str], None]
    share: float | None = None
    """Of the work that is done, where that can be known."""
    cancelled: bool = False
    result: Any = field(default=None, repr=False)
    error: Exception | None = None

    def report(self, share: float | None = None, caption: str | None = None) -> None:
        """The work calls this often; it is also where a cancelled job ends."""
        if self.cancelled:
            raise Cancelled
        self.share, self.caption = share, caption or self.caption

    def carry_out(self) -> None:
        try:
            self.report()
            self.result = self.work(self)
        except Exception as error:  # handed over to the UI thread
            self.error = error

    def deliver(self) -> None:
        if self.error is None:
            self.done(self.result)
        elif isinstance(self.error, InputError):
            self.refused(str(self.error))
        elif isinstance(self.error, MemoryError):
            self.refused("There is not enough memory for that.")
        else:
            raise self.error


class Worker(QObject):
    """The thread never touches Qt: a timer looks in on it. So closing in mid-job is safe."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.job: Job | None = None
        self._running: tuple[Job, Thread] | None = None
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._look_in)

    def start(self, job: Job, quick: bool = False) -> None:
        """A quick job is done on the spot."""
        self.cancel()
        if quick:
            job.carry_out()
            job.deliver()
            return
        self.job = job
        self._timer.start()
        self._look_in()

    def cancel(self) -> None:
        if self.job:
            self.job.cancelled = True
            self.job = None
            self.changed.emit()

    def _look_in(self) -> None:
        finished = None
        if self._running and not self._running[1].is_alive():
            finished, self._running = self._running[0], None
        if finished is self.job:
            self.job = None
        if self.job and not self._running:  # one at a time, so that requests cannot pile up
            thread = Thread(target=_carry_out_politely, args=(self.job,), daemon=True)
            self._running = self.job, thread
            thread.start()
        if not self._running:
            self._timer.stop()
        self.changed.emit()
        if finished and not finished.cancelled:
            finished.deliver()


def _carry_out_politely(job: Job) -> None:
    # A collection here could destroy Qt objects on the wrong thread. And painting asks for the
    # interpreter hundreds of times a frame, so it must not wait the usual 5 ms for each.
    collecting, interval = gc.isenabled(), sys.getswitchinterval()
    gc.disable()
    sys.setswitchinterval(2e-4)
    try:
        job.carry_out()
    finally:
        sys.setswitchinterval(interval)
        if collecting:
            gc.enable()
