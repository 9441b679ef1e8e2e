"""Scenarios with simulated data. The truth goes with the data."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from emstudio.data.reading import MOST_ROWS
from emstudio.errors import require_whole
from emstudio.models.parameters import Parameters, Rows
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Dataset, Labels, Scenario


def simulated(scenario: Scenario, truth: Parameters, size: int, seed: Sequence[int]) -> Scenario:
    """The same model and start, on a new sample."""
    size = require_whole("The size of a simulated sample", size, 1, MOST_ROWS)
    rng = np.random.default_rng(seed)
    sample, codes = scenario.blueprint.simulate(truth, scenario.data.sample, size, rng)
    return as_simulated(scenario, truth, size, sample, codes)


def as_simulated(
    scenario: Scenario, truth: Parameters, size: int, sample: Sample, codes: Rows | None
) -> Scenario:
    """Return the scenario on a sample that `truth` has made, whose hidden labels are `codes`."""
    labels = scenario.data.labels
    names = labels.names if labels and truth is scenario.truth else scenario.names
    labelled = None if codes is None else Labels(names, codes)
    return replace(
        scenario,
        title=f"Simulated: {scenario.words.observation.counted(size)}",
        summary="A simulated sample. Show truth has the parameters that made it.",
        credit="",
        data=Dataset(sample, sources=scenario.data.constants, labels=labelled),
        truth=truth,
        position=0,
    )
