"""What a scenario and a lecture share as the user's work: one way to undo, save and keep it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Generic

from PySide6.QtCore import QObject, Signal

from emstudio.scenarios.scenario import Scenario
from emstudio.scenarios.storage import save_scenario
from emstudio.ui.dialogs.prompt import prompt
from emstudio.ui.documents.autosave import Autosaver
from emstudio.ui.documents.file_writer import FileWriter
from emstudio.ui.state import user_files
from emstudio.ui.state.bookmark import Origin
from emstudio.ui.state.undo_stack import UndoStack, Version


@dataclass(frozen=True)
class Contents:
    """Says what one save writes, and how its file is asked for."""

    scenario: Scenario
    rows: int
    """So many rows of data are written, which decides whether that is done in the background."""
    dialog_title: str
    suggested_name: str = ""
    spared: Sequence[Path] = ()
    """These files must not be written over, even if one of them is the document's own."""


class Document(QObject, Generic[Version]):
    """Ties a stack of versions to a file, and to a safety copy while they are unsaved."""

    changed = Signal()
    saved = Signal()

    def __init__(self, writer: FileWriter, versions: UndoStack[Version]) -> None:
        super().__init__(writer)
        self._writer, self.versions = writer, versions
        self.file: Origin | None = None
        """Save writes this file. Its stamp is from when it was last opened or saved."""
        self.autosaver = Autosaver(self, self._unsaved_scenario, writer.refused.emit)
        self._openings = 0

    @property
    def path(self) -> Path | None:
        return self.file.path if self.file else None

    @property
    def is_modified(self) -> bool:
        raise NotImplementedError

    def undo(self) -> None:
        raise NotImplementedError

    def redo(self) -> None:
        raise NotImplementedError

    def save(self, ask: bool = False) -> None:
        """Write the document's file, and ask for one if it has none or if `ask` is set."""
        self._save(self._version_to_save(ask), None if ask else self.file)

    def settle(self, then: Callable[[], object]) -> None:
        """Call `then` once unsaved changes are saved or given up."""
        if not self.is_modified:
            then()
            return
        work = self._latest_work()
        question, save = self._question(work), partial(self._save, work, self.file, then)
        prompt(self._writer.window, question, {"&Save": save, "&Don't save": then}, "Cancel")

    def _latest_work(self) -> Version:
        """Return the version that would be lost if nothing were saved."""
        return self.versions.now

    def _version_to_save(self, ask: bool) -> Version:
        return self._latest_work()

    def _question(self, work: Version) -> str:
        """Ask whether to save this unsaved work."""
        raise NotImplementedError

    def _contents(self, version: Version) -> Contents:
        raise NotImplementedError

    def _mark_saved(self, version: Version, contents: Contents) -> None:
        """Take note that `file` now holds this version."""
        raise NotImplementedError

    def _note_opening(self, file: Origin | None) -> None:
        """Take note that the document now holds other work, which Save is to write to `file`."""
        self.file = file
        self._openings += 1
        self._note_change()

    def _note_change(self) -> None:
        if self.is_modified:
            self.autosaver.update_soon()
        else:
            self.autosaver.discard()
        self.changed.emit()

    def _unsaved_scenario(self) -> Scenario | None:
        return self._contents(self._latest_work()).scenario if self.is_modified else None

    def _save(
        self, version: Version, file: Origin | None, then: Callable[[], object] = lambda: None
    ) -> None:
        contents, openings = self._contents(version), self._openings

        def saved(path: Path) -> None:
            if openings == self._openings:  # or other work has been opened during a slow save
                self.file = Origin.of_file(path)
                self._mark_saved(version, contents)
            user_files.remember(path)
            self._note_change()
            self.saved.emit()
            then()

        save = partial(save_scenario, contents.scenario)
        self._writer.destinations.for_saving(
            None if file and file.path in contents.spared else file,
            contents.dialog_title,
            partial(self._writer.write, write=save, rows=contents.rows, then=saved),
            contents.suggested_name,
            contents.spared,
        )
