"""The scenario on screen, as a document."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from emstudio.scenarios.naming import differ_only_in_notation
from emstudio.scenarios.scenario import Scenario
from emstudio.scenarios.storage import SUFFIX, is_unedited
from emstudio.ui.documents.autosave import Autosaver
from emstudio.ui.documents.document import Contents, Document
from emstudio.ui.documents.file_writer import FileWriter
from emstudio.ui.documents.lecture_document import LectureDocument
from emstudio.ui.state.bookmark import Origin
from emstudio.ui.state.run_version import RunVersion
from emstudio.ui.state.session import Session
from emstudio.ui.state.user_files import SafetyCopy


@dataclass(frozen=True, eq=False)
class PutAside:
    """Holds unsaved work that made way for the next lesson."""

    scenario: Scenario
    origin: Origin
    saves_to_origin: bool
    autosaver: Autosaver


class ScenarioDocument(Document[RunVersion]):
    """Saves the user's own work in the session, and never what a lesson has put on screen."""

    def __init__(
        self,
        writer: FileWriter,
        session: Session,
        lecture: LectureDocument,
        with_view: Callable[[Scenario], Scenario],
    ) -> None:
        """`with_view` writes into a scenario which view and overlays the window shows."""
        super().__init__(writer, session.versions)
        self._session, self._lecture, self._with_view = session, lecture, with_view
        self.origin = Origin()
        """The scenario can be opened again from here."""
        self.source: Path | None = None
        """It was opened from here, though it may have been saved elsewhere since."""
        self.put_aside: list[PutAside] = []
        self._aside_already: list[Scenario] = []
        self._saved: Scenario | None = session.scenario
        self._lecture_files: list[Path] = []
        """Those of its files hold a lecture."""
        session.began.connect(self._note_change)

    @property
    def is_modified(self) -> bool:
        work, saved = self._latest_work().scenario, self._saved
        return work is not saved and not (saved and differ_only_in_notation(work, saved))

    @property
    def copy_name(self) -> str:
        """Return the name of the safety copy that holds the unsaved work, if there is any."""
        copy = self.autosaver.copy
        return copy.path.name if copy and self.is_modified else ""

    def undo(self) -> None:
        self._session.undo()

    def redo(self) -> None:
        self._session.redo()

    def adopt(self, origin: Origin, is_saved: bool = True, may_write_there: bool = True) -> None:
        """Take on a scenario that has just been opened. Save writes only to the app's own files."""
        path = origin.path
        self.origin, self.source, self._aside_already = origin, path, []
        self._saved = self._session.scenario if is_saved else None
        self._lecture_files = [path] if path and _is_lecture(self._session.opening) else []
        saves_there = may_write_there and path and path.suffix.lower() == SUFFIX
        self._note_opening(origin if saves_there else None)

    def count_as_saved(self) -> None:
        """Stop asking about work that has gone into a lecture, unless it has a file of its own."""
        if self.file is None:
            self._saved = self._latest_work().scenario
            self._note_change()

    def take_over(self, copy: SafetyCopy | None) -> None:
        """Go on with the safety copy that holds the work which has just been recovered."""
        self.autosaver.discard()
        self.autosaver.copy = copy
        self._note_change()

    def put_work_aside(self) -> None:
        """Keep all unsaved work, so that the scenario can be replaced with no question."""
        self._put_aside(self._latest_work())
        self.put_hidden_work_aside()

    def put_hidden_work_aside(self) -> None:
        """Keep the work behind an edit to a lesson's page, which is in no safety copy."""
        hidden = self._session.versions.latest_work(with_page_edits=False)
        if hidden is not self._latest_work() and self.is_modified:  # or later work has been saved
            self._put_aside(hidden)

    def _put_aside(self, version: RunVersion) -> None:
        if not version.is_work or version.scenario in (self._saved, *self._aside_already):
            return
        scenario = self._whole(version)
        autosaver = Autosaver(self, lambda: scenario, self._writer.refused.emit)
        autosaver.copy = SafetyCopy() if self.autosaver.copy else None
        autosaver.update()
        self._aside_already.append(version.scenario)
        self.put_aside.append(PutAside(scenario, self.origin, self.file is not None, autosaver))

    def _latest_work(self) -> RunVersion:
        return self._session.versions.latest_work()

    def _version_to_save(self, ask: bool) -> RunVersion:
        """Pass over a lesson's page, and unless a new name is asked for, over edits to one."""
        shown = self.versions.now
        return self._latest_work() if shown.is_page or (shown.is_page_edit and not ask) else shown

    def _question(self, work: RunVersion) -> str:
        return f"Save your work on “{work.scenario.title}”?"

    def _whole(self, version: RunVersion) -> Scenario:
        """Return the version's scenario with its position, its columns and the view in sight."""
        position, shown = version.run.position, version.chart.chosen_columns
        return self._with_view(replace(version.scenario, position=position, shown=shown))

    def _unsaved_scenario(self) -> Scenario | None:
        """Keep any lecture in the safety copy, though a save would leave it out."""
        return self._whole(self._latest_work()) if self.is_modified else None

    def _contents(self, version: RunVersion) -> Contents:
        scenario, spared = self._whole(version), [*filter(None, [self._lecture.path])]
        lesson = scenario.lesson
        if lesson and lesson.is_lecture and not is_unedited(scenario, lesson.scenario):
            # Only the editor changes a lecture, so this goes into a file of its own.
            scenario, spared = replace(scenario, lesson=None), spared + self._lecture_files
        return Contents(scenario, len(scenario.data.sample), "Save as", spared=spared)

    def _mark_saved(self, version: RunVersion, contents: Contents) -> None:
        assert self.file
        self.origin, self._saved, version.is_improvised = self.file, version.scenario, False
        if _is_lecture(contents.scenario):
            self._lecture_files += filter(None, [self.path])


def _is_lecture(scenario: Scenario) -> bool:
    return bool(scenario.lesson and scenario.lesson.is_lecture)
