"""Random typed models. Each is written twice: as text, and as functions over scipy.stats."""

from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

REAL, POSITIVE, CHANCE, SHARES = "real", "positive", "chance", "shares"
# By name: the text, the sort of each argument, scipy's distribution and its arguments.
LAWS = {
    "Normal": ("Normal({}, {})", (REAL, POSITIVE), stats.norm, lambda m, s: (m, s)),
    "LogNormal": (
        "LogNormal({}, {})",
        (REAL, POSITIVE),
        stats.lognorm,
        lambda m, s: (s, 0, np.exp(m)),
    ),
    "Laplace": ("Laplace({}, {})", (REAL, POSITIVE), stats.laplace, lambda m, s: (m, s)),
    "Exponential": ("Exponential({})", (POSITIVE,), stats.expon, lambda r: (0, 1 / r)),
    "Gamma": ("Gamma({}, {})", (POSITIVE, POSITIVE), stats.gamma, lambda a, s: (a, 0, s)),
    "Weibull": ("Weibull({}, {})", (POSITIVE,) * 2, stats.weibull_min, lambda a, s: (a, 0, s)),
    "Beta": ("Beta({}, {})", (POSITIVE, POSITIVE), stats.beta, lambda a, b: (a, b)),
    "Uniform": ("Uniform(-4, 5)", (), stats.uniform, lambda: (-4, 9)),
    "VonMises": ("VonMises({}, {})", (REAL, POSITIVE), stats.vonmises, lambda m, k: (k, m)),
    "Poisson": ("Poisson({})", (POSITIVE,), stats.poisson, lambda r: (r,)),
    "Binomial": ("Binomial(7, {})", (CHANCE,), stats.binom, lambda p: (7, p)),
    "Geometric": ("Geometric({})", (CHANCE,), stats.geom, lambda p: (p,)),
    "NegativeBinomial": (
        "NegativeBinomial({}, {})",
        (POSITIVE, CHANCE),
        stats.nbinom,
        lambda n, p: (n, p),
    ),
    "Point": ("Point(0)", (), stats.randint, lambda: (0, 1)),
    "own Rayleigh": (
        "Density(@ / {0}^2 * exp(-@^2 / (2 * {0}^2)), 0, inf)",
        (POSITIVE,),
        stats.rayleigh,
        lambda s: (0, s),
    ),
    "own Lomax": (
        "Density({0} / (1 + @)^({0} + 1), 0, inf)",
        (POSITIVE,),
        stats.lomax,
        lambda a: (a,),
    ),
    "own Gumbel": (
        "Density(exp({0} - @ - exp({0} - @)), -inf, inf)",
        (REAL,),
        stats.gumbel_r,
        lambda m: (m,),
    ),
    "own Poisson": (
        "Mass({0}^@ * exp(-{0}) / factorial(@), 0, inf)",
        (POSITIVE,),
        stats.poisson,
        lambda r: (r,),
    ),
    "own failures": ("Mass({0} * (1 - {0})^@, 0, inf)", (CHANCE,), stats.geom, lambda p: (p, -1)),
}
COUNTS = [name for name, law in LAWS.items() if isinstance(law[2], stats.rv_discrete)]
MEASURES = [name for name in LAWS if name not in (*COUNTS, "VonMises")]
# By sort: the text, the sorts of its parameters, and its value. The predictor is t.
FORMS = {
    REAL: [
        ("-{}", (REAL,), lambda t, a: -a),
        ("2 * {} + 1", (REAL,), lambda t, a: 2 * a + 1),
        ("{} + {} * t", (REAL, REAL), lambda t, a, b: a + b * t),
    ],
    POSITIVE: [
        ("3 * {}", (POSITIVE,), lambda t, a: 3 * a),
        ("sqrt({})", (POSITIVE,), lambda t, a: np.sqrt(a)),
        ("1 / {}", (POSITIVE,), lambda t, a: 1 / a),
        ("{} * (1 + t^2)", (POSITIVE,), lambda t, a: a * (1 + t**2)),
        ("exp({} / 3 + {} * t / 3)", (REAL, REAL), lambda t, a, b: np.exp((a + b * t) / 3)),
    ],
    CHANCE: [
        ("1 - {}", (CHANCE,), lambda t, p: 1 - p),
        ("{}^2", (CHANCE,), lambda t, p: p**2),
        ("(1 + {}) / 2", (CHANCE,), lambda t, p: (1 + p) / 2),
        ("logistic({} + {} * t)", (REAL, REAL), lambda t, a, b: special.expit(a + b * t)),
    ],
}
TO_FREE = {REAL: np.array, POSITIVE: np.log, CHANCE: special.logit, SHARES: np.log}
FROM_FREE = {
    REAL: np.array,
    POSITIVE: np.exp,
    CHANCE: special.expit,
    SHARES: partial(special.softmax, axis=-1),
}
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)
# The nodes crowd towards both ends of the quantiles, where a log-density is unbounded.
QUANTILES = stats.beta.cdf((1 + _NODES) / 2, 3, 3)
QUANTILE_WEIGHTS = stats.beta.pdf((1 + _NODES) / 2, 3, 3) * _WEIGHTS / 2


