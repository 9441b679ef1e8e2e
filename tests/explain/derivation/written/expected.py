"""Each kind's E-step and Q from scipy, with the values that they give to the printed letters."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import stats
from scipy.special import softmax

from tests import by_hand, censored, gaps, lines, oracles, own_counts
from tests.explain.derivation.written.reading import Own

LETTERS = {
    "weight": "pi",
    "initial": "pi",
    "transition": "a",
    "mean": "mu",
    "sd": "sigma",
    "scale": "sigma",
    "covariance": "C",
    "rate": "lambda",
    "df": "nu",
    "coefficient": "beta",
    "noise": "Psi",
    "shape": "alpha",
    "p": "p",
}


@dataclass
class Expected:
    """A subclass's `fit` is the expected log-density of each row in each component, as (rows, K).

    `seen` has the letters that the data and the E-step settle, and `letters` adds the parameters.
    """

    options: dict
    old: dict
    free: dict

    def __post_init__(self):
        self.x = np.array(self.options["source"], float)
        self.rows, self.strength = len(self.x), self.options.get("prior", 0)
        self.c = np.array(self.options.get("counts", np.ones(self.rows)), float)
        self.form = self.options.get("covariance")
        self.seen = {"x": self.x, "c": self.c, "n": self.c.sum(), "S": self.strength}
        self.seen["over i"] = range(self.rows)
        self.e_step()

    def share_out(self, log_density):
        joint = log_density + np.log(self.old.get("weight", 1))
        self.k, self.r = joint.shape[1], softmax(joint, axis=1)
        self.is_alone = self.k == 1
        if self.options.get("hard"):
            self.r = np.eye(self.k)[joint.argmax(axis=1)]
        for i, label in enumerate(self.options.get("labels", [])):
            self.r[i] = self.r[i] if label is None else np.eye(self.k)[label - 1]
        count, free = self.c @ self.r, self.free.get("weight", np.ones(1, bool))
        self.seen |= {"r": self.r, "N": count, "Nfree": count[free].sum()}
        self.seen["pifixed"] = self.old.get("weight", np.ones(1))[~free].sum()
        self.seen |= {"over k": range(self.k), "over j": range(self.k)}

    def by_row(self, **values):
        """Give letters a value for each row and component, or for each row if K is 1."""
        self.seen |= {name: it[:, 0] if self.is_alone else it for name, it in values.items()}

    def letters(self, theta):
        shared = ("sd", "covariance") if self.form == "tied" else ()
        own = {
            LETTERS[name]: it[0] if name in shared or self.is_alone else it
            for name, it in theta.items()
            if name in LETTERS
        }
        return self.seen | own | {"ln prior": self.log_prior(theta)} | self.more_letters(theta)

    def more_letters(self, theta):
        return {}

    def q(self, theta):
        joint = self.fit(theta) + np.log(theta.get("weight", 1))
        return self.c @ (self.r * joint).sum(axis=1) + self.log_prior(theta)

    def log_prior(self, theta):
        if not self.strength:
            return 0
        return self.strength * (np.log(theta["weight"]).sum() + self.pseudo_fit(theta))

    def pseudo_fit(self, theta):
        """This is the log-density of one pseudo-observation in every component."""
        return np.average(self.fit(theta).sum(axis=1), weights=self.c)

    def as_if_known(self):
        """Make up the hidden data. Return it by its own letters and by those of its expectation."""
        z = np.eye(self.k)[np.arange(self.rows) % self.k]
        return {"z": z, "r": z, "ln prior": 0} | self.made_up()

    def made_up(self):
        return {}

    def filled_in(self, x):
        x_hat = x if self.is_alone else np.stack([x] * self.k, axis=1)
        return {"x": x, "xhat": x_hat, "V": 0 * self.seen["V"]}


def _expected_log_normal(rows, doubts, mean, covariance):
    traces = np.einsum("ab,iba->i", np.linalg.inv(covariance), doubts)
    return stats.multivariate_normal.logpdf(rows, mean, covariance) - traces / 2


class Ellipses(Expected):
    def e_step(self):
        self.old = old = self.as_mixture(self.old)
        self.share_out(gaps.log_joint(self.x, old) - np.log(old["weight"]))
        self.filled, self.doubts = gaps.completed(self.x, old)
        self.by_row(xhat=self.filled, V=self.doubts)
        is_gap, x = np.isnan(self.x), np.ma.masked_invalid(self.x)
        mean = np.ma.average(x, 0, self.c).data
        variance = np.ma.average((x - mean) ** 2, 0, self.c).data
        self.pseudo = np.where(is_gap, mean, self.x), is_gap[:, None] * np.diag(variance)
        self.seen |= {"xbar": mean, "d": len(mean)}

    def as_mixture(self, theta):
        if "weight" in theta:
            return theta
        return {"weight": np.ones(1)} | {name: it[None] for name, it in theta.items()}

    def fit(self, theta):
        theta = self.as_mixture(theta)
        parts = self.filled.swapaxes(0, 1), self.doubts.swapaxes(0, 1)
        return np.array([*map(_expected_log_normal, *parts, theta["mean"], theta["covariance"])]).T

    def pseudo_fit(self, theta):
        pairs = zip(theta["mean"], theta["covariance"], strict=True)
        each = sum(_expected_log_normal(*self.pseudo, *pair) for pair in pairs)
        return np.average(each, weights=self.c)

    def letters(self, theta):
        return super().letters(self.as_mixture(theta))

    def more_letters(self, theta):
        offsets, sds = self.pseudo[0][:, None] - theta["mean"], theta["covariance"][:, 0, 0] ** 0.5
        products = offsets[..., None] * offsets[:, :, None] + self.pseudo[1][:, None]
        spread = np.average(products, 0, self.c)
        return {
            "Dcross": Own(spread),
            "D": Own(spread.trace(axis1=1, axis2=2)),
            "sigma": sds[0] if self.is_alone else sds,
        }

    def made_up(self):
        return self.filled_in(np.nan_to_num(self.x))


def _symbols(x, chances):
    """Give the letter b, for columns that each have the symbols 0, 1 and 2."""
    table = chances.reshape(len(chances), -1, 3)

    def b(*indices):
        *where, symbol = indices
        return 1.0 if np.isnan(symbol) else table[*where, ..., int(symbol)].item()

    columns = x.reshape(len(x), -1).T
    shares = np.array([np.bincount(it[it >= 0].astype(int)) / (it >= 0).sum() for it in columns])
    return {"b": b, "shares": shares, "over y": range(3)}


class Classes(Expected):
    def e_step(self):
        self.has = (self.x.reshape(self.rows, -1, 1) == np.arange(3)).reshape(self.rows, -1)
        self.share_out(self.fit(self.old))
        self.seen["over j"] = range(self.x[0].size)

    def fit(self, theta):
        return self.has @ np.log(theta["probability"]).T

    def pseudo_fit(self, theta):
        shares = _symbols(self.x, theta["probability"])["shares"]
        return (np.log(theta["probability"]) @ shares.ravel()).sum()

    def more_letters(self, theta):
        return _symbols(self.x, theta["probability"])


class Lines(Expected):
    def e_step(self):
        self.table = np.column_stack([self.x, self.options["predictor"]])
        self.design = lines.design(self.table[:, 1:])
        self.share_out(self.fit(self.old))
        weights, self.is_alone = self.c[:, None] * self.r, False
        x = self.design[:, 1] if self.table.shape[1] == 2 else self.design
        x_bar, y_bar = ((it.T @ weights / weights.sum(axis=0)).T for it in (x, self.x))
        self.seen |= {"x": x, "predictor": x, "y": self.x, "xbar": Own(x_bar), "ybar": Own(y_bar)}
        self.seen["over j"] = range(1, self.table.shape[1])

    def fit(self, theta):
        return stats.norm.logpdf(lines.residuals(self.table, theta), 0, theta["sd"])

    def more_letters(self, theta):
        beta = theta["coefficient"]
        without_the_first = self.x - np.delete(beta, 1, 1) @ np.delete(self.design, 1, 1).T
        return {"yhat": self.design @ beta.T, "ytilde": Own(without_the_first)}


class Student(Expected):
    def e_step(self):
        """The weights' expectations are integrated on a grid of their logarithms."""
        old, self.logs = self.old, np.linspace(-14, 4, 300)[:, None, None]
        self.share_out(stats.t.logpdf(self.x[:, None], old["df"], old["mean"], old["scale"]))
        self.posterior = softmax(self.complete(old) + self.logs, axis=0)
        omega, eta = ((self.posterior * it).sum(axis=0) for it in (np.exp(self.logs), self.logs))
        self.by_row(omega=omega, eta=eta)

    def complete(self, theta):
        omega, half = np.exp(self.logs), theta["df"] / 2
        of_x = stats.norm.logpdf(self.x[:, None], theta["mean"], theta["scale"] / omega**0.5)
        return of_x + stats.gamma.logpdf(omega, half, scale=1 / half)

    def fit(self, theta):
        return (self.posterior * self.complete(theta)).sum(axis=0)

    def made_up(self):
        hidden = np.linspace(0.5, 2, self.rows)
        omega = hidden if self.is_alone else np.stack([hidden] * self.k, axis=1)
        return {"omegastar": hidden, "omega": omega, "eta": np.log(omega)}


