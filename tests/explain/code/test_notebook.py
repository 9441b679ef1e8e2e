"""The notebook: untouched, solved, and with the mistakes that students make."""

import json

import numpy as np
import pytest

from emstudio import InputError, fit
from tests.exported import CASES, assert_ends_in_likelihood, cells_of, executed, exported, run_of

CHECKS = ["check.e_step(e_step)", "check.m_step(e_step, m_step)", "check.run(e_step, m_step)"]
BY_A_STUDENT = """
from scipy import stats

def e_step(pi, mu, sigma):
    joint = pi * stats.norm.pdf(x, mu, sigma)
    return joint / joint.sum(axis=1)[:, None], np.log(joint.sum(axis=1)).sum()

def m_step(r):
    N = r.sum(axis=0)
    mu = x[:, 0] @ r / N
    return N / n, mu, np.sqrt((r * (x - mu)**2).sum(axis=0) / N)
"""
A_LOOP = """
def em(e_step, m_step, tol, cap):
    theta, t = (pi0, mu0, sigma0), 0
    r, new = e_step(*theta)
    while t < cap:
        theta, old, t = m_step(r), new, t + 1
        r, new = e_step(*theta)
        if new < old - room:
            raise ValueError("it fell")
        if new - old < tol:
            break
    return *theta, new, t
"""


def verdicts(cells, steps):
    return executed([*cells[:-1], steps, *CHECKS])[0][-3:]


@pytest.mark.parametrize("name", CASES)
def test_untouched_it_runs_through_and_solved_it_agrees(name, tmp_path):
    if run := run_of(name):
        cells = cells_of(exported(run, tmp_path / "em.ipynb"))
        solve = "e_step, m_step, em = solved_e_step, solved_m_step, solved_em"
        checks = [cell for cell in cells if cell.startswith("check.")]
        printed, _ = executed([*cells, solve, *checks])
        blank, solved = "".join(printed[: len(cells)]), printed[len(cells) + 1 :]
        assert "e_step is not written yet" in blank
        assert "agrees" not in blank
        assert all("agrees with EM Studio" in words for words in solved[:-2]), solved
        assert all("Well done" in words for words in solved[-2:]), solved
        assert_ends_in_likelihood(blank, run)
        assert_ends_in_likelihood(solved[-3], run)


@pytest.mark.parametrize(
    ("right", "wrong", "said"),
    [
        ("", "", "Your whole run agrees"),
        ("pi * stats", "stats", "In E-step 2, your r[0, 0] is"),
        (" / joint.sum(axis=1)[:, None]", "", "Each row should add up to 1"),
        ("[:, None]", "", "e_step raised ValueError"),
        ("joint / joint.sum(axis=1)[:, None]", "joint.T", "Transpose it"),
        ("mu, sigma)\n", "mu, sigma) * 2.5\n", "a constant is missing"),
        (", np.log(joint.sum(axis=1)).sum()", "", "should end in `return r, loglik`"),
        ("np.log(joint.sum(axis=1)).sum()", "np.log(joint.sum(axis=1))", "one number"),
        ("    N = r", "    raise NotImplementedError\n    N = r", "m_step is not written yet"),
        ("N / n, mu", "N, mu", "Divide it by n"),
        ("@ r / N", "@ r / n", "you have pi right. But after M-step 1, your mu[0] is"),
        ("np.sqrt", "", "That is the variance"),
        ("N / n, mu,", "N / n, -mu,", "It also lowers loglik by"),
        ("(x - mu)", "(x - mu0)", "the old mean"),
        ("axis=0) / N)", "axis=0) / N * np.nan)", "divided by 0"),
    ],
)
def test_a_mistake_is_named(right, wrong, said, tmp_path):
    cells = cells_of(exported(run_of("twenty-points"), tmp_path / "em.ipynb"))
    found = verdicts(cells, BY_A_STUDENT.replace(right, wrong))
    assert said in "".join(found)
    assert ("agrees" in found[-1]) == (right == wrong)


def test_the_plain_formula_fails_on_a_far_point(tmp_path):
    def said(name, check):
        cells = cells_of(exported(run_of(name), tmp_path / "em.ipynb"))
        assert check in cells
        return executed([*cells, BY_A_STUDENT, check])[0][-1]

    assert "your r[199, 0] is nan. Was 0 divided by 0?" in said("coding", CHECKS[0])
    assert "underflows" in said("twenty-points", "check.far_point(e_step)")


@pytest.mark.parametrize(
    ("right", "wrong", "stopping", "falling"),
    [
        ("", "", "Well done", "caught the bug"),
        ("new - old < tol", "False", "your em took 40", "finish that first"),
        ("< tol", "< 0.01", "your em took 3", "finish that first"),
        ("t < cap", "True", "went on past it", "finish that first"),
        ("old - room", "-np.inf", "Well done", "raised no error"),
        ("old - room", "old", "Well done", "only rounding"),
    ],
)
def test_a_mistake_in_the_loop_is_named(right, wrong, stopping, falling, tmp_path):
    cells = cells_of(exported(run_of("coding"), tmp_path / "em.ipynb"))
    checks = "check.stopping(em)", "check.never_falls(em)"
    said = executed([*cells[:-1], A_LOOP.replace(right, wrong), *checks])[0]
    assert stopping in said[-2]
    assert falling in said[-1]


def test_a_pin_that_is_moved_is_named(tmp_path):
    run = fit("twenty-points", fix="mean:2", iterations=3)
    said = verdicts(cells_of(exported(run, tmp_path / "em.ipynb")), BY_A_STUDENT)[1]
    assert "your mu[1] is" in said
    assert "It is pinned" in said


def test_the_solution_is_folded_and_comes_last(tmp_path):
    *others, last = json.loads(exported(run_of("two-coins"), tmp_path / "em.ipynb"))["cells"]
    assert last["metadata"]["jupyter"]["source_hidden"]
    assert "heads + tails" in "".join(last["source"])
    assert "heads + tails" not in json.dumps(others)


def test_data_that_would_choke_a_browser_is_refused(tmp_path):
    with pytest.raises(InputError, match="A script can hold any number"):
        exported(fit(np.arange(200_001.0), iterations=0), tmp_path / "em.ipynb")
