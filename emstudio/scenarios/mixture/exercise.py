"""Small mixtures with round numbers, to do by hand."""

from dataclasses import replace

import numpy as np

from emstudio.models.families import COLUMN_FAMILIES
from emstudio.models.families.binomial import TRIALS
from emstudio.models.parameters import Parameters, freeze
from emstudio.models.sample import Sample
from emstudio.scenarios.configuring import COINS
from emstudio.scenarios.mixture.invention import bare_mixture
from emstudio.scenarios.scenario import Scenario, Words

ROWS, FLIPS = 5, 10
# No value is 1 or ½ where that would hide a slip, such as a variance for an sd.
WEIGHTS = (0.3, 0.4, 0.6, 0.7)
CHOICES: dict[str, dict[str, tuple[tuple[float, ...], ...]]] = {
    "gaussian": {"mean": ((3, 4, 5), (7, 8, 9)), "sd": ((1.5, 2, 3), (1.5, 2, 3))},
    "binomial": {"p": ((0.6, 0.7, 0.8), (0.2, 0.3, 0.4))},
    "gamma": {"shape": ((2,), (2,)), "scale": ((1.5, 2), (3, 4, 5))},
    "poisson": {"rate": ((1.5, 2, 3), (5, 6, 7))},
    "exponential": {"rate": ((0.4, 0.5, 0.8), (0.1, 0.2))},
}
"""By family and parameter: what each of the two components may have."""


def draw_problem(family_name: str, rng: np.random.Generator) -> Scenario:
    """Five rows, of which at least two are in doubt."""
    family = COLUMN_FAMILIES[family_name]
    trials = FLIPS if TRIALS in family.options else None
    like = bare_mixture(family.name, Sample(np.zeros(ROWS)), trials, 2)
    words = COINS if trials else Words()
    words = replace(words, names=("Coin A", "Coin B") if trials else ("A", "B"))

    def drawn() -> Parameters:
        weight = rng.choice(WEIGHTS)
        own = {name: [*map(rng.choice, each)] for name, each in CHOICES[family.name].items()}
        return freeze({"weight": [weight, round(1 - weight, 1)], **own})

    while True:
        sample, _ = like.blueprint.simulate(drawn(), like.data.sample, ROWS, rng)
        values = np.sort(np.ceil(sample.values))
        if values[0] < 0 or len(set(values)) < ROWS:
            continue
        start = drawn()
        scenario = replace(
            bare_mixture(family.name, Sample(np.abs(values)), trials, 2),
            start=start,
            pins=frozenset((name, j) for name in start.keys() & {"shape"} for j in range(2)),
            words=words,
        )
        r = scenario.model.posterior(start)
        if r.sum(axis=0).min() > 1.5 and (r.min(axis=1) > 0.1).sum() >= 2 and r.min() > 0.005:
            return scenario
