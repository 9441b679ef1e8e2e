"""A result that a panel needs, which is computed in the background if it is slow."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Generic, TypeVar

from PySide6.QtCore import QObject

from emstudio.errors import InputError
from emstudio.models.parameters import Progress, quietly
from emstudio.ui.kit.worker import Job, Worker

QUICK_TERMS = 6_000_000
"""Up to this many densities are computed on the spot."""

Result = TypeVar("Result")


class Deferred(Generic[Result]):
    """Holds a result that a panel needs, and computes it in the background if it is slow."""

    def __init__(self, owner: QObject) -> None:
        self.worker = Worker(owner)
        self._key: object = None
        self._result: Result | None = None
        self._refusal = ""
        self._ahead: tuple[object, Result] | None = None

    def prepare(
        self, key: object, compute: Callable[[Progress], Result], terms: int
    ) -> Result | None:
        """Have a quick result ready for a later `get`."""
        if key == self._key:
            return self._result
        if terms <= QUICK_TERMS and not (self._ahead and key == self._ahead[0]):
            with suppress(InputError):  # `get` will meet it again, and say so
                self._ahead = key, compute(quietly)
        return self._ahead[1] if self._ahead and key == self._ahead[0] else None

    def get(
        self,
        key: object,
        compute: Callable[[Progress], Result],
        terms: int,
        ready: Callable[[], None],
    ) -> Result | None:
        """None while it is being computed; `ready` is called when it has been."""
        if key != self._key and self._ahead and key == self._ahead[0]:
            self.worker.cancel()
            self._key, self._result = self._ahead
        elif key != self._key:
            self._key, self._result, self._refusal = key, None, ""
            job = Job("", lambda job: compute(job.report), partial(self._keep, ready), self._refuse)
            self.worker.start(job, quick=terms <= QUICK_TERMS)
        return self._result

    @property
    def state(self) -> str:
        job = self.worker.job
        return f"Computing… {job.share or 0:.0%}" if job else self._refusal

    def give_up(self) -> None:
        if self.worker.job:
            self._key = None
            self.worker.cancel()

    def _keep(self, ready: Callable[[], None], result: Result) -> None:
        self._result = result
        ready()

    def _refuse(self, reason: str) -> None:
        self._refusal = reason
