"""The work on screen as a file: saving it, exporting from it, and not losing it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from emstudio.data.replacing import replacing
from emstudio.errors import InputError
from emstudio.explain.output.exports import export_data, export_history
from emstudio.models.parameters import Progress
from emstudio.scenarios.naming import differ_only_in_notation
from emstudio.scenarios.scenario import Scenario
from emstudio.scenarios.storage import SUFFIX, save_scenario
from emstudio.ui.commands.safekeeping import Keeper, PutAside
from emstudio.ui.dialogs.prompt import prompt
from emstudio.ui.kit.worker import Job, Worker
from emstudio.ui.state import user_files
from emstudio.ui.state.bookmark import Origin
from emstudio.ui.state.session import Session, Staged

QUICK_ROWS = 20_000


class Document(QObject):
    """The work on screen as a file, with its saving, its exports and its safety copy."""

    changed = Signal()
    news = Signal(str)

    def __init__(
        self, session: Session, window: QWidget, as_in_sight: Callable[[Scenario], Scenario]
    ) -> None:
        super().__init__(window)
        self._session, self._window, self._as_in_sight = session, window, as_in_sight
        self.path: Path | None = None
        self._folder: Path | None = None
        """Where the last file was put."""
        self._saved: Scenario | None = session.scenario
        self.origin = Origin()
        self.writer = Worker(self)  # its own, so that stepping does not cancel a save
        self.keeps_copies = False
        self.put_aside: list[PutAside] = []
        self._aside_already: list[Scenario] = []
        self._beside: list[Keeper] = []
        self._keeper = self._new_keeper(self._unsaved)
        session.began.connect(self._note_change)

    @property
    def is_modified(self) -> bool:
        own, saved = self._session.own().scenario, self._saved
        return own is not saved and not (saved and differ_only_in_notation(own, saved))

    @property
    def copy_name(self) -> str:
        copy = self._keeper.copy
        return copy.path.name if copy and self.is_modified else ""

    def adopt(self, path: Path | None, exists_elsewhere: bool, origin: Origin) -> None:
        """For a scenario that has just been opened. `path` is where Save is to write."""
        self.path, self._saved = path, self._session.scenario if exists_elsewhere else None
        self.origin, self._aside_already = origin, []
        self._note_change()

    def keep_safety_copies(self) -> None:
        self.keeps_copies = True
        self._keeper.copy = user_files.SafetyCopy()

    def keep_beside(self, work: Callable[[], Scenario | None]) -> Keeper:
        """For other unsaved work, whose safety copy is to share the fate of this one's."""
        self._beside.append(keeper := self._new_keeper(work))
        return keeper

    def count_as_saved(self) -> None:
        """For work that has gone into a lecture, and has no file of its own to be saved in."""
        if self.path is None:
            self._saved = self._session.own().scenario
            self._note_change()

    def take_over(self, copy: user_files.SafetyCopy | None) -> None:
        """The safety copy that holds the work which has just been recovered."""
        self._keeper.discard()
        self._keeper.copy = copy
        self._note_change()

    def update_safety_copy(self) -> None:
        for keeper in (self._keeper, *self._beside):
            keeper.update()

    def keep_now(self) -> bool:
        """Returns whether all unsaved work is in safety copies."""
        hidden = self._session.own(with_play=False)
        if hidden is not self._session.own():  # behind an edit to a page, and so in no copy
            self._put_aside(hidden)
        kept = [keeper.update_now() for keeper in self._keepers()]
        return all(kept)

    def discard_safety_copies(self) -> None:
        for keeper in self._keepers():
            keeper.discard()

    def release_safety_copies(self) -> None:
        for keeper in self._keepers():
            keeper.release()

    def put_work_aside(self) -> None:
        """So that the scenario can be replaced with no question, and with no loss."""
        for staged in (self._session.own(), self._session.own(with_play=False)):
            self._put_aside(staged)

    def settle(self, then: Callable[[], object]) -> None:
        """Call `then` once unsaved changes are saved or given up."""
        if not self.is_modified:
            then()
            return
        question = f"Save your work on “{self._session.scenario.title}”?"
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
        scenario = self._session.own().scenario

        def saved(path: Path) -> None:
            if self._session.opening is opening:
                self.path, self._saved, self.origin = path, scenario, Origin.of_file(path)
            user_files.remember(path)
            self._note_change()
            if then:
                then()

        opening = self._session.opening
        self.write(path, partial(save_scenario, self._as_shown(self._session.own())), saved)

    def export_data(self) -> None:
        path, snapshot = (
            self.ask_for_path("Export the data", "CSV files", ".csv"),
            self._session.snapshot,
        )
        self.write(path, partial(export_data, snapshot.scenario, snapshot.state.parameters))

    def export_history(self) -> None:
        path, snapshot = (
            self.ask_for_path("Export the history", "CSV files", ".csv"),
            self._session.snapshot,
        )
        states = snapshot.history.states[: snapshot.state.iteration + 1]
        self.write(path, partial(export_history, snapshot.scenario, states))

    def _as_shown(self, staged: Staged) -> Scenario:
        position, shown = staged.run.position, staged.chart.chosen_columns
        return self._as_in_sight(replace(staged.scenario, position=position, shown=shown))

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
        self, title: str, kind: str, suffix: str, over: QWidget | None = None, name: str = ""
    ) -> Path | None:
        """`name` is any text from which to suggest the file's."""
        folder = self._folder or (self.path.parent if self.path else "")
        dialog = QFileDialog(over or self._window, title, str(folder), f"{kind} (*{suffix})")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suffix[1:])
        if stem := " ".join(re.findall(r"[\w'-]+", name))[:60]:
            dialog.selectFile(stem + suffix)
        chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        self._folder = chosen.parent if chosen else self._folder
        if chosen and chosen.suffix.lower() != suffix.lower():  # as in "week 3.2"
            chosen = chosen.with_name(chosen.name + suffix)
            if chosen.exists():
                self._session.refused.emit(f"{chosen.name} exists. To replace it, pick it by name.")
                return None
        return chosen

    def write(
        self,
        path: Path | None,
        write: Callable[[Path, Progress], None],
        then: Callable[[Path], None] | None = None,
        rows: int = 0,
    ) -> None:
        """`rows` says how much there is to write, if that is not the data on screen."""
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
        self.writer.start(
            job, quick=(rows or len(self._session.scenario.data.sample)) <= QUICK_ROWS
        )

    def _note_change(self) -> None:
        if self.is_modified:
            self._keeper.update_soon()
        else:
            self._keeper.discard()
        self.changed.emit()

    def _unsaved(self) -> Scenario | None:
        return self._as_shown(self._session.own()) if self.is_modified else None

    def _put_aside(self, staged: Staged) -> None:
        if staged.is_page or staged.scenario in (self._saved, *self._aside_already):
            return
        if staged is not self._session.own() and not self.is_modified:
            return  # something later has been saved
        scenario = self._as_shown(staged)
        keeper = self._new_keeper(lambda: scenario)
        keeper.copy = user_files.SafetyCopy() if self.keeps_copies else None
        keeper.update()
        self._aside_already.append(staged.scenario)
        self.put_aside.append(PutAside(scenario, self.path, self.origin, keeper))

    def _keepers(self) -> list[Keeper]:
        """The newest copy is offered first, so what would be missed most is last."""
        return [*(work.keeper for work in self.put_aside), self._keeper, *self._beside]

    def _new_keeper(self, work: Callable[[], Scenario | None]) -> Keeper:
        keeper = Keeper(self, work)
        keeper.failing.connect(self._session.refused)
        return keeper
