"""How a derivation reads, in the app and as LaTeX."""

import re
import shutil
import subprocess
from dataclasses import replace

import pytest

import emstudio
from emstudio.cli import main
from emstudio.engine.run import history_of
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.core.symbols import in_tex
from emstudio.explain.derivation.document import TOO_DEEP, pieces_of
from emstudio.explain.derivation.latex import latex_for
from emstudio.explain.derivation.letters import upright
from emstudio.explain.derivation.registry import derivation_for
from emstudio.explain.text import tex
from emstudio.explain.text.dialect import SMALL_SUM
from emstudio.scenarios.scenario import scenario_of
from tests.explain.derivation.models import snapshot_of, write_table


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return write_table(tmp_path_factory.mktemp("derivation") / "table.csv")


def bare(formula):
    return re.sub(r"\\,|\s", "", in_tex(formula).replace(SMALL_SUM, "Σ"))


def test_a_geometric_mixture_reads_as_in_a_textbook(table):
    complete, e_step, _, slope, update = derivation_for(snapshot_of("geometric", table)).steps()
    assert bare(*complete.formulas) == (
        r"\ell_{c}=\sum_{i}\sum_{k}z_{ik}[\ln\pi_{k}+\lnp_{k}+(x_{i}-1)\ln(1-p_{k})]"
    )
    assert bare(*e_step.formulas).endswith(r"\propto\pi_{k}p_{k}(1-p_{k})^{x_{i}-1}")
    assert bare(*slope.formulas).endswith(
        r"=\frac{Σ_{i}r_{ik}}{p_{k}}-\frac{Σ_{i}r_{ik}(x_{i}-1)}{1-p_{k}}=0"
    )
    assert bare(*update.formulas) == r"p_{k}=\frac{Σ_{i}r_{ik}}{Σ_{i}r_{ik}x_{i}}"


def test_a_square_stays_whole_and_constants_go_in_words(table):
    derivation = derivation_for(snapshot_of("gaussian", table))
    for step in (derivation.q, derivation.parameters[1].slope, derivation.parameters[1].update):
        assert r"(x_{i}-\mu_{k})^{2}" in bare(*step.formulas)
    assert r"2\pi" not in bare(*derivation.complete.formulas)
    assert "Constants are left out" in derivation.complete.words
    assert re.findall(r"\$(.*?)\$", bare(derivation.statistics)) == [
        "Σ_{i}r_{ik}" + it for it in ("", "x_{i}", "x_{i}^{2}")
    ]


def e_step_of(name, table):
    formulas = derivation_for(snapshot_of(name, table)).e_step.formulas
    assert not any(TOO_DEEP in pieces_of(it) for it in formulas)
    return [bare(it).split(r"\propto")[-1] for it in formulas]


def test_a_binomial_in_a_case_has_its_coefficient_and_no_indicator(table):
    _, binomial = e_step_of("zero-binomial", table)
    assert binomial.startswith(r"\pi_{2}\binom{\text{tries}_{i}}{\text{count}_{i}}p^")
    assert r"\mathrm{I}" not in binomial


def test_known_arguments_stand_in_the_density_as_they_were_typed(table):
    assert (
        e_step_of("known", table)[1] == r"p\cdot0.75^{\text{yes}_{i}}\cdot0.25^{1-\text{yes}_{i}}"
    )
    narrow, wide = e_step_of("wider", table)
    assert r"{2\cdot0.7^{2}}" in narrow
    assert r"\frac{1}{3s" in wide


def test_the_number_pi_cancels_or_is_told_from_the_weights(table):
    assert not any(r"2\pi" in it for it in e_step_of("wider", table))
    assert "3.14" not in derivation_for(snapshot_of("wider", table)).e_step.words
    assert "3.14" in derivation_for(snapshot_of("unlike", table)).e_step.words


def test_a_censored_exponential_and_a_censored_normal_have_their_means_in_closed_form(table):
    assert e_step_of("censored-mixture", table)[-1] == (
        r"\mathrm{E}_{k}[\text{limited}_{i}]=c+\theta_{k}"
    )
    assert e_step_of("censored-line", table)[-1] == (
        r"\mathrm{E}[\text{limited}_{i}]=\beta_{0}+\beta_{1}t_{i}"
        r"+\sigma\frac{\phi(A)-\phi(B)}{\Phi(B)-\Phi(A)}"
    )


def test_a_product_breaks_only_at_a_dot(table):
    (formula,) = derivation_for(snapshot_of("classes", table)).e_step.formulas
    assert [it.split()[0] for it in pieces_of(formula)[1:]] == [r"\propto", r"\cdot"]


def test_it_says_what_has_no_closed_form_and_no_statistics(table):
    derivation = derivation_for(snapshot_of("weibull", table))
    assert "numerically" in derivation.parameters[0].update.words
    assert derivation.statistics.startswith("No sufficient statistics are found")


def derivation_of(model, table, **options):
    run = emstudio.fit(table, model=model, iterations=1, seed=1, **options)
    return derivation_for(Snapshot(scenario_of(run), history_of(run), None, 2))


