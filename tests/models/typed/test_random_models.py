"""Random models agree with scipy on ℓ, never lower it, and maximise Q wholly."""

import numpy as np
import pytest

from emstudio import fit
from emstudio.models.parameters import quietly
from emstudio.scenarios.scenario import scenario_of
from tests.models.typed.random_models import LAWS, RandomModel


@pytest.mark.parametrize("seed", range(len(LAWS) + 3))  # each distribution once, then networks
def test_em_on_a_random_model_is_em(seed):
    model = RandomModel(seed)
    run, path, heights = fit(**model.options, iterations=0), [], []
    for iteration in range(4):
        run.seek(2 * iteration)
        path.append(run.parameters)
        heights.append(run.log_likelihood)
    assert heights == pytest.approx([*map(model.log_likelihood, path)], rel=1e-8), model.text
    assert np.diff(heights).min() > -1e-9, model.text
    q = model.q_after(path[0])
    assert model.highest(q, path[1], steps=3) < q(path[1]) + 1e-5, model.text
    for name in model.pinned:
        np.testing.assert_allclose(path[-1][name], model.start[name], rtol=1e-12)
    stack = {name: np.array([theta[name] for theta in path]) for name in path[0]}
    assert scenario_of(run).model.log_likelihoods(stack, quietly, False) == pytest.approx(heights)
