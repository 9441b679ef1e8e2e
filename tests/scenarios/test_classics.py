"""The reference scenarios that are not mixtures on one column."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from emstudio import fit
from tests.support import CLASSICS, EXPECTED


@pytest.mark.parametrize("name", CLASSICS)
def test_the_default_rule_ends_near_the_limit_and_more_steps_reach_it(name):
    run, limit = fit(name), EXPECTED[name]["limit"]
    assert run.status == "converged"
    assert run.log_likelihood == pytest.approx(limit["log_likelihood"], abs=1e-4)
    run.seek(300)
    for parameter, values in limit["parameters"].items():
        assert_allclose(run.parameters[parameter], values, rtol=1e-7, atol=1e-9)


def test_linkage_gives_the_published_digits():
    thetas = [float(fit("linkage", iterations=t).parameters["theta"]) for t in (0, 1, 2, 20)]
    assert np.round(thetas, 6).tolist() == [0.5, 0.608247, 0.624321, 0.626821]


def test_blood_groups_gives_the_published_digits():
    assert fit("blood-groups").parameters["frequency"].round(3).tolist() == [0.214, 0.05, 0.736]
