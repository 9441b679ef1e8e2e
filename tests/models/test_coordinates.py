import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from emstudio import fit
from emstudio.models.coordinates import Coordinates
from emstudio.models.protocol import free_count
from emstudio.scenarios.scenario import scenario_of
from tests.models.test_every_model import PROBLEMS


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", PROBLEMS)
def test_any_point_is_in_range_keeps_the_pins_and_leads_back(kind, seed):
    scenario = scenario_of(fit(**PROBLEMS[kind](seed)[0], iterations=0))
    model, origin = scenario.model, scenario.start
    held = {name: np.zeros(values.shape, bool) for name, values in origin.items()}
    coordinates = Coordinates(model, origin, held)
    idle = sum(spec.idle for spec in model.specs if model.free[spec.name].all())
    assert coordinates.size == free_count(model) + idle
    z = np.random.default_rng(seed).normal(0, 2, coordinates.size)
    theta = coordinates.parameters(z)
    for spec in model.specs:
        spec.check(theta[spec.name])
        pinned = ~spec.per_value(model.free[spec.name])
        assert_array_equal(theta[spec.name][pinned], origin[spec.name][pinned])
    assert_allclose(coordinates.of(theta), z, atol=1e-7)
