"""The Python, the R and the notebook of a typed model give scipy's numbers, or else the app's."""

import ast
import csv
import re
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

from emstudio import InputError, fit
from emstudio.explain.code.listing import listing_for
from emstudio.explain.kinds.typed.code_names import Identifiers
from emstudio.explain.kinds.typed.code_supports import support_of
from emstudio.models.typed.distributions import DISTRIBUTIONS, FINITE, OWN
from emstudio.models.typed.graph import graph_of
from emstudio.scenarios.scenario import scenario_of
from tests.exported import (
    assert_ends_in_likelihood,
    cells_of,
    executed,
    exported,
    run_each_in_r,
    with_a_bug,
)
from tests.models.typed import examples
from tests.support import snapshot_at

RNG = np.random.default_rng(1)
HIGH, T, G = RNG.random(40) < 0.4, RNG.normal(size=40).round(2), RNG.integers(1, 4, 40)
X, COUNTS = (RNG.normal(size=40) + 4 * HIGH).round(2), RNG.poisson(2 + 6 * HIGH)
Z = "z ~ Categorical(w); "
ODD = 'a "b" \\ $x$ \' """'


def beyond(values, low, high):
    return [f">{high}" if it > high else f"<{low}" if it < low else it for it in values]


def with_blanks(values, every):
    return ["" if at % every == 1 else it for at, it in enumerate(values)]


OWN_CASES = {
    "medians and pins": (Z + "x ~ Laplace(m[z], s[z])", {"x": X}, {"k": 3, "fix": ["w:1", "s:2"]}),
    "angles": (
        Z + "x ~ VonMises(m[z], k[z])",
        {"x": RNG.vonmises(3.5 * HIGH, 4)},
        {"start": {"m": [0, 4], "k": [1, 1]}, "fix": "k:1"},
    ),
    "censored lines": (Z + "y ~ Normal(a[z] + b * t, sd)", {"y": beyond(X + T, -1, 5), "t": T}, {}),
    "censored counts": (
        Z + "x | z = 1 ~ Point(0); x ~ Poisson(r * 2^(1 - z))",
        {"x": beyond(COUNTS * (G > 1), 0, 8)},
        {"k": 3},
    ),
    "an atom in a span": (
        Z + "x | z = 1 ~ Point(0); x | z = 2 ~ LogNormal(m, s)",
        {"x": [*abs(X) * (G > 1), "<1", ">5"]},
        {},
    ),
    "a table of three axes": (
        Z + "a ~ Categorical(p[z]); b ~ Categorical(q[z, a]); x ~ Normal(m[z], 1)",
        {"a": with_blanks(G, 5), "b": 1 + (T > 0), "x": with_blanks(X, 7)},
        {},
    ),
    "guarded and empty": (
        Z + "x ~ Normal(m[z], s[z])",
        {"x": [*X, 30]},
        {"start": {"m": [2, 30, 900], "s": [1, 1, 1]}},
    ),
    "a chance of 0": (
        Z + "x ~ Binomial(n, p[z])",
        {"x": G * HIGH, "n": G + 2},
        {"start": {"p": [0, 0.4]}},
    ),
    "awkward names": (
        f"`if` ~ Categorical(lambda)  # raise\n`{ODD}` ~ Normal(np[`if`] + r * e + np0 * theta, σ)",
        {ODD: X, "e": T, "theta": G},
        {},
    ),
}
NAMES = [*examples.CASES, *OWN_CASES]


