"""Each printed line is read back and compared with scipy, for the model as its text gives it."""

import os
import re
from copy import copy
from functools import cached_property
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import special, stats

from emstudio.explain.core.symbols import in_tex
from emstudio.explain.derivation.letters import letters_of
from emstudio.explain.derivation.registry import derivation_for
from emstudio.explain.derivation.worked import MOST_WORKED
from emstudio.models.typed.built_in import as_text
from tests.explain.derivation.models import NAMES, snapshot_of, write_table
from tests.explain.derivation.reader import Sheet, read

SEEDS = range(*map(int, os.environ.get("EMSTUDIO_DERIVED_SEEDS", "0-3").split("-")))
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def own_formula(x, formula, low, high):
    return np.log(np.where((x < low) | (x > high), 0, formula))


def categorical(x, *shares):
    table = shares[0] if len(shares) == 1 else np.array(shares)
    return np.log(table[int(x) - 1])


LOG_DENSITIES = {
    "Normal": stats.norm.logpdf,
    "LogNormal": lambda x, mean, sd: stats.lognorm.logpdf(x, sd, 0, np.exp(mean)),
    "Laplace": stats.laplace.logpdf,
    "Exponential": lambda x, rate: stats.expon.logpdf(x, 0, 1 / rate),
    "Gamma": lambda x, shape, scale: stats.gamma.logpdf(x, shape, 0, scale),
    "Weibull": lambda x, shape, scale: stats.weibull_min.logpdf(x, shape, 0, scale),
    "Beta": stats.beta.logpdf,
    "Uniform": lambda x, low, high: stats.uniform.logpdf(x, low, high - low),
    "VonMises": lambda x, mean, kappa: stats.vonmises.logpdf(x, kappa, mean),
    "Poisson": stats.poisson.logpmf,
    "Binomial": stats.binom.logpmf,
    "Geometric": stats.geom.logpmf,
    "NegativeBinomial": stats.nbinom.logpmf,
    "Bernoulli": lambda x, p: np.log(p if x else 1 - p),
    "Categorical": categorical,
    "Point": lambda x, value: np.log(1.0 * (x == value)),
    "Density": own_formula,
    "Mass": own_formula,
}
COUNTS = ("Poisson", "Binomial", "Geometric", "NegativeBinomial", "Mass", "Point")


