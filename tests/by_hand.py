"""One iteration of each kind of model in plain numpy and scipy, with the working kept.

Each class takes the data and the parameters before the iteration. `updates` has, for each
parameter, the numerators and the denominators of its M-step.
"""

import numpy as np
from scipy import stats

from emstudio import fit
from emstudio.scenarios.scenario import scenario_of
from tests import oracles


class Iteration:
    def fraction(self, name, at):
        """At a place in the flattened parameter."""
        return [part.flat[at] for part in np.broadcast_arrays(*self.updates[name])]

    def new(self, name):
        above, below = self.updates[name]
        with np.errstate(invalid="ignore"):  # with nothing to refit it from, a value stays
            return np.where(below > 0, above / below, self.old[name])


class Mixture(Iteration):
    """Gaussians in several columns, or latent classes."""

    def __init__(self, x, old, counts=1, form=None):
        self.old, self.x = old, x
        if "probability" in old:
            self.density = np.exp(oracles.emissions("categorical", x, old))
        else:
            pairs = zip(old["mean"], old["covariance"], strict=True)
            self.density = np.array([stats.multivariate_normal.pdf(x, *pair) for pair in pairs]).T
        self.joint = self.density * old["weight"]
        self.total = self.joint.sum(axis=1)
        self.r = self.joint / self.total[:, None]
        self.row_likelihoods = counts * np.log(self.total)
        r = self.r * np.reshape(counts, (-1, 1))
        held = r.sum(axis=0)
        self.updates = {"weight": (held, held.sum())}
        if "probability" in old:
            self.updates["probability"] = r.T @ oracles.indicators(x), held[:, None]
            return
        self.updates["mean"] = r.T @ x, held[:, None]
        offsets, identity = x[:, None] - self.new("mean"), np.eye(x.shape[1])
        scatter, below = np.einsum("ik,ika,ikb->kab", r, offsets, offsets), held[:, None, None]
        self.updates["covariance"] = {
            "full": (scatter, below),
            "tied": (scatter.sum(axis=0), np.full_like(below, held.sum())),
            "diagonal": (scatter * identity, below),
            "spherical": (np.einsum("kaa,bc->kbc", scatter, identity), below * len(identity)),
        }[form]


class Chain(Iteration):
    """By the forward and backward recursions, with past and future each scaled to add up to 1."""

    def __init__(self, x, old, family):
        self.old, self.x = old, x
        self.density = f = np.exp(oracles.emissions(family, x, old))
        a, self.past, self.future = old["transition"], np.empty_like(f), np.empty_like(f)
        self.past[0], self.future[-1] = old["initial"], 1 / len(a)
        for i in range(1, len(x)):
            self.past[i] = _scaled((self.past[i - 1] * f[i - 1]) @ a)
            self.future[-i - 1] = _scaled(a @ (f[-i] * self.future[-i]))
        self.joint = self.past * f * self.future
        self.total = self.joint.sum(axis=1)
        self.r = r = self.joint / self.total[:, None]
        self.row_likelihoods = np.log((self.past * f).sum(axis=1))
        pairs = (self.past * f)[:-1, :, None] * a * (f * self.future)[1:, None]
        moves, held = (pairs / pairs.sum(axis=(1, 2), keepdims=True)).sum(axis=0), r.sum(axis=0)
        self.updates = {"initial": (r[0], 1), "transition": (moves, moves.sum(axis=1)[:, None])}
        if family == "categorical":
            self.updates["probability"] = r.T @ oracles.indicators(x), held[:, None]
        elif family == "poisson":
            self.updates["rate"] = x @ r, held
        else:
            self.updates["mean"] = x @ r, held
            self.updates["sd"] = (r * (x[:, None] - self.new("mean")) ** 2).sum(axis=0), held

    def new(self, name):
        return np.sqrt(super().new(name)) if name == "sd" else super().new(name)


