"""The printed steps of each built-in kind are read back, worked out, and compared with scipy."""

import re
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
import pytest

from emstudio import fit
from emstudio.explain.derivation.steps import Derivation
from emstudio.explain.derivation.written import written_derivation
from emstudio.scenarios.scenario import scenario_of
from tests import censored, gaps, lines, oracles, own_counts
from tests.explain.derivation.written import expected
from tests.explain.derivation.written.reading import equations, value
from tests.support import snapshot_at

ROWS = 14
COUNTS = {"counts": 1 + np.arange(ROWS) % 3}
PRIOR = {"prior": 1.5}
SERIES = np.array([1, 4, 6, 2, 1, 3, 9.0])
BROKEN = {"source": np.array([1, 4, np.nan, 2, 1, 3, 9]), "sequence": [1, 1, 1, 1, 2, 2, 2]}
STATES = {
    "gaussian": {"mean": [2, 5], "sd": [2, 3]},
    "poisson": {"rate": [2, 5]},
    "exponential": {"rate": [0.2, 0.7]},
    "binomial": {"p": [0.2, 0.6]},
    "gamma": {"shape": [2, 3], "scale": [1, 2]},
    "categorical": {"probability": [[0.5, 0.3, 0.2], [0.1, 0.3, 0.6]]},
}


def ellipses(form, has_gaps=False, k=2, **more):
    x, start = oracles.clusters(1, k, 3, ROWS, form)
    x = gaps.punched(x, 0, 0.15) if has_gaps else x
    return expected.Ellipses, {"source": x, "start": start, "covariance": form, **more}


def missing(form, **more):
    x = oracles.with_gaps(0, 3, 20)[0]
    options = {"source": x, "family": "incomplete-gaussian", "covariance": form}
    start = {"mean": [0.1, 0.2, 0.3], "covariance": ellipses(form)[1]["start"]["covariance"][0]}
    return expected.Ellipses, {**options, "start": start, **more}


def classes(columns, has_gaps=False, **more):
    x, start = oracles.symbols(0, 2, [3] * columns, ROWS)
    x = gaps.punched(x, 0, 0.15) if has_gaps else x
    return expected.Classes, {"source": x, "family": "categorical", "start": start, **more}


def regression(predictors, tied=False, **more):
    table, start = lines.problem(0, 2, predictors, ROWS, tied)
    more |= {"covariance": "tied"} if tied else {}
    return expected.Lines, lines.options(table, start | {"sd": np.array(start["sd"]) * 4}, **more)


def student(k, **more):
    x = np.random.default_rng(0).standard_t(3, ROWS)
    start = {"mean": [-1, 1][:k], "scale": [1.5, 2][:k], "df": [3, 5][:k]}
    start["weight"] = [1] if k == 1 else [0.4, 0.6]
    return expected.Student, {"source": x, "family": "student", "start": start, **more}


def spans(family, k, **more):
    low, high, start = censored.spans(family, 1, k, ROWS)
    start |= {"sd": [3, 3]} if "covariance" in more else {}
    options = {"source": low, "upper": high, "family": family, "start": start}
    return expected.Censored, options | more


def chain(family, own=(), **more):
    start = {"initial": [0.3, 0.7], "transition": [[0.6, 0.4], [0.2, 0.8]], **STATES[family]}
    options = {"source": SERIES, "family": family, "markov": True, "start": start | dict(own)}
    options |= {"trials": 9 + np.arange(7)} if family == "binomial" else {}
    options |= {"source": SERIES % 3} if family == "categorical" else {}
    return expected.Chain, options | more


def factors(k, form, **more):
    x, rng = oracles.clusters(0, 2, 4, ROWS)[0], np.random.default_rng(0)
    noise = [2] * 4 if form == "spherical" else [1, 2, 3, 4]
    start = {"mean": [0, 1, 0, 1], "loading": rng.normal(size=(4, k)), "noise": noise}
    options = {"source": x, "family": "factor", "k": k, "covariance": form, "start": start}
    return expected.Factors, options | more


def table(family, counts, start, **more):
    return expected.Counts, {"source": counts, "family": family, "start": start, **more}


