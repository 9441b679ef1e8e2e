"""Standard errors and the missing share, against closed forms and Hessians of scipy's ℓ."""

import json

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

import emstudio
from emstudio.cli import main
from emstudio.engine.information import Obstacle, information_at
from emstudio.engine.run import history_of
from emstudio.experiments.speed import approach_of
from emstudio.models.parameters import quietly
from emstudio.scenarios.scenario import scenario_of
from tests import oracles
from tests.support import log_joint, log_likelihood

RNG = np.random.default_rng(5)
IN_TWO = RNG.random(300) < 0.4


def fitted(source, **options):
    return emstudio.fit(source, errors=True, tol=1e-10, **options)


def information(run):
    return information_at(scenario_of(run).model, history_of(run).end(), quietly)


def sample_of(name):
    return scenario_of(emstudio.fit(name, iterations=0)).data.sample


def moves(run, free):
    """Straight lines through the parameters themselves, one for each entry of `free`.

    An entry is a name, and by flat place, how far each value goes.
    """
    lines = []
    for name, places in free:
        lines.append({key: np.zeros(values.shape) for key, values in run.parameters.items()})
        for at, amount in places.items():
            lines[-1][name].flat[at] = amount
    return lines


def each(name, count):
    return [(name, {at: 1}) for at in range(count)]


def traded(name, *pairs):
    return [(name, {gains: 1, loses: -1}) for gains, loses in pairs]


def symmetric(first):
    places = ({first: 1}, {first + 1: 1, first + 2: 1}, {first + 3: 1})
    return [("covariance", own) for own in places]


def assert_matches_hessian(run, height, free, without=(), rtol=2e-3):
    theta, lines = run.parameters, moves(run, free)
    sizes = np.array([max(abs(theta[name].flat[min(own)]), 0.1) for name, own in free]) * 3e-4

    def at(z):
        return height(
            {
                key: theta[key] + sum(t * line[key] for t, line in zip(z, lines, strict=True))
                for key in theta
            }
        )

    steps = np.diag(sizes)
    hessian = np.array(
        [[at(a + b) - at(a - b) - at(b - a) + at(-a - b) for a in steps] for b in steps]
    ) / (4 * np.outer(sizes, sizes))
    covariance = np.linalg.inv(-hessian)
    for name in theta.keys() - {*without}:
        along = np.array([line[name].ravel() for line in lines])
        expected = np.sqrt(np.einsum("iv,ij,jv->v", along, covariance, along))
        expected[expected == 0] = np.nan
        np.testing.assert_allclose(run.standard_errors[name].ravel(), expected, rtol=rtol)


def test_linkage_has_the_closed_form_and_the_books_figures():
    run = fitted("linkage")
    t = float(run.parameters["theta"])
    observed = 125 / (2 + t) ** 2 + 38 / (1 - t) ** 2 + 34 / t**2
    complete = (125 * t / (2 + t) + 34) / t**2 + 38 / (1 - t) ** 2
    assert run.standard_errors["theta"] == pytest.approx(observed**-0.5, rel=1e-5)
    assert information(run).missing_share == pytest.approx(1 - observed / complete, rel=1e-5)
    assert round(float(run.standard_errors["theta"]), 4) == 0.0515
    assert round(information(run).missing_share, 3) == 0.133


@pytest.mark.parametrize(("offset", "unit"), [(0, 1), (1e6, 1), (0, 1e-9), (0, 1e40)])
def test_one_gaussian_has_the_closed_form_in_any_units_and_nothing_missing(offset, unit):
    x = offset + unit * np.random.default_rng(0).normal(size=50)
    run = fitted(x, k=1)
    assert run.standard_errors["mean"] == pytest.approx(x.std() / np.sqrt(50), rel=1e-4, abs=0)
    assert run.standard_errors["sd"] == pytest.approx(x.std() / np.sqrt(100), rel=1e-4, abs=0)
    assert np.isnan(run.standard_errors["weight"]).all()
    assert information(run).missing_share == pytest.approx(0, abs=1e-4)