class Missing(Iteration):
    def __init__(self, x, old):
        self.old, (n, d) = old, x.shape
        self.filled, self.doubt, self.row_likelihoods = x.copy(), np.zeros((n, d, d)), np.zeros(n)
        mean, c = old["mean"], old["covariance"]
        for i, gap in enumerate(np.isnan(x)):
            seen = ~gap
            slope = c[gap][:, seen] @ np.linalg.inv(c[seen][:, seen])
            self.filled[i, gap] = mean[gap] + slope @ (x[i] - mean)[seen]
            self.doubt[i][np.ix_(gap, gap)] = c[gap][:, gap] - slope @ c[seen][:, gap]
            normal = stats.multivariate_normal(mean[seen], c[seen][:, seen])
            self.row_likelihoods[i] = normal.logpdf(x[i, seen])
        offsets = self.filled - self.filled.mean(axis=0)
        self.x, self.scatter = x, offsets.T @ offsets
        self.updates = {
            "mean": (self.filled.sum(axis=0), n),
            "covariance": (self.scatter + self.doubt.sum(axis=0), n),
        }


class Counts(Iteration):
    """`cells` has each cell's parts with their chances, and `parts` their expected counts."""

    def __init__(self, counts, old):
        self.old = old
        if "theta" in old:
            t = float(old["theta"])
            rest = {"(1 − θ)/4": (1 - t) / 4}
            self.cells = {"1": {"½": 0.5, "θ/4": t / 4}, "2": rest, "3": rest, "4": {"θ/4": t / 4}}
        else:
            a, b, o = old["frequency"]
            self.cells = {
                "A": {"AA": a * a, "AO": 2 * a * o},
                "B": {"BB": b * b, "BO": 2 * b * o},
                "AB": {"AB": 2 * a * b},
                "O": {"OO": o * o},
            }
        self.counts, self.parts = dict(zip(self.cells, counts, strict=True)), {}
        for cell, chances in self.cells.items():
            for part, chance in chances.items():
                self.parts[cell, part] = self.counts[cell] * chance / sum(chances.values())
        if "theta" in old:
            tally = self.parts["1", "θ/4"] + counts[3]
            self.updates = {"theta": (np.array(tally), tally + counts[1] + counts[2])}
        else:
            tallies = [sum(n * part.count(s) for (_, part), n in self.parts.items()) for s in "ABO"]
            self.updates = {"frequency": (np.array(tallies), 2 * sum(counts))}


def _scaled(values):
    return values / values.sum()


def _made_up(problem, **options):
    x, start = problem
    return {"source": x, "start": start, **options}


_COUNTED_CHAIN = {
    "initial": [0.2, 0.3, 0.5],
    "transition": [[0.6, 0.3, 0.1], [0.15, 0.5, 0.35], [0.4, 0.05, 0.55]],
    "rate": [1, 4, 9],
}
KINDS = {
    "old-faithful": {"source": "old-faithful"},
    **{
        form: _made_up(oracles.clusters(0, 2, 3, 40, form), covariance=form)
        for form in oracles.FORMS
    },
    "ozone": {"source": "ozone"},
    "gaps": _made_up(oracles.with_gaps(0, 3, 30), family="incomplete-gaussian"),
    "linkage": {"source": "linkage"},
    "blood-groups": {"source": "blood-groups"},
    "geyser": {"source": "geyser"},
    "markov poisson": _made_up(
        (np.random.default_rng(0).poisson([1, 1, 4, 4, 9] * 8), _COUNTED_CHAIN),
        family="poisson",
        markov=True,
    ),
    "candy": {"source": "candy"},
    "one symbol": _made_up(oracles.symbols(0, 2, [4], 30), family="categorical"),
    "classes": _made_up(oracles.symbols(0, 3, [2, 3, 4], 40), family="categorical"),
    "many symbols": _made_up(oracles.symbols(0, 2, [2, 3] * 3, 40), family="categorical"),
    "casino": {"source": "casino"},
    "ice-cream": {"source": "ice-cream", "free": ["initial", "transition", "probability"]},
}
"""Keywords for `fit`, for every kind but the mixtures on one column of numbers."""


def second_iteration(kind):
    """A run, and its second iteration by hand. By then no symmetry of the start is left."""
    run = fit(**KINDS[kind], iterations=1)
    scenario, old = scenario_of(run), run.parameters
    sample, family = scenario.data.sample, scenario.declared.name
    if "transition" in old:
        return run, Chain(sample.values, old, family)
    if "weight" in old:
        return run, Mixture(
            sample.values, old, sample.row_counts(), scenario.settings.get("covariance")
        )
    if "covariance" in old:
        return run, Missing(sample.values, old)
    return run, Counts(sample.row_counts(), old)
