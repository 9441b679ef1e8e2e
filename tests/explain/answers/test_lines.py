"""The checker, on many right and wrong forms of each line. All were worked out on paper."""

import re
from functools import cache

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import emstudio
from emstudio.explain.answers.lines import lines_of
from emstudio.explain.text import markup, tex
from emstudio.explain.text.dialect import SMALL_SUM
from emstudio.scenarios.scenario import scenario_of
from tests.models.typed import examples

RNG = np.random.default_rng(3)
Z = RNG.integers(0, 2, 60)
WAITS = RNG.exponential(1 + 3 * Z).round(2)
OWN = {
    "lifetimes": ("x ~ Exponential(rate)", [f">{4}" if it > 4 else it for it in WAITS]),
    "capped": ("x ~ Normal(mean, sd)", [">3" if it > 3 else it for it in RNG.normal(2, 2, 60)]),
    "zeros": (
        "z ~ Bernoulli(p); x | z = 0 ~ Point(0); x | z = 1 ~ Poisson(rate)",
        Z * RNG.poisson(2, 60),
    ),
    "fourfold": ("z ~ Bernoulli(w); x | z = 1 ~ Normal(0, sd); x ~ Normal(0, 4 * sd)", WAITS),
    "tied": ("z ~ Categorical(weight); x ~ Normal(mean[z], sd)", RNG.normal(4 * Z)),
    "apart": ("z ~ Categorical(weight); x ~ Normal(mean[z], sd[z])", RNG.normal(1e4 + 500 * Z)),
    "cure": (
        "z ~ Categorical(weight); x ~ Exponential(rate[z])",
        [">4" if it > 4 else it for it in WAITS],
    ),
    "signed": (
        "z ~ Categorical(weight); x | z = 1 ~ Normal(0, 1); x | z = 2 ~ LogNormal(m, 1)",
        RNG.normal(2 * Z),
    ),
    "twice": (
        "z ~ Bernoulli(p); u ~ Bernoulli(q); x | z = 0 ~ Poisson(a); x | z = 1 ~ Poisson(b[u])",
        RNG.poisson(1 + 5 * Z),
    ),
    "gusts": (
        "z ~ Categorical(weight); x ~ Density(x / s[z]^2 * exp(-x^2 / (2 * s[z]^2)), 0, inf)",
        np.sqrt(WAITS),
    ),
    "large": ("z ~ Categorical(weight); x ~ Poisson(rate[z])", RNG.poisson(400 + 200 * Z)),
}


@pytest.fixture(scope="module")
def lines(tmp_path_factory):
    @cache
    def of(name):
        if name in OWN:
            path = tmp_path_factory.mktemp("data") / "x.csv"
            path.write_text("\n".join(map(str, ["x", *OWN[name][1]])))
            run = emstudio.fit(path, model=OWN[name][0], iterations=0)
        else:
            is_case = name in examples.CASES
            run = (
                examples.fitted(name, iterations=0) if is_case else emstudio.fit(name, iterations=0)
            )
        return lines_of(scenario_of(run))

    return of


