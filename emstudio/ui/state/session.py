"""The run on screen, and every way of moving or replacing it."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from emstudio.engine.run import history_of
from emstudio.engine.state import State
from emstudio.explain.core.snapshot import Snapshot
from emstudio.models.parameters import Progress
from emstudio.scenarios.edits import Edit
from emstudio.scenarios.naming import Renames, renamed, with_notation
from emstudio.scenarios.scenario import Notation, Scenario, ScenarioRun, scenario_of
from emstudio.ui.kit.worker import Job, Worker
from emstudio.ui.state.run_version import RunVersion, first_version, run_for

QUICK_TERMS = 1_000_000
"""Up to this many densities are computed on the spot; more go to the worker."""
ITERATION_OVERHEAD = 20_000
"""What an iteration costs beside its densities, in the same measure."""
SURVEY_PASSES = 100
"""About what it takes to look around a stop that is hard to judge."""
MOST_UNDOS = 100

Refused = Callable[[str], None]


@dataclass(eq=False)
class _Drag:
    origin: RunVersion
    shown: Scenario
    in_hall: bool
    is_trial: bool
    job: Job | None = None
    waiting: Edit | None = None
    replays: bool = False

    def made(self, change: Edit, job: Job) -> RunVersion:
        if not self.replays:
            return self.origin.followed_by(change(self.shown), "the drag")
        version = self.origin.followed_by(change(self.origin.scenario), "the drag")
        before, history = self.origin.snapshot(self.origin.run.position), history_of(version.run)
        if before.has_ended and before.after_m_step:
            version.furthest = 2 * history.end(0, lambda _: job.report()).iteration
        else:
            history.state(before.position // 2, lambda _: job.report())
            version.furthest = before.position
        version.run.seek(version.furthest)
        return version


class Session(QObject):
    """Owns the run on screen, and every way of moving, editing, replacing or restoring it."""

    moved = Signal(Snapshot)
    began = Signal()
    """Another run, or the same one renamed, has replaced the old one; `moved` follows."""
    restarted = Signal()
    """Another run has, which a rename is not; `began` follows."""
    opened = Signal()
    """Another scenario has; `began` follows."""
    refused = Signal(str)

    def __init__(self, run: ScenarioRun, parent: QObject) -> None:
        super().__init__(parent)
        self.worker = Worker(self)
        self._version = first_version(run)
        self.opening = scenario_of(run)
        """The scenario as it was opened, before any edit."""
        self._past: deque[RunVersion] = deque(maxlen=MOST_UNDOS)
        self._undone: list[RunVersion] = []
        self._beyond_undo = self._version
        """The latest work that Undo no longer reaches, or else what was opened."""
        self.is_presenting = False
        self._heading_for: tuple[Job, int] | None = None
        self._drag: _Drag | None = None
        self.snapshot = self._version.snapshot(run.position)

    @property
    def run(self) -> ScenarioRun:
        return self._version.run

    @property
    def scenario(self) -> Scenario:
        return scenario_of(self.run)

    @property
    def on_screen(self) -> RunVersion:
        return self._version

    @property
    def target(self) -> int:
        """The position, or the one being computed, so that no key press is lost meanwhile."""
        if self._heading_for and self._heading_for[0] is self.worker.job:
            return self._heading_for[1]
        return self.run.position

    def own(self, with_play: bool = True) -> RunVersion:
        """The user's latest: the one on screen, unless a page or improvising hides it."""
        latest_first = (self._version, *reversed(self._past))
        own = (
            version
            for version in latest_first
            if version.is_work and (with_play or not version.is_play)
        )
        return next(own, self._beyond_undo)

    @property
    def undoable(self) -> str | None:
        return self._version.caption if self._past else None

    @property
    def shows_hall_drag(self) -> bool:
        return self._version.is_hall_drag and bool(self._past)

    @property
    def shows_page(self) -> bool:
        return self._version.is_page

    @property
    def redoable(self) -> str | None:
        return self._undone[-1].caption if self._undone else None

    def peek(self) -> Snapshot | None:
        """The next half-step, if it takes no time to compute."""
        position, history = self.run.position + 1, history_of(self.run)
        if self.worker.job or not self._is_quick(position // 2 - len(history.states) + 1):
            return None
        history.state(position // 2)
        return self._version.snapshot(position)

    def find_end(self, then: Callable[[int], None]) -> None:
        """Compute the run up to its end, and pass on that position without going there."""
        history, now = history_of(self.run), self.run.position // 2

        def compute(job: Job) -> State:
            return history.end(now, lambda at: job.report(caption=f"Iteration {at.iteration:,}"))

        self.worker.start(
            Job("Running", compute, lambda end: then(2 * end.iteration), self._refuse)
        )

    def step(self, half_steps: int) -> None:
        self.go_to(max(self.target + half_steps, 0))

    def go_to(self, position: int) -> None:
        history, goal = history_of(self.run), position // 2
        known = len(history.states) - 1

        def compute(job: Job) -> None:
            history.state(goal, lambda now: job.report((now.iteration - known) / (goal - known)))

        job = Job(
            f"Going to iteration {goal:,}", compute, lambda _: self._show(position), self._refuse
        )
        self._heading_for = job, position
        self.worker.start(job, quick=self._is_quick(goal - known))

    def run_to_end(self) -> None:
        self.find_end(self._show)

    def open(
        self,
        make: Callable[[Progress], Scenario],
        quick: bool,
        then: Callable[[], None],
        refused: Refused | None = None,
    ) -> None:
        """Replace the scenario. If that fails, what is on screen stays."""

        def opened(version: RunVersion) -> None:
            self.opening, self._beyond_undo = scenario_of(version.run), version
            self._past.clear()
            self._undone.clear()
            self._begin(version, is_opened=True)
            then()

        job = Job(
            "Opening",
            lambda job: first_version(run_for(make(job.report), job.report)),
            opened,
            refused or self._refuse,
        )
        self.worker.start(job, quick)

    def edit(self, caption: str, change: Edit, refused: Refused | None = None) -> None:
        """Begin a new run from the parameters on screen, changed by `change`."""
        origin, shown = self._version, self._as_shown()
        job = Job(
            "Starting again",
            lambda _: origin.followed_by(change(shown), caption),
            self._record,
            refused or self._refuse,
        )
        self.worker.start(job, quick=self._is_quick(3))

    def rename(self, typed: Renames) -> None:
        """An edit that keeps the run. A name that cannot be used raises `BadName`."""
        scenario = renamed(self.scenario, typed)
        if scenario is not self.scenario:
            self._reword(scenario, "the renaming")

    def change_notation(self, notation: Notation) -> None:
        if notation != self.scenario.notation:
            self._reword(with_notation(self.scenario, notation), "the way numbers are written")

    def _reword(self, scenario: Scenario, caption: str) -> None:
        self.worker.cancel()
        self._record(self._version.renamed_to(scenario, self.opening, caption))

    def revert(self) -> None:
        original = self._version.first or self.opening
        self.edit("going back to the first start", lambda _: original)

    def return_to(self, scenario: Scenario, position: int) -> None:
        """Go to a position in the run of a scenario that may have been left."""
        if scenario is self.scenario:
            self.go_to(position)
            return
        origin = self._version

        def arrive(version: RunVersion) -> None:
            self._record(version)
            self.go_to(position)

        job = Job(
            "Opening",
            lambda _: origin.followed_by(scenario, "opening a result"),
            arrive,
            self._refuse,
        )
        self.worker.start(job, quick=self._is_quick(3))

    def visit(self, run: ScenarioRun, snapshot: Snapshot) -> None:
        """Show a page of a lesson. Undo leads back to what the user was doing."""
        self.worker.cancel()
        while self._version.is_page and self._past and self._past[-1].is_page:
            self._past.pop()
        if run is self.run:
            self._version.earlier, self._version.chart = snapshot.earlier, snapshot.chart
            self._show(snapshot.position)
            return
        run.seek(snapshot.position)
        version = RunVersion(
            run, snapshot.chart, snapshot.earlier, "the lesson's page", run.position, True
        )
        if self._version.is_page:
            self._begin(version)
        else:
            self._record(version)

    def show_columns(self, columns: tuple[int, ...]) -> None:
        self._version.chart = self._version.chart.showing(columns)
        self._show(self.run.position)

    def grab(self, in_lesson: bool = False) -> None:
        """A drag on a lesson's page is part of the lesson, and so never asks to be saved."""
        is_trial = in_lesson and self._version.is_page
        self._drag = _Drag(self._version, self._as_shown(), self.is_presenting, is_trial)

    def drag(self, change: Edit) -> None:
        """Like `edit`, but all since the last `grab` make one edit of what was on screen then."""
        drag = self._drag
        if drag is None:  # something else has replaced the run
            return
        if drag.job and drag.job is self.worker.job:  # cancelling each for the next would show none
            drag.waiting = change
            return

        def landed(version: RunVersion) -> None:
            version.is_hall_drag = version.is_improvised = drag.in_hall
            version.is_page = drag.is_trial
            # Trials take one place in the past, so that they cannot push the user's work out.
            follows_a_trial = drag.is_trial and drag.origin.is_play
            if self._version is drag.origin and not follows_a_trial:
                self._record(version)
            else:
                self._begin(version)
            self._drag, waiting, drag.waiting = drag, drag.waiting, None
            if waiting:
                self.drag(waiting)

        drag.job = Job("Starting again", partial(drag.made, change), landed, self._refuse)
        # A replay that goes to the end may take any number of iterations.
        is_open_ended = drag.replays and self.snapshot.has_ended
        iterations = 3 + (self.run.position // 2 if drag.replays else 0)
        self.worker.start(drag.job, quick=self._is_quick(iterations) and not is_open_ended)

    def drag_data(self, change: Edit) -> None:
        """Like `drag`, but the run keeps its start and is taken as far again, or to its end."""
        if self._drag:
            self._drag.replays = True
        self.drag(change)

    def undo(self) -> None:
        if self._past:
            self.worker.cancel()
            if self._version.is_rename:
                self._past[-1].take_place_of(self._version)
            self._undone.append(self._version)
            self._begin(self._past.pop())

    def redo(self) -> None:
        if self._undone:
            self.worker.cancel()
            if self._undone[-1].is_rename:
                self._undone[-1].take_place_of(self._version)
            self._past.append(self._version)
            self._begin(self._undone.pop())

    def _as_shown(self) -> Scenario:
        return replace(self.scenario, start=self.snapshot.state.parameters)

    def _is_quick(self, iterations: int) -> bool:
        cost = max(self.scenario.model.cost, self.scenario.data.sample.values.size)
        survey = SURVEY_PASSES if iterations > 0 and history_of(self.run).may_survey_soon else 0
        return iterations * (cost + ITERATION_OVERHEAD) + survey * cost <= QUICK_TERMS

    def _refuse(self, reason: str) -> None:
        self.refused.emit(reason)

    def _record(self, version: RunVersion) -> None:
        version.is_improvised |= self.is_presenting and version.is_play
        if len(self._past) == MOST_UNDOS and self._past[0].is_work:
            self._beyond_undo = self._past[0]
        self._past.append(self._version)
        self._undone.clear()
        self._begin(version)

    def _begin(self, version: RunVersion, is_opened: bool = False) -> None:
        is_another_run = history_of(version.run) is not history_of(self.run)
        self._version, self._drag, self._heading_for = version, None, None
        self.snapshot = version.snapshot(self.run.position)
        if is_opened:
            self.opened.emit()
        if is_another_run:
            self.restarted.emit()
        self.began.emit()
        self.moved.emit(self.snapshot)

    def _show(self, position: int) -> None:
        self.run.seek(position)
        self._version.furthest = max(self._version.furthest, position)
        self.snapshot = self._version.snapshot(position)
        self.moved.emit(self.snapshot)
