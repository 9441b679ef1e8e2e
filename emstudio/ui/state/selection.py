"""What the user is pointing at: the selection, unless the pointer is over an observation."""

from PySide6.QtCore import QObject, Signal

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.views.card import Focus


class Selection(QObject):
    """Keeps what is selected and what is under the pointer, for all panels to follow."""

    changed = Signal()

    def __init__(self, snapshot: Snapshot, parent: QObject) -> None:
        super().__init__(parent)
        self._scenario = snapshot.scenario
        self._hovered: int | None = None
        self.selected = Focus()

    @property
    def focus(self) -> Focus:
        return self.selected if self._hovered is None else Focus(row=self._hovered)

    def hover(self, row: int | None) -> None:
        if row != self._hovered:
            self._hovered = row
            self.changed.emit()

    def select(self, focus: Focus) -> None:
        if (focus, None) != (self.selected, self._hovered):
            self.selected, self._hovered = focus, None
            self.changed.emit()

    def follow(self, snapshot: Snapshot) -> None:
        """Let go of whatever the new snapshot no longer has."""
        old, new = self._scenario, snapshot.scenario
        self._scenario = new
        if new.data.sample is not old.data.sample:
            self.selected, self._hovered = Focus(), None
        elif (new.blueprint, new.k) != (old.blueprint, old.k):
            self.selected = Focus(row=self.selected.row)