LINKAGE = "linkage", [125, 18, 20, 34], {"theta": 0.4}
ABO = "abo", [186, 38, 13, 284], {"frequency": [0.3, 0.2, 0.5]}
THREE_STATES = {
    "initial": [0.2, 0.3, 0.5],
    "transition": [[0.6, 0.3, 0.1], [0.2, 0.5, 0.3], [0.4, 0.1, 0.5]],
    "rate": [1, 4, 7],
}
CASES = {
    **{form: ellipses(form) for form in oracles.FORMS},
    **{f"{form}, gaps, prior": ellipses(form, True, **COUNTS, **PRIOR) for form in oracles.FORMS},
    "hard": ellipses("tied", hard=True),
    "labelled": ellipses("full", labels=[1, 2, 2, *[None] * (ROWS - 3)], **PRIOR),
    "pinned ellipses": ellipses("full", k=3, fix=["weight:1", "mean:2", "covariance:3"], **PRIOR),
    **{f"missing {form}": missing(form) for form in ("full", "diagonal", "spherical")},
    "missing, fixed mean": missing("full", fix="mean"),
    "one symbol": classes(1, **PRIOR),
    "classes": classes(3, **COUNTS),
    "classes, gaps, prior": classes(3, True, **PRIOR),
    "line": regression(1, **COUNTS),
    "planes, one sd": regression(2, tied=True),
    "fixed line": regression(1, fix="coefficient:1"),
    "t, fixed df": student(1),
    "t, free df": student(1, free="df", fix="mean", **COUNTS),
    "two t": student(2, free="df"),
    **{f"censored {it} {k}": spans(it, k) for it in ("gaussian", "exponential") for k in (1, 2)},
    "censored, one sd": spans("gaussian", 2, covariance="tied", **COUNTS),
    **{f"{family} chain": chain(family) for family in STATES},
    **{f"{it} chain, prior": chain(it, **PRIOR) for it in ("poisson", "binomial", "categorical")},
    "broken chain, prior": chain("gaussian", **BROKEN, **PRIOR),
    "chain, one sd": chain("gaussian", {"sd": [3, 3]}, covariance="tied", **BROKEN, **PRIOR),
    "chain, fixed scale": chain("gamma", fix="scale"),
    "pinned chain": chain("poisson", THREE_STATES, fix=["initial:1", "transition:2"], **PRIOR),
    **{f"{k} factors, {form}": factors(k, form) for k in (1, 2) for form in ("full", "spherical")},
    "factors, fixed mean": factors(2, "full", fix="mean"),
    "factors, fixed loadings": factors(1, "full", fix="loading"),
    "linkage": table(*LINKAGE),
    "linkage, prior": table(*LINKAGE, **PRIOR),
    "blood groups": table(*ABO),
    "blood groups, pinned": table(*ABO, fix="frequency:2", **PRIOR),
    "two genes": (expected.Counts, own_counts.problem(own_counts.TWO_GENES, 0)[0]),
    "reads": (expected.Counts, own_counts.problem(own_counts.READS, 3)[0]),
}
PARAMETERS = {"intercept": "coefficient", "slope": "coefficient", "slopes": "coefficient"}
COEFFICIENTS = {"intercept": [0], "slope": [1]}
"""These steps are about only some of a line's coefficients."""
every_case = pytest.mark.parametrize("case", CASES)


@dataclass
class Iteration:
    """This is a run's first iteration, as it is printed and as scipy has it."""

    printed: Derivation
    hand: expected.Expected
    old: dict
    new: dict
    free: dict

    def letters(self, theta, name):
        """A table's steps 4 and 5 are about one group of its shares at a time."""
        return self.hand.letters(theta, *[name] * isinstance(self.hand, expected.Counts))

    def instances(self, symbol, name, only_free=False):
        """Yield the letters' extra values for each choice of the indices that `symbol` has."""
        letters, subscripts = self.letters(self.new, name), "".join(re.findall(r"_\S.*", symbol))
        subscripts = re.sub(r"\\[a-z]+|@[a-z]{2,}", "", subscripts)
        indices = [index for index in "jky" if index in subscripts]
        for places in product(*(letters[f"over {index}"] for index in indices)):
            at = dict(zip(indices, places, strict=True))
            owner = at.get("j" if name == "transition" else "k", 0)
            if "shares" in letters and "y" in at:
                at["bbar"] = letters["shares"][at.get("j", 0), at["y"]]
            if not only_free or np.resize(self.free[name], 9)[owner]:
                yield at


@cache
def iteration(case):
    kind, options = CASES[case]
    run = fit(**options, iterations=1)
    snapshot, free = snapshot_at(run, 2), scenario_of(run).model.free
    assert not snapshot.state.findings
    old, new = dict(snapshot.before.parameters), dict(snapshot.state.parameters)
    return Iteration(written_derivation(snapshot), kind(options, old, free), old, new, free)