BELL = "exp(-(x - mean)^2 / (2 * sd^2))"
RIGHT = {
    ("geometric", "complete"): [
        "ln(weight) + ln(p) + (x - 1) * ln(1 - p)",
        "log(weight * p * (1 - p)^(x - 1))",
        "ln(π[k]) + ln(p_k / (1 − p_k)) + x_i·ln(1 − p_k)",
        "l = ln(pi) + logit(p) + x * ln(1 - p[z]) + const",
    ],
    ("geometric", "responsibility"): [
        "weight * f / sum(weight * f)",
        "weight[k] * p[k] * (1 - p[k])^x / (1 - p[k]) / sum(weight[j] * f[j])",
        "r = weight * f / (weight[1] * f[1] + (1 - weight[1]) * p2 * (1 - p2)^(x - 1))",
    ],
    ("geometric", "slope:p"): [
        "sum(r) / p - sum(r * (x - 1)) / (1 - p)",
        "dQ/dp = sum(r * (1 / p + (1 - x) / (1 - p))) = 0",
        "(sum(r) - p * sum(r * x)) / (p * (1 - p))",
    ],
    ("geometric", "update:p"): [
        "p = sum(r) / sum(r * x)",
        "1 / (sum(x * r) / sum(r))",
        "p[k] = Σ(r_ik) / (Σ(r_ik) + Σ(r_ik * (x_i - 1)))",
        "p = sum(r / n) / sum(r * x / n)",
        "p = 1 / (sum(r * x) / sum(r)) = sum(r) / sum(r * x)",
    ],
    ("geometric", "slope:weight"): [
        "sum(r) / weight - lambda",
        "sum(r / pi) - λ",
        "sum(r) / pi - eta",
        "sum(r) / weight - sum(1 - r) / (1 - weight)",
    ],
    ("geometric", "update:weight"): ["sum(r) / n", "sum(r) / sum(1)", "1 - sum(1 - r) / 300"],
    ("two-coins", "complete"): [
        "x * ln(p) + (m - x) * ln(1 - p)",
        "ln(0.5) + ln(choose(10, x)) + x * ln(p) + (10 - x) * ln(1 - p)",
        "ln(weight * m! / (x! * (m - x)!) * p^x * (1 - p)^(m - x))",
    ],
    ("two-coins", "responsibility"): ["f / sum(f)"],
    ("two-coins", "update:p"): [
        "sum(r * x) / sum(r * trials)",
        "sum(r * x / 10) / sum(r)",
        "sum(r * x) / (m * sum(r))",
    ],
    ("graders", "complete"): [
        f"ln(weight * {BELL} / (sd * sqrt(2 * pi)))",
        "ln(pi[k]) - ln(2 * pi * sigma^2) / 2 - ((x - mu) / sigma)^2 / 2",
        "ln(weight) - ln(sd) - (x² - 2 * x * mean + mean²) / (2 * sd²)",
    ],
    ("graders", "responsibility"): [
        "weight * phi((x - mean) / sd) / sd / sum(weight * f)",
        f"pi * {BELL} / sqrt(2 * pi * sd^2) / sum_j(pi_j * f_j(x_i))",
    ],
    ("graders", "update:weight"): [
        "pi_new = N_k / N",
        "π = sum_i(r_{ik}) / n",
        "sum(r) / sum(sum(r))",
    ],
    ("experts", "update:b"): [
        "sum(r * t * (y - a)) / sum(r * t^2)",
        "(sum(r) * sum(r*t*y) - sum(r*t) * sum(r*y)) / (sum(r) * sum(r*t^2) - sum(r*t)^2)",
    ],
    ("experts", "update:a"): ["sum(r * y) / sum(r) - b * sum(r * t) / sum(r)"],
    ("cure", "censored"): ["weight / e^(rate * c) / sum(weight * exp(-c * rate))"],
    ("graders", "slope:sd"): ["sum(r * ((x - mean)^2 - sd^2)) / sd^3"],
    ("graders", "update:sd"): [
        "sd = sqrt(sum(r * (x - mean)^2) / sum(r))",
        "sd^2 = sum(r * x^2) / sum(r) - mean^2",
        "var = sum(r * (x - mu)^2) / N_k",
        "sigma_k^new = sqrt(sum(r * (x - mu)^2) / (n * pi))",
        "σ = (sum(r * (x - sum(r * x) / sum(r))^2) / (n * weight))^0.5",
    ],
    ("apart", "update:sd"): ["sqrt(sum(r * (mean - x)^2) / sum(r))"],
    ("large", "complete"): ["ln(weight) + x * ln(lambda) - lambda - ln(x!)"],
    ("tied", "update:sd"): [
        "sqrt(sum(r * (x - mean)^2) / n)",
        "sqrt(sum(r * (x - mean)^2) / sum(r))",
        "sqrt(sum_k(sum_i(r * (x - mean)^2)) / n)",
        "sqrt(sum(r[1] * (x - mean[1])^2 + r[2] * (x - mean[2])^2) / n)",
    ],
    ("zeros", "complete:0"): ["ln(1 - p)", "ln((1 - p) * I(x == 0))"],
    ("zeros", "responsibility:1"): [
        "p * exp(-rate) / (p * exp(-rate) + 1 - p)",
        "1 - (1 - p) / (1 - p + p * e^-rate)",
        "p * rate^x * exp(-rate) / x! / (p * f[1] + (1 - p) * I(x == 0))",
    ],
    ("zeros", "update:rate"): ["sum(r * x) / sum(r)", "sum(x) / sum(r)", "sum(x) / (n * p)"],
    ("zeros", "update:p"): ["sum(r) / n", "sum(E(z)) / n", "sum(r * z) / n", "sum(r[1]) / n"],
    ("anglers", "update:rate"): ["sum(r * fish) / sum(r)", "sum(x) / sum(r[2])"],
    ("multiples", "update:rate"): ["sum(x) / (n + sum(2 * r[2] + 7 * r[3]))"],
    ("lifetimes", "expected"): ["c + 1 / rate", "(1 + lambda * c) / lambda", "4 + 1 / rate"],
    ("fourfold", "complete:0"): ["ln(1 - w) - ln(4 * sd) - x^2 / (32 * sd^2)"],
    ("lifetimes", "update:rate"): ["n / sum(E(x))"],
    ("capped", "update:sd"): [
        "sqrt(sum(E(x^2)) / n - mean^2)",
        "sqrt(sum((E[x] - mean)^2 + Var[x]) / n)",
    ],
    ("experts", "slope:h"): ["sum(t * (r - logistic(g + h * t)))"],
    ("network", "update:pwet"): ["sum(r * wet) / sum(r)", "sum(r * E(wet)) / sum(r)"],
}
WRONG = {
    ("geometric", "complete"): {
        "ln(p) + (x - 1) * ln(1 - p)": "weight is missing",
        "weight + ln(p) + (x - 1) * ln(1 - p)": "weight needs a logarithm",
        "weight * p * (1 - p)^(x - 1)": "Take its logarithm",
        "z * ln(weight * p * (1 - p)^(x - 1))": "no switch",
        "ln(weight) + ln(p) + x * ln(1 - p)": "All is right but the term",
        "ln(weight) + ln(p) - (x - 1) * ln(1 - p)": "One sign",
        "ln(weight) + (x - 1) * ln(1 - p)": "one term is missing",
        "ln(weight) + ln(p) + (x - 1) * ln(1 - p) + x": "a constant is not",
        "ln(weight[1]) + ln(p[1]) + (x - 1) * ln(1 - p[1])": "one component alone",
    },
    ("geometric", "responsibility"): {
        "f / sum(f)": "weights are missing",
        "weight * f / sum(f)": "weight is missing below",
        "weight * p * (1 - p)^(x - 1)": "must add up to 1",
        "7 * weight * f": "must add up to 1",
        "weight": "before anything is seen",
        "1 - weight * f / sum(weight * f)": "opposite",
        "weight * p * (1 - p)^x / sum(weight * p * (1 - p)^x)": "",
    },
    ("geometric", "slope:p"): {
        "sum(r) / p + sum(r * (x - 1)) / (1 - p)": "One sign",
        "sum(r) / p - sum(x - 1) / (1 - p)": "counts in full",
        "n / p - sum(r * (x - 1)) / (1 - p)": "counts every",
        "sum(r) - p * sum(r * x)": "",
        "2 * sum(r) / p - 2 * sum(r * (x - 1)) / (1 - p)": "2 times the answer",
    },
    ("geometric", "update:p"): {
        "p = sum(r) / sum(x)": "Below the line, every value counts in full",
        "p = n / sum(x)": "counts in full",
        "p = sum(r * x) / sum(r)": "upside down",
        "p = sum(r^2) / sum(r^2 * x)": "",
        "p = p": "not solved yet",
        "p = sum(r[1]) / sum(r[1] * x)": "one component alone",
        "p = sum(r) / sum(r * x) + 0.0001": "does not belong",
        "p = sum(r / x) / sum(r)": "",
        "p = 1 / 0": "depends on|no finite value",
    },
    ("geometric", "slope:weight"): {"sum(r) / weight": "constraint is lost"},
    ("geometric", "update:weight"): {"sum(r)": "constraint is lost", "1 / 2": ""},
    ("graders", "complete"): {
        "ln(weight) - ln(sd) - (x - mean)^2 / (2 * sd)": "sd where the variance",
        "ln(weight) - ln(sd^2) - (x - mean)^2 / (2 * sd^2)": "variance where the sd",
        "ln(weight) - ln(sd) - (x - mean)^2 / 2 * sd^2": "All is right but the term",
        "ln(weight) - ln(sd) - (x - mean)^2 / (2 * sd^2) + ln(2 * pi) / 2": "a constant is not",
    },
    ("graders", "responsibility"): {f"weight * {BELL} / sum(weight * {BELL})": "lost its 1 / sd"},
    ("graders", "slope:sd"): {
        "sum(r * ((x - mean)^2 / sd^4 - 1 / sd^2)) / 2": "along the variance"
    },
    ("graders", "update:sd"): {
        "sum(r * (x - mean)^2) / sum(r)": "That is the variance",
        "sqrt(sum(r * (x - mean)^2) / n)": "counts every",
        "sqrt(sum((x - mean)^2) / sum(r))": "Above the line",
        "sqrt(sum(r * (x - mean)^2) / (sum(r) - 1))": "unbiased",
    },
    ("experts", "update:b"): {"sum(r * (y - a)) / sum(r * t)": "only with a at the peak"},
    ("two-coins", "update:p"): {"sum(r * x) / (n * sum(r))": "", "sum(r * x)": ""},
    ("light-bulbs", "slope:weight"): {
        "sum(r) / weight - lambda": "multiplier is `eta`",
        "sum(r / weight - eta)": "not once for each row",
    },
    ("graders", "slope:mean"): {
        "sum(r * x) / sum(r)": "First give the slope",
        "sum(sum(r * (x - mean) / sd^2))": "drops out",
    },
    ("graders", "update:mean"): {"sum(r * x)": "That is a total"},
    ("cure", "censored"): {"weight * f / sum(weight * f)": "at the limit"},
    ("apart", "responsibility"): {"f / sum(f)": "weights are missing"},
    ("apart", "update:mean"): {"sum(r^2 * x) / sum(r^2)": ""},
    ("tied", "update:sd"): {"sqrt(sum(r[1] * (x - mean[1])^2) / sum(r[1]))": ""},
    ("zeros", "responsibility:1"): {
        "p": "before anything",
        "(1 - p) / (1 - p + p / e^rate)": "opp",
    },
    ("zeros", "update:rate"): {"sum(x) / n": "counts every", "sum(x) / (n - sum(r))": "other case"},
    ("zeros", "update:p"): {"sum(1 - r) / n": "opposite"},
    ("lifetimes", "expected"): {
        "5 + 1 / rate": "the term",
        "c": "only the limit",
        "1 / rate": "beyond the limit",
    },
    ("capped", "update:sd"): {"sqrt(sum((E(x) - mean)^2) / n)": "not enough"},
    ("gusts", "update:s"): {"sum(r * x^2) / (2 * sum(r))": "its square"},
}


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("x ~ Rayleigh(s)", r"Give its formula, as in Density\("),
        ("x ~ Density(t / s^2 * exp(-t^2 / (2 * s^2)), 0, inf)", "as a formula in x. Any other"),
    ],
)
def test_a_story_with_a_distribution_of_its_own_is_shown_the_way(line, advice):
    with pytest.raises(emstudio.InputError, match=advice):
        emstudio.fit(WAITS, model=line)


