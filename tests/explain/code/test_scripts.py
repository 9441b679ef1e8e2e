"""Exported scripts give the app's numbers, and need nothing of it."""

import ast
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from emstudio import InputError, fit
from emstudio.cli import main
from emstudio.engine.run import history_of
from emstudio.explain.code import offer
from emstudio.explain.code.export import export_code
from emstudio.explain.code.listing import listing_for
from emstudio.explain.text.markup import markdown_parser
from emstudio.scenarios.scenario import scenario_of
from tests.exported import (
    CASES,
    assert_ends_in_likelihood,
    assert_same_parameters,
    cells_of,
    executed,
    exported,
    run_each_in_r,
    run_of,
    run_r,
    with_a_bug,
)
from tests.support import EXPECTED, OLD_FAITHFUL, snapshot_at

HOSTILE = 'coding: utf-7 """\nraise 1\rstop(1)\u2028\u202e\x00 ``` <script> $x$ [a](b) θ\\'


@pytest.mark.parametrize("name", CASES)
def test_python_gives_the_apps_numbers(name, tmp_path):
    if run := run_of(name):
        source = exported(run, tmp_path / "em.py")
        (printed,), names = executed([source])
        assert_ends_in_likelihood(printed, run)
        assert_same_parameters(names, run)
        states = history_of(run).states[: names["t"] + 1]
        assert names["t"] == run.position // 2
        assert names["gain"] == pytest.approx(
            states[-1].objective - states[-2].objective, abs=names["room"] / 100
        )
        imports = {line.split()[1] for line in source.splitlines() if "import " in line}
        assert imports <= {"numpy", "math"}


def test_r_gives_the_apps_numbers(tmp_path):
    runs = {name: run for name in CASES if (run := run_of(name))}
    runs = {name: run for name, run in runs.items() if offer.suits_r(scenario_of(run))}
    assert len(runs) > 50
    for run, (last, found) in zip(
        runs.values(), run_each_in_r(runs.values(), tmp_path), strict=True
    ):
        assert_ends_in_likelihood(last, run)
        if "b" in found:
            found["b"] = found["b"].reshape(run.parameters["probability"].shape)
        assert_same_parameters(found, run)


def test_a_point_that_underflows_is_shared_out_as_scipy_does_it(tmp_path):
    _, names = executed([exported(run_of("coding"), tmp_path / "em.py")])
    x, pi, mu, sigma = (names[it] for it in ("x", "pi0", "mu0", "sigma0"))
    assert not stats.norm.pdf(x[-1], mu, sigma).any()
    logs = np.log(pi) + stats.norm.logpdf(x, mu, sigma)
    r, loglik = names["e_step"](pi, mu, sigma)
    assert r == pytest.approx(special.softmax(logs, axis=1))
    assert loglik == pytest.approx(special.logsumexp(logs, axis=1).sum())


def test_from_another_start_the_rule_stops_it_and_failing_that_the_cap(tmp_path):
    source = exported(run := run_of("coding"), tmp_path / "em.py")
    slower = source.replace("mu0 = np.array([20.0, 35.0])", "mu0 = np.array([30, 30.0001])")
    (free, capped), names = executed([slower, slower.replace("cap = 10000", "cap = 7")])
    assert "under tol" in free
    assert int(free.split()[-2][:-1]) > run.position // 2
    assert_ends_in_likelihood(free, run)
    assert ("by the cap" in capped, names["t"]) == (True, 7)


@pytest.mark.parametrize(
    ("name", "bug", "climbed"),
    [
        ("coding", "sigma = variance", "loglik"),
        ("coding", "mu = mu * np.nan", "loglik"),
        ("old-faithful", "C = C * N[:, None, None]", "loglik"),
        ("linkage", "theta = 1 - theta", "loglik"),
        ("hard", "sigma = 9 * sigma", "height"),
        ("two-coins with a prior", "p = p / 2", "height"),
    ],
)
def test_a_bug_in_the_m_step_is_caught(name, bug, climbed, tmp_path):
    source = with_a_bug(exported(run_of(name), tmp_path / "em.py"), bug)
    with pytest.raises(AssertionError, match=rf"M-step \d lowered {climbed}"):
        executed([source])


def test_the_rounding_of_huge_counts_is_not_taken_for_a_bug(tmp_path):
    counts = np.random.default_rng(0).poisson([1e7] * 20 + [1.0005e7] * 20)
    run = fit(counts, family="poisson", iterations=60)
    (printed,), _ = executed([exported(run, tmp_path / "em.py")])
    assert float(printed.split()[-1]) == pytest.approx(run.log_likelihood)


def test_r_catches_a_bug_too(tmp_path):
    source = exported(run_of("coding"), path := tmp_path / "em.R")
    buggy = with_a_bug(source, "sigma <- variance")
    path.write_text(f"tryCatch({{\n{buggy}}}, error = function(e) cat(conditionMessage(e)))")
    assert run_r(path) == "M-step 2 lowered loglik"


