"""Running exported code, and the scenarios to try it on."""

import contextlib
import io
import json
import os
import re
import shutil
import subprocess
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

from emstudio import fit
from emstudio.engine.run import history_of
from emstudio.explain.code import offer
from emstudio.explain.code.export import export_code
from emstudio.scenarios.scenario import scenario_of
from tests import gaps, own_counts
from tests.support import EXAMPLES, OLD_FAITHFUL, PARAMETERS, random_problem

LETTERS = {
    **{"weight": "pi", "mean": "mu", "sd": "sigma", "covariance": "C", "p": "p", "rate": "lam"},
    **{"shape": "alpha", "scale": "s", "probability": "b"},
}


def variants():
    """Keywords for `fit`: pins, tying, forms, hard assignment, labels and wild numbers."""
    rng = np.random.default_rng(0)
    x = np.r_[rng.normal(0, 1, 30), rng.normal(4, 1, 30)].round(3)
    told = np.where(np.arange(60) % 7, np.nan, 1 + (np.arange(60) >= 30))
    words, far = rng.choice([*"abc"], (40, 3)), {"mean": [0, 4, 900], "sd": [1, 1, 1]}
    plane = {"source": OLD_FAITHFUL, "column": ["eruptions", "waiting"], "k": 3}
    lost = {"mean": [[2, 50], [4, 80], [900, 900]]}
    coins = {"family": "binomial", "k": 2}
    cases = {
        **{
            f"{form} covariance": {**plane, "covariance": form, "fix": "mean:2"}
            for form in ("tied", "diagonal", "spherical")
        },
        "pinned covariance": {**plane, "fix": ["covariance:1", "weight:3"]},
        "k-means": {**plane, "covariance": "spherical", "hard": True, "fix": ["covariance"]},
        "lost in the plane": {**plane, "start": lost},
        "far in the plane": {**plane, "k": 2, "start": {"mean": [[200, 50], [201, 50]]}},
        "tied sd": {"source": x, "k": 3, "covariance": "tied"},
        "tied and pinned": {"source": x, "covariance": "tied", "fix": "sd"},
        "standardised": {"source": x, "standardise": True},
        "labels": {"source": x, "labels": told},
        "labels and an outlier": {"source": np.r_[x[:-1], 300], "labels": told, "fix": "sd"},
        "hard": {"source": x, "hard": True},
        "hard and empty": {"source": x, "hard": True, "start": far},
        "empty": {"source": x, "start": far},
        "hard tie": {"source": [1, 2, 5, 8, 9], "hard": True, "start": {"mean": [3, 7]}},
        "guarded": {"source": "collapse", "no_guard": False},
        "guarded rate": {"source": [0, 0, 0, 1, 2, 3, 9], "family": "exponential"},
        "far from 0": {"source": x + 1e6},
        "many trials": {**coins, "source": [900, 1010, 1030, 950, 0], "trials": 2000},
        "one row": {**coins, "source": [3], "trials": 10, "start": {"p": [0.2, 0.6]}},
        "large counts": {"source": rng.poisson([400] * 9 + [460] * 9), "family": "poisson"},
        "sharp gamma": {"source": x + 100, "family": "gamma"},
        "one column of symbols": {"source": words[:, 0], "family": "categorical", "k": 3},
        "pinned symbols": {"source": words, "family": "categorical", "fix": "probability:2"},
        "pinned symbol": {"source": words[:, 0], "family": "categorical", "fix": "probability:2"},
        "many symbols": {"source": rng.integers(0, 4, (12, 250)), "family": "categorical"},
        "long column": {"source": rng.normal(size=2500)},
        "many reads": own_counts.many_reads(40, 50)[0],
        "pinned theta": {"source": "linkage", "fix": "theta"},
        "pinned allele": {"source": "blood-groups", "fix": "frequency:2"},
    }
    for name in ("collapse", "two-coins", "widows", "few-labels", "candy", "linkage", "moths"):
        cases[f"{name} with a prior"] = {"source": name, "prior": 1.5}
    for name in ("tied sd", "tied covariance", "pinned covariance", "hard and empty"):
        cases[f"{name} with a prior"] = {**cases[name], "prior": 2}
    for form in ("full", "tied", "diagonal", "spherical", "classes"):
        case = gaps.classes(1, rows=40) if form == "classes" else gaps.clusters(form, 1, rows=60)
        cases[f"{form} with gaps"] = case
        cases[f"{form} with gaps and a prior"] = {
            **case,
            "prior": 2,
            "counts": 1 + np.arange(len(case["source"])) % 2,
        }
    cases["gaps and a pinned mean"] = {**cases["full with gaps"], "fix": "mean", "hard": True}
    cases["a class that sees nothing"] = {
        "source": [["a", "u"], ["a", "v"], ["a", "v"], ["b", ""], ["b", ""]],
        "family": "categorical",
        "labels": [1, 1, 1, 2, 2],
    }
    for seed in range(4):
        for family in PARAMETERS:
            values, options = random_problem(family, 4 + seed)
            cases[f"{family} {seed}"] = {"source": values, **options}
        for name in ("TWO_GENES", "READS"):
            cases[f"{name} {seed}"] = own_counts.problem(getattr(own_counts, name), seed)[0]
    return {name: {"iterations": 12, **options} for name, options in cases.items()}


