"""Each verdict is held against the derivatives of a likelihood that is not ours."""

import os
from functools import partial

import numpy as np
import pytest

from emstudio import fit
from emstudio.engine.run import history_of
from emstudio.models.parameters import Domain
from emstudio.models.protocol import Trouble
from tests import oracles
from tests.models.factor.oracle import factors_likelihood, made_up
from tests.models.test_every_model import PROBLEMS
from tests.support import PARAMETERS, log_likelihood, random_problem

SEEDS = range(int(os.environ.get("EMSTUDIO_VERDICT_SEEDS", 2)))
UNUSED = Trouble.EMPTY, Trouble.FADED


def column(family, seed):
    x, model = random_problem(family, seed, most_components=2)
    return {"source": x, **model}, partial(log_likelihood, family, x, trials=model["trials"])


def single_flips(seed):
    """Too few flips for two coins: a ridge."""
    rng, trials = np.random.default_rng(seed), 1 + seed % 2
    x = rng.binomial(trials, rng.choice([0.15, 0.85], 80))
    options = {"source": x, "family": "binomial", "trials": trials, "init": "random", "seed": seed}
    return options, partial(log_likelihood, "binomial", x, trials=trials)


def mirrored(seed):
    """Three groups, and a start that is symmetric between them."""
    rng = np.random.default_rng(seed)
    half = np.concatenate([rng.normal(0, 1, 8), rng.normal(12, 1, 16)])
    x = np.concatenate([half, -half])
    options = {"source": x, "start": {"mean": [-5, 5], "sd": [6, 6]}}
    return options, partial(log_likelihood, "gaussian", x)


def murray(seed):
    """Gaps that favour a strong correlation of either sign."""
    far = 2 + np.random.default_rng(seed).random()
    x = [[1, 1], [1, -1], [-1, 1], [-1, -1]] + [[far, np.nan], [-far, np.nan]] * 2
    x = np.array(x + [row[::-1] for row in x[4:]])
    return {"source": x, "family": "incomplete-gaussian"}, partial(oracles.gaps_likelihood, x)


def last_state(seed):
    """A state that is entered only at the last step, so that its moves are never seen."""
    rates = [2, 12][: 1 + seed % 2]
    x = np.append(np.random.default_rng(seed).poisson(np.repeat(rates, 15)), 80)
    options = {"source": x, "family": "poisson", "markov": True, "start": {"rate": [*rates, 60]}}
    return options, partial(oracles.sequence_likelihood, "poisson", x)


def ridge_from_an_edge(seed):
    """Single flips again, with one coin that starts and stays at 0."""
    options, likelihood = single_flips(2 * seed)
    return {**options, "start": {"p": [0, 0.95]}, "fix": "p:2"}, likelihood


def few_rows_of_factors(seed):
    """Their peaks are broad."""
    x = made_up(seed, 6, 2, 40)[0]
    return {"source": x, "family": "factor", "k": 2}, partial(factors_likelihood, x)


CASES = {
    **{family: partial(column, family) for family in PARAMETERS},
    **PROBLEMS,
    "single flips": single_flips,
    "mirrored": mirrored,
    "murray": murray,
    "last state": last_state,
    "ridge from an edge": ridge_from_an_edge,
    "few rows of factors": few_rows_of_factors,
}
EXPECTED = {"single flips": Trouble.RIDGE, "mirrored": Trouble.SADDLE, "murray": Trouble.SADDLE}
EXPECTED |= dict.fromkeys(["last state", "ridge from an edge"], Trouble.RIDGE)


def directions(model, theta):
    """A small step for each free value, and whether it can be taken both ways."""
    for spec in model.specs:
        values, free = theta[spec.name].ravel(), model.free[spec.name]
        pairs = [(at, None) for at in spec.directions(free)]
        if spec.domain is Domain.SIMPLEX:  # each gains what the largest loses
            is_free = spec.per_value(free).ravel()
            sets = ([at for at in simplex if is_free[at]] for simplex in spec.simplexes)
            ranked = (sorted(places, key=values.item) for places in sets)
            pairs = [(at, places[-1]) for places in ranked for at in places[:-1]]
        for at, giver in pairs:
            size = np.ravel(model.units(theta)[spec.name])[at]
            is_inside = True
            if spec.domain in (Domain.SIMPLEX, Domain.PROBABILITY, Domain.NOT_NEGATIVE):
                room = min(values[at], spec.domain.limits[1] - values[at])
                is_inside = room > 0.01
                inwards = -1 if spec.domain is Domain.PROBABILITY and values[at] > 0.5 else 1
                size = min(size, room) if is_inside else 0.01 * inwards
            if spec.name == "covariance":  # a thin ellipse leaves little room
                size = min(size, 3 * np.linalg.eigvalsh(theta[spec.name]).min())
            step = np.zeros(len(values))
            step[spec.linked(at)] = 1e-3 * size
            if giver is not None:
                step[giver] = -1e-3 * size
            yield (spec.name, step.reshape(spec.shape)), is_inside


def curvature_and_slope(likelihood, model, theta):
    """The Hessian's top eigenvalue per observation, and the steepest slope off an edge."""

    def height(*steps):
        moved = dict(theta)
        for (name, step), sign in steps:
            moved[name] = moved[name] + sign * step
        return likelihood(moved)

    found, centre = list(directions(model, theta)), height()
    inside = [step for step, is_inside in found if is_inside]
    slope = max((height((step, 1)) - centre for step, is_in in found if not is_in), default=-1)
    alone = [height((step, 1)) + height((step, -1)) - 2 * centre for step in inside]
    hessian = np.diag(alone)
    for a, b in zip(*np.triu_indices(len(inside), 1), strict=True):
        both = sum(height((inside[a], sign), (inside[b], sign)) for sign in (1, -1)) - 2 * centre
        hessian[a, b] = hessian[b, a] = (both - alone[a] - alone[b]) / 2
    sizes = np.linalg.eigvalsh(hessian) if inside else np.empty(0)
    turns = sum(spec.idle for spec in model.specs if model.free[spec.name].all())
    top = sizes[np.argsort(abs(sizes))[turns:]].max(initial=-np.inf)  # a turn of factors is flat
    return top / 1e-6 / model.n, slope / 1e-5


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("case", CASES)
def test_the_verdict_agrees_with_the_hessian(case, seed):
    options, likelihood = CASES[case](seed)
    history = history_of(fit(**options, max_iterations=3000))
    end, model = history.states[-1], history.model
    assert end.has(EXPECTED[case]) if case in EXPECTED else end.iteration > 0
    if not end.is_surveyed or end.has(*UNUSED, Trouble.COINCIDE):
        assert end.status != "converged" or end.has(*UNUSED)  # no peak is claimed
        return
    curvature, slope = curvature_and_slope(likelihood, model, dict(end.parameters))
    if end.has(Trouble.TRAPPED):
        assert slope > 0
    elif end.has(Trouble.SADDLE):
        assert curvature > 1e-5
    elif end.has(Trouble.RIDGE):
        assert abs(curvature) < 1e-4 or abs(slope) < 0.05  # ℓ is flat inside, or off an edge
    else:
        assert curvature < -1e-7
        assert slope < 1e-3
    if end.way_on:
        gain = likelihood(dict(end.way_on)) - likelihood(dict(end.parameters))
        assert abs(gain) < 3e-4 if end.has(Trouble.RIDGE) else gain > 0