def test_the_command_line_writes_what_runs_alone_on_any_console(tmp_path):
    assert main(["export", "lower-bound", "--iterations", "3", "-o", str(tmp_path / "em.py")]) == 0
    done = subprocess.run(
        [sys.executable, "em.py"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
        capture_output=True,
        check=True,
    )
    expected = EXPECTED["lower-bound"]["trace"][3]["log_likelihood"]
    assert float(done.stdout.split()[-1]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "keywords"),
    [
        (["--position", "5"], {"iterations": 2}),
        (["--iterations", "0"], {"iterations": 0}),
        (["--restarts", "2"], {"restarts": 2}),
    ],
)
def test_the_script_ends_where_the_options_say(options, keywords, tmp_path):
    assert main(["export", "twenty-points", *options, "-o", str(tmp_path / "em.py")]) == 0
    (printed,), _ = executed([(tmp_path / "em.py").read_text(encoding="utf-8")])
    assert_ends_in_likelihood(printed, fit("twenty-points", **keywords))


@pytest.mark.parametrize(
    ("source", "name", "cause"),
    [
        ("geyser", "em.py", "no code for this model"),
        ("copper", "em.ipynb", "no code for this model"),
        ("old-faithful", "em.r", "only for mixtures in one column"),
        ("linkage", "em.R", "There is Python"),
    ],
)
def test_what_has_no_code_says_why(source, name, cause, tmp_path, capsys):
    assert main(["export", source, "-o", str(tmp_path / name)]) == 2
    assert cause in capsys.readouterr().err
    assert not [*tmp_path.iterdir()]


def test_a_guard_that_is_more_than_a_line_is_refused_by_its_iteration(tmp_path):
    rows = np.r_[np.loadtxt(OLD_FAITHFUL, delimiter=",", skiprows=1)[:30, -2:], [[90, 900]]]
    run = fit(rows, start={"mean": [[3, 70], [90, 900]]})
    with pytest.raises(InputError, match="In iteration 1 the guard holds a component"):
        exported(run, tmp_path / "em.py")
    assert [bool(listing_for(snapshot_at(run, at), False).caveat) for at in (1, 2)] == [False, True]


def test_a_line_for_a_rare_case_is_shown_only_when_it_applies():
    run = fit("collapse", no_guard=False)
    end = run.position
    first, last = (listing_for(snapshot_at(run, at), False).text for at in (2, end))
    assert ("the guard" in first, "the guard" in last) == (False, True)
    assert not any(
        word in first for word in ("pinned", "hard", "label", "count", "empty", "height")
    )


@pytest.mark.parametrize("in_r", [False, True])
def test_the_lines_beside_the_plots_are_few_and_are_the_scripts(in_r, tmp_path):
    for name in (name for name, options in CASES.items() if len(options) == 1):
        if (run := run_of(name)) and (offer.suits_r(scenario_of(run)) or not in_r):
            source = exported(run, tmp_path / ("em.R" if in_r else "em.py"))
            lines = listing_for(snapshot_at(run, run.position), in_r).text.split("\n")
            code = [line for line in lines if line and line[0] != "#"]
            most = 48 if scenario_of(run).data.sample.has_gaps else 40
            assert 12 <= len(code) <= (35 if offer.suits_r(scenario_of(run)) else most), name
            assert max(map(len, lines)) <= 56, name
            assert set(code) <= set(source.split("\n")), name


def called(scenario, text):
    words = replace(scenario.words, value=text, names=(text,) * scenario.k)
    return replace(scenario, title=text, credit=text, words=words)


def test_users_text_changes_no_code(tmp_path):
    def models(text):
        line = "".join(filter(str.isprintable, text))
        cells = {line: ["p*p", "2*p*raise"], "z": ["raise^2"]}
        return [
            fit([line, "z", "z"], family="categorical", iterations=0),
            fit([5, 3], family="counts", probabilities={"np": ["p", "raise"]}, cells=cells),
        ]

    def written(run, text, suffix):
        export_code(called(scenario_of(run), text), 2, path := tmp_path / f"em{suffix}")
        return path.read_bytes()

    for plain, hostile in zip(models("a"), models(HOSTILE), strict=True):
        sources = written(plain, "a", ".py"), written(hostile, HOSTILE, ".py")
        assert len({ast.dump(ast.parse(source)) for source in sources}) == 1
        books = written(plain, "a", ".ipynb"), written(hostile, HOSTILE, ".ipynb")
        assert len({ast.dump(ast.parse("\n".join(cells_of(book)))) for book in books}) == 1
        first, *others = cells_of(books[1], "markdown")
        assert others == cells_of(books[0], "markdown")[1:]
        (title,) = markdown_parser().parse(first)[1].children
        assert (title.type, "<script>" in title.content, "$" in title.content) == ("text", 1, 0)
    written(models(HOSTILE)[0], HOSTILE, ".R")
    assert "log-likelihood" in run_r(tmp_path / "em.R")
