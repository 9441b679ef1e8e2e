"""What the user is pointing at: the selection, unless the pointer is over an observation."""

from collections.abc import Mapping

from PySide6.QtCore import QObject, Signal

from emstudio.explain.core.own_shares import NO_SHARES, OwnShares
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.views.card import Focus


class Selection(QObject):
    """Keeps the selection, what is under the pointer and the student's own shares."""

    changed = Signal()

    def __init__(self, snapshot: Snapshot, parent: QObject) -> None:
        super().__init__(parent)
        self._scenario = snapshot.scenario
        self._hovered: int | None = None
        self._position = snapshot.position
        self.selected = Focus()
        self.own = NO_SHARES
        self.tried: Mapping[int, float] = {}
        """These two last until the next half-step, when EM's own take over."""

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

    def share(self, own: OwnShares) -> None:
        if own != self.own:
            self.own = own
            self.changed.emit()

    def try_centres(self, tried: Mapping[int, float]) -> None:
        if tried != self.tried:
            self.tried = tried
            self.changed.emit()

    def follow(self, snapshot: Snapshot) -> None:
        """Let go of whatever the new snapshot no longer has."""
        old, new = self._scenario, snapshot.scenario
        is_alike = (new.data.sample, new.k) == (old.data.sample, old.k)
        if snapshot.position != self._position or not is_alike:
            self.own, self.tried = NO_SHARES, {}
        self._scenario, self._position = new, snapshot.position
        if new.data.sample.values is not old.data.sample.values:
            self.selected, self._hovered = Focus(), None
        elif (new.blueprint, new.k) != (old.blueprint, old.k):
            self.selected = Focus(row=self.selected.row)