class Outside:
    """EM's quantities, from scipy's densities and a plain list of every finite value."""

    def __init__(self, snapshot):
        scenario = snapshot.scenario
        self.derivation, self.scenario, self.sample = (
            derivation_for(snapshot),
            scenario,
            scenario.data.sample,
        )
        self.graph = graph = self.derivation.graph
        written = as_text(scenario.blueprint)
        self.old, self.new = (
            {
                name: np.array(it)
                for name, it in (written.parameters(own) if written else own).items()
            }
            for own in (snapshot.before.parameters, snapshot.state.parameters)
        )
        table = [*self.sample.values.reshape(len(self.sample), -1).T, self.sample.trials]
        self.data = {name: it[:, None] for name, it in zip(graph.columns, table, strict=False)}
        self.counts = self.sample.row_counts()[:, None]
        self.worlds = [
            dict(zip(graph.values, it, strict=True)) for it in product(*graph.values.values())
        ]
        self.filled, self.widths = dict(self.data), 1.0
        if self.sample.ends is not None:  # each span here is open above
            is_span, name = self.sample.ends[:, 1:] == np.inf, graph.columns[0]
            places, widths = np.polynomial.legendre.leggauss(60)
            self.filled[name] = self.data[name] + is_span * (3 * (places + 1) ** 5)
            self.widths = np.where(is_span, 15 * (places + 1) ** 4 * widths, 1 / 60)
        quoted = dict.fromkeys(re.findall("`(.*?)`", "".join(self.derivation.model)))
        self.lines, self.names = {}, {f"_{at}": name for at, name in enumerate(quoted)}
        for line in self.derivation.model:
            for short, name in self.names.items():
                line = line.replace(f"`{name}`", short)
            left, law, arguments = re.fullmatch(r"(.*) ~ (\w+)(\(.*)\)", line).groups()
            variable, _, case = left.partition(" | ")
            own = self.lines.setdefault(self.names.get(variable, variable), [])
            own.append(
                (
                    case.replace("=", "==").replace(",", " and") or "True",
                    law,
                    arguments.replace("^", "**") + ",)",
                )
            )

    def value(self, theta, name, indices):
        axes = self.graph.parameters[name].axes
        at = (
            np.array(it, int) - self.graph.values[axis][0]
            for it, axis in zip(indices, axes, strict=False)
        )
        return theta[name][tuple(at)]

    def log_joint(self, theta, world):
        """The tests' own models are Python too, once each parameter can take its indices."""
        outside = self

        class Indexed(SimpleNamespace):
            def __getitem__(self, at):
                return outside.value(theta, self.name, np.ravel(at))

        known = {**self.filled, **world}
        names = {"exp": np.exp, "logistic": special.expit, "inf": np.inf, **known}
        names |= {"sqrt": np.sqrt, "factorial": special.factorial}
        for name in theta:
            is_indexed = any(f"{name}[" in line for line in self.derivation.model)
            names[name] = Indexed(name=name) if is_indexed else theta[name]
        names |= {short: known[name] for short, name in self.names.items()}
        total = np.zeros((len(self.sample), 1))
        for variable, lines in self.lines.items():
            _, law, arguments = next(it for it in lines if eval(it[0], names))
            own = LOG_DENSITIES[law](known[variable], *eval(arguments, names))
            if law not in COUNTS and any(it[1] == "Point" for it in lines):
                own = np.where(known[variable] == 0, -np.inf, own)  # each Point here is at 0
            total = total + np.where(np.isnan(known[variable]), 0, own)
        return total

    @cached_property
    def posterior(self):
        """Of shape (worlds, rows, points)."""
        joint = np.array([np.exp(self.log_joint(self.old, it)) * self.widths for it in self.worlds])
        for own, world in zip(joint, self.worlds, strict=True):
            for name in world.keys() & self.data.keys():
                own *= np.isnan(self.data[name]) | (self.data[name] == world[name])
        return joint / joint.sum(axis=(0, 2), keepdims=True)

    @cached_property
    def shares(self):
        return (
            1.0 * (self.posterior == self.posterior.max(axis=0))
            if self.scenario.hard
            else self.posterior
        )

    def chance(self, values):
        return sum(
            it
            for it, world in zip(self.shares, self.worlds, strict=True)
            if values.items() <= world.items()
        )

    def q(self, theta):
        weights = self.counts * (self.shares + self.scenario.prior / self.sample.n)
        logs = np.array([self.log_joint(theta, world) for world in self.worlds])
        return (weights * np.where(weights > 0, logs, 0)).sum()

    def sheet(self, theta, complete=None):
        """`complete` gives every variable a value in every row."""
        graph, letters = self.graph, letters_of(self.graph)
        spelt = {in_tex(letters.name(it)): it for it in (*graph.variables, *graph.columns, *theta)}
        columns = complete or self.filled
        constants = {
            "n": self.sample.n,
            "S": self.scenario.prior,
            "e": np.e,
            r"\pi": np.pi,
            "i": "i",
        }

        def letter(token, below, given):
            if below and f"{token}_{{{below[0]}}}".replace(".0", "") in spelt:
                token, below = f"{token}_{{{below[0]:.0f}}}", below[1:]
            name = spelt.get(token)
            if name in theta and (below or not graph.parameters[name].axes):
                return self.value(theta, name, below)
            if name and below:
                return columns[name] == below[1] if below[1:] else columns[name]
            if token == in_tex(letters.responsibility):
                values = {spelt[it]: value for it, value in given.items()}
                return self.chance(values or {graph.label: below[1]}).sum(axis=1, keepdims=True)
            return self.counts if token == in_tex(letters.count) else constants[token]

        def within(*given):
            own = self.chance(dict(zip(graph.hidden, given, strict=False)))
            return own / own.sum(axis=1, keepdims=True)

        ranges = {in_tex(it): graph.values[name] for name, it in letters.indices.items()}
        return Sheet(letter, ranges, within, len(self.sample))

    def moved(self, seed):
        rng = np.random.default_rng(seed)
        return {name: it * rng.uniform(0.8, 0.95, it.shape) for name, it in self.new.items()}

    def instances(self, name, theta):
        """Yield each free value that Q depends on, its slope, and the values of its letters."""
        letters = letters_of(self.graph)
        generic = [in_tex(it) for it in letters.axes(name)]
        for at in range(self.new[name].size):
            free = self.scenario.model.free[name]
            slot = name, at
            if free[at * len(free) // theta[name].size] and (slope := self.slope(theta, slot)):
                yield slot, slope, dict(zip(generic, letters.values_at(slot), strict=True))

    def slope(self, theta, slot):
        up, down = ({name: np.array(it) for name, it in theta.items()} for _ in range(2))
        step = 1e-6 * abs(theta[slot[0]].flat[slot[1]])
        up[slot[0]].flat[slot[1]] += step
        down[slot[0]].flat[slot[1]] -= step
        return (self.q(up) - self.q(down)) / (2 * step)


def sides(formula):
    """Split it at each = that stands outside all brackets."""
    found, depth = [""], 0
    for sign in formula.replace("\n", " "):
        depth += (sign in "({") - (sign in ")}")
        found[-1:] = [found[-1], ""] if sign == "=" and not depth else [found[-1] + sign]
    return found


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return write_table(tmp_path_factory.mktemp("derivation") / "table.csv")


@pytest.mark.parametrize("name", [*NAMES, *SEEDS])
def test_every_printed_line_is_true(name, table):
    outside = Outside(snapshot_of(name, table))
    check_the_complete_data(outside)
    check_the_e_step(outside)
    check_q(outside)
    for own in outside.derivation.parameters:
        check_a_parameter(outside, own)


def check_the_complete_data(outside):
    """Constants are left out, so it is the change between two sets of parameters that counts."""
    rng, shares = np.random.default_rng(1), outside.posterior.sum(axis=2).T
    drawn = np.array([rng.choice(len(it), p=it) for it in shares])
    seen = copy(outside)
    seen.filled = outside.data
    values = {
        it: np.array([[outside.worlds[at][it]] for at in drawn]) for it in outside.graph.values
    }
    printed = read(sides(*outside.derivation.complete.formulas)[1])

    def gap(theta):
        logs = np.array([seen.log_joint(theta, world)[:, 0] for world in outside.worlds])
        true = logs[drawn, range(len(drawn))] @ outside.counts[:, 0]
        return true - printed(outside.sheet(theta, outside.data | values))

    assert gap(outside.moved(1)) == pytest.approx(gap(outside.moved(2)), abs=1e-7)


def check_the_e_step(outside):
    graph, indices = outside.graph, letters_of(outside.graph).indices
    formulas = [it for it in outside.derivation.e_step.formulas if not it.startswith(r"\mathrm{E}")]
    if not formulas:
        assert (outside.posterior.sum(axis=2).max(axis=0) > 1 - 1e-12).all()
        return
    joint = np.zeros((len(outside.worlds), len(outside.sample)))
    for at, world in enumerate(outside.worlds):
        formula = next(it for it in formulas if is_about(outside, it, world))
        right = re.split(r"\\propto|\\text\{ if \}|\\text\{ is the.*|\\quad", formula)[1]
        bound = {in_tex(indices[name]): value for name, value in world.items()}
        joint[at] = np.ravel(read(right)(outside.sheet(outside.old, outside.data).where(**bound)))
    joint *= outside.posterior.sum(axis=2) > (
        0 if graph.values.keys() & outside.data.keys() else -1
    )
    # The words speak of blank measurements and of spans.
    measured = [it for name, it in outside.data.items() if name not in graph.values]
    is_plain = ~np.isnan(np.hstack([outside.counts, *measured])).any(axis=1)
    is_plain &= True if outside.sample.ends is None else outside.sample.ends[:, 1] < np.inf
    assert is_plain.mean() > 0.5
    shares = (joint / joint.sum(axis=0))[:, is_plain]
    assert shares == pytest.approx(outside.posterior.sum(axis=2)[:, is_plain], abs=1e-9)


def is_about(outside, formula, world):
    """Its left side, and its end, can give values to the finite variables."""
    left, end = in_tex(formula).partition(r"\propto")[0], in_tex(formula).partition(r"\quad")[2]
    named = re.findall(r"(\w+)\}?(?:_\{i\})? = (\d+)(?! \\text)", left + end)
    named += [(outside.graph.label, it) for it in re.findall(r"^\S+_\{i ?(\d)\}", left)]
    return all(world[name] == int(value) for name, value in named)


def check_q(outside):
    printed = read(sides(*outside.derivation.q.formulas)[1])
    one, other = (outside.q(it) - printed(outside.sheet(it)) for it in map(outside.moved, (3, 4)))
    assert one == pytest.approx(other, abs=1e-7)


def is_for(slope, sheet, value):
    """Return whether a slope is taken along this value, and its "for k = …" allows that."""
    along = re.search(r"\}\{\\partial (.*?)\}(?: \[|\n)", slope)[1]
    ranges = re.findall(r"(\w) \\(neq|in) ([\d\\{, ]+)", in_tex(slope).partition(r"\quad")[2])
    return read(along)(sheet) == value and all(
        (str(sheet.bound[letter]) in re.findall(r"\d+", values)) == (test == "in")
        for letter, test, values in ranges
    )


def check_a_parameter(outside, own):
    letters, anywhere = letters_of(outside.graph), outside.moved(5)
    there, after = outside.sheet(anywhere), outside.sheet(outside.new)
    instances = [*outside.instances(own.name, anywhere)]
    for (slot, true_slope, bound), (worked, _) in zip(
        instances, own.update.worked, strict=len(instances) < MOST_WORKED
    ):
        ((slope, update),) = (
            [it.partition(r"\quad")[0] for it in pair]
            for pair in zip(own.slope.formulas, own.update.formulas, strict=True)
            if is_for(pair[0], there.where(**bound), anywhere[own.name].flat[slot[1]])
        )
        slope = sides(slope.replace(r"\text{ changes sign}", ""))[1]
        if "Lagrange" in own.slope.words:
            slope, _, multiplier = slope.rpartition(" - ")
            assert multiplier.startswith(letters.multiplier)
        assert read(slope)(there.where(**bound)) == pytest.approx(true_slope, rel=1e-4, abs=1e-4)
        left, right = sides(update)
        new = outside.new[own.name].flat[slot[1]]
        if "slope is not 0" in worked or "formula gives" in worked:
            assert outside.slope(outside.new, slot) != 0
            continue
        if "median" in right:
            _, x, weights = [*re.split(r"\\text\{[a-z ]* \}", right), "1"][:3]
            x, weights = np.broadcast_arrays(
                *(read(it)(after.where(**bound)) for it in (x, weights))
            )
            assert max(weights[x < new].sum(), weights[x > new].sum()) <= weights.sum() / 2
        else:
            assert read(left)(after.where(**bound)) == pytest.approx(
                read(right)(after.where(**bound)), rel=1e-4, abs=1e-4
            )
        numbers = sides(worked.partition(r"\text{ (was")[0])
        last_digit = 0.1 ** len(numbers[-1].strip().partition(".")[2])
        for side in numbers:
            assert read(side)(after) == pytest.approx(new, rel=2e-3, abs=last_digit)
