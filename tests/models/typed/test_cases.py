"""The ten example models reach the values that scipy found for them."""

import numpy as np
import pytest

from tests.models.typed.examples import CASES, fitted

STOPS = {"start": {"iterations": 0}, "first": {"iterations": 1}, "peak": {"tol": 1e-11}}


@pytest.mark.parametrize(
    ("name", "stop"), [(name, stop) for name in CASES for stop in STOPS if stop in CASES[name]]
)
def test_a_case_has_its_expected_values(name, stop):
    run, expected = fitted(name, **STOPS[stop]), CASES[name][stop]
    assert run.log_likelihood == pytest.approx(expected["log_likelihood"], abs=2e-6)
    for parameter, values in expected["parameters"].items():
        np.testing.assert_allclose(run.parameters[parameter], values, rtol=1e-4, atol=1e-6)