def test_censored_lifetimes_have_the_rate_over_the_root_of_the_events():
    x, seen = np.random.default_rng(1).exponential(size=40), np.arange(40) % 4 > 0
    run = fitted(x, family="exponential", k=1, event=seen * 1)
    assert run.standard_errors["rate"] == pytest.approx(30 / x.sum() / np.sqrt(30), rel=1e-4)
    assert information(run).missing_share == pytest.approx(10 / 40, rel=1e-4)


@pytest.mark.parametrize(
    ("family", "x", "names"),
    [
        ("gaussian", RNG.normal(3.0 * IN_TWO), ["mean", "sd"]),
        ("gamma", RNG.gamma(3 + 20 * IN_TWO), ["shape", "scale"]),
        ("poisson", RNG.poisson(2 + 5 * IN_TWO), ["rate"]),
        ("exponential", RNG.exponential(1 + 9 * IN_TWO), ["rate"]),
        ("binomial", RNG.binomial(12, 0.3 + 0.4 * IN_TWO), ["p"]),
    ],
)
def test_each_family_matches_a_numerical_hessian(family, x, names):
    trials = 12 if family == "binomial" else None
    run = fitted(x, family=family, trials=trials)
    free = traded("weight", (0, 1)) + [move for name in names for move in each(name, 2)]
    assert_matches_hessian(run, lambda theta: log_likelihood(family, x, theta, trials), free)


def test_pinned_values_have_none_and_tied_ones_share_theirs():
    x = np.random.default_rng(2).normal(3.0 * IN_TWO)
    run = fitted(x, covariance="tied", start={"mean": [0, 2]}, fix=["weight:1", "mean:1"])
    free = [("mean", {1: 1}), ("sd", {0: 1, 1: 1})]
    assert_matches_hessian(run, lambda theta: log_likelihood("gaussian", x, theta), free)


def test_two_columns():
    x = sample_of("old-faithful").values
    free = traded("weight", (0, 1)) + each("mean", 4) + symmetric(0) + symmetric(4)
    assert_matches_hessian(
        fitted("old-faithful"), lambda theta: oracles.clusters_likelihood(x, theta), free
    )


def test_missing_values():
    x, _ = oracles.with_gaps(1, 2, 80)
    run = fitted(x, family="incomplete-gaussian")
    free = each("mean", 2) + symmetric(0)
    assert_matches_hessian(run, lambda theta: oracles.gaps_likelihood(x, theta), free)


def test_hidden_counts():
    counts = [186, 38, 13, 284]
    run, free = fitted(counts, family="abo"), traded("frequency", (0, 2), (1, 2))
    assert_matches_hessian(run, lambda theta: oracles.counts_likelihood(counts, theta), free)


def test_a_chain_takes_its_first_state_as_known_as_that_is_on_the_boundary():
    x = sample_of("earthquakes").values
    run, free = fitted("earthquakes"), traded("transition", (0, 1), (2, 3)) + each("rate", 2)
    assert_matches_hessian(
        run, lambda theta: oracles.sequence_likelihood("poisson", x, theta), free
    )


def test_students_t_with_a_free_df():
    x = np.random.default_rng(3).standard_t(3, 200)
    run = fitted(x, family="student", k=1, free="df")

    def height(theta):
        return stats.t.logpdf(x, theta["df"], theta["mean"], theta["scale"]).sum()

    assert_matches_hessian(run, height, each("mean", 1) + each("scale", 1) + each("df", 1))


def test_regression_lines():
    y, x = sample_of("tones").values.T

    def height(theta):
        lines = theta["coefficient"] @ [np.ones_like(x), x]
        joint = log_joint("gaussian", y, {**theta, "mean": lines.T})
        return logsumexp(joint, axis=1).sum()

    free = traded("weight", (0, 1)) + each("coefficient", 4) + [("sd", {0: 1, 1: 1})]
    assert_matches_hessian(fitted("tones"), height, free)


