"""Faults of the data or the settings, as the text report, the JSON and the card tell them."""

import re

import numpy as np
import pytest
from sklearn.datasets import load_iris

from emstudio import fit
from emstudio.explain.output.report import as_json, as_text
from tests.engine.test_survey import FAULTS, last_card

RNG = np.random.default_rng(0)
FLIPS = RNG.integers(2, size=(60, 3))


def tellings(run):
    return (
        as_text(run, False, False),
        " ".join(as_json(run, False, False)["warnings"]),
        last_card(run),
    )


@pytest.mark.parametrize(
    ("source", "options", "advice"),
    [
        (FAULTS / "zero-one.txt", {}, "binomial family with 1 trial, or the categorical"),
        (FAULTS / "zero-one.txt", {"no_guard": True}, "binomial"),
        (FAULTS / "zero-one.txt", {"restarts": 3}, "binomial"),
        (FAULTS / "zero-one.txt", {"family": "student"}, "binomial"),
        (FAULTS / "zero-one.txt", {"markov": True}, "binomial"),
        (FLIPS[:, 0] + 1, {"family": "gamma"}, "Poisson"),
        (RNG.poisson(6, 200) * (RNG.random(200) < 0.5), {}, "Poisson family for counts"),
        (FLIPS[:, 0] + 0.5, {}, "Try the categorical"),
        (FLIPS, {}, "Each column has only a few"),
        (np.column_stack([RNG.normal(6.0 * FLIPS[:, 0]), FLIPS[:, 0]]), {}, "2 has only 2"),
    ],
)
def test_a_collapse_on_few_values_points_to_another_family(source, options, advice):
    for text in tellings(fit(source, **options)):
        assert advice in text
        assert not re.search("[Aa]nother start|fewer components|guard on", text)


def test_measurements_that_collapse_are_not_taken_for_counts():
    assert "family" not in " ".join(tellings(fit([1, 1, 1, 1, 5, 6, 7.5, 9])))


def test_a_prior_that_supplies_most_of_a_variance_is_named_with_its_share():
    x, species = load_iris(return_X_y=True)
    run = fit(x, k=3, prior=1)
    setosa = x[species == 0, 2]
    mean = (setosa.sum() + x[:, 2].mean()) / 51
    made_up, real = np.mean((x[:, 2] - mean) ** 2), np.sum((setosa - mean) ** 2)
    for text in tellings(run):
        assert f"supplies {made_up / (made_up + real):.0%} of the variance of Component" in text
    assert "supplies" not in " ".join(tellings(fit(x, k=3, prior=0.05)))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "variance of Component"),
        ({"markov": True}, "variance of State"),
        ({"covariance": "tied"}, "the shared variance"),
        ({"fix": "sd"}, None),
    ],
)
def test_the_priors_share_is_that_of_a_free_variance(options, words):
    x = np.random.default_rng(0).normal(np.repeat([0, 30], 50))
    text = as_text(fit(x, prior=1, **options), False, False)
    assert words in text if words else "supplies" not in text
