"""Does it always work? The same data and model from many starts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from emstudio.engine.history import History
from emstudio.engine.starts import make_start, pinned_only
from emstudio.errors import InputError, require_whole
from emstudio.experiments.outcome import Ending, Outcome, at_share, best_of, outcome_of, run_on
from emstudio.models.parameters import Progress
from emstudio.scenarios.scenario import Scenario

METHODS = ("kmeans++", "random")
"""Taken in turn: the first finds small far-off groups, and the second splits large ones."""
SAME_PEAK = 0.01
"""Ends whose ℓ is this close count as one peak."""


@dataclass(frozen=True)
class Group:
    """Runs that ended alike: on one peak, or on none for the same reason."""

    ending: Ending
    outcomes: list[Outcome]

    @property
    def best(self) -> Outcome:
        return best_of(self.outcomes)


def starts(
    scenario: Scenario, count: int, method: str | None, seed: int
) -> Iterator[tuple[Scenario, History]]:
    """The scenario's own start first. Only free values are drawn."""
    model = scenario.model
    kept = pinned_only(scenario.start, model)
    seeds = np.random.SeedSequence(require_whole("The seed", seed, 0)).generate_state(count)
    for number in range(min(count, 2) if method == "quantiles" else count):  # it has one start
        start = scenario.start
        if number:
            start = make_start(model, kept, method or METHODS[number % 2], int(seeds[number]))
        try:
            yield replace(scenario, start=start), History(model, start, scenario.rule)
        except InputError:  # a drawn start under which the data is impossible
            if number == 0:
                raise


def many_starts(
    scenario: Scenario,
    count: int,
    method: str | None,
    seed: int,
    progress: Progress,
    iterations: int | None = None,
) -> Iterator[Outcome]:
    for done, (started, history) in enumerate(starts(scenario, count, method, seed)):
        if iterations is None:
            run_on(history, None, at_share(progress, done, count))
        else:
            history.state(iterations)
        yield outcome_of(history, partial(replace, started))


def grouped(outcomes: Sequence[Outcome]) -> list[Group]:
    """The peaks and ridges from the highest down, then the runs that reached none."""
    groups: list[Group] = []
    for outcome in sorted(outcomes, key=lambda other: -other.end.objective):
        ending = outcome.ending
        for group in groups:
            gap = group.outcomes[0].end.objective - outcome.end.objective
            if group.ending is ending and (
                gap < SAME_PEAK or outcome.is_degenerate or outcome.is_capped
            ):
                group.outcomes.append(outcome)
                break
        else:
            groups.append(Group(ending, [outcome]))
    order = {outcome: at for at, outcome in enumerate(outcomes)}
    for group in groups:
        group.outcomes.sort(key=order.__getitem__)
    return sorted(
        groups, key=lambda group: 0 if group.ending.is_a_top else list(Ending).index(group.ending)
    )