@pytest.mark.parametrize("k", [1, 2])
def test_factors_whose_loadings_have_none_if_they_can_be_turned(k):
    rng = np.random.default_rng(4)
    x = rng.normal(size=(200, k)) @ rng.normal(size=(k, 4)) + 0.5 * rng.normal(size=(200, 4))
    run = fitted(x, family="factor", k=k, covariance="spherical")

    def height(theta):
        covariance = theta["loading"] @ theta["loading"].T + np.diag(theta["noise"])
        return stats.multivariate_normal.logpdf(x, theta["mean"], covariance).sum()

    # With one loading held, two factors can no longer turn.
    free = [
        *each("mean", 4),
        *each("loading", 4 * k)[k - 1 :],
        ("noise", dict.fromkeys(range(4), 1)),
    ]
    assert_matches_hessian(run, height, free, without=["loading"] * (k - 1))
    assert np.isnan(run.standard_errors["loading"]).all() == (k == 2)


@pytest.mark.parametrize("name", ["linkage", "two-gaussians", "geyser", "ozone", "copper", "tones"])
def test_the_missing_share_is_the_rate_that_the_run_shows(name):
    run = fitted(name)
    measured = approach_of(scenario_of(run), quietly).rate
    assert information(run).missing_share == pytest.approx(measured, rel=5e-3)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["identical-start"], "saddle"),
        (["three-coins"], "ridge"),
        (["collapse"], "degenerate"),
        (["graders", "--start", '{"weight": [0, 1]}'], "boundary"),
        (["two-gaussians", "--hard"], "does not climb ℓ"),
        (["two-gaussians", "--prior", "2"], "or a prior"),
        (["graders", "--iterations", "2"], "not reached a peak yet"),
        (["graders", "--max-iterations", "2"], "stopped before"),
        (["linkage", "--fix", "theta"], "no value is free"),
    ],
)
def test_where_there_is_none_both_reports_say_why(arguments, reason, capsys):
    assert main(["fit", *arguments, "--errors", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    for name, values in report["parameters"].items():
        errors = np.array(report["standard_errors"][name], object)
        assert errors.shape == np.shape(values)
        assert all(error is None for error in errors.flat)
    assert reason in report["warnings"][-1]
    main(["fit", *arguments, "--errors"])
    assert report["warnings"][-1] in capsys.readouterr().out


def test_a_peak_wholly_on_the_boundary_has_none():
    assert information(fitted([20, 30, 30, 0], family="linkage")) is Obstacle.BOUNDARY


def test_a_small_value_that_is_still_settling_is_not_on_the_boundary():
    rng = np.random.default_rng(0)
    x = np.append(rng.poisson(2, 5000), rng.poisson(9, 25))
    run = emstudio.fit(x, family="poisson", errors=True)
    assert run.parameters["weight"][1] < 0.01
    free = traded("weight", (1, 0)) + each("rate", 2)
    assert_matches_hessian(run, lambda theta: log_likelihood("poisson", x, theta), free, rtol=0.01)


def test_digits_lost_to_an_offset_give_none_and_not_a_wrong_one():
    x = 1e13 + np.random.default_rng(0).normal(size=50)
    assert information(fitted(x, k=1)) is Obstacle.ROUNDING
    y, x = np.random.default_rng(0).normal(size=(2, 50))
    years = fitted(y, family="regression", predictor=2000 + x, k=1)
    expected = years.parameters["sd"][0] / x.std() / np.sqrt(50)
    assert years.standard_errors["coefficient"][0, 1] == pytest.approx(expected, rel=1e-4)
    assert information(fitted(y, family="regression", predictor=1e7 + x, k=1)) is Obstacle.ROUNDING


def test_they_appear_only_when_asked_for_and_a_saved_file_remembers_that(capsys, tmp_path):
    assert emstudio.fit("linkage").standard_errors is None
    main(["fit", "linkage", "--json"])
    assert "standard_errors" not in capsys.readouterr().out
    main(["export", "two-coins", "--errors", "-o", str(tmp_path / "kept.emstudio")])
    assert emstudio.fit(tmp_path / "kept.emstudio").standard_errors["p"].shape == (2,)
    main(["fit", "linkage", "--errors"])
    assert "0.0515" in capsys.readouterr().out
