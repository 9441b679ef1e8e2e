"""How fast does it converge? This run's approach to its peak, then the same with more overlap."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from emstudio.engine.starts import pinned_only
from emstudio.engine.state import State, Status
from emstudio.engine.stopping import StopRule
from emstudio.errors import InputError
from emstudio.experiments.outcome import Outcome, at_share, history_for, outcome_of, run_on
from emstudio.models.parameters import Array, Parameters, Progress, freeze
from emstudio.models.protocol import Trouble
from emstudio.scenarios.mixture.invention import column_family, in_order_of, is_on_a_line
from emstudio.scenarios.scenario import Scenario
from emstudio.scenarios.simulation import simulated

TO_THE_PEAK = StopRule(tolerance=1e-12, max_iterations=20_000)
"""Leaves about 1e-7 of a width to go."""
NEAREST = 1e-5
"""Smaller distances are not known well enough to be shown."""
SEPARATIONS = (6, 4, 3, 2.5, 2, 1.5, 1, 0.5)
SIZE, REPEATS, CAP = 500, 5, 1000


@dataclass(frozen=True, eq=False)
class Approach:
    """How a run closes in on its end, with `distances` of shape (iterations,)."""

    end: State
    distances: Array
    """From each iteration to the end, in units of the components' widths."""
    rate: float | None
    """The share of the distance that an iteration leaves, towards the end."""


@dataclass(frozen=True)
class Overlap:
    """The fit to a simulated sample whose components lie a given distance apart."""

    separation: float
    """The average distance between neighbouring means, in sds."""
    outcome: Outcome


def speed(scenario: Scenario, seed: int, progress: Progress) -> Iterator[Approach | Overlap]:
    approach = approach_of(scenario, progress)
    yield approach
    if approach.end.status is Status.DEGENERATE or not has_overlap(scenario):
        return
    layouts = _layouts(scenario, approach.end.parameters)
    for repeat in range(REPEATS):
        for at, truth in enumerate(layouts):
            check = at_share(progress, repeat * len(layouts) + at, REPEATS * len(layouts))
            remake = partial(_from_quantiles, scenario, truth, (seed, repeat))
            try:
                history = history_for(remake())
            except InputError:
                continue
            run_on(history, CAP, check)
            yield Overlap(separation(scenario, truth), outcome_of(history, remake))


def has_overlap(scenario: Scenario) -> bool:
    """Whether there are components on a line, to be moved together and apart."""
    return scenario.k > 1 and is_on_a_line(scenario)


def approach_of(scenario: Scenario, progress: Progress) -> Approach:
    history = history_for(replace(scenario, rule=TO_THE_PEAK))
    end = run_on(history, None, partial(progress, 0))
    if end.status is not Status.CONVERGED or end.has(Trouble.EMPTY, Trouble.RIDGE):
        return Approach(end, np.empty(0), None)
    units = scenario.model.units(end.parameters)
    offsets = [
        (np.array([state.parameters[name] for state in history.states]) - peak) / units[name]
        for name, peak in end.parameters.items()
    ]
    distances = np.hypot.reduce(
        np.hstack([offset.reshape(len(offset), -1) for offset in offsets]), axis=1
    )
    distances = distances[: 1 + np.flatnonzero(distances > NEAREST).max(initial=0)]
    tail = distances[-max(len(distances) // 5, 2) :]
    steady = len(distances) >= 3 and not scenario.hard and tail[0] > tail[-1]
    return Approach(
        end, distances, float((tail[-1] / tail[0]) ** (1 / (len(tail) - 1))) if steady else None
    )


def separation(scenario: Scenario, theta: Parameters) -> float:
    centres, widths = column_family(scenario).centre_and_width(theta, scenario.data.sample)
    return float(np.ptp(centres) / (len(centres) - 1) / max(widths.mean(), 1e-300))


def _layouts(scenario: Scenario, theta: Parameters) -> list[Parameters]:
    """The fit, with its means drawn together or apart as far as the family allows."""
    now = separation(scenario, theta)
    if now < 1e-3:
        return []
    family = column_family(scenario)
    centres = family.centre_and_width(theta, scenario.data.sample)[0]
    middle, layouts = centres.mean(), []
    factors = [wanted / now for wanted in SEPARATIONS if abs(np.log(wanted / now)) > 0.12]
    for factor in sorted([1.0, *factors], reverse=True):
        moved = middle + factor * (centres - middle)
        if factor > 1 and moved.min() - family.lowest < 0.05 * (centres.min() - family.lowest):
            continue
        layout = {name: values.copy() for name, values in theta.items()}
        for j, centre in enumerate(moved.tolist()):
            own = {name: float(values[j]) for name, values in theta.items()}
            for name, value in family.moved_to(centre, own).items():
                layout[name][j] = value
        if np.allclose(family.centre_and_width(layout, scenario.data.sample)[0], moved, atol=0):
            layouts.append(freeze(layout))
    return layouts


def _from_quantiles(scenario: Scenario, truth: Parameters, seed: tuple[int, int]) -> Scenario:
    """Pinned values are the true ones, and free ones start in the order of the true means."""
    sampled = simulated(scenario, truth, SIZE, seed)
    return replace(sampled, start=in_order_of(sampled, truth, pinned_only(truth, sampled.model)))
