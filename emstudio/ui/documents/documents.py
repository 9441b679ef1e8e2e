"""The window's two documents together: their title, their actions and their safety copies."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from emstudio.scenarios.scenario import Scenario
from emstudio.ui.documents.autosave import Autosaver
from emstudio.ui.documents.file_writer import FileWriter
from emstudio.ui.documents.lecture_document import LectureDocument
from emstudio.ui.documents.scenario_document import ScenarioDocument
from emstudio.ui.state.actions import Actions
from emstudio.ui.state.session import Session
from emstudio.ui.state.user_files import SafetyCopy


class Documents(QObject):
    """Holds the scenario and the lecture, and gives Undo and Save to the one that is in hand."""

    changed = Signal()

    def __init__(
        self,
        window: QWidget,
        actions: Actions,
        session: Session,
        with_view: Callable[[Scenario], Scenario],
    ) -> None:
        super().__init__(window)
        self._actions, self._session = actions, session
        self.writer = writer = FileWriter(window, self._usual_folder)
        self.lecture = lecture = LectureDocument(writer)
        self.scenario = scenario = ScenarioDocument(writer, session, lecture, with_view)
        self.keeps_copies = False
        """Only the app proper keeps safety copies, and not a script's window."""
        self._is_editing_pages = False
        writer.destinations.sources = lambda: (scenario.source, scenario.origin.path, lecture.path)
        writer.refused.connect(session.refused)
        for document in (scenario, lecture):
            document.changed.connect(self._follow)
        session.moved.connect(self._offer_actions)
        actions.cancel.triggered.connect(writer.worker.cancel)
        self._offer_actions()

    @property
    def is_modified(self) -> bool:
        return self.scenario.is_modified or self.lecture.is_modified

    @property
    def title(self) -> str:
        """Return the name of what Save saves: that of its file, or else its own."""
        if path := self._to_save.path:
            return path.name
        if self.lecture.has_pages:
            return self.lecture.versions.now.draft.title
        lesson = self._session.scenario.lesson
        return lesson.title if lesson and lesson.is_lecture else self._session.scenario.title

    def follow_editor(self, is_editing_pages: bool) -> None:
        """Take note of whether the lecture's editor is in sight."""
        self._is_editing_pages = is_editing_pages
        self._offer_actions()

    def undo(self) -> None:
        self._to_undo.undo()

    def redo(self) -> None:
        self._to_undo.redo()

    def save(self, ask: bool = False) -> None:
        self._to_save.save(ask)

    def settle(self, then: Callable[[], object]) -> None:
        """Call `then` once the unsaved changes of both are saved or given up."""
        self.lecture.settle(partial(self.scenario.settle, then))

    def keep_safety_copies(self) -> None:
        self.keeps_copies = True
        for document in (self.scenario, self.lecture):
            document.autosaver.copy = SafetyCopy()

    def update_safety_copies(self) -> None:
        for document in (self.scenario, self.lecture):
            document.autosaver.update()

    def keep_now(self) -> bool:
        """Write the safety copies at once, and return whether all unsaved work is in them."""
        self.scenario.put_hidden_work_aside()
        kept = [autosaver.update_now() for autosaver in self._autosavers()]
        return all(kept)

    def discard_safety_copies(self) -> None:
        for autosaver in self._autosavers():
            autosaver.discard()

    def release_safety_copies(self) -> None:
        for autosaver in self._autosavers():
            autosaver.release()

    @property
    def _to_save(self) -> LectureDocument | ScenarioDocument:
        return self.lecture if self.lecture.has_pages else self.scenario

    @property
    def _to_undo(self) -> LectureDocument | ScenarioDocument:
        """Choose the lecture while it is edited, or if its editor has gone with its last page."""
        drafts = self.lecture.versions
        has_lost_all = not self.lecture.has_pages and (drafts.undoable or drafts.redoable)
        return self.lecture if self._is_editing_pages or has_lost_all else self.scenario

    def _usual_folder(self) -> Path | None:
        return self.scenario.path and self.scenario.path.parent

    def _autosavers(self) -> list[Autosaver]:
        """List last what would be missed most, since the newest copy is offered first."""
        aside = (work.autosaver for work in self.scenario.put_aside)
        return [*aside, self.scenario.autosaver, self.lecture.autosaver]

    def _follow(self) -> None:
        lectures, scenarios = self.lecture.path, self.scenario.path
        if lectures and scenarios and lectures.resolve() == scenarios.resolve():
            self.scenario.file = None  # or saving the scenario would write over the lecture
        self._offer_actions()
        self.changed.emit()

    def _offer_actions(self) -> None:
        a, versions, has_pages = self._actions, self._to_undo.versions, self.lecture.has_pages
        a.undo.setEnabled(versions.undoable is not None)
        a.redo.setEnabled(versions.redoable is not None)
        a.undo.setText(f"&Undo {versions.undoable or ''}")
        a.redo.setText(f"&Redo {versions.redoable or ''}")
        a.save.setText("Save the &lecture" if has_pages else "&Save")
        a.save_as.setText("Save the lec&ture as…" if has_pages else "Save &as…")
        a.lecture.save_scenario_as.setVisible(has_pages)
