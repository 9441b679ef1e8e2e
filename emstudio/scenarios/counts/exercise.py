"""Small tables of hidden counts with a round start, to do by hand."""

from dataclasses import replace

import numpy as np

from emstudio.models.parameters import freeze
from emstudio.scenarios.configuring import scenario_for
from emstudio.scenarios.options import Options
from emstudio.scenarios.round_shares import draw_shares
from emstudio.scenarios.scenario import Noun, Scenario, Words

TOTALS = (120, 150, 200, 250)
FEWEST = 4
"""In any cell."""
LEAST_SHARE = 0.1
# No value is ½, and no two are equal, since that would hide a slip.
CHOICES: dict[str, tuple[float | tuple[float, ...], ...]] = {
    "linkage": (0.2, 0.3, 0.4, 0.6, 0.7, 0.8),
    "abo": ((0.3, 0.1, 0.6), (0.1, 0.3, 0.6), (0.2, 0.1, 0.7), (0.1, 0.2, 0.7), (0.6, 0.1, 0.3)),
}
"""By model: what its parameter may be."""
WORDS = {
    "linkage": Words("cell", Noun("animal", "animals")),
    "abo": Words("type", Noun("person", "people"), Noun("allele", "alleles")),
}


def draw_problem(name: str, rng: np.random.Generator) -> Scenario:
    """The counts come from one of the choices, and the start is another."""
    like, choices = scenario_for(np.ones(4), Options(family=name)), CHOICES[name]
    (parameter,) = like.start
    truth, start = (freeze({parameter: choices[at]}) for at in rng.permutation(len(choices))[:2])
    while True:
        sample, _ = like.blueprint.simulate(truth, like.data.sample, int(rng.choice(TOTALS)), rng)
        if sample.row_counts().min() >= FEWEST:
            data = replace(like.data, sample=sample)
            return replace(like, data=data, start=start, words=WORDS[name])


def draw_variation(source: Scenario, rng: np.random.Generator) -> Scenario:
    """With the words and pins of `source`, any total, and a start in hundredths."""
    like, (parameter,) = (
        scenario_for(np.ones(4), Options(family=source.declared.name)),
        source.start,
    )
    while True:
        shares = [draw_shares(like.k, LEAST_SHARE, rng) for _ in range(2)]
        truth, start = (
            freeze({parameter: own if like.start[parameter].ndim else own[0]}) for own in shares
        )
        total = int(rng.integers(min(TOTALS), 2 * max(TOTALS)))
        sample, _ = like.blueprint.simulate(truth, like.data.sample, total, rng)
        if sample.row_counts().min() >= FEWEST and abs(shares[0] - shares[1]).max() > 0.1:
            data = replace(like.data, sample=sample)
            return replace(like, data=data, start=start, pins=source.pins, words=source.words)
