"""One run of an experiment, boiled down so that thousands can be kept."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from emstudio.engine.history import History
from emstudio.engine.state import State, Status
from emstudio.models.parameters import Array, Progress
from emstudio.models.protocol import (
    ESCAPES,
    WITHOUT_ANY_MAXIMUM,
    Finding,
    Trouble,
    aic,
    bic,
    free_count,
)
from emstudio.scenarios.scenario import Scenario

TIE = 5e-5
"""Ends this close count as equally good, and the earlier one is kept."""
TRACE_POINTS = 120


class Ending(StrEnum):
    """How a run finished, in the classes by which experiments count their runs."""

    PEAK = "converged"
    RIDGE = "ridge"
    EMPTIED = "emptied"
    STATIONARY = "stationary"
    SADDLE = "saddle"
    TRAPPED = "trapped"
    CAPPED = "capped"
    SPURIOUS = "spurious"
    COLLAPSED = "collapsed"
    ENDLESS = "no peak"

    @property
    def is_a_top(self) -> bool:
        """Whether nothing near is higher."""
        return self in (Ending.PEAK, Ending.RIDGE)

    @property
    def is_no_fit(self) -> bool:
        """Whether some value is only on its way to 0 or to infinity."""
        return self in (Ending.COLLAPSED, Ending.ENDLESS)


_SPIKES = Trouble.GUARDED, Trouble.COLLAPSED, Trouble.SPIKE, Trouble.UNDER_ROUNDING
_MARKS = {
    Trouble.EMPTY: Ending.EMPTIED,
    Trouble.COINCIDE: Ending.STATIONARY,
    Trouble.SADDLE: Ending.SADDLE,
    Trouble.TRAPPED: Ending.TRAPPED,
    Trouble.FADED: Ending.EMPTIED,
    Trouble.RIDGE: Ending.RIDGE,
}
"""The first that a finished run has names its ending."""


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
    aic: float

    @property
    def ending(self) -> Ending:
        end = self.end
        if end.has(*WITHOUT_ANY_MAXIMUM) or _only_escapes(end):
            return Ending.ENDLESS
        if end.status is Status.DEGENERATE or end.has(Trouble.GUARDED):  # even if cut short
            return Ending.COLLAPSED
        if end.has(Trouble.SPIKE, Trouble.UNDER_ROUNDING):
            return Ending.SPURIOUS
        if end.status in (Status.RUNNING, Status.ITERATION_LIMIT):
            return Ending.CAPPED
        return next((ending for trouble, ending in _MARKS.items() if end.has(trouble)), Ending.PEAK)

    @property
    def is_degenerate(self) -> bool:
        return is_degenerate(self.ending, self.end.findings)

    @property
    def is_capped(self) -> bool:
        return self.ending is Ending.CAPPED


def is_degenerate(ending: Ending, findings: Iterable[Finding]) -> bool:
    """Tell whether a fit's ℓ is an artefact, so that it must not win over a sound fit.

    A component that runs off to a limit, as the cured do in survival times, leaves ℓ a true and
    bounded height, which the fit all but reaches.
    """
    is_a_spike = ending in (Ending.COLLAPSED, Ending.SPURIOUS)
    return is_a_spike or any(found.trouble in WITHOUT_ANY_MAXIMUM for found in findings)


def _only_escapes(end: State) -> bool:
    """Tell whether some component runs off to a limit, and none of the others is a spike."""
    escaping, spiked = (
        {j for found in end.findings if found.trouble in troubles for j in found.components}
        for troubles in (ESCAPES, _SPIKES)
    )
    return bool(escaping) and spiked <= escaping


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
    model, end = history.model, states[-1]
    if end.status is Status.RUNNING:  # cut short, but a spike must not win for that
        found = model.diagnose(end.parameters, end.expectation.statistics)
        end = replace(end, findings=end.findings + found)
    height = end.log_likelihood
    return Outcome(remake, end, trace, free_count(model), bic(model, height), aic(model, height))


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
