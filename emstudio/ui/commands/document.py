"""The work on screen as a file: saving it, exporting from it, and not losing it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from emstudio.data.files import replacing
from emstudio.errors import InputError
from emstudio.explain.output.exports import export_data, export_history
from emstudio.models.parameters import Progress
from emstudio.scenarios.scenario import Scenario, scenario_of
from emstudio.scenarios.storage import SUFFIX, save_scenario
from emstudio.ui.dialogs.prompt import prompt
from emstudio.ui.kit.worker import Job, Worker
from emstudio.ui.state import user_files
from emstudio.ui.state.session import Session

QUICK_ROWS = 20_000
SAFETY_DELAY_MS = 2000


class Document(QObject):
    """The work on screen as a file, with its saving, its exports and its safety copy."""

    changed = Signal()
    news = Signal(str)

    def __init__(self, session: Session, window: QWidget, view: Callable[[], str]) -> None:
        super().__init__(window)
        self._session, self._window, self._view = session, window, view
        self.path: Path | None = None
        self._folder: Path | None = None
        """Where the last file was put."""
        self._saved: Scenario | None = session.scenario
        # Each has its own worker, so that stepping does not cancel a save.
        self.writer, self._keeper = Worker(self), Worker(self)
        self._copy: user_files.SafetyCopy | None = None
        self._timer = QTimer(self, singleShot=True, interval=SAFETY_DELAY_MS)
        self._timer.timeout.connect(self.update_safety_copy)
        session.began.connect(self._note_change)

    @property
    def is_modified(self) -> bool:
        return scenario_of(self._session.own_run()) is not self._saved

    @property
    def has_only_play(self) -> bool:
        """Nothing is unsaved but edits to the pages of a lesson."""
        return scenario_of(self._session.own_run(with_play=False)) is self._saved

    def adopt(self, path: Path | None, exists_elsewhere: bool) -> None:
        """For a scenario that has just been opened. `path` is where Save is to write."""
        self.path, self._saved = path, self._session.scenario if exists_elsewhere else None
        self._note_change()

    def keep_safety_copies(self, copy: user_files.SafetyCopy | None = None) -> None:
        self.discard_safety_copy()
        self._copy = copy or user_files.SafetyCopy()

    def discard_safety_copy(self) -> None:
        self._timer.stop()
        self._keeper.cancel()
        if self._copy:
            self._copy.discard()

    def settle(self, then: Callable[[], object]) -> None:
        """Call `then` once unsaved changes are saved or given up."""
        if not self.is_modified:
            then()
            return
        question = f"Save the changes to “{self._session.scenario.title}”?"
        prompt(
            self._window,
            question,
            {"&Save": partial(self.save, then), "&Don't save": then},
            "Cancel",
        )

    def save(self, then: Callable[[], object] | None = None, ask: bool = False) -> None:
        path = self.path
        if ask or path is None:
            path = self.ask_for_path("Save as", "EM Studio files", SUFFIX)
        scenario = scenario_of(self._session.own_run())

        def saved(path: Path) -> None:
            if self._session.opening is opening:
                self.path, self._saved = path, scenario
            user_files.remember(path)
            self._note_change()
            if then:
                then()

        opening = self._session.opening
        self._write(path, partial(save_scenario, self._as_shown()), saved)

    def export_data(self) -> None:
        path, snapshot = (
            self.ask_for_path("Export the data", "CSV files", ".csv"),
            self._session.snapshot,
        )
        self._write(path, partial(export_data, snapshot.scenario, snapshot.state.parameters))

    def export_history(self) -> None:
        path, snapshot = (
            self.ask_for_path("Export the history", "CSV files", ".csv"),
            self._session.snapshot,
        )
        states = snapshot.history.states[: snapshot.state.iteration + 1]
        self._write(path, partial(export_history, snapshot.scenario, states))

    def _as_shown(self) -> Scenario:
        run = self._session.own_run()
        return replace(scenario_of(run), position=run.position, view=self._view())

    def write_files(self, files: Mapping[Path, bytes]) -> None:
        try:
            for path, made in files.items():
                with replacing(path) as file:
                    file.write(made)
        except InputError as error:
            self._session.refused.emit(str(error))
        else:
            self.news.emit(f"Saved {' and '.join(path.name for path in files)}.")

    def ask_for_path(
        self, title: str, kind: str, suffix: str, over: QWidget | None = None
    ) -> Path | None:
        folder = self._folder or (self.path.parent if self.path else "")
        dialog = QFileDialog(over or self._window, title, str(folder), f"{kind} (*{suffix})")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suffix[1:])
        chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        self._folder = chosen.parent if chosen else self._folder
        if chosen and chosen.suffix.lower() != suffix:  # as in "week 3.2"
            chosen = chosen.with_name(chosen.name + suffix)
            if chosen.exists():
                self._session.refused.emit(f"{chosen.name} exists. To replace it, pick it by name.")
                return None
        return chosen

    def _write(
        self,
        path: Path | None,
        write: Callable[[Path, Progress], None],
        then: Callable[[Path], None] | None = None,
    ) -> None:
        if path is None:
            return
        if self.writer.job:
            self._session.refused.emit(
                "Another file is still being written. Try again in a moment."
            )
            return

        def done(_: None) -> None:
            self.news.emit(f"Saved {path.name}.")
            if then:
                then(path)

        job = Job("Saving", lambda job: write(path, job.report), done, self._session.refused.emit)
        self.writer.start(job, quick=len(self._session.scenario.data.sample) <= QUICK_ROWS)

    def _note_change(self) -> None:
        if self.is_modified:
            self._timer.start()
        else:
            self.discard_safety_copy()
        self.changed.emit()

    def update_safety_copy(self) -> None:
        if self.is_modified and self._copy and self._copy.claim():
            write = partial(save_scenario, self._as_shown(), self._copy.path)
            self._keeper.start(
                Job("", lambda job: write(job.report), lambda _: None, self._not_copied)
            )

    def _not_copied(self, reason: str) -> None:
        self._copy = None
        self._session.refused.emit(f"Unsaved work cannot be kept safe from a crash. {reason}")
