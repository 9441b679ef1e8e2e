import numpy as np
import pytest
from numpy.testing import assert_array_equal

from emstudio import InputError, fit


def reading(run):
    r = run.responsibilities
    theta = {name: values.tolist() for name, values in run.parameters.items()}
    return theta, run.log_likelihood, run.lower_bound, None if r is None else r.tolist()


def test_seeking_gives_exactly_what_stepping_gave():
    run = fit("graders", iterations=0)
    seen = [reading(run)]
    for _ in range(10):
        for step in (run.e_step, run.m_step):
            step()
            seen.append(reading(run))
    fresh = fit("graders", iterations=0)
    for position in np.random.default_rng(0).permutation(len(seen)):
        fresh.seek(position)
        assert reading(fresh) == seen[position]


def test_an_e_step_changes_responsibilities_and_an_m_step_parameters():
    run = fit("graders", iterations=0)
    start = run.parameters
    assert run.responsibilities is None
    run.e_step()
    shared = run.responsibilities
    assert_array_equal(run.parameters["mean"], start["mean"])
    run.m_step()
    assert_array_equal(run.responsibilities, shared)
    assert (run.parameters["mean"] != start["mean"]).all()


def test_a_half_step_out_of_turn_raises_and_goes_nowhere():
    run = fit("two-coins", iterations=0)
    with pytest.raises(RuntimeError, match="E-step is next"):
        run.m_step()
    run.e_step()
    with pytest.raises(RuntimeError, match="M-step is next"):
        run.e_step()
    with pytest.raises(InputError, match="position"):
        run.seek(-1)
    assert run.position == 1


def test_callers_cannot_rewrite_the_past():
    x = np.array([1.0, 2, 3, 7, 8, 9])
    run = fit(x, iterations=2)
    before = reading(run)
    x[:] = 0
    run.parameters["mean"][:] = 0
    run.responsibilities[:] = 0
    assert reading(run) == before


@pytest.mark.parametrize("init", ["kmeans++", "random"])
def test_starts_are_seeded(init):
    means = [fit("graders", init=init, seed=s, iterations=0).parameters["mean"] for s in (1, 1, 2)]
    assert means[0].tolist() == means[1].tolist() != means[2].tolist()


def test_the_quantile_start_uses_the_middles_of_equal_slices():
    assert fit(np.arange(101.0), iterations=0).parameters["mean"].tolist() == [25, 75]