def right_side(step):
    return equations(step.formulas[0])[0][-1]


def close(expectation):
    return pytest.approx(expectation, rel=1e-5, abs=1e-6)


@every_case
def test_q_is_scipys_but_for_a_constant(case):
    it = iteration(case)
    old, new = (value(right_side(it.printed.q), it.hand.letters(at)) for at in (it.old, it.new))
    assert new - old == close(it.hand.q(it.new) - it.hand.q(it.old))
    assert new > old


@pytest.mark.parametrize(
    "case", [it for it in CASES if CASES[it][1].get("source") is not BROKEN["source"]]
)
def test_with_nothing_hidden_q_is_the_complete_log_likelihood(case):
    it, rises = iteration(case), []
    for step in (it.printed.complete, it.printed.q):
        old, new = (it.hand.letters(at) | it.hand.as_if_known() for at in (it.old, it.new))
        rises.append(value(right_side(step), new) - value(right_side(step), old))
    assert rises[0] == close(rises[1])


def variable_and_slope(step):
    (left, slope, zero), *_ = equations(step.formulas[0])
    assert zero == "0"
    return re.match(r"\\frac\{\\partial(?: Q)?\}\{\\partial (.*?)\}(?: \[Q.*)?$", left)[1], slope


@every_case
def test_each_slope_is_that_of_scipys_q(case):
    """Along a small change of one parameter, the slopes must add up to the change in Q."""
    it = iteration(case)
    for steps in it.printed.parameters:
        name, (variable, slope) = (
            PARAMETERS.get(steps.name, steps.name),
            variable_and_slope(steps.slope),
        )
        change = 1e-5 * (it.new[name] - 0.7 * it.old[name])
        if steps.name in COEFFICIENTS:
            change *= np.isin(range(change.shape[1]), COEFFICIENTS[steps.name])
        ends = [it.old | {name: it.old[name] + way * change} for way in (-1, 1)]
        here, before, after = (it.letters(theta, name) for theta in (it.old, *ends))
        here |= dict.fromkeys(multiplier_in(steps.slope), 0)
        rise = sum(
            np.sum(
                value(slope, here, **at)
                * (value(variable, after, **at) - value(variable, before, **at))
            )
            for at in it.instances(variable, name)
        )
        assert rise * 1e5 == close((it.hand.q(ends[1]) - it.hand.q(ends[0])) * 1e5), steps.name


def multiplier_in(step):
    """Return the formula for the Lagrange multiplier by its letter, if the step has one."""
    return dict(re.findall(r"That makes \$@(\w+) = (.*?)\$", step.words))


@every_case
def test_the_models_next_parameters_make_each_slope_zero_and_fit_each_update(case):
    it = iteration(case)
    assert {PARAMETERS.get(each.name, each.name) for each in it.printed.parameters} >= {
        name for name, values in it.new.items() if (values != it.old[name]).any()
    }
    for steps in it.printed.parameters:
        name, (variable, slope) = (
            PARAMETERS.get(steps.name, steps.name),
            variable_and_slope(steps.slope),
        )
        letters = it.letters(it.new, name)
        for at in it.instances(variable, name, only_free=True):
            for letter, formula in multiplier_in(steps.slope).items():
                at[letter] = value(formula, letters, **at)
            assert value(slope, letters, **at) == pytest.approx(0, abs=1e-5), steps.name
        for formula in steps.update.formulas:
            ((left, right),) = equations(formula)
            for at in it.instances(left, name, only_free=True):
                assert value(right, letters, **at) == close(value(left, letters, **at)), formula


@every_case
def test_the_worked_numbers_give_the_models_next_parameters(case):
    it = iteration(case)
    for steps in it.printed.parameters:
        new = it.new[PARAMETERS.get(steps.name, steps.name)]
        assert steps.update.worked
        for formula, component in steps.update.worked:
            ((left, *sides),) = equations(re.sub(r"\\text\{\(fixed\)\}", "", formula))
            result, decimals = value(sides[-1], {}), len(sides[-1].split(".")[1].split()[0])
            if not left.startswith((r"\ln", r"\psi")):  # an equation that is solved numerically
                own = new if component is None or "weight" not in it.new else new[component]
                assert abs(own - result).min() <= 0.51 * 10.0**-decimals, formula
            for side in (side for side in sides[:-1] if r"\cdots" not in side):
                assert value(side, {}) == pytest.approx(result, rel=2e-3, abs=10.0**-decimals), (
                    formula
                )


