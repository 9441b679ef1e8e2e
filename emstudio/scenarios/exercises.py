"""New exercises from a seed, for every model that can be practised."""

import re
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
TITLE = "Exercise"


def exercise(family_name: str, seed: int) -> Scenario:
    """Of the Gaussian family, if the model of that name has no exercises."""
    name = family_name if family_name in PROBLEMS else "gaussian"
    return replace(
        PROBLEMS[name](name, np.random.default_rng(seed)),
        title=f"{TITLE} {seed}",
        summary="Take each half-step by hand, and have it checked.",
        view="worksheet",
    )


def title_without_seed(scenario: Scenario) -> str:
    """With the seed, a student could have the app work the exercise out."""
    return TITLE if re.fullmatch(rf"{TITLE} \d+", scenario.title) else scenario.title


def variation(source: Scenario, rng: np.random.Generator) -> Scenario:
    """A problem like `source`, whose model must be among `PROBLEMS`.

    Its numbers are less round than those of `exercise`, so that a whole class gets different ones.
    """
    kind = mixture if source.declared.name in mixture.CHOICES else counts
    return kind.draw_variation(source, rng)