@pytest.mark.parametrize(("name", "key"), RIGHT)
def test_every_equal_form_passes(lines, name, key):
    line = lines(name)[key]
    for text in RIGHT[name, key]:
        assert line.verdict_on(text).is_right, f"{text}: {line.verdict_on(text).words}"


@pytest.mark.parametrize(("name", "key"), WRONG)
def test_a_wrong_form_fails_and_its_slip_is_named(lines, name, key):
    for text, slip in WRONG[name, key].items():
        verdict = lines(name)[key].judge(text)
        assert not verdict.is_right, text
        assert re.search(slip, verdict.words), f"{text}: {verdict.words}"


@pytest.mark.parametrize(
    ("name", "key", "text", "reason", "about"),
    [
        ("geometric", "update:weight", "sum(r) / lambda", "find the multiplier", "lambda"),
        ("geometric", "update:p", "sum(r_ik) / sum(r_ij * x)", "the rest has k", "r_ij"),
        ("geometric", "update:p", "weight = sum(r) / n", "left side is p", "weight "),
        ("geometric", "responsibility", "pi_k * f_k / sum(pi_k * f_j)", "the rest has k", "f_j"),
        ("geometric", "complete", "ln(weight * f)", "Write the density out", "f"),
        ("zeros", "complete:0", "ln(I(x = 0))", "write ==", "="),
        ("tied", "slope:sd", "sum(sum(r * x) / sd^3 - r)", "within another", "sum(r * x)"),
    ],
)
def test_what_cannot_be_judged_is_pointed_at(lines, name, key, text, reason, about):
    verdict = lines(name)[key].verdict_on(text)
    assert reason in markup.unmarked(verdict.words)
    assert text[slice(*verdict.span)] == about


