"""How sure is the fit? The same model refitted to redrawn samples, each from the fit itself."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from emstudio.engine.information import Information, Obstacle, information_at
from emstudio.engine.state import Status
from emstudio.errors import InputError
from emstudio.experiments.more_data import Estimate, in_true_order
from emstudio.experiments.outcome import at_share, history_for, outcome_of, run_on
from emstudio.models.axes import Over
from emstudio.models.mixture.labels import labelled_rows
from emstudio.models.parameters import Parameters, Progress
from emstudio.models.protocol import free_count
from emstudio.models.sample import Sample
from emstudio.models.weighting import is_weighted
from emstudio.scenarios.scenario import Dataset, Scenario
from emstudio.scenarios.simulation import simulated

REPEATS = 200


@dataclass(frozen=True, eq=False)
class Original:
    """The fit to the real sample, and what its curvature says."""

    theta: Parameters
    sureness: Information | Obstacle


def bootstrap(
    scenario: Scenario, repeats: int, seed: int, progress: Progress
) -> Iterator[Original | Estimate]:
    if not free_count(scenario.model):
        raise InputError("No parameter is free to estimate.")
    end = run_on(history_for(scenario), None, partial(progress, 0))
    if end.status is Status.DEGENERATE:
        raise InputError("This run is degenerate, so there is no fit to be sure of.")
    fit, n = end.parameters, scenario.model.n
    yield Original(fit, information_at(scenario.model, end, lambda _: progress(0)))
    for repeat in range(repeats):
        remake = partial(_redrawn, scenario, fit, (seed, repeat))
        try:
            history = history_for(remake())
        except InputError:
            yield Estimate(n, fit, None, None)
            continue
        refit = run_on(history, None, at_share(progress, repeat, repeats)).parameters
        outcome = outcome_of(history, remake)
        is_sound = not outcome.ending.is_no_fit
        yield Estimate(n, fit, outcome, in_true_order(scenario, refit, fit) if is_sound else None)


def is_simulated(scenario: Scenario) -> bool:
    """Drawing the rows of a chain would break their order, so its samples come from the fit."""
    return any(axis.over is Over.STATE for spec in scenario.model.specs for axis in spec.axes)


def _redrawn(scenario: Scenario, fit: Parameters, seed: tuple[int, int]) -> Scenario:
    if is_simulated(scenario):
        return replace(simulated(scenario, fit, scenario.model.n, seed), start=fit)
    sample = _with_replacement(scenario.data.sample, np.random.default_rng(seed))
    return replace(
        scenario,
        title=f"Bootstrap sample {seed[1] + 1}",
        summary="Drawn from the original sample with replacement, and started from its fit.",
        data=Dataset(sample, sources=scenario.data.constants),
        start=fit,
        truth=None,
        position=0,
    )


def _with_replacement(sample: Sample, rng: np.random.Generator) -> Sample:
    if is_weighted(sample):  # a row is one observation, whatever its weight
        rows = sample.observed
        is_labelled = np.isin(np.arange(len(rows)), labelled_rows(rows))
        groups = np.flatnonzero(is_labelled), np.flatnonzero(~is_labelled)
        return rows[np.sort(np.concatenate([rng.choice(group, len(group)) for group in groups]))]
    if sample.counts is not None:
        counts = rng.multinomial(sample.n, sample.counts / sample.n)
        return sample.with_counts(counts.astype(float))
    return sample[np.sort(rng.integers(len(sample), size=len(sample)))]
