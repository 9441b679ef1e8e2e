"""The work on screen as a file: saving it, exporting from it, and not losing it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from emstudio.data.replacing import replacing
from emstudio.errors import InputError
from emstudio.explain.output.exports import export_data, export_history
from emstudio.models.parameters import Progress
from emstudio.scenarios.naming import differ_only_in_notation
from emstudio.scenarios.scenario import Scenario
from emstudio.scenarios.storage import is_unedited, save_scenario
from emstudio.ui.commands.destinations import Destinations
from emstudio.ui.commands.safekeeping import Keeper, PutAside
from emstudio.ui.dialogs.prompt import prompt
from emstudio.ui.kit.worker import Job, Worker
from emstudio.ui.state import user_files
from emstudio.ui.state.bookmark import Origin
from emstudio.ui.state.run_version import RunVersion
from emstudio.ui.state.session import Session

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
        self._source: Path | None = None
        """What was opened, though the work may have been saved elsewhere since."""
        self._lectures: list[Path] = []
        """Those of its files that hold a lecture."""
        self.lecture_in_editor: Callable[[], Path | None] = lambda: None
        """Gives the file of the lecture that is being built, which only the editor may write."""
        self.destinations = Destinations(
            window, session.refused.emit, lambda: self.path and self.path.parent
        )
        self.destinations.sources.append(lambda: (self._source, self.origin.path))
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
    def file(self) -> Origin | None:
        """The file that Save writes, as it was when it was last opened or saved."""
        return self.origin if self.path else None

    @property
    def copy_name(self) -> str:
        copy = self._keeper.copy
        return copy.path.name if copy and self.is_modified else ""

    def adopt(self, path: Path | None, exists_elsewhere: bool, origin: Origin) -> None:
        """For a scenario that has just been opened. `path` is where Save is to write."""
        self.path, self._saved = path, self._session.scenario if exists_elsewhere else None
        self.origin, self._source, self._aside_already = origin, origin.path, []
        self._lectures = [origin.path] if origin.path and _is_lecture(self._session.opening) else []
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
        for version in (self._session.own(), self._session.own(with_play=False)):
            self._put_aside(version)

    def settle(self, then: Callable[[], object]) -> None:
        """Call `then` once unsaved changes are saved or given up."""
        if not self.is_modified:
            then()
            return
        own = self._session.own()
        question = f"Save your work on “{own.scenario.title}”?"
        save = partial(self._save, own, self.file, then)
        prompt(self._window, question, {"&Save": save, "&Don't save": then}, "Cancel")

    def save(self, ask: bool = False) -> None:
        """What was improvised on a page is saved only on request, and under a new name."""
        version = self._session.on_screen
        if version.is_page or (version.is_play and not ask):
            version = self._session.own()
        self._save(version, None if ask else self.file)

    def export_data(self) -> None:
        snapshot = self._session.snapshot
        write = partial(export_data, snapshot.scenario, snapshot.state.parameters)
        self.destinations.for_export("Export the data", ".csv", partial(self.write, write=write))

    def export_history(self) -> None:
        snapshot = self._session.snapshot
        states = snapshot.history.states[: snapshot.state.iteration + 1]
        write = partial(export_history, snapshot.scenario, states)
        self.destinations.for_export("Export the history", ".csv", partial(self.write, write=write))

    def _save(
        self, version: RunVersion, file: Origin | None, then: Callable[[], object] = lambda: None
    ) -> None:
        opening, scenario, spare = self._session.opening, self._as_shown(version), []
        lesson = scenario.lesson
        if lesson and lesson.is_lecture and not is_unedited(scenario, lesson.scenario):
            # Only the editor changes a lecture, so this goes into a file of its own.
            scenario, spare = replace(scenario, lesson=None), self._lectures
            file = None if file and file.path in spare else file

        def saved(path: Path) -> None:
            if self._session.opening is opening:
                self.path, self._saved, self.origin = path, version.scenario, Origin.of_file(path)
                self._lectures += [path.absolute()] if _is_lecture(scenario) else []
                version.is_improvised = False
            user_files.remember(path)
            self._note_change()
            then()

        write = partial(self.write, write=partial(save_scenario, scenario), then=saved)
        spare = [*spare, *filter(None, [self.lecture_in_editor()])]
        self.destinations.for_saving(file, "Save as", write, spare=spare)

    def _as_shown(self, version: RunVersion) -> Scenario:
        position, shown = version.run.position, version.chart.chosen_columns
        return self._as_in_sight(replace(version.scenario, position=position, shown=shown))

    def write_files(self, files: Mapping[Path, bytes]) -> None:
        try:
            for path, made in files.items():
                with replacing(path) as file:
                    file.write(made)
        except InputError as error:
            self._session.refused.emit(str(error))
        else:
            self.news.emit(f"Saved {' and '.join(path.name for path in files)}.")

    def write(
        self,
        path: Path,
        write: Callable[[Path, Progress], None],
        then: Callable[[Path], None] | None = None,
        rows: int = 0,
    ) -> None:
        """`rows` says how much there is to write, if that is not the data on screen."""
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

    def _put_aside(self, version: RunVersion) -> None:
        if not version.is_work or version.scenario in (self._saved, *self._aside_already):
            return
        if version is not self._session.own() and not self.is_modified:
            return  # something later has been saved
        scenario = self._as_shown(version)
        keeper = self._new_keeper(lambda: scenario)
        keeper.copy = user_files.SafetyCopy() if self.keeps_copies else None
        keeper.update()
        self._aside_already.append(version.scenario)
        self.put_aside.append(PutAside(scenario, self.path, self.origin, keeper))

    def _keepers(self) -> list[Keeper]:
        """The newest copy is offered first, so what would be missed most is last."""
        return [*(work.keeper for work in self.put_aside), self._keeper, *self._beside]

    def _new_keeper(self, work: Callable[[], Scenario | None]) -> Keeper:
        keeper = Keeper(self, work)
        keeper.failing.connect(self._session.refused)
        return keeper


def _is_lecture(scenario: Scenario) -> bool:
    return bool(scenario.lesson and scenario.lesson.is_lecture)
