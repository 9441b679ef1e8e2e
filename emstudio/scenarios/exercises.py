"""New exercises from a seed, for every model that can be practised."""

from dataclasses import replace

import numpy as np

from emstudio.scenarios.counts import exercise as counts
from emstudio.scenarios.mixture import exercise as mixture
from emstudio.scenarios.scenario import Scenario

PROBLEMS = {
    **dict.fromkeys(mixture.CHOICES, mixture.draw_problem),
    **dict.fromkeys(counts.CHOICES, counts.draw_problem),
}
"""By the model's name."""


def exercise(family_name: str, seed: int) -> Scenario:
    """Of the Gaussian family, if the model of that name has no exercises."""
    name = family_name if family_name in PROBLEMS else "gaussian"
    return replace(
        PROBLEMS[name](name, np.random.default_rng(seed)),
        title=f"Exercise {seed}",
        summary="Take each half-step by hand, and have it checked.",
        view="worksheet",
    )
