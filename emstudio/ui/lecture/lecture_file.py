"""The lecture that is being built: its edits with their Undo, its file and its safety copy."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from time import monotonic

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from emstudio.scenarios.draft import Draft
from emstudio.scenarios.scenario import Scenario
from emstudio.scenarios.storage import save_scenario
from emstudio.ui.commands.document import Document
from emstudio.ui.dialogs.prompt import prompt
from emstudio.ui.kit.widgets import shortened
from emstudio.ui.state import user_files
from emstudio.ui.state.bookmark import Origin

MOST_UNDOS = 500
PAUSE_S = 1.5
"""Typing with no longer a pause than this is undone in one step."""


@dataclass(frozen=True)
class Version:
    """A draft, the page that was being worked on, and the edit that made it."""

    draft: Draft
    at: int = 0
    caption: str = ""


class LectureFile(QObject):
    """Holds the draft, if there is one. It outlasts the scenarios that are opened meanwhile."""

    changed = Signal()
    saved = Signal()

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self.origin: Origin | None = None
        """Its file, as that was when it was last opened or saved."""
        self.now: Version | None = None
        self._saved: Draft | None = None
        self._past: deque[Version] = deque(maxlen=MOST_UNDOS)
        self._undone: list[Version] = []
        self._typing: tuple[object, float] = None, 0
        self._keeper = document.keep_beside(self._unsaved)
        document.changed.connect(self._keep_the_file_to_itself)
        document.lecture_in_editor = lambda: self.path
        document.destinations.sources.append(lambda: [self.path])

    @property
    def path(self) -> Path | None:
        return self.origin.path if self.origin else None

    @property
    def is_modified(self) -> bool:
        return bool(self.now and self.now.draft.pages and self.now.draft is not self._saved)

    @property
    def undoable(self) -> str | None:
        return self.now.caption if self.now and self._past else None

    @property
    def redoable(self) -> str | None:
        return self._undone[-1].caption if self._undone else None

    def begin(
        self, version: Version | None, origin: Origin | None = None, is_saved: bool = True
    ) -> None:
        """None closes the lecture. Any unsaved work must have been settled."""
        self.now, self.origin = version, origin
        self._saved = version.draft if version and is_saved else None
        self._past.clear()
        self._undone.clear()
        self._keep_the_file_to_itself()
        self._note_change()

    def record(self, version: Version, typed_in: str | None = None) -> None:
        assert self.now
        (last, then), place = self._typing, (typed_in, version.at)
        if not (typed_in and place == last and monotonic() - then < PAUSE_S and self._past):
            self._past.append(self.now)
        self._undone.clear()
        self.now = version
        self._note_change()
        self._typing = place, monotonic()

    def turn_to(self, at: int) -> None:
        if self.now and at != self.now.at:
            self.now = replace(self.now, at=at)
            self.changed.emit()

    def undo(self) -> None:
        if self.now and self._past:
            self._undone.append(self.now)
            self.now = self._past.pop()
            self._note_change()

    def redo(self) -> None:
        if self.now and self._undone:
            self._past.append(self.now)
            self.now = self._undone.pop()
            self._note_change()

    def settle(self, then: Callable[[], object]) -> None:
        """Call `then` once unsaved changes are saved or given up."""
        if not (self.now and self.is_modified):
            then()
            return
        question = f"Save the lecture “{shortened(self.now.draft.title, 60)}”?"
        save = partial(self.save, then)
        prompt(self._window, question, {"&Save": save, "&Don't save": then}, "Cancel")

    def save(self, then: Callable[[], object] | None = None, ask: bool = False) -> None:
        if not (self.now and self.now.draft.pages):
            return
        draft, document = self.now.draft, self._document

        def saved(path: Path) -> None:
            self.origin, self._saved = Origin.of_file(path), draft
            user_files.remember(path)
            self._keep_the_file_to_itself()
            self._note_change()
            self.saved.emit()
            if then:
                then()

        rows = sum(len(scenario.data.sample) for scenario in draft.lesson.packed.values())
        save = partial(save_scenario, draft.lesson.opening)
        write = partial(document.write, write=save, then=saved, rows=rows)
        known = None if ask else self.origin
        document.destinations.for_saving(known, "Save the lecture", write, draft.title)

    def _keep_the_file_to_itself(self) -> None:
        """Or saving the scenario on screen would write over the lecture."""
        own, other = self.path, self._document.path
        if own and other and own.resolve() == other.resolve():
            self._document.path = None

    def _unsaved(self) -> Scenario | None:
        return self.now.draft.lesson.opening if self.now and self.is_modified else None

    def _note_change(self) -> None:
        self._typing = None, 0
        if self._document.keeps_copies and self._keeper.copy is None:
            self._keeper.copy = user_files.SafetyCopy()
        if self.is_modified:
            self._keeper.update_soon()
        else:
            self._keeper.discard()
        self.changed.emit()
