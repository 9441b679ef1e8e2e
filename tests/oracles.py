"""Problems for the models beyond one column, and their likelihoods from scipy alone."""

import numpy as np
from scipy import stats
from scipy.special import logsumexp, xlogy

from tests.support import log_joint, random_problem

FORMS = ["full", "tied", "diagonal", "spherical"]


def random_covariance(rng, d):
    root = rng.normal(size=(d, d))
    matrix = root @ root.T / d + np.eye(d) / 2
    return (matrix + matrix.T) / 2


def random_covariances(rng, k, d, form):
    if form == "spherical":
        return rng.uniform(1, 3, (k, 1, 1)) * np.eye(d)
    if form == "diagonal":
        return rng.uniform(1, 3, (k, d, 1)) * np.eye(d)
    matrices = np.array([random_covariance(rng, d) for _ in range(k)])
    return matrices[[0] * k] if form == "tied" else matrices


def clusters(seed, k, d, rows, form="full"):
    """Overlapping clusters, and a start of this form."""
    rng = np.random.default_rng(seed)
    centres, labels = rng.normal(0, 2, (k, d)), rng.integers(k, size=rows)
    roots = np.linalg.cholesky(random_covariances(rng, k, d, "full"))
    x = centres[labels] + np.einsum("iab,ib->ia", roots[labels], rng.normal(size=(rows, d)))
    return x, {
        "weight": rng.dirichlet(np.full(k, 5)),
        "mean": centres + rng.normal(size=(k, d)),
        "covariance": 2 * random_covariances(rng, k, d, form),
    }


def with_gaps(seed, d, rows):
    """Gaps in every column but no empty row, and a start."""
    rng = np.random.default_rng(seed)
    x = rng.multivariate_normal(rng.normal(0, 3, d), random_covariance(rng, d), rows)
    gaps = rng.random(x.shape) < 0.4
    gaps[np.arange(rows), rng.integers(d, size=rows)] = False
    x[gaps] = np.nan
    return x, {"mean": rng.normal(size=d), "covariance": 2 * random_covariance(rng, d)}


def sequence(family, seed):
    """A mixture's random problem, as a hidden Markov model."""
    x, model = random_problem(family, seed)
    rng, start = np.random.default_rng(seed), dict(model["start"])
    k = len(initial := start.pop("weight"))
    start |= {"initial": initial, "transition": rng.dirichlet(np.full(k, 2), k)}
    fix = [slot.replace("weight", "initial") for slot in model["fix"]]
    fix += [f"transition:{j + 1}" for j in range(k) if rng.random() < seed % 4 / 5]
    return x, {**model, "markov": True, "start": start, "fix": fix}


def broken_up(x, seed, sequences=4):
    """The values with gaps, the first and last among them, and interleaved sequence labels."""
    rng = np.random.default_rng(seed)
    gaps = rng.random(len(x)) < 0.2
    gaps[[0, -1]] = True
    gaps[np.unique(x, return_index=True)[1][:6]] = False  # so that no symbol is lost
    return np.where(gaps, np.nan, x), rng.integers(sequences, size=len(x))


def symbols(seed, k, sizes, rows):
    """Columns of symbols numbered from 0, each of which occurs, and a start."""
    rng = np.random.default_rng(seed)

    def chances(evenness):
        return [rng.dirichlet(np.full(size, evenness), k) for size in sizes]

    labels = np.cumsum(rng.random(rows) < 0.2) % k
    x = np.array([[rng.choice(len(b[j]), p=b[j]) for j in labels] for b in chances(1)]).T
    for column, size in zip(x.T, sizes, strict=True):
        column[rng.choice(rows, size, replace=False)] = range(size)
    return x, {"weight": rng.dirichlet(np.full(k, 5)), "probability": np.hstack(chances(4))}


def symbol_sequence(seed, k, size, rows):
    x, start = symbols(seed, k, [size], rows)
    transition = np.random.default_rng(seed).dirichlet(np.full(k, 2), k)
    return x.ravel(), {"initial": start.pop("weight"), "transition": transition, **start}


def indicators(x):
    """Of shape (rows, all symbols): whether the row has the symbol."""
    columns = np.reshape(x, (len(x), -1)).T
    return np.hstack([column[:, None] == np.unique(column) for column in columns])


def classes_likelihood(x, theta):
    return logsumexp(emissions("categorical", x, theta) + np.log(theta["weight"]), axis=1).sum()


def clusters_likelihood(x, theta):
    pairs = zip(theta["mean"], theta["covariance"], strict=True)
    density = np.array([stats.multivariate_normal.logpdf(x, *pair) for pair in pairs]).T
    return logsumexp(density + np.log(theta["weight"]), axis=1).sum()


def gaps_likelihood(x, theta):
    seen, total = ~np.isnan(x), 0.0
    for pattern in np.unique(seen, axis=0):
        rows = x[(seen == pattern).all(axis=1)][:, pattern]
        covariance = theta["covariance"][np.ix_(pattern, pattern)]
        total += np.sum(stats.multivariate_normal.logpdf(rows, theta["mean"][pattern], covariance))
    return total


def counts_likelihood(counts, theta):
    if "theta" in theta:
        t = float(theta["theta"])
        chances = [1 / 2 + t / 4, (1 - t) / 4, (1 - t) / 4, t / 4]
    else:
        a, b, o = theta["frequency"]
        chances = [a * a + 2 * a * o, b * b + 2 * b * o, 2 * a * b, o * o]
    return stats.multinomial.logpmf(counts, np.sum(counts), chances)


def emissions(family, x, theta, trials=None):
    """ln density, of shape (rows, K)."""
    if family == "categorical":
        return xlogy(indicators(x)[:, None], theta["probability"]).sum(axis=2)
    return log_joint(family, x, {**theta, "weight": 1}, trials)


def emissions_with_gaps(family, x, theta, trials=None):
    seen, density = ~np.isnan(x), np.zeros((len(x), len(theta["initial"])))
    trials = None if trials is None else np.broadcast_to(trials, len(x))[seen]
    density[seen] = emissions(family, np.asarray(x)[seen], theta, trials)
    return density


def sequence_likelihood(family, x, theta, trials=None, labels=None):
    """By the textbook forward recursion, on each sequence alone."""
    with np.errstate(divide="ignore"):
        initial, transition = np.log(theta["initial"]), np.log(theta["transition"])
    densities, total = emissions_with_gaps(family, x, theta, trials), 0.0
    labels = np.zeros(len(x)) if labels is None else labels
    for label in np.unique(labels):
        carried = initial
        for density in densities[labels == label]:
            carried = np.logaddexp.reduce((carried + density)[:, None] + transition)
        total += logsumexp(carried)
    return total
