"""The two usual ways to be rid of hidden values, each fitted with the scenario's own model."""

from dataclasses import dataclass, replace

import numpy as np

from emstudio.engine.starts import make_start, pinned_only
from emstudio.errors import InputError
from emstudio.models.censored.families import is_hidden
from emstudio.models.parameters import Parameters
from emstudio.models.protocol import iterated
from emstudio.models.sample import GROUPS, Sample
from emstudio.scenarios.scenario import Dataset, Scenario

MOST_ITERATIONS = 200
"""So that the window does not wait. The overall mean and sd need only one."""
SETTLED = 1e-9
"""A gain in ℓ for each observation."""


@dataclass(frozen=True)
class Shortcut:
    """A fit that knows nothing of spans."""

    n: int
    """How many observations it uses."""
    theta: Parameters | None
    """None if too little is left to fit."""


def shortcuts_for(scenario: Scenario) -> tuple[Shortcut, Shortcut]:
    """Dropping the hidden values, and taking them at face value. K and the pins are kept."""
    sample = scenario.data.sample.observed
    at_face = replace(sample, ends=None, why_not_refitted="")
    return _fit(scenario, at_face[np.flatnonzero(~is_hidden(sample))]), _fit(scenario, at_face)


def _fit(scenario: Scenario, sample: Sample) -> Shortcut:
    n = sample.n
    if len(sample) > GROUPS and scenario.k > 1:
        sample = sample.grouped
    try:
        model = replace(scenario, data=Dataset(sample), guard=True).model
        theta = make_start(model, pinned_only(scenario.start, model), "quantiles", 0)
    except InputError:
        return Shortcut(n, None)
    return Shortcut(n, iterated(model, theta, MOST_ITERATIONS, SETTLED * n))