CASES = {name: {"source": name} for name in EXAMPLES} | variants()


@cache
def run_of(name):
    """None where there is no code, or a typed model's. Then no time goes on EM."""
    if len(CASES[name]) == 1:
        scenario = scenario_of(fit(name, iterations=0))
        if not offer.suits(scenario) or scenario.blueprint.kind == "typed":
            return None
    return fit(**CASES[name])


def exported(run, path):
    export_code(scenario_of(run), run.position // 2, path, history=history_of(run))
    return path.read_text(encoding="utf-8")


def executed(sources):
    """What each piece printed, and the names that they left."""
    names, printed = {}, []
    with np.errstate():  # the code may change it
        for source in sources:
            with contextlib.redirect_stdout(io.StringIO()) as out:
                exec(source, names)
            printed.append(out.getvalue())
    assert "".join(printed).isascii()
    return printed, names


def cells_of(notebook, kind="code"):
    cells = json.loads(notebook)["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == kind]


def assert_ends_in_likelihood(printed, run):
    assert float(printed.split()[-1]) == pytest.approx(run.log_likelihood, rel=1e-8, abs=1e-8)


def with_a_bug(source, line):
    """Put that line last in the M-step of some Python or R."""
    return re.sub(
        r"(m_step[ (].*?\n)( +)(return|list\()", rf"\1\2{line}\n\2\3", source, count=1, flags=re.S
    )


def assert_same_parameters(found, run):
    """`found` has them by their letters."""
    theta = run.parameters
    expected = {LETTERS.get(name): values for name, values in theta.items()}
    if "weight" not in theta:
        expected = {"theta" if "theta" in theta else "p": np.hstack([*theta.values()])}
    for letter, values in expected.items():
        assert_allclose(np.broadcast_to(found[letter], values.shape), values, 1e-6, 1e-12)


def run_each_in_r(runs, folder):
    """Yields each run's last printed line and its parameters by letter, from one start of R."""
    lines = ["options(warn = 2)", "invisible(compiler::enableJIT(0))"]
    for at, run in enumerate(runs):
        exported(run, path := folder / f"{at}.R")
        lines += [
            f"own <- new.env(); said <- capture.output(source({json.dumps(str(path))}, own))",
            'cat(tail(said, 1), "\\n")',
            "for (name in names(own$theta))",
            '  cat(name, sprintf("%.17g", aperm(as.array(own$theta[[name]]))), ";")',
            'cat("\\n")',
        ]
    (folder / "all.R").write_text("\n".join(lines))
    said = run_r(folder / "all.R").splitlines()
    for last, values in zip(said[::2], said[1::2], strict=True):
        yield (
            last,
            {it[0]: np.array(it[1:], float) for it in map(str.split, values.split(";")[:-1])},
        )


def run_r(path):
    if not (program := shutil.which("Rscript")):
        assert not os.environ.get("EMSTUDIO_REQUIRE_R"), "Rscript is not installed"
        pytest.skip("Rscript is not installed")
    done = subprocess.run([program, "--vanilla", path], capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout.decode("ascii")
