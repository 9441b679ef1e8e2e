"""The run on screen, and every way of moving or replacing it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from emstudio.engine.run import history_of
from emstudio.engine.state import State
from emstudio.explain.chart import Chart
from emstudio.explain.snapshot import Snapshot
from emstudio.scenarios.scenario import Scenario, ScenarioRun, scenario_of
from emstudio.ui.worker import Job, Worker

QUICK_TERMS = 1_000_000
"""Up to this many densities are computed on the spot; more go to the worker."""
ITERATION_OVERHEAD = 20_000
"""What an iteration costs beside its densities, in the same measure."""

Edit = Callable[[Scenario], Scenario]


@dataclass(frozen=True)
class Staged:
    """A run that is ready to be shown."""

    run: ScenarioRun
    chart: Chart


def stage(run: ScenarioRun, chart: Chart | None = None) -> Staged:
    scenario = scenario_of(run)
    if not (chart and chart.sample is scenario.data.sample and chart.family is scenario.family):
        chart = Chart(scenario.family, scenario.data.sample)
    return Staged(run, chart)


class Session(QObject):
    moved = Signal(Snapshot)
    began = Signal()
    """A new run has replaced the old one; `moved` follows."""
    refused = Signal(str)

    def __init__(self, run: ScenarioRun, parent: QObject) -> None:
        super().__init__(parent)
        self.worker = Worker(self)
        self._staged = stage(run)
        self._original = scenario_of(run)
        self._heading_for: tuple[Job, int] | None = None
        self.snapshot = self._take_snapshot()

    @property
    def run(self) -> ScenarioRun:
        return self._staged.run

    @property
    def scenario(self) -> Scenario:
        return scenario_of(self.run)

    @property
    def target(self) -> int:
        """The position, or the one being computed, so that no key press is lost meanwhile."""
        if self._heading_for and self._heading_for[0] is self.worker.job:
            return self._heading_for[1]
        return self.run.position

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
        history, now = history_of(self.run), self.run.position // 2

        def compute(job: Job) -> State:
            return history.end(now, lambda at: job.report(caption=f"Iteration {at.iteration:,}"))

        self.worker.start(
            Job("Running", compute, lambda end: self._show(2 * end.iteration), self._refuse)
        )

    def open(
        self,
        make: Callable[[Job], Scenario],
        quick: bool,
        refused: Callable[[str], None] | None = None,
    ) -> None:
        """Replace the scenario. If that fails, what is on screen stays."""

        def opened(staged: Staged) -> None:
            self._original = scenario_of(staged.run)
            self._begin(staged)

        job = Job(
            "Opening", lambda job: stage(ScenarioRun(make(job))), opened, refused or self._refuse
        )
        self.worker.start(job, quick)

    def edit(self, change: Edit, refused: Callable[[str], None] | None = None) -> None:
        """Begin a new run from the parameters on screen, changed by `change`."""
        shown = replace(self.scenario, start=self.snapshot.state.parameters)
        chart = self._staged.chart
        job = Job(
            "Starting again",
            lambda _: stage(ScenarioRun(change(shown)), chart),
            self._begin,
            refused or self._refuse,
        )
        self.worker.start(job, quick=self._is_quick(3))

    def revert(self) -> None:
        original = self._original
        self.edit(lambda _: original)

    def _is_quick(self, iterations: int) -> bool:
        model = self.scenario.model
        return iterations * (model.n * model.k + ITERATION_OVERHEAD) <= QUICK_TERMS

    def _refuse(self, reason: str) -> None:
        self.refused.emit(reason)

    def _begin(self, staged: Staged) -> None:
        self._staged = staged
        self.snapshot = self._take_snapshot()
        self.began.emit()
        self.moved.emit(self.snapshot)

    def _show(self, position: int) -> None:
        self.run.seek(position)
        self.snapshot = self._take_snapshot()
        self.moved.emit(self.snapshot)

    def _take_snapshot(self) -> Snapshot:
        run = self.run
        return Snapshot(self.scenario, history_of(run), self._staged.chart, run.position)
