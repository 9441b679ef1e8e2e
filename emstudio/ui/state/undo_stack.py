"""Undo and Redo for anything that is edited by making a new version of it."""

from collections import deque
from typing import Generic, Protocol, TypeVar


class Captioned(Protocol):
    @property
    def caption(self) -> str:
        """Name the edit that made this version, in words that can follow "Undo"."""


Version = TypeVar("Version", bound=Captioned)


class UndoStack(Generic[Version]):
    """Holds the present version, those that led to it, and those that have been undone."""

    def __init__(self, first: Version, most_undos: int) -> None:
        self.now = first
        """Setting this changes the present version in place, and is no step of Undo."""
        self.past: deque[Version] = deque(maxlen=most_undos)
        self._undone: list[Version] = []

    @property
    def undoable(self) -> str | None:
        """Return the caption of the edit that Undo would take back, if there is one."""
        return self.now.caption if self.past else None

    @property
    def redoable(self) -> str | None:
        """Return the caption of the edit that Redo would make again, if there is one."""
        return self._undone[-1].caption if self._undone else None

    def start_from(self, version: Version) -> None:
        """Forget every version but this one."""
        self.now = version
        self.past.clear()
        self._undone.clear()

    def push(self, version: Version) -> None:
        """Record an edit, after which nothing can be redone."""
        self.past.append(self.now)
        self._undone.clear()
        self.now = version

    def undo(self) -> bool:
        """Go back one version, and return whether there was one."""
        if not self.past:
            return False
        self._undone.append(self.now)
        self.now = self.past.pop()
        return True

    def redo(self) -> bool:
        """Go forward one version, and return whether there was one."""
        if not self._undone:
            return False
        self.past.append(self.now)
        self.now = self._undone.pop()
        return True
