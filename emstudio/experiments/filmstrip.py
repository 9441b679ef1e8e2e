"""How does the fit form? The run at a few chosen iterations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from emstudio.engine.history import History
from emstudio.engine.state import Status
from emstudio.experiments.outcome import history_for, run_on
from emstudio.models.parameters import Progress
from emstudio.scenarios.scenario import Scenario

ITERATIONS = (1, 3, 5, None)
"""None stands for the last."""


@dataclass(frozen=True)
class FilmFrame:
    """One iteration of a run, picked to be drawn in the strip."""

    history: History
    iteration: int
    is_last: bool


def filmstrip(
    scenario: Scenario, iterations: Sequence[int | None], progress: Progress
) -> Iterator[FilmFrame]:
    """Iterations beyond the end of the run are shown as its last."""
    history = history_for(scenario)
    wanted: list[int | None] = [*sorted({number for number in iterations if number is not None})]
    if None in iterations:
        wanted.append(None)
    for done, iteration in enumerate(wanted):
        state = run_on(history, iteration, partial(progress, done / len(wanted)))
        is_last = state.status is not Status.RUNNING
        yield FilmFrame(history, state.iteration, is_last)
        if is_last:
            return
