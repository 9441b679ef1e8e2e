"""What must hold of any model with a soft E-step. Mixtures on one column have their own tests."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from emstudio import fit
from emstudio.models.parameters import blend, quietly
from emstudio.models.protocol import lower_bound
from emstudio.scenarios.scenario import ScenarioRun, scenario_of
from emstudio.scenarios.simulation import simulated
from tests import censored, lines, oracles, own_counts
from tests import gaps as with_gaps
from tests.models.factor.oracle import factors_likelihood, made_up
from tests.models.student.problems import long_tails
from tests.support import PARAMETERS


def clusters(form, seed):
    rng = np.random.default_rng(seed)
    k, d = 1 + seed % 3, int(rng.integers(2, 5))
    x, start = oracles.clusters(seed, k, d, 150, form)
    fix = [f"{name}:{j + 1}" for name in start for j in range(k) if rng.random() < seed % 4 / 5]
    options = {"source": x, "covariance": form, "start": start, "fix": fix}
    return options, partial(oracles.clusters_likelihood, x)


def gaps(seed):
    x, start = oracles.with_gaps(seed, 2 + seed % 3, 60)
    fix = [None, "mean", None, "covariance"][seed % 4]
    options = {"source": x, "family": "incomplete-gaussian", "start": start, "fix": fix}
    return options, partial(oracles.gaps_likelihood, x)


def mixture_with_gaps(form, seed):
    rng, k = np.random.default_rng(seed), 1 + (seed + 1) % 3
    options = with_gaps.clusters(form, seed, k) if form else with_gaps.classes(seed, k)
    slots = (f"{name}:{j + 1}" for name in options["start"] for j in range(k))
    fix = [slot for slot in slots if rng.random() < seed % 4 / 5]
    return options | {"fix": fix}, partial(with_gaps.likelihood, options["source"])


def factors(form, seed):
    x, start = made_up(seed, 4 + seed % 3, 1 + seed % 3, 80, form)
    fix = [name for at, name in enumerate(start) if seed % 7 >> at & 1]
    options = {"source": x, "family": "factor", "covariance": form, "start": start, "fix": fix}
    return options, partial(factors_likelihood, x)


def counts(family, seed):
    rng = np.random.default_rng(seed)
    x = rng.integers(1, 200, 4) * (np.arange(4) != seed % 6)  # each cell is empty in turn
    options = {"source": x, "family": family, "start": {"theta": rng.uniform(0.05, 0.95)}}
    if family == "abo":
        options["start"] = {"frequency": rng.dirichlet(np.full(3, 3))}
        options["fix"] = f"frequency:{1 + seed % 3}" if seed % 2 else None
    return options, partial(oracles.counts_likelihood, x)


def sequence(family, seed):
    x, model = oracles.sequence(family, seed)
    likelihood = partial(oracles.sequence_likelihood, family, x, trials=model["trials"])
    return {"source": x, **model}, likelihood


def categorical(markov, seed):
    rng, k = np.random.default_rng(seed), 1 + (seed + 1) % 3
    if markov:
        x, start = oracles.symbol_sequence(seed, k, 4 + seed % 3, 80)
        likelihood = partial(oracles.sequence_likelihood, "categorical", x)
    else:
        x, start = oracles.symbols(seed, k, [2, 3, 2, 4][seed % 4 :], 80)
        likelihood = partial(oracles.classes_likelihood, x)
    fix = [f"{name}:{j + 1}" for name in start for j in range(k) if rng.random() < seed % 4 / 5]
    options = {"family": "categorical", "markov": markov, "start": start, "fix": fix}
    return {"source": x, **options}, likelihood


def regression(seed):
    rng, k, tied = np.random.default_rng(seed), 1 + (seed + 1) % 3, seed % 2 == 1
    table, start = lines.problem(seed, k, 1 + seed % 3, 80, tied)
    fix = [f"{name}:{j + 1}" for name in start for j in range(k) if rng.random() < seed % 4 / 5]
    options = lines.options(table, start, fix=fix, covariance="tied" if tied else "full")
    return options, partial(lines.likelihood, table)


def sequences(family, seed):
    """Several of them, interleaved, and with gaps."""
    options = (categorical(True, seed) if family == "categorical" else sequence(family, seed))[0]
    x, labels = oracles.broken_up(options["source"], seed)
    likelihood = partial(
        oracles.sequence_likelihood, family, x, trials=options.get("trials"), labels=labels
    )
    return options | {"source": x, "sequence": labels}, likelihood


def labelled(seed):
    """A fifth of the rows are told a component, at random."""
    rng, k = np.random.default_rng(seed), 2 + seed % 2
    x, start = oracles.symbols(seed, k, [2, 3, 2, 4], 80)
    labels = np.where(np.arange(80) % 5 == 0, np.arange(80) % k, np.nan)
    allowed = np.isnan(labels)[:, None] | (labels[:, None] == np.arange(k))
    fix = [f"{name}:{j + 1}" for name in start for j in range(k) if rng.random() < seed % 4 / 5]

    def likelihood(theta):
        joint = np.exp(oracles.emissions("categorical", x, theta)) * theta["weight"]
        return np.log((joint * allowed).sum(axis=1)).sum()

    options = {"family": "categorical", "labels": labels, "start": start, "fix": fix}
    return {"source": x, **options}, likelihood


PROBLEMS = {
    "student": long_tails,
    **{form: partial(clusters, form) for form in oracles.FORMS},
    "gaps": gaps,
    **{f"{form} with gaps": partial(mixture_with_gaps, form) for form in oracles.FORMS},
    "categorical with gaps": partial(mixture_with_gaps, None),
    **{f"factors {form}": partial(factors, form) for form in ("diagonal", "spherical")},
    **{f"censored {family}": partial(censored.problem, family) for family in censored.FAMILIES},
    **{family: partial(counts, family) for family in ("linkage", "abo")},
    "own counts": partial(own_counts.problem, own_counts.TWO_GENES),
    "overlapping counts": partial(own_counts.problem, own_counts.READS),
    **{f"markov {family}": partial(sequence, family) for family in PARAMETERS},
    "categorical": partial(categorical, False),
    "regression": regression,
    "labelled categorical": labelled,
    "markov categorical": partial(categorical, True),
    **{
        f"sequences {family}": partial(sequences, family)
        for family in ("gaussian", "binomial", "categorical")
    },
}


def elsewhere(options, seed):
    """A random point of the same model, with the same pinned values."""
    k = scenario_of(fit(**options, iterations=0)).k
    changed = {"start": None, "k": k, "init": "random", "seed": seed}
    drawn = fit(**options | changed, iterations=0)
    model = scenario_of(drawn).model
    theta = {}
    for spec in model.specs:
        free, given = spec.per_value(model.free[spec.name]), options["start"][spec.name]
        values = drawn.parameters[spec.name]
        if spec.name in ("weight", "initial", "frequency") and free.any():
            values = values * given[free].sum() / values[free].sum()
        theta[spec.name] = np.where(free, values, given)
    return theta


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", PROBLEMS)
def test_likelihood_and_bound_never_fall_with_any_pins(kind, seed):
    options, likelihood = PROBLEMS[kind](seed)
    run = fit(**options, iterations=0)
    start, before = run.parameters, run.log_likelihood
    assert before == pytest.approx(likelihood(start), rel=1e-9)
    for iteration in range(1, 16):
        run.seek(2 * iteration)
        assert before - 1e-9 <= run.lower_bound <= run.log_likelihood + 1e-9
        before = run.log_likelihood
    assert before == pytest.approx(likelihood(run.parameters), rel=1e-8)
    for name, j in scenario_of(run).pins:
        owned = ... if kind == "gaps" or kind.startswith("factors") else j
        assert_array_equal(run.parameters[name][owned], start[name][owned])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", PROBLEMS)
def test_the_bound_touches_then_lies_below_and_the_m_step_finds_its_top(kind, seed):
    options, likelihood = PROBLEMS[kind](seed)
    run = fit(**options, iterations=1)
    model, old, new = scenario_of(run).model, scenario_of(run).start, run.parameters
    bound = partial(lower_bound, model, expectation=model.e_step(old))
    assert bound(old) == pytest.approx(likelihood(old), rel=1e-9)
    assert bound(new) == pytest.approx(run.lower_bound)
    for other in (new, elsewhere(options, seed)):
        # A bound that crossed ℓ, and did not touch it, would be above it on one side.
        for share in (-1e-4, 1e-4, 0.3, 1):
            theta = blend(old, other, share)
            assert bound(theta) <= likelihood(theta) + 1e-9
    for other in (old, elsewhere(options, seed + 1)):
        for name in new:
            for share in (1e-3, 1):
                assert bound({**new, name: blend(new, other, share)[name]}) <= bound(new) + 1e-9


@pytest.mark.parametrize("kind", PROBLEMS)
def test_the_likelihood_of_many_points_at_once_is_that_of_each(kind):
    options, likelihood = PROBLEMS[kind](4)
    run = fit(**options, iterations=2)
    points = [scenario_of(run).start, run.parameters, elsewhere(options, 0)]
    stack = {name: np.array([theta[name] for theta in points]) for name in run.parameters}
    found = scenario_of(run).model.log_likelihoods(stack, quietly, False)
    assert_allclose(found, [likelihood(theta) for theta in points], rtol=1e-9)


LEANING, ROUND = [[1, 0.6], [0.6, 2]], np.eye(2)
TWO = {"weight": [0.3, 0.7], "mean": [[1, 2], [5, 6]]}
LINE = {"mean": [1, 2, 3, 4], "loading": [[1], [-2], [0.5], [1.5]]}
CHAIN = {"initial": [0.5, 0.5], "transition": [[0.9, 0.1], [0.3, 0.7]]}
TRUTHS = {
    "student": {"weight": [0.3, 0.7], "mean": [1, 9], "scale": [1, 1.5], "df": [4, 6]},
    "full": {**TWO, "covariance": [LEANING, [[2, -0.8], [-0.8, 1]]]},
    "tied": {**TWO, "covariance": [LEANING, LEANING]},
    "diagonal": {**TWO, "covariance": [np.diag([1, 2]), np.diag([2, 0.5])]},
    "spherical": {**TWO, "covariance": [ROUND, 2 * ROUND]},
    "gaps": {"mean": [1, 2], "covariance": LEANING},
    "factors diagonal": {**LINE, "noise": [0.5, 1, 0.3, 2]},
    "factors spherical": {**LINE, "noise": [0.5] * 4},
    "censored gaussian": {"weight": [0.4, 0.6], "mean": [4, 9], "sd": [1, 1.5]},
    "censored exponential": {"weight": [0.3, 0.7], "rate": [1, 0.02]},
    "linkage": {"theta": 0.3},
    "abo": {"frequency": [0.3, 0.1, 0.6]},
    "own counts": {"frequency": [0.3, 0.2, 0.5], "second": [0.4, 0.6]},
    "overlapping counts": {"frequency": [0.5, 0.2, 0.3]},
    "markov gaussian": {**CHAIN, "mean": [1, 5], "sd": [1, 1.5]},
    "markov binomial": {**CHAIN, "p": [0.2, 0.7]},
    "markov gamma": {**CHAIN, "shape": [2, 12], "scale": [0.5, 1]},
    "markov poisson": {**CHAIN, "rate": [1, 7]},
    "markov exponential": {**CHAIN, "rate": [2, 0.1]},
    "categorical": {
        "weight": [0.4, 0.6],
        "probability": [
            [0.9, 0.1, 0.7, 0.2, 0.1, 0.2, 0.8, 0.6, 0.2, 0.1, 0.1],
            [0.2, 0.8, 0.1, 0.3, 0.6, 0.9, 0.1, 0.05, 0.15, 0.3, 0.5],
        ],
    },
    "regression": {"weight": [0.3, 0.7], "coefficient": [[9, -2], [-9, 3]], "sd": [1, 1.5]},
    "markov categorical": {
        **CHAIN,
        "probability": [[0.6, 0.35, 0.03, 0.02], [0.02, 0.08, 0.3, 0.6]],
    },
}


@pytest.mark.parametrize("kind", PROBLEMS)
def test_a_fit_to_a_simulation_recovers_the_truth(kind):
    plain = kind.replace("sequences", "markov").removeprefix("labelled ").removesuffix(" with gaps")
    given = TRUTHS[plain]
    truth = {name: np.array(values, float) for name, values in given.items()}
    options = PROBLEMS[kind](0)[0] | {"start": truth}
    if plain in oracles.FORMS:
        options["source"] = oracles.clusters(0, 2, 2, 50)[0]
        if kind != plain:
            options["source"] = with_gaps.punched(options["source"], 0, 0.1)
    scenario = simulated(scenario_of(fit(**options, iterations=0)), truth, 20_000, [0])
    assert scenario.data.sample.n == 20_000
    is_several = kind.startswith("sequences")
    assert np.isnan(scenario.data.sample.values).any() == (kind.endswith("gaps") or is_several)
    run = ScenarioRun(scenario)
    run.seek(20)
    for name in truth.keys() - {"initial"}:  # one sequence has only one beginning
        assert_allclose(run.parameters[name], truth[name], rtol=0.05, atol=0.01)
    if is_several:
        assert_allclose(run.parameters["initial"], truth["initial"], atol=0.06)
    if labels := scenario.data.labels:
        is_right = run.responsibilities.argmax(axis=1) == labels.codes
        assert np.mean(is_right[~scenario.data.sample.gaps]) > 0.9