def cases_of(*kinds):
    return pytest.mark.parametrize("case", [case for case in CASES if CASES[case][0] in kinds])


def e_step_of(it):
    return [sides for formula in it.printed.e_step.formulas for sides in equations(formula)]


@cases_of(expected.Student, expected.Factors)
def test_the_expected_weights_and_scores(case):
    it = iteration(case)
    letters = it.hand.letters(it.old)
    rules = [sides for sides in e_step_of(it) if not sides[0].startswith("@r")]
    assert len(rules) >= 2
    for (left, *_, right), i, k in product(rules, range(ROWS), range(it.hand.k)):
        assert value(right, letters, i=i, k=k) == close(value(left, letters, i=i, k=k)), left


@cases_of(expected.Classes)
def test_the_responsibilities_of_classes(case):
    it = iteration(case)
    rule, letters = e_step_of(it)[0][-1], it.hand.letters(it.old)
    joint = np.array([[value(rule, letters, i=i, k=k) for k in range(2)] for i in range(ROWS)])
    assert joint / joint.sum(axis=1, keepdims=True) == close(it.hand.r)


@pytest.mark.parametrize("case", [case for case in CASES if re.search("missing|gaps", case)][:-1])
def test_the_filling_of_gaps(case):
    it = iteration(case)
    hand, ((_, filled), (_, doubt)) = it.hand, e_step_of(it)[-2:]
    for i, k in product(np.flatnonzero(np.isnan(hand.x).any(axis=1)), range(hand.k)):
        g, o = np.flatnonzero(np.isnan(hand.x[i])), np.flatnonzero(~np.isnan(hand.x[i]))
        letters = {"x": hand.x[i], "mu": hand.old["mean"][k], "C": hand.old["covariance"][k]}
        assert np.ravel(value(filled, letters, g=g, o=o)) == close(hand.filled[i, k, g])
        assert np.ravel(value(doubt, letters, g=g, o=o)) == close(
            hand.doubts[i, k][g][:, g].ravel()
        )


@cases_of(expected.Censored)
def test_the_filling_of_spans(case):
    it = iteration(case)
    hand, rules = it.hand, [sides for sides in e_step_of(it) if sides[0][:2] in ("@x", "@V")]
    letters = hand.letters(it.old)
    assert len(rules) == len(it.old) - 1
    for (left, right), i, k in product(rules, np.flatnonzero(hand.low < hand.high), range(hand.k)):
        law = hand.laws[k]
        low, high = np.clip([hand.low[i], hand.high[i]], max(law.support()[0], -99), 499)
        span = {"from": low, "to": high, "width": high - low, "i": i, "k": k}
        span["f"] = lambda *arguments, law=law: law.pdf(arguments[-1])
        assert value(right, letters, **span) == close(value(left, letters, **span)), left


@pytest.mark.parametrize("case", ["gaussian chain", "pinned chain"])
def test_the_two_passes_give_what_weighing_every_path_does(case):
    it = iteration(case)
    hand, (past, future, share, move) = it.hand, (right for _, right in e_step_of(it))
    rows, states, density = range(hand.rows), range(hand.k), np.exp(it.hand.fit(it.old))
    u, v = np.tile(it.old["initial"], (hand.rows, 1)), np.ones_like(density)
    letters = hand.letters(it.old) | {"u": u, "v": v, "x": np.array(rows)}
    letters["f"] = lambda k, row: density[row, k]
    for i in rows[:-1]:
        u[i + 1] = [value(past, letters, i=i, k=k) for k in states]
    for i in rows[-2::-1]:
        v[i] = [value(future, letters, i=i, next=i + 1, j=j) for j in states]
    for i in rows[:-1]:
        r = np.array([value(share, letters, i=i, k=k) for k in states])
        xi = np.array(
            [value(move, letters, i=i, next=i + 1, j=j, k=k) for j in states for k in states]
        )
        assert r / r.sum() == close(hand.r[i])
        assert xi / xi.sum() == close(hand.xi[i].ravel())


@cases_of(expected.Counts)
def test_the_split_of_counts(case):
    it = iteration(case)
    letters = it.hand.letters(it.old)
    for (left, right), part in product(e_step_of(it), it.hand.parts):
        at = {"part": part, "cell": part[0]}
        assert value(right, letters, **at) == close(value(left, letters, **at))
