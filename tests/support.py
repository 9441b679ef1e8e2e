"""What several test files share. Densities here come from scipy, never from emstudio."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

from emstudio.engine.run import history_of
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.registry import chart_for
from emstudio.scenarios.scenario import scenario_of
from emstudio.scenarios.sources import BUILT_IN, built_in
from emstudio.scenarios.storage import STORY, built_in_names

REFERENCE = Path(__file__).parent / "reference"
EXPECTED = json.loads((REFERENCE / "expected.json").read_text(encoding="utf-8"))
TEXTBOOK_FOLDER = REFERENCE / "textbook"
TEXTBOOK = json.loads((TEXTBOOK_FOLDER / "expected.json").read_text(encoding="utf-8"))
OLD_FAITHFUL = REFERENCE / "old-faithful.csv"
TUTORIALS = [
    "five-rounds",
    "two-coins",
    "graders",
    "two-gaussians",
    "screening",
    "known-components",
    "lower-bound",
]
EXAMPLES = [name for name in built_in_names() if not name.startswith(STORY)]
"""The built-in scenarios but for the stories, whose models add nothing to the typed examples."""
LESSONS = [it.name for it in built_in() if it.name in EXAMPLES]
CLASSICS = ["old-faithful", "linkage", "blood-groups", "ozone", "geyser"]
CATEGORICAL = ["candy", "casino", "ice-cream"]
SCENARIOS = [*TUTORIALS, "galaxies", "death-notices"]
"""Those with reference values."""
PARAMETERS = {
    "gaussian": ["weight", "mean", "sd"],
    "binomial": ["weight", "p"],
    "gamma": ["weight", "shape", "scale"],
    "poisson": ["weight", "rate"],
    "exponential": ["weight", "rate"],
}


def log_joint(family, x, theta, trials=None):
    """ln(weight × density), of shape (rows, K)."""
    x = np.asarray(x)[:, None]
    if family == "gaussian":
        density = stats.norm.logpdf(x, theta["mean"], theta["sd"])
    elif family == "gamma":
        density = stats.gamma.logpdf(x, theta["shape"], scale=theta["scale"])
    elif family == "poisson":
        density = stats.poisson.logpmf(x, theta["rate"])
    elif family == "exponential":
        density = stats.expon.logpdf(x, scale=1 / theta["rate"])
    else:
        density = stats.binom.logpmf(x, np.reshape(trials, (-1, 1)), theta["p"])
    with np.errstate(divide="ignore"):
        return density + np.log(theta["weight"])


def log_likelihood(family, x, theta, trials=None):
    return logsumexp(log_joint(family, x, theta, trials), axis=1).sum()


def random_problem(family, seed, most_components=4):
    """Data, and keywords for `fit` with a random start and a random choice of pins."""
    rng = np.random.default_rng(seed)
    k, rows = int(rng.integers(1, most_components + 1)), int(rng.integers(20, 120))
    labels, trials = rng.integers(k, size=rows), None
    if family == "gaussian":
        x = rng.normal(rng.normal(0, 4, k)[labels], rng.uniform(0.5, 2, k)[labels])
        start = {"mean": rng.normal(0, 3, k), "sd": rng.uniform(1, 4, k)}
    elif family == "gamma":
        x = rng.gamma(rng.uniform(0.5, 9, k)[labels], rng.uniform(0.3, 3, k)[labels])
        start = {"shape": rng.uniform(0.5, 5, k), "scale": rng.uniform(0.5, 4, k)}
    elif family != "binomial":
        x = getattr(rng, family)(rng.uniform(0.5, 12, k)[labels])
        start = {"rate": rng.uniform(0.2, 8, k)}
    else:
        trials = rng.integers(1, 30, rows)
        x = rng.binomial(trials, rng.random(k)[labels])
        start = {"p": rng.uniform(0.05, 0.95, k)}
    start["weight"] = rng.dirichlet(np.full(k, 3))
    slots = [f"{name}:{j + 1}" for name in PARAMETERS[family] for j in range(k)]
    fix = [slot for slot in slots if rng.random() < seed % 4 / 5]
    return x, {"family": family, "trials": trials, "start": start, "fix": fix}


def assert_no_nan(text):
    """In any spelling: ours is NaN, and Python's is nan."""
    found = re.search(r"(?<![a-z])nan(?![a-z])", text, re.I)
    assert not found, text[max(found.start() - 80, 0) : found.end() + 80]


def snapshot_at(run, position):
    run.seek(position)
    scenario = scenario_of(run)
    return Snapshot(scenario, history_of(run), chart_for(scenario), position)


def cases():
    """Every scenario, and each family with several choices of K and pins, as keywords for `fit`."""
    problems = [random_problem(family, seed) for family in PARAMETERS for seed in range(8)]
    return [
        *(pytest.param({"source": name}, id=name) for name in [*TUTORIALS, "galaxies"]),
        *(pytest.param({"source": x, **model}, id=model["family"]) for x, model in problems),
    ]


def joint_for(run, theta):
    scenario = scenario_of(run)
    sample = scenario.data.sample
    return log_joint(scenario.declared.name, sample.values, theta, sample.trials)


def with_lesson(folder, *pages):
    """The scenario five-rounds, with these pages of TOML for its lesson."""
    original = BUILT_IN / "five-rounds"
    shutil.copy(original / "data.csv", folder)
    head = (original / "scenario.toml").read_text(encoding="utf-8").split("[lesson]")[0]
    text = "\n[[lesson.page]]\n".join([head, *pages])
    (folder / "scenario.toml").write_text(text, encoding="utf-8")
    return folder


def assert_textbook_trace(run, name, steps=None):
    """The first `steps` of the example's reference values, or all."""
    for expected in TEXTBOOK[name]["trace"][:steps]:
        # The crabs' reference goes on to 9,000, but only its eighth digits change after this.
        run.seek(2 * min(expected["iteration"], 2500))
        assert run.log_likelihood == pytest.approx(expected["log_likelihood"], rel=1e-6)
        assert run.parameters.keys() == expected["parameters"].keys()
        for parameter, values in expected["parameters"].items():
            np.testing.assert_allclose(run.parameters[parameter], values, rtol=1e-6, atol=1e-12)
