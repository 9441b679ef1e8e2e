"""Doing things in sight of a lesson's reader: playing a stretch of the run, or solving a task."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from emstudio.explain.teaching.pacing import paced
from emstudio.explain.teaching.tasks import ReadyTask
from emstudio.explain.views.card import Focus
from emstudio.models.parameters import Parameters, blend, freeze
from emstudio.scenarios.edits import with_value_moved
from emstudio.scenarios.prior import strengths_on_the_way, with_prior
from emstudio.scenarios.scenario import Scenario
from emstudio.ui.state.dragger import Dragger
from emstudio.ui.state.selection import Selection
from emstudio.ui.state.session import Session

Move = tuple[int, Callable[[], None]]
"""A move is a wait in milliseconds, and what to do after it."""
GLIDE_FRAMES, FRAME_MS, ROW_MS = 30, 40, 220


class Performer(QObject):
    """Carries out a list of moves on a timer. Any move of the reader's own ends it."""

    finished = Signal()

    def __init__(
        self, session: Session, dragger: Dragger, selection: Selection, animates: Callable[[], bool]
    ) -> None:
        super().__init__(session)
        self._session, self._selection, self._animates = session, selection, animates
        self._dragger = dragger
        self._moves: deque[Move] = deque()
        self._is_moving = self._awaits_job = False
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._make_next_move)
        session.moved.connect(self._stop_unless_own_move)

    @property
    def is_playing(self) -> bool:
        return bool(self._moves) or self._is_moving

    @property
    def pace_ms(self) -> int | None:
        """Return the time until the next move, in which an animation must be over."""
        return self._moves[0][0] if self._moves else None

    def stop(self) -> None:
        self._timer.stop()
        self._moves.clear()

    def finish(self) -> None:
        """Go to the end at once."""
        self._timer.stop()
        while self._moves:
            # Each move of one kind sets a whole state, so only the last of a kind is needed.
            move = self._moves.popleft()[1]
            if not (self._moves and _kind(self._moves[0][1]) == _kind(move)):
                self._make(move)
        self.finished.emit()

    def play(self, goal: int | str) -> None:
        """Play from the position on screen up to `goal`, or to the end of the run."""
        if isinstance(goal, str):
            self._session.find_end(self.play)
            return
        now, go_to = self._session.run.position, self._session.go_to
        self._begin([(wait, partial(go_to, position)) for wait, position in paced(now, goal)])

    def solve(self, task: ReadyTask) -> None:
        """Move what a hand would move, and then run EM if the task asks for that."""
        session, selection, student_input = self._session, self._selection, task.student_input
        dragger = self._dragger
        moves: list[Move] = []
        if task.start is not None:
            dragger.grab(in_lesson=True)
            glide = partial(_on_the_way, task.start)
            moves += [(FRAME_MS, partial(dragger.drag, partial(glide, at))) for at in _glide()]
        if (goal := task.written.move) is not None:
            dragger.grab(in_lesson=True)
            row = task.page.student_input.selected
            now = float(session.scenario.data.sample.values[row])
            values = (goal + (1 - at) * (now - goal) for at in _glide())
            changes = (partial(with_value_moved, row=row, value=value) for value in values)
            moves += [(FRAME_MS, partial(dragger.drag_data, change)) for change in changes]
        if (goal := task.written.prior) is not None:
            dragger.grab(in_lesson=True)
            for strength in strengths_on_the_way(session.scenario.prior, goal):
                change = partial(with_prior, strength=strength)
                moves.append((ROW_MS, partial(dragger.drag_data, change)))
        if task.written.select is not None:
            moves.append((ROW_MS, partial(selection.select, Focus(row=student_input.row))))
        if task.written.shares is not None:
            moves += self._sharing(task)
        for j, centre in student_input.tried.items():
            now = selection.tried.get(j, task.centre_at_first(j))
            centres = (now + at * (centre - now) for at in _glide())
            moves += [(FRAME_MS, partial(selection.try_centres, {j: at})) for at in centres]
        if task.written.run is not None:
            moves.append((ROW_MS, partial(self.play, task.written.run)))
        self._begin(moves)

    def _sharing(self, task: ReadyTask) -> Iterator[Move]:
        """Yield the moves that glide one row's shares, or that share out several rows in turn."""
        share, own, goal = self._selection.share, dict(self._selection.own), task.student_input.own
        for row, shares in goal.items():
            if len(goal) > 1:
                own = own | {row: shares}
                yield ROW_MS, partial(share, own)
                continue
            first = np.array(own.get(row, [1 / len(shares)] * len(shares)))
            for at in _glide():
                between = (1 - at) * first + at * np.array(shares)
                yield FRAME_MS, partial(share, own | {row: tuple(between.tolist())})

    def _begin(self, moves: list[Move]) -> None:
        self._moves = deque(moves)
        if self._animates() and moves:
            self._timer.start(moves[0][0])
        else:
            self.finish()

    def _make_next_move(self) -> None:
        if self._session.worker.job:  # a move would cancel it
            self._timer.start(FRAME_MS)
            return
        self._make(self._moves.popleft()[1])
        if self._moves:
            self._timer.start(self._moves[0][0])
        else:
            self.finished.emit()

    def _make(self, move: Callable[[], None]) -> None:
        was_moving, self._is_moving = self._is_moving, True
        try:
            move()
        finally:
            self._is_moving = was_moving
        self._awaits_job = self._session.worker.job is not None

    def _stop_unless_own_move(self) -> None:
        if not (self._is_moving or self._awaits_job):  # on much data, a move lands later
            self.stop()
        self._awaits_job = False


def _kind(move: Callable[[], None]) -> object:
    return move.func if isinstance(move, partial) else move


def _glide() -> list[float]:
    """Return the share of the way that each frame has come. A glide is slow at both ends."""
    eased = (1 - np.cos(np.linspace(0, np.pi, GLIDE_FRAMES + 1)[1:-1])) / 2
    return [*eased.tolist(), 1.0]


def _on_the_way(goal: Parameters, share: float, scenario: Scenario) -> Scenario:
    return replace(scenario, start=freeze(blend(scenario.start, goal, share)))
