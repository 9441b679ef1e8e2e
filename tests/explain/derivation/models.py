"""Models to derive: the ten cases, the built-in mixtures, and others that stretch the language."""

import numpy as np

import emstudio
from emstudio.explain.core.snapshot import Snapshot
from emstudio.scenarios.scenario import scenario_of
from tests.models.typed import examples
from tests.models.typed.random_models import RandomModel

Z = "z ~ Categorical(weight); "
TYPED = {
    "laplace": Z + "y ~ Laplace(centre[z], b[z])",
    "angles": Z + "angle ~ VonMises(mean[z], kappa[z])",
    "mass": Z + "count ~ Mass((1 - q[z]) * q[z]^count, 0, inf)",
    "two-hidden": Z + "w ~ Bernoulli(p[z]); y ~ Normal(mu[z] + d * w, sigma[w])",
    "censored-line": "limited ~ Normal(beta0 + beta1 * t, sd)",
    "censored-mixture": Z + "limited ~ Exponential(1 / theta[z])",
    "odd-names": "`my group` ~ Categorical(share_of); `cost_$ (50%)` ~ LogNormal(m[`my group`], s)",
    "taken-letters": Z + "spread ~ NegativeBinomial(r, k[z])",
    "weibull": Z + "x ~ Weibull(shape[z], scale[z])",
    "classes": Z + "yes ~ Bernoulli(p[z]); level ~ Categorical(table[z])",
    "logistic": Z + "yes ~ Bernoulli(logistic(a[z] + b * t))",
    "default-line": Z + "count | z = 1 ~ Point(0); count ~ Poisson(rate[z] * x)",
    "spike": "z ~ Bernoulli(p); spiked | z = 0 ~ Point(0); spiked | z = 1 ~ Gamma(2, scale)",
    "seen-index": Z + "y ~ Normal(mean[z] + shift[level], sd)",
    "blanks": Z + "y ~ Normal(m[z], 1); patchy ~ Poisson(rate[z])",
    "mirrored": "z ~ Bernoulli(0.5); y ~ Normal((2 * z - 1) * m, 1)",
    "shares": "level ~ Categorical(p^2, 2 * p * (1 - p), (1 - p)^2)",
    "unlike": Z + "y | z = 1 ~ Normal(mean, sd); y | z = 2 ~ Exponential(rate)",
    "zero-binomial": Z + "count | z = 1 ~ Point(0); count | z = 2 ~ Binomial(tries, p)",
    "known": "z ~ Bernoulli(p); yes | z = 1 ~ Bernoulli(0.75); yes | z = 0 ~ Bernoulli(0.25)",
    "wider": Z + "y | z = 1 ~ Normal(m, 0.7); y | z = 2 ~ Normal(m, 3 * s)",
}
BUILT_IN = {
    "gaussian": {"column": "y"},
    "tied": {"column": "y", "covariance": "tied", "prior": 2},
    "binomial": {"column": "count", "family": "binomial", "trials": "tries", "counts": "level"},
    "gamma": {"column": "x", "family": "gamma"},
    "poisson": {"column": "count", "family": "poisson", "hard": True},
    "exponential": {"column": "x", "family": "exponential", "k": 1},
    "pinned": {"column": "y", "k": 3, "fix": ["weight:1", "mean:2"]},
}
NAMES = [*examples.CASES, *TYPED, *BUILT_IN]


def write_table(path):
    rng, rows = np.random.default_rng(24), 40
    group, t = rng.integers(2, size=rows), rng.uniform(0, 2, rows)
    x, count = rng.gamma(3, 1 + 2 * group), rng.poisson(1 + 4 * group)
    columns = {
        "t": t,
        "x": x,
        "y": rng.normal(4 * group + t),
        "count": count,
        "tries": count + rng.integers(1, 6, rows),
        "angle": rng.vonmises(2 * group - 1, 4),
        "yes": rng.binomial(1, 0.2 + 0.6 * group),
        "level": rng.integers(1, 3, rows) + group,
        "limited": [">8" if it > 8 else it for it in x],
        "spiked": x * group,
        "patchy": ["" if at % 5 == 0 else it for at, it in enumerate(count)],
        "spread": rng.negative_binomial(2, 0.5 - 0.4 * group),
        "cost_$ (50%)": x,
    }
    lines = [columns, *zip(*columns.values(), strict=True)]
    path.write_text("\n".join(",".join(map(str, line)) for line in lines), encoding="utf-8")
    return path


def snapshot_of(name, table, position=2):
    """Return a model's run at a half-step. A derivation needs no chart."""
    if isinstance(name, int):
        options = RandomModel(name).options
        if "x" in options["source"] and options["source"]["x"].dtype.kind not in "if":
            return snapshot_of(name + 1000, table)  # the censored models are among the named ones
        run = emstudio.fit(iterations=1, **options)
    elif name in examples.CASES:
        run = examples.fitted(name, iterations=1)
    else:
        options = BUILT_IN.get(name) or {
            "model": TYPED[name],
            "k": 3 if name == "default-line" else None,
        }
        run = emstudio.fit(table, iterations=1, seed=1, **options)
    return Snapshot(scenario_of(run), run._history, None, position)