def fitted(folder, model, columns, options):
    with (path := folder / "data.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])
    return fit(path, model=model, iterations=2, **options)


@pytest.fixture(scope="module")
def case_of(tmp_path_factory):
    """Gives a run, and the parameters that its code must end at, by their identifiers."""

    @cache
    def case(name):
        if name in OWN_CASES:
            run = fitted(tmp_path_factory.mktemp("typed"), *OWN_CASES[name])
            expected = run.parameters
        elif "first" in (known := examples.CASES[name]):
            run, expected = examples.fitted(name, iterations=1), known["first"]["parameters"]
        else:
            run, expected = examples.fitted(name, tol=1e-11), known["peak"]["parameters"]
        names = Identifiers(scenario_of(run).model.graph)
        return run, {names[key]: np.ravel(values) for key, values in expected.items()}

    return case


def assert_agrees(found, expected):
    for name, values in expected.items():
        assert_allclose(np.ravel(found[name]), values, 1e-6, 2e-6, err_msg=name)


@pytest.mark.parametrize("name", NAMES)
def test_python(name, case_of, tmp_path):
    run, expected = case_of(name)
    (printed,), found = executed([exported(run, tmp_path / "em.py")])
    assert_agrees(found, expected)
    assert_ends_in_likelihood(printed, run)


def test_r(case_of, tmp_path):
    cases = [*map(case_of, NAMES)]
    results = run_each_in_r([run for run, _ in cases], tmp_path)
    for (run, expected), (last, found) in zip(cases, results, strict=True):
        assert_agrees(found, expected)
        assert_ends_in_likelihood(last, run)


@pytest.mark.parametrize("name", ["experts", "network", "censored lines", "awkward names"])
def test_a_notebooks_solution_passes_its_checks(name, case_of, tmp_path):
    cells = cells_of(exported(case_of(name)[0], tmp_path / "em.ipynb"))
    printed, _ = executed([*cells, "check.run(solved_e_step, solved_m_step)"])
    assert "e_step is not written yet" in "".join(printed[:-1])
    assert "You have written EM" in printed[-1]


def test_a_far_point_passes_and_a_bug_does_not(tmp_path):
    start = {"m": [0, 4], "s": [1, 1]}
    run = fitted(tmp_path, Z + "x ~ Normal(m[z], s[z])", {"x": [*X, 50]}, {"start": start})
    source = exported(run, tmp_path / "em.py")
    assert_ends_in_likelihood(
        executed([source])[0][0], fit([*X, 50], start={"mean": [0, 4], "sd": [1, 1]}, iterations=2)
    )
    with pytest.raises(AssertionError, match="M-step 1 lowered loglik"):
        executed([with_a_bug(source, "s = s / 100")])


def test_only_what_has_no_closed_form_is_searched_for():
    lines = listing_for(snapshot_at(examples.fitted("experts", iterations=1), 2), False).text
    assert re.findall(r"(\w.*) = (?:maximise|solve_linear)", lines) == ["a, b", "g, h"]
    assert "sd = sqrt(" in lines


def test_a_title_is_only_a_literal_in_a_comment(case_of, tmp_path):
    source = exported(case_of("awkward names")[0], tmp_path / "em.py")
    assert source.isascii()
    assert "raise" not in source
    assert ast.literal_eval(re.search("# variable: (.*)", source)[1]) == ODD


@pytest.mark.parametrize("name", ["spread-counts", "a table of three axes", "censored lines"])
def test_no_name_of_the_users_can_replace_one_of_the_programs(name, case_of, tmp_path):
    _, found = executed([exported(case_of(name)[0], tmp_path / "em.py")])
    for word in (it for it, value in found.items() if callable(value) or it in ("np", "optimize")):
        graph = graph_of(f"x ~ Poisson({word})", ("x",), (), 1)
        assert Identifiers(graph)[word] == f"{word}_"


def test_the_supports_are_those_of_the_fit():
    values = np.arange(-7, 8, 0.5)
    for name, law in DISTRIBUTIONS.items():
        if law not in (*FINITE, *OWN):
            given = {"Uniform": "1, 4", "Binomial": "3, 0.5"}.get(
                name, ", ".join(["0.5"] * len(law.places))
            )
            term = graph_of(f"x ~ {name}({given}); y ~ Poisson(a)", ("x", "y"), (), 1).terms[0]
            low, high, has_ends = map(float, support_of(term))
            inside = (low < values) & (values < high) | bool(has_ends) & np.isin(
                values, [low, high]
            )
            inside &= (values % 1 == 0) | (not law.is_discrete or name == "Point")
            assert (inside == law.allows(values, *map(float, term.limits))).all(), name


@pytest.mark.parametrize(
    ("model", "columns", "cause"),
    [
        ("y ~ Laplace(a + b * t, s)", {"y": X, "t": T}, "a, b, s ends on a Q that has corners"),
        (Z + "y ~ Normal(a[g] + b[z], s)", {"y": X, "g": G}, "a, b ends at a limit or on a ridge"),
        ("x ~ Laplace(m, 1)", {"x": [1, 2, 3, 4, 5, ">1"]}, "their density has a corner"),
    ],
)
def test_what_would_give_other_numbers_is_refused(model, columns, cause, tmp_path):
    run = fitted(tmp_path, model, columns, {})
    with pytest.raises(InputError, match=f"In iteration 1 .*{cause}"):
        exported(run, tmp_path / "em.py")
    assert cause in listing_for(snapshot_at(run, 2), True).caveat
    assert not (tmp_path / "em.py").exists()
