"""Problems with a prior, and ℓ + ln prior as docs/mathematics.md defines it, from scipy alone."""

from functools import partial

import numpy as np
from scipy import stats
from scipy.special import logsumexp

from tests import oracles
from tests.support import random_problem

FAMILIES = ("gaussian", "binomial", "poisson")
OF_THE_LABELS = ("weight", "initial", "transition")


def log_prior(strength, densities, theta, fix):
    """`densities` holds ln f, of shape (rows, K)."""

    def free(name):
        return np.array([f"{name}:{j + 1}" not in fix for j in range(len(theta[name]))])

    total = 0
    if densities is not None:
        has_free = np.any([free(name) for name in theta if name not in OF_THE_LABELS], axis=0)
        total += densities.mean(axis=0)[has_free].sum()
    for name in theta.keys() & {"weight", "initial", "frequency"}:
        total += np.log(theta[name][free(name)]).sum()
    if "transition" in theta:
        total += np.log(theta["transition"][free("transition")]).mean(axis=1).sum()
    if "theta" in theta:
        total += np.log(theta["theta"] * (1 - theta["theta"]))
    return strength * total


def ellipses(x, theta):
    pairs = zip(theta["mean"], theta["covariance"], strict=True)
    return np.array([stats.multivariate_normal.logpdf(x, *pair) for pair in pairs]).T


def pins(start, seed):
    rng = np.random.default_rng(seed)
    slots = [f"{name}:{j + 1}" for name, values in start.items() for j in range(len(values))]
    return [slot for slot in slots if rng.random() < seed % 4 / 5]


def mixture(options, densities, allowed=True):
    def terms(theta):
        own = densities(theta)
        return logsumexp(own + np.log(theta["weight"]), axis=1, b=allowed).sum(), own

    return options, terms


def column(family, seed, labelled=False):
    x, model = random_problem(family, seed, most_components=2)
    densities = partial(oracles.emissions, family, x, trials=model["trials"])
    if not labelled:
        return mixture({"source": x, **model}, densities)
    k, rows = len(model["start"]["weight"]), np.arange(len(x))
    labels = np.where(rows % 5 == 0, rows % k, np.nan)
    allowed = np.isnan(labels)[:, None] | (labels[:, None] == np.arange(k))
    return mixture({"source": x, "labels": labels, **model}, densities, allowed)


def tied_sd(seed):
    x, model = random_problem("gaussian", seed, most_components=2)
    model["start"]["sd"][:] = 2
    model |= {"covariance": "tied", "fix": [pin for pin in model["fix"] if "sd" not in pin]}
    return mixture({"source": x, **model}, partial(oracles.emissions, "gaussian", x))


def counted(seed):
    """A table of counts, against its rows written out."""
    x, model = random_problem("poisson", seed, most_components=2)
    values, counts = np.unique(x, return_counts=True)
    options = {"source": values, "counts": counts, **model}
    return mixture(options, partial(oracles.emissions, "poisson", x))


def clusters(form, seed):
    x, start = oracles.clusters(seed, 2, 2, 40, form)
    fix = [pin for pin in pins(start, seed) if form != "tied" or "covariance" not in pin]
    options = {"source": x, "covariance": form, "start": start, "fix": fix}
    return mixture(options, partial(ellipses, x))


def classes(seed):
    x, start = oracles.symbols(seed, 2, [2, 3, 2], 60)
    options = {"source": x, "family": "categorical", "start": start, "fix": pins(start, seed)}
    return mixture(options, partial(oracles.emissions, "categorical", x))


def chain(family, seed):
    """Several sequences, with gaps."""
    if family == "categorical":
        x, start = oracles.symbol_sequence(seed, 2, 3, 40)
        model = {"family": family, "start": start}
    else:
        x, model = random_problem(family, seed, most_components=2)
        start = model["start"]
        k = len(weight := start.pop("weight"))
        start |= {"initial": weight, "transition": np.full((k, k), 1 / k)}
    (x, labels), trials = oracles.broken_up(x, seed, 2), model.get("trials")

    def terms(theta):
        seen = oracles.emissions_with_gaps(family, x, theta, trials)[~np.isnan(x)]
        return oracles.sequence_likelihood(family, x, theta, trials, labels), seen

    options = {"source": x, "markov": True, "sequence": labels, "fix": pins(start, seed)}
    return model | options, terms


def cells(family, seed):
    x = np.random.default_rng(seed).integers(1, 30, 4) * (np.arange(4) != seed % 6)
    options = {"source": x, "family": family, "start": {"theta": 0.4}, "fix": []}
    if family == "abo":
        options |= {"start": {"frequency": [0.2, 0.3, 0.5]}, "fix": ["frequency:2"][: seed % 2]}
    return options, lambda theta: (oracles.counts_likelihood(x, theta), None)


PROBLEMS = {
    **{family: partial(column, family) for family in FAMILIES},
    "labelled": partial(column, "gaussian", labelled=True),
    "tied sd": tied_sd,
    "counted": counted,
    **{form: partial(clusters, form) for form in oracles.FORMS},
    "categorical": classes,
    **{f"markov {family}": partial(chain, family) for family in (*FAMILIES, "categorical")},
    **{family: partial(cells, family) for family in ("linkage", "abo")},
}


def problem(kind, seed, strength):
    """Keywords for `fit`, and the objective."""
    options, terms = PROBLEMS[kind](seed)

    def objective(theta):
        likelihood, densities = terms(theta)
        return likelihood + log_prior(strength, densities, theta, options["fix"])

    return {**options, "prior": strength}, objective