@pytest.mark.parametrize(
    ("model", "options", "sums"),
    [
        ("z ~ Bernoulli(w); count ~ Poisson(b + s * z)", {}, ["r_{ik}", "r_{ik}count_{i}"]),
        ("z ~ Bernoulli(0.5); y ~ Laplace(z, b)", {}, ["r_{ik}", "r_{ik}|y_{i}-k|"]),
        ("count ~ Poisson(b + s)", {"fix": ["s"]}, ["n", "count_{i}"]),
        (
            "yes ~ Bernoulli(0.5); y ~ Normal(a + b * yes, 1)",
            {},
            ["I(yes_{i}=k)", "I(yes_{i}=k)y_{i}"],
        ),
    ],
)
def test_only_data_stands_in_the_way_of_sufficient_statistics(model, options, sums, table):
    words = bare(derivation_of(model, table, **options).statistics)
    words = re.sub(r"\\(?:text|mathrm)\{(\w+)\}|Σ_\{i\}|\\left|\\right", r"\1", words)
    assert re.findall(r"\$(.*?)\$", words) == sums


def test_a_value_that_the_guard_holds_is_not_passed_off_as_the_formulas():
    start = {"mean": [2, 50], "sd": [1, 0.5]}
    run = emstudio.fit([1.0, 2.0, 3.5, 50.0], start=start, iterations=1)
    snapshot = Snapshot(scenario_of(run), history_of(run), None, 2)
    free, held = derivation_for(snapshot).parameters[1].update.worked
    assert ("formula gives" in free.formula, "formula gives" in held.formula) == (False, True)


def test_the_step_just_taken_is_lit_and_no_number_comes_early(table):
    shown = [derivation_for(snapshot_of("geometric", table, at)) for at in range(3)]
    assert [it.lit for it in shown] == [None, 2, 5]
    assert [len(it.parameters[0].update.worked) for it in shown] == [0, 0, 2]


@pytest.mark.parametrize("name", [r"\input{x}", "a_b^c", "50% & $1 #2", "@mu", "}{"])
def test_a_name_is_never_a_command(name):
    written = in_tex(upright(name))
    tex.check(written)
    assert set(re.findall(r"\\([A-Za-z]+)", written)) <= {"text", "backslash", "wedge"}


def test_a_formula_that_is_too_deep_leaves_the_rest_readable():
    assert pieces_of("a = b\n\\cdot " + r"\frac{1}{" * 15 + "x" + "}" * 15) == ["a = b", TOO_DEEP]


def test_the_command_line_writes_latex_and_spares_an_edited_file(tmp_path):
    path = tmp_path / "em.tex"
    options = ["export", "two-coins", "--position", "2", "-o", str(path)]
    assert main([*options, "--view", "fit"]) == 2
    assert main([*options, "--view", "derivation"]) == 0
    assert "In iteration 1:" in path.read_text("utf-8")
    assert main(options) == 2


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles_whatever_the_names(table, tmp_path):
    snapshot = snapshot_of("odd-names", table)
    scenario = replace(snapshot.scenario, title=r"μ, 数 and \input{missing} ^^5c")
    (tmp_path / "em.tex").write_bytes(latex_for(replace(snapshot, scenario=scenario)))
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "em.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    assert done.returncode == 0, done.stdout


def test_a_bernoulli_variable_that_is_a_number_is_written_out(table):
    update = derivation_for(snapshot_of("mirrored", table)).parameters[0].update
    assert bare(*update.formulas) == r"m=\frac{Σ_{i}r_{i1}y_{i}-Σ_{i}r_{i0}y_{i}}{n}"
    assert "}{40}" in update.worked[0].formula


@pytest.mark.parametrize(
    ("law", "logarithm"), [("Beta(a, 1)", r"\lnx_{i}"), ("Beta(1.0, a)", r"\ln(1-x_{i})")]
)
def test_gamma_functions_one_step_apart_cancel(law, logarithm):
    update = derivation_of(f"x ~ {law}", [0.2, 0.5, 0.8]).parameters[0].update
    assert bare(*update.formulas) == rf"a=\frac{{n}}{{{{-}}Σ_{{i}}{logarithm}}}"
    assert update.worked[0].formula.endswith("= 1.188")  # 3 / −ln 0.08


def test_like_terms_are_collected(tmp_path):
    lines = (f"{it} | z = 0 ~ Bernoulli(e); {it} | z = 1 ~ Bernoulli(1 - e)" for it in "AB")
    (data := tmp_path / "raters.csv").write_text("A,B\n0,0\n1,1\n1,0\n0,0", encoding="utf-8")
    slope = derivation_of("; ".join(["z ~ Bernoulli(0.3)", *lines]), data).parameters[0].slope
    yes, no = "(A_{i}+B_{i})", "(2-A_{i}-B_{i})"
    assert bare(*slope.formulas).partition("=")[2] == (
        r"\frac{Σ_{i}r_{i0}YES+Σ_{i}r_{i1}NO}{e}-\frac{Σ_{i}r_{i0}NO+Σ_{i}r_{i1}YES}{1-e}=0"
    ).replace("YES", yes).replace("NO", no)


@pytest.mark.parametrize("rest", ["(1 - p) / 2", "0.5 * (1 - p)"])
def test_a_constant_factor_leaves_a_logarithm(rest, table):
    q = derivation_of(f"level ~ Categorical(p, {rest}, {rest})", table).q
    assert bare(*q.formulas).count(r"\ln(1-p)") == 2
