"""How good is the estimate? The same fit on many simulated samples of several sizes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from emstudio.engine.state import Status
from emstudio.errors import InputError
from emstudio.experiments.outcome import Outcome, at_share, history_for, outcome_of, run_on
from emstudio.models.parameters import Array, Parameters, Progress, Slot, value_at
from emstudio.models.turning import turned_like
from emstudio.scenarios.scenario import Scenario
from emstudio.scenarios.simulation import simulated

SIZES = (10, 25, 50, 100, 250, 500)
REPEATS = 50
CAP = 1000


@dataclass(frozen=True, eq=False)
class Estimate:
    """The fit to one simulated sample, beside the parameters that it was drawn from."""

    size: int
    truth: Parameters
    outcome: Outcome | None
    """None if the sample could not be fitted, as when all its values are equal."""
    matched: Parameters | None
    """In the order of the true components. None for a degenerate fit too."""


def has_usable_truth(scenario: Scenario) -> bool:
    truth = scenario.truth
    return truth is not None and all(
        values.shape == scenario.start[key].shape for key, values in truth.items()
    )


def source_parameters(scenario: Scenario, from_truth: bool, progress: Progress) -> Parameters:
    """The truth, or else where this run ends."""
    if from_truth and scenario.truth and has_usable_truth(scenario):
        return scenario.truth
    end = run_on(history_for(scenario), None, partial(progress, 0))
    if end.status is Status.DEGENERATE:
        raise InputError("This run is degenerate, so there is no fit to simulate from.")
    return end.parameters


def more_data(
    scenario: Scenario,
    sizes: Sequence[int],
    repeats: int,
    from_truth: bool,
    seed: int,
    progress: Progress,
) -> Iterator[Estimate]:
    """Every fit has the scenario's start and pins. All sizes fill in together."""
    truth = source_parameters(scenario, from_truth, progress)
    for repeat in range(repeats):
        check = at_share(progress, repeat, repeats)
        for size in sizes:
            check()
            remake = partial(simulated, scenario, truth, size, (seed, size, repeat))
            try:
                history = history_for(remake())
            except InputError:
                yield Estimate(size, truth, None, None)
                continue
            end = run_on(history, CAP, check)
            outcome = outcome_of(history, remake)
            matched = None
            if not outcome.ending.is_no_fit:
                matched = in_true_order(scenario, end.parameters, truth)
            yield Estimate(size, truth, outcome, matched)


def in_true_order(scenario: Scenario, theta: Parameters, truth: Parameters) -> Parameters:
    """Pair each true component with the nearest estimate, since EM cannot know their names."""
    model = scenario.model
    telling = [
        spec
        for spec in model.specs
        if spec.identifies and spec.axes and spec.axes[0].is_hidden_label
    ]
    if not telling:
        return turned_like(model, theta, truth)
    from scipy.optimize import linear_sum_assignment  # slow to import

    units = model.units(truth)
    cost = np.zeros((scenario.k, scenario.k))
    for name in (spec.name for spec in telling):
        offsets = np.abs(theta[name] - truth[name][:, None]) / units[name][:, None]
        distance = (np.minimum(offsets, 1e6) ** 2).reshape(scenario.k, scenario.k, -1).sum(axis=2)
        cost += distance * np.where(model.free[name], 1, 1e6)  # a pinned value says who is who
    if (labels := scenario.data.sample.labels) is not None:  # and so does a known label
        for known in np.unique(labels[~np.isnan(labels)]).astype(int) - 1:
            cost[known, np.arange(scenario.k) != known] = np.inf
    order = linear_sum_assignment(cost)[1]
    return {spec.name: spec.permuted(theta[spec.name], order) for spec in model.specs}


def by_size(
    estimates: Sequence[Estimate], slots: Sequence[Slot]
) -> dict[int, list[tuple[Estimate, Array]]]:
    """The usable estimates with their values at these slots."""
    found: dict[int, list[tuple[Estimate, Array]]] = {}
    for estimate in estimates:
        if estimate.matched:
            values = np.array([value_at(estimate.matched, slot) for slot in slots])
            found.setdefault(estimate.size, []).append((estimate, values))
    return dict(sorted(found.items()))