def mutants(text):
    """Yield it with each sign, name or number swapped for another, and with each factor gone."""
    swaps = {"+": "-*", "-": "+", "*": "/+", "/": "*", "^": "*", "1": "2", "2": "13"}
    swaps |= {"r": ["1", "x", "(1 - r)"], "x": ["1", "r"], "sd": ["1", "mean"], "mean": ["0", "sd"]}
    for found in re.finditer(r"\w+|\S", text):
        for other in swaps.get(found[0], ()):
            yield text[: found.start()] + other + text[found.end() :]


@pytest.mark.parametrize("key", ["slope:mean", "slope:sd", "update:mean", "update:sd"])
def test_a_mutant_passes_only_if_it_has_the_values_that_scipy_finds(lines, key):
    rng, (kind, _, name) = np.random.default_rng(1), key.partition(":")
    x, r = rng.normal(3, 2, 30), rng.uniform(size=30)

    def q(theta):
        return r @ stats.norm.logpdf(x, theta[0], theta[1])

    at = ["mean", "sd"].index(name)
    peak = optimize.minimize(lambda it: -q(it), [1, 1], method="Nelder-Mead", tol=1e-12).x
    theta = peak if kind == "update" else np.array([2.2, 1.7])
    right = peak[at] if kind == "update" else optimize.approx_fprime(theta, q, 1e-7)[at]
    names = {"x": x, "r": r, "sqrt": np.sqrt, "sum": lambda it: (it + 0 * x).sum()}
    names |= {"mean": theta[0], "sd": theta[1]} | ({name: 0.9} if kind == "update" else {})
    line, tried = lines("graders")[key], 0
    for text in [answer := line.answer.rpartition("=")[2].strip(), *mutants(answer)]:
        with np.errstate(all="ignore"):
            is_right = np.isclose(eval(text.replace("^", "**"), names), right, 1e-5)
        assert line.verdict_on(text).is_right == is_right, text
        tried += 1
    assert tried > 10


