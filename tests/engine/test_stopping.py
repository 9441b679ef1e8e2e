import pytest

from emstudio import fit
from tests.support import EXPECTED

PEAK = EXPECTED["graders"]["limit"]["log_likelihood"]


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("init", ["random", "kmeans++"])
def test_no_plateau_fools_the_default_rule(init, seed):
    run = fit("graders", init=init, seed=seed)
    assert run.status == "converged"
    assert run.log_likelihood == pytest.approx(PEAK, abs=1e-4)


def test_nearly_equal_components_are_not_taken_for_a_peak():
    run = fit("graders", start={"mean": [74, 73.9], "sd": [10, 10]}, max_iterations=300)
    assert run.log_likelihood < PEAK - 1
    assert run.status == "iteration-limit"


def test_equal_components_are_stationary():
    assert fit("graders", start={"mean": [70, 70]}).status == "stationary"


def test_an_exact_count_ignores_the_rule_and_the_limit():
    assert fit("graders", iterations=50).status == "running"
    assert fit("graders", iterations=5, max_iterations=2).position == 10
    run = fit("two-coins", iterations=200)
    assert (run.position, run.status) == (400, "converged")


def test_stepping_on_past_convergence_is_allowed():
    run = fit("two-coins")
    end = run.position
    run.e_step()
    run.m_step()
    assert (run.position, run.status) == (end + 2, "converged")
    run.seek(2)
    assert run.status == "running"


def test_a_tighter_tolerance_ends_nearer_the_limit():
    assert fit("graders", tol=1e-8).log_likelihood == pytest.approx(PEAK, abs=1e-8)
