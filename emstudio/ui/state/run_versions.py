"""The versions of the run that Undo reaches, and which of them is the user's own work."""

from emstudio.ui.state.run_version import RunVersion
from emstudio.ui.state.undo_stack import UndoStack

MOST_UNDOS = 100


class RunVersions(UndoStack[RunVersion]):
    """Keeps the user's work findable among lessons' pages and what was tried on them."""

    def __init__(self, first: RunVersion) -> None:
        super().__init__(first, MOST_UNDOS)
        self._beyond_undo = first
        """This is the latest work that Undo no longer reaches, or else what was opened."""

    def start_from(self, version: RunVersion) -> None:
        super().start_from(version)
        self._beyond_undo = version

    def push(self, version: RunVersion) -> None:
        if len(self.past) == self.past.maxlen and self.past[0].is_work:
            self._beyond_undo = self.past[0]
        super().push(version)

    def undo(self) -> bool:
        if self.past and self.now.is_rename:
            self.past[-1].take_position_of(self.now)
        return super().undo()

    def redo(self) -> bool:
        if self._undone and self._undone[-1].is_rename:
            self._undone[-1].take_position_of(self.now)
        return super().redo()

    def latest_work(self, with_page_edits: bool = True) -> RunVersion:
        """Return the version on screen, or the user's work that a page or improvising hides."""
        work = (
            version
            for version in (self.now, *reversed(self.past))
            if version.is_work and (with_page_edits or not version.is_page_edit)
        )
        return next(work, self._beyond_undo)

    def drop_earlier_pages(self) -> None:
        """Make a stretch of a lesson's pages into one step of Undo."""
        while self.now.is_page and self.past and self.past[-1].is_page:
            self.past.pop()