def test_a_censored_value_is_shared_out_by_scipy_s_chance_of_its_span(lines):
    names = {"exp": np.exp, "sum": np.sum, "weight": np.array([0.3, 0.7]), "c": 3}
    names["rate"] = np.array([2, 0.4])
    joint = names["weight"] * stats.expon.sf(3, scale=1 / names["rate"])
    assert eval(lines("cure")["censored"].answer, names) == pytest.approx(joint / joint.sum())


def test_the_expected_value_of_a_censored_normal_is_scipy_s(lines):
    names = {"phi": stats.norm.pdf, "Phi": stats.norm.cdf, "mean": 1.5, "sd": 2, "c": 3}
    law = stats.norm(1.5, 2)
    expected = integrate.quad(lambda x: x * law.pdf(x), 3, 40)[0] / law.sf(3)
    assert eval(lines("capped")["expected"].answer, names) == pytest.approx(expected)


@pytest.mark.parametrize("name", [*examples.CASES, "light-bulbs", "large", "signed", "twice"])
def test_no_line_is_left_out(lines, name):
    own = lines(name)
    subject = next(iter(own.values())).subject
    kinds = {key.partition(":")[0] for key in own}
    assert {"complete", "slope", "update"} <= kinds
    assert ("responsibility" in kinds) == bool(subject.unsure)
    assert {f"slope:{name}" for name, _ in subject.free} <= own.keys()


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("sum(r * x) / 2 * p", r"\frac{\Sigma_{i}r_{ik}x_{i}}{2}p_{k}"),
        ("sum(r) * (1 - p)^2", r"(\Sigma_{i}r_{ik})(1-p_{k})^{2}"),
        ("n - (p - 1) * 2 * 3", r"n-\;(p_{k}-1)\cdot2\cdot3"),
        ("sum(r[2] * (x - 1", r"\Sigma_{i}r_{i2}(x_{i}-1)"),
        ("sum(r) / sum(sum(r))", r"\frac{\Sigma_{i}r_{ik}}{\Sigma_{i}\Sigma_{j}r_{ij}}"),
        ("sum(r) / wait", r"\Sigma_{i}r_{ik}\;\dots"),
    ],
)
def test_a_formula_is_typeset_as_it_was_understood(lines, text, formula):
    shown = lines("geometric")["update:p"].typeset(text).replace(SMALL_SUM, r"\Sigma")
    assert re.sub(r"\s|\\,|\$", "", shown) == "p_{k}=" + formula


@pytest.mark.parametrize(
    "text",
    [
        "",
        "=",
        "p ==",
        "sum(",
        "sum()",
        "(" * 99,
        "9^9^9^9",
        "x" * 999,
        "$`\\{[#",
        "sum(r)[1]",
        "E(x)",
    ],
)
def test_nonsense_is_neither_right_nor_a_crash(lines, text):
    for line in lines("geometric").values():
        assert not line.verdict_on(text).is_right
        for formula in markup.formulas_in(f"{line.typeset(text)}\n\n{line.verdict_on(text).words}"):
            tex.check(formula)


@pytest.mark.parametrize("name", ["multiples", "fourfold", "zeros", "outliers"])
def test_an_e_step_can_be_built_from_the_lines_on_the_board(lines, name):
    own = lines(name)
    terms = {key[9:]: it.answer for key, it in own.items() if key.startswith("complete:")}
    joints = {case: f"exp({it.replace(' + const', '')})" for case, it in terms.items()}
    key = next(it for it in own if it.startswith("responsibility:"))
    assert own[key].verdict_on(f"{joints[key[15:]]} / ({' + '.join(joints.values())})").is_right