@dataclass
class Line:
    law: object
    arguments: object
    """It takes the parameters, the finite variables' values and the predictor."""

    @property
    def is_discrete(self):
        return isinstance(self.law, stats.rv_discrete)

    def log_density(self, x, *given):
        return (self.law.logpmf if self.is_discrete else self.law.logpdf)(
            x, *self.arguments(*given)
        )

    def tails(self, low, high, *given):
        """Return the chances of being in or above a span, and of being above it."""
        arguments = self.arguments(*given)
        before = np.ceil(low) - 1 if self.is_discrete else low
        return self.law.sf(before, *arguments), self.law.sf(high, *arguments)

    def within(self, low, high, *given):
        """Return places in each span and their shares, both of shape (places, rows)."""
        outer, inner = self.tails(low, high, *given)
        if self.is_discrete:
            x = np.maximum(np.ceil(low), 0) + np.arange(1500)[:, None]
            shares = np.exp(self.log_density(x, *given)) * (x <= high) / (outer - inner)
            is_needed = (shares > 1e-14).any(axis=1)
            return x[is_needed], shares[is_needed]
        x = self.law.isf(inner + QUANTILES[:, None] * (outer - inner), *self.arguments(*given))
        return x, QUANTILE_WEIGHTS[:, None] * np.isfinite(self.log_density(x, *given))