class Censored(Expected):
    def e_step(self):
        self.low, self.high = self.x, self.options["upper"]
        chances = censored.chances(self.low, self.high, self.old)
        self.share_out(np.log(chances))
        self.laws = censored.components(self.old)
        spans = zip(self.low, self.high, strict=True)
        found = np.array([[censored.moments(law, *span) for law in self.laws] for span in spans])
        self.filled, self.doubts = found.transpose(2, 0, 1)
        self.by_row(xhat=self.filled, V=self.doubts, P=chances)

    def fit(self, theta):
        if "rate" in theta:
            return stats.expon.logpdf(self.filled, scale=1 / theta["rate"])
        # The log-density is quadratic, so two points with the right moments give its mean.
        points = self.filled + np.multiply.outer([-1, 1], self.doubts**0.5)
        return stats.norm.logpdf(points, theta["mean"], theta["sd"]).mean(axis=0)

    def made_up(self):
        return self.filled_in(np.linspace(1, 9, self.rows))


class Chain(Expected):
    def e_step(self):
        """Every path of states is weighed."""
        old, self.is_alone = self.old, False
        self.k, self.is_seen = len(old["initial"]), ~np.isnan(self.x)
        labels = np.array(self.options.get("sequence", np.zeros(self.rows)))
        self.begins = np.append(True, labels[1:] != labels[:-1])
        paths = np.eye(self.k)[[*product(range(self.k), repeat=self.rows)]]
        chances = softmax(self.complete(old, paths, self.moves_of(paths)))
        self.r, self.xi = (np.tensordot(chances, it, 1) for it in (paths, self.moves_of(paths)))
        trials, free = np.array(self.options.get("trials", self.x)), self.free["initial"]
        self.seen |= self.visits(self.r, self.xi.sum(axis=0))
        self.seen |= {
            "x": np.where(self.is_seen, self.x, 1),
            "m": trials,
            "xbar": np.nanmean(self.x),
            "mbar": trials[self.is_seen].mean(),
            "sequences": self.begins.sum(),
            "pifixed": old["initial"][~free].sum(),
            "over j": range(self.k),
            "over k": range(self.k),
            r"over \text{first rows}": np.flatnonzero(self.begins),
            r"over \text{free }j": np.flatnonzero(free),
        }

    def visits(self, r, moves):
        seen = r * self.is_seen[:, None]
        firsts = {"r_1k": Own(r[0]), "r_1j": Own(r[0], "j")}
        leaving = {r"n_@j\text{any}": Own(moves.sum(axis=1), "j"), "n_": self.is_seen.sum()}
        return {"r": seen, "N": seen.sum(axis=0), "n": moves} | firsts | leaving

    def moves_of(self, z):
        return z[..., :-1, :, None] * z[..., 1:, None, :] * ~self.begins[1:, None, None]

    def fit(self, theta):
        family, trials = self.options["family"], self.options.get("trials")
        return oracles.emissions_with_gaps(family, self.x, theta, trials)

    def complete(self, theta, z, moves):
        each = self.fit(theta) + self.begins[:, None] * np.log(theta["initial"])
        return np.tensordot(z, each) + np.tensordot(moves.sum(axis=-3), np.log(theta["transition"]))

    def q(self, theta):
        return self.complete(theta, self.r, self.xi) + self.log_prior(theta)

    def log_prior(self, theta):
        chain = np.log(theta["initial"]).sum() + np.log(theta["transition"]).sum() / self.k
        return self.strength * (chain + self.fit(theta).sum() / self.is_seen.sum())

    def more_letters(self, theta):
        if "probability" in theta:
            return _symbols(self.x, theta["probability"])
        if "mean" in theta:
            return {"D": Own(np.nanmean((self.x[:, None] - theta["mean"]) ** 2, axis=0))}
        return {"s": theta.get("scale")}

    def as_if_known(self):
        """The last row has no next one, so that is given no state."""
        z = np.eye(self.k)[np.arange(self.rows) // 2 % self.k]
        ahead = np.vstack([z[1:] * ~self.begins[1:, None], 0 * z[0]])
        known = {"z": z, "z_1k": Own(z[0]), "z_@next@k": Own(ahead, "ik"), "ln prior": 0}
        return known | self.visits(z, self.moves_of(z).sum(axis=0))


class Factors(Expected):
    def e_step(self):
        """The scores are conditioned on the row, with which they are jointly Gaussian."""
        w, self.k = self.old["loading"], self.old["loading"].shape[1]
        gain = w.T @ np.linalg.inv(w @ w.T + np.diag(self.old["noise"]))
        self.z, self.v = (self.x - self.old["mean"]) @ gain.T, np.eye(self.k) - gain @ w
        self.seen |= {"zhat": self.z, "V": self.v, "I": np.eye(self.k), "d": len(w)}
        self.seen |= {"over j": range(len(w)), "over k": range(self.k)}

    def q(self, theta):
        """The log-density is quadratic, so 2K points with the right moments give its mean."""
        steps = np.linalg.cholesky(self.k * self.v).T
        centres = (
            theta["mean"] + (self.z + np.vstack([steps, -steps])[:, None]) @ theta["loading"].T
        )
        return stats.norm.logpdf(self.x, centres, theta["noise"] ** 0.5).sum() / (2 * self.k)

    def letters(self, theta):
        w, psi = theta["loading"], theta["noise"]
        squares = self.z.T @ self.z + self.rows * self.v
        return self.seen | {
            "mu": theta["mean"],
            "W": w,
            "W_j": Own(w[:, None], "j"),
            "Psi": psi,
            "Psi_": psi[0] if self.form == "spherical" else np.diag(psi),
            "miss": self.x - theta["mean"] - self.z @ w.T,
            "others": Own(w @ squares - w * np.diag(squares), "jk"),
        }

    def as_if_known(self):
        return {"z": self.z, "V": 0 * self.v}


class Counts(Expected):
    def e_step(self):
        self.cells = self.chances(self.old)
        self.counts = dict(zip(self.cells, self.x, strict=True))
        self.parts = {
            (cell, name): self.counts[cell] * chance / sum(parts.values())
            for cell, parts in self.cells.items()
            for name, chance in parts.items()
        }

    def chances(self, theta):
        """Return the chance of each part, by its cell and its name."""
        if "cells" not in self.options:
            return by_hand.Counts(self.x, theta).cells
        cells = zip(
            self.options["cells"], own_counts.part_chances(self.options, theta), strict=True
        )
        return {cell: dict(enumerate(chances)) for cell, chances in cells}

    def q(self, theta):
        chances = self.chances(theta)
        fit = sum(n * np.log(chances[cell][name]) for (cell, name), n in self.parts.items())
        return fit + self.log_prior(theta)

    def log_prior(self, theta):
        shares = [theta["theta"], 1 - theta["theta"]] if "theta" in theta else theta.values()
        return self.strength * sum(np.log(it).sum() for it in shares)

    def letters(self, theta, group=None):
        chances, names = self.chances(theta), {name: (cell, name) for cell, name in self.parts}
        names |= {"θ/4": ("1", "θ/4"), "½": ("1", "½")}
        groups = [group] if group else [*theta]
        shares = np.hstack([theta[name] for name in groups])
        free = np.hstack([self.free[name] for name in groups])
        return {
            **self.seen,
            **names,
            **{f"p_{name}": share for name, share in zip("ABO", shares, strict=False)},
            **dict.fromkeys(("over j", "over k"), range(len(shares))),
            **dict.fromkeys("nz", self.parts.get),
            "theta": theta.get("theta"),
            "p": shares,
            "t": np.hstack([self.tallies(name) for name in groups]),
            "c": self.counts.get,
            "P": lambda it: (
                chances[it[0]][it[1]] if it in self.parts else sum(chances[it].values())
            ),
            r"p_\text{fixed}": shares[~free].sum(),
            r"over \text{parts}": [*self.parts],
            r"over \text{free }j": np.flatnonzero(free),
            "ln prior": self.log_prior(theta),
        }

    def tallies(self, group):
        """Halving a share takes ln 2 from a part's log-chance once for each such factor."""
        old = self.old
        halved = (old[group] / (1 + step) for step in np.eye(old[group].size))
        falls = [self.q(old) - self.q(old | {group: it.reshape(old[group].shape)}) for it in halved]
        return np.array(falls) / np.log(2) - self.strength

    def as_if_known(self):
        return {"ln prior": 0}
