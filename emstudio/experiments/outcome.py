"""One run of an experiment, boiled down so that thousands can be kept."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from emstudio.engine.history import History
from emstudio.engine.state import State, Status
from emstudio.models.parameters import Array, Progress
from emstudio.models.protocol import Trouble, bic, free_count
from emstudio.scenarios.scenario import Scenario

TIE = 5e-5
"""Ends this close count as equally good, and the earlier one is kept."""
TRACE_POINTS = 120


class Ending(StrEnum):
    """How a run finished, in the classes by which experiments count their runs."""

    PEAK = "converged"
    EMPTIED = "emptied"
    STATIONARY = "stationary"
    CAPPED = "capped"
    COLLAPSED = "collapsed"


@dataclass(frozen=True, eq=False)
class Outcome:
    """What is kept of a finished run: its last state, a thinned trace and its score."""

    scenario: Callable[[], Scenario]
    """Makes the scenario again, to step through it."""
    end: State
    trace: Array
    """Iterations and the objective at them, thinned. Shape (2, points)."""
    free: int
    bic: float

    @property
    def aic(self) -> float:
        return 2 * self.free - 2 * self.end.log_likelihood

    @property
    def ending(self) -> Ending:
        end = self.end
        if end.status is Status.DEGENERATE or end.has(Trouble.GUARDED):  # even if cut short
            return Ending.COLLAPSED
        if end.status in (Status.RUNNING, Status.ITERATION_LIMIT):
            return Ending.CAPPED
        if end.has(Trouble.EMPTY):
            return Ending.EMPTIED
        return Ending.STATIONARY if end.status is Status.STATIONARY else Ending.PEAK

    @property
    def is_degenerate(self) -> bool:
        return self.ending is Ending.COLLAPSED

    @property
    def is_capped(self) -> bool:
        return self.ending is Ending.CAPPED


def history_for(scenario: Scenario) -> History:
    return History(scenario.model, scenario.start, scenario.rule)


def run_on(history: History, cap: int | None, check: Callable[[], None]) -> State:
    """To the end, or to iteration `cap`. `check` may raise, to cancel."""
    state = history.states[-1]
    while state.status is Status.RUNNING and (cap is None or state.iteration < cap):
        check()
        state = history.state(state.iteration + 1)
    return state


def outcome_of(history: History, remake: Callable[[], Scenario]) -> Outcome:
    states = history.states
    kept = range(len(states))
    if len(states) > TRACE_POINTS:
        kept = np.unique(
            np.geomspace(1, len(states), TRACE_POINTS).round().astype(int) - 1
        ).tolist()
    trace = np.array([(at, states[at].objective) for at in kept]).T
    model = history.model
    return Outcome(
        remake, states[-1], trace, free_count(model), bic(model, states[-1].log_likelihood)
    )


def best_of(outcomes: Iterable[Outcome]) -> Outcome:
    """A degenerate fit wins only if all are."""
    listed = list(outcomes)
    sound = [outcome for outcome in listed if not outcome.is_degenerate]
    if not sound:
        return listed[0]
    top = max(outcome.end.objective for outcome in sound)
    return next(outcome for outcome in sound if outcome.end.objective >= top - TIE)


def at_share(progress: Progress, done: int, total: int) -> Callable[[], None]:
    return lambda: progress(done / total)