class RandomModel:
    """`options` are for `emstudio.fit`. The seed's remainder picks the first distribution."""

    def __init__(self, seed, rows=60):
        self.rng = rng = np.random.default_rng(seed)
        self.lines, self.sorts, self.truth, self._axes = [], {}, {}, {}
        self.values, self._chances, self._measured = {}, {}, {}
        first = [*LAWS, None, None, None][seed % (len(LAWS) + 3)]
        has_no_parameter = first in ("Point", "Uniform")
        self.hidden = ["z", "w"][: max(rng.choice(3, p=[0.15, 0.65, 0.2]), has_no_parameter)]
        seen = ["a", "b", "c"][: rng.choice(2, p=[0.75, 0.25]) if first else 3]
        for name in (*self.hidden, *seen):
            self._add_finite(name, needs=self.hidden if name == "c" else [])
        if first:
            self._add_measured("x", first, self.hidden)
            if rng.random() < 0.2:
                self._add_measured("y", rng.choice(["Normal", "Poisson", "Gamma"]), [])
        self.text = "\n".join(self.lines)
        self._draw_rows(rows, seen, may_censor=first not in (None, "VonMises"))
        self.start = {
            name: FROM_FREE[sort](
                TO_FREE[sort](self.truth[name]) + rng.normal(0, 0.2, self.truth[name].shape)
            )
            for name, sort in self.sorts.items()
        }
        self.pinned = [name for name in [*self.sorts][1:] if rng.random() < 0.15]

    @property
    def options(self):
        start = {name: np.asarray(values).tolist() for name, values in self.start.items()}
        options = {"source": self.frame, "model": self.text, "start": start, "fix": self.pinned}
        return options | ({"counts": "times"} if "times" in self.frame else {})

    def log_likelihood(self, theta):
        return self.counts @ special.logsumexp(self._log_joint(theta), axis=0)

    def q_after(self, old):
        """Return Q(θ | old), as a function of θ."""
        weights = special.softmax(self._log_joint(old), axis=0) * self.counts
        spans, t = self.is_span, self.t[self.is_span]
        with np.errstate(all="ignore"):
            filled = [
                self._measured["x"](setting).within(*self.ends[:, spans], old, setting, t)
                for setting in (self._settings if spans.any() else ())
            ]

        def q(theta):
            joint = self._log_joint(theta, with_spans=False)
            with np.errstate(all="ignore"):
                for own, setting, (x, shares) in zip(joint, self._settings, filled, strict=False):
                    logs = self._measured["x"](setting).log_density(x, theta, setting, t)
                    own[spans] += np.where(shares > 0, shares * logs, 0).sum(axis=0)
                return np.where(weights > 0, weights * joint, 0).sum()

        return q

    def highest(self, function, theta, steps):
        """Return the most that scipy's optimiser finds from `theta`, with the pins held."""
        names = [name for name in self.sorts if name not in self.pinned]
        with np.errstate(divide="ignore"):
            parts = [np.ravel(TO_FREE[self.sorts[it]](theta[it])).clip(-700, 700) for it in names]
        cuts = np.cumsum([*map(len, parts)])[:-1]

        def depth(free):
            moved = {
                name: FROM_FREE[self.sorts[name]](own.reshape(self.truth[name].shape))
                for name, own in zip(names, np.split(free, cuts), strict=True)
            }
            return np.nan_to_num(-function({**theta, **moved}), nan=1e9, posinf=1e9, neginf=1e9)

        options = {"maxiter": steps, "maxls": 4 + steps // 2, "gtol": 1e-4}
        with np.errstate(all="ignore"):
            found = optimize.minimize(depth, np.hstack(parts), method="L-BFGS-B", options=options)
        return -found.fun

    @property
    def _settings(self):
        return [dict(zip(self.values, it, strict=True)) for it in product(*self.values.values())]

    def _log_joint(self, theta, with_spans=True):
        """It has shape (settings, rows)."""
        joint = np.zeros((len(self._settings), len(self.t)))
        with np.errstate(all="ignore"):
            for own, setting in zip(joint, self._settings, strict=True):
                given = theta, setting, self.t
                for name, value in setting.items():
                    own += np.log(self._chances[name](*given)[self.values[name].index(value)])
                    if name in self.data:
                        own[abs(self.data[name] - value) > 0] = -np.inf
                for name, line_in in self._measured.items():
                    x, line = self.data[name], line_in(setting)
                    logs = line.log_density(x, *given)
                    if name in self._with_atoms and not line.is_discrete:
                        logs[x == 0] = -np.inf
                    if name == "x" and self.is_span.any():
                        chance = np.subtract(*line.tails(*self.ends, *given)) if with_spans else 1
                        logs = np.where(self.is_span, np.log(chance), logs)
                    own += np.where(np.isnan(x), 0, logs)
        return joint

    def _parameter(self, sort, axes, cell=()):
        """Return its text and its function. It may be one that is in use, which makes a tie."""
        rng, key = self.rng, (sort, tuple(axes), cell)
        alike = [it for it, own in self._axes.items() if own == key and it not in self._in_line]
        if alike and rng.random() < 0.4:
            name = alike[0]
        else:
            name = f"{sort[0]}{len(self.sorts)}"
            shape = (*(len(self.values[axis]) for axis in axes), *cell)
            free = rng.uniform(-1, 1, shape) + 0.4 * (sort == POSITIVE)
            self.sorts[name], self.truth[name], self._axes[name] = sort, FROM_FREE[sort](free), key
        self._in_line.append(name)

        def value(theta, setting):
            place = tuple(self.values[axis].index(setting[axis]) for axis in axes)
            return np.asarray(theta[name])[place]

        return (f"{name}[{', '.join(axes)}]" if axes else name), value

    def _argument(self, sort, axes, is_plain=False):
        text, sorts, function = "{}", (sort,), lambda t, value: value
        if not is_plain and self.rng.random() < 0.45:
            text, sorts, function = FORMS[sort][self.rng.integers(len(FORMS[sort]))]
        texts, values = zip(
            *(self._parameter(it, self._some(axes) if at else axes) for at, it in enumerate(sorts)),
            strict=True,
        )
        return text.format(*texts), lambda theta, setting, t: function(
            t, *(value(theta, setting) for value in values)
        )

    def _some(self, names):
        return [name for name in names if self.rng.random() < 0.5]

    def _parents(self, needs):
        return [*dict.fromkeys([*needs, *self._some(self.values)])][:2]

    def _add_finite(self, name, needs):
        parents, self._in_line = self._parents(needs), []
        way = self.rng.choice(["Bernoulli", "shares", "listed"], p=[0.5, 0.35, 0.15])
        if way == "shares":
            size = int(self.rng.integers(2, 4)) if name != "w" else 2
            text, shares = self._parameter(SHARES, parents, (size,))
            text, self.values[name] = f"Categorical({text})", range(1, size + 1)
            self._chances[name] = lambda theta, setting, t: shares(theta, setting)
        else:
            p, chance = self._argument(CHANCE, parents, is_plain=way == "listed")
            text, self.values[name], shares = f"Bernoulli({p})", range(2), lambda p: (1 - p, p)
            if way == "listed":
                text = f"Categorical({p}^2, 2 * {p} * (1 - {p}), (1 - {p})^2)"
                self.values[name] = range(1, 4)
                shares = lambda p: (p**2, 2 * p * (1 - p), (1 - p) ** 2)  # noqa: E731
            self._chances[name] = lambda *given: shares(chance(*given))
        self.lines.append(f"{name} ~ {text}")

    def _add_measured(self, name, law, needs):
        rng, parents = self.rng, self._parents(needs)
        if not (parents and (not LAWS[law][1] or rng.random() < 0.4)):
            line = self._line(name, "", law, parents)
            self._measured[name] = lambda setting: line
            return
        peers = [law] if law == "VonMises" else COUNTS if law in COUNTS else [*MEASURES, "Point"]
        if law == "Point":
            peers = [*COUNTS, *MEASURES]
        case, *others = parents
        second = rng.choice([it for it in peers if LAWS[it][1] or LAWS[law][1]])
        lines = {
            value: self._line(name, f" | {case} = {value}", own, others)
            for value, own in zip(self.values[case], (law, second, second), strict=False)
        }
        self._measured[name] = lambda setting: lines[setting[case]]

    def _line(self, name, case, law, parents):
        (text, sorts, in_scipy, arranged), self._in_line = LAWS[law], []
        made = [
            self._argument(sort, self._some(parents) if at else parents, law.startswith("own"))
            for at, sort in enumerate(sorts)
        ]
        text = text.format(*(own for own, _ in made)).replace("@", name)
        self.lines.append(f"{name}{case} ~ {text}")
        return Line(in_scipy, lambda *given: arranged(*(value(*given) for _, value in made)))

    def drawn(self, t):
        """Return a value of each variable for each value of the predictor, at the truth."""
        data = {name: np.zeros(len(t)) for name in (*self.values, *self._measured)}
        chances = np.ones((len(self._settings), len(t)))
        for own, setting in zip(chances, self._settings, strict=True):
            for name, value in setting.items():
                own *= self._chances[name](self.truth, setting, t)[self.values[name].index(value)]
        which = (self.rng.random(len(t)) > chances.cumsum(axis=0)[:-1]).sum(axis=0)
        for at, setting in enumerate(self._settings):
            rows = np.flatnonzero(which == at)
            for name, value in setting.items():
                data[name][rows] = value
            for name, line_in in self._measured.items():
                line = line_in(setting)
                arguments = line.arguments(self.truth, setting, t[rows])
                data[name][rows] = line.law.rvs(*arguments, size=len(rows), random_state=self.rng)
        return data

    def _draw_rows(self, rows, seen, may_censor):
        rng = self.rng
        self.t = rng.uniform(-1.5, 1.5, rows).round(2)
        self.data = {name: it for name, it in self.drawn(self.t).items() if name not in self.hidden}
        for name in [*self.data][: -1 if "x" not in self.data else None]:
            if name != "x" and rng.random() < 0.6:
                self.data[name][rng.random(rows) < 0.2] = np.nan
        self.frame = pd.DataFrame({**self.data, "t": self.t})
        self.counts, self.is_span = np.ones(rows), np.zeros(rows, bool)
        if rng.random() < 0.25:
            self.frame["times"] = self.counts = rng.integers(0, 4, rows).astype(float)
        lines = {name: [*map(own, self._settings)] for name, own in self._measured.items()}
        self._with_atoms = [it for it in lines if stats.randint in (own.law for own in lines[it])]
        if may_censor and rng.random() < 0.4:
            self._censor(all(line.is_discrete for line in lines["x"]))

    def _censor(self, is_discrete):
        x, side = self.data["x"], self.rng.choice(["above", "below", "both"])
        low, high = np.quantile(x, [0.25, 0.75], method="nearest")
        is_above, is_below = (x > high) & (side != "below"), (x < low) & (side != "above")
        self.is_span = is_above | is_below
        self.ends = np.array(
            [
                np.where(is_above, high + (1 if is_discrete else 1e-300), -np.inf),
                np.where(is_above, np.inf, low - (1 if is_discrete else 1e-300)),
            ]
        )
        cells = [*map(repr, x.tolist())]
        self.frame["x"] = np.select([is_above, is_below], [f">{high:.17g}", f"<{low:.17g}"], cells)
