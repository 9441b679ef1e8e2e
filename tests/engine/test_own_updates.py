"""`--update`: a right formula is EM, and any other gets none of EM's verdicts."""

import re

import numpy as np
import pytest
from scipy import stats

import emstudio
from emstudio.cli import main
from emstudio.errors import InputError

RNG = np.random.default_rng(3)
WAITS = np.r_[RNG.gamma(4, 0.5, 30), RNG.gamma(9, 1.2, 50)]
COUNTS = np.r_[RNG.binomial(12, 0.2, 30), RNG.binomial(12, 0.7, 50)]
START = {"weight": [0.5, 0.5], "mean": [1.0, 7.0], "sd": [2.0, 2.0]}
WEIGHT, MEAN = "weight = sum(r) / n", "mean = sum(r * x) / sum(r)"
SD = "sd = sqrt(sum(r * (x - mean)^2) / sum(r))"
MIXED = "z ~ Categorical(weight); x ~ "
VERDICTS = r"(?i)converg|peak|saddle|maximum|stationary"


@pytest.fixture
def waits(tmp_path):
    path = tmp_path / "waits.csv"
    np.savetxt(path, WAITS, header="wait", comments="")
    return path


@pytest.mark.parametrize(
    ("data", "options", "update"),
    [
        (WAITS, {}, [SD, WEIGHT, MEAN]),
        (WAITS, {"covariance": "tied"}, "sd = sqrt(sum(r * (x - mean)^2) / n)"),
        (WAITS, {"labels": ["a"] * 3 + [""] * 74 + ["b"] * 3, "log": True}, MEAN),
        (WAITS, {"counts": COUNTS, "fix": "mean:1"}, [WEIGHT, MEAN]),
        (WAITS, {"start": {"mean": [5, 1e4], "sd": [1, 1]}}, MEAN),  # one component is empty
        (np.r_[WAITS, 90], {"start": {"mean": [5, 80], "sd": [3, 3]}}, SD),  # the guard holds one
        (WAITS, {"family": "exponential"}, "rate = sum(r) / sum(r * x)"),
        (WAITS, {"family": "gamma"}, "scale = sum(r * x) / (shape * sum(r))"),
        (COUNTS, {"family": "poisson", "k": 3}, "weight[2] = sum(r) / n"),
        (COUNTS, {"family": "binomial", "trials": 12}, "p = sum(r * x) / sum(r * trials)"),
        (COUNTS + 1, {"model": MIXED + "Geometric(p[z])"}, "p = sum(r) / sum(r * x)"),
        (WAITS, {"model": MIXED + "Gamma(a[z], s[z])"}, "s = sum(r * x) / sum(r * a)"),
        (
            (WAITS / 3) % (2 * np.pi),
            {"model": MIXED + "VonMises(mu[z], kappa)"},
            "mu = atan2(sum(r * sin(x)), sum(r * cos(x)))",
        ),
    ],
)
def test_a_right_formula_gives_the_run_of_em(data, options, update):
    plain, own = (emstudio.fit(data, iterations=8, update=it, **options) for it in (None, update))
    np.testing.assert_equal(own.parameters, plain.parameters)
    assert (own.status, own.warnings) == (plain.status, plain.warnings)


def test_a_right_formula_keeps_the_verdicts(waits, report, capsys):
    update = "mean = sum(r * wait) / sum(r)"
    own, plain = report(waits, "--errors", "--update", update), report(waits, "--errors")
    assert own == plain | {"update": [update], "is_em": True}
    assert own["status"] == "converged"
    main(["fit", str(waits), "--update", update])
    assert "so this is EM." in capsys.readouterr().out


@pytest.mark.parametrize("model", [None, MIXED + "Normal(mean[z], sd[z])"])
def test_a_wrong_formula_runs_as_written_and_the_rest_is_refitted(model):
    weight, mean, sd = map(np.array, START.values())
    x = WAITS[:, None]
    for _ in range(5):
        joint = weight * stats.norm.pdf(x, mean, sd)
        r = joint / joint.sum(axis=1, keepdims=True)
        weight = np.array([r[:, 0].mean() / 2, 1 - r[:, 0].mean() / 2])
        mean = mean / 9 + (r * x).sum(axis=0) / len(x)
        sd = np.sqrt((r * (x - mean) ** 2).sum(axis=0) / r.sum(axis=0))
    update = ["mean = mean / 9 + sum(r * x) / n", "weight[1] = sum(r) / (2 * n)"]
    run = emstudio.fit(WAITS, model=model, start=START, update=update, iterations=5)
    np.testing.assert_allclose([run.parameters[it] for it in START], [weight, mean, sd])


def test_a_fall_is_told_and_is_no_convergence(waits, report, capsys):
    options = "--family", "exponential", "-k", "1", "--start", '{"rate": [0.15]}', "--errors"
    options += "--update", "rate = (rate + 1) / 2"
    found = report(waits, *options)
    fall = stats.expon.logpdf(WAITS, scale=[[1 / 0.15], [1 / 0.575]]).sum(axis=1) @ [1, -1]
    assert found["warnings"][0] == f"Iteration 1: ℓ fell by {fall:.0f}, so this is not EM."
    assert found["parameters"]["rate"] == pytest.approx([1])  # it went on down, to its rest
    assert (found["status"], found["is_em"]) == ("not-em", False)
    assert found["standard_errors"]["rate"] == [None]
    main(["fit", str(waits), *options])
    assert not re.search(VERDICTS, capsys.readouterr().out)


@pytest.mark.parametrize(
    ("update", "words"),
    [("rate = rate", "ℓ stalled at"), ("rate = (rate + n / sum(x)) / 2", "ℓ has not gone down")],
)
def test_a_run_with_no_fall_need_not_be_em(update, words):
    run = emstudio.fit(WAITS, family="exponential", start={"rate": [1]}, update=update)
    (warning,) = run.warnings
    assert (run.status, words in warning, "fell" in warning) == ("not-em", True, False)
    if "stalled" in words:
        best = stats.expon.logpdf(WAITS, scale=WAITS.mean()).sum()
        assert f"{best + WAITS.sum():.0f} below what EM reaches" in warning


@pytest.mark.parametrize(
    ("update", "words"),
    [
        ("sd[2] = sd - 1.25", "iteration 2: sd[2] came to −0.5, but it must be above 0"),
        ("mean = ln(-1)", "iteration 1: mean[1] came to no number"),
        ("mean = 1 / 0", "iteration 1: mean[1] came to ∞"),
        ("weight = sum(r) / (2 * n)", "iteration 1: the values of weight added up to 0.5,"),
        ("sd = 1e-90", "iteration 1: the new values make the data all but impossible"),
    ],
)
def test_a_value_out_of_range_ends_the_run(waits, report, update, words):
    start = str(START).replace("'", '"')
    found = report(waits, "--start", start, "--update", update, "--iterations", 9)
    assert words in found["warnings"][-1]
    assert (found["status"], found["iterations"]) == ("not-em", int(words[10]))
    assert found["parameters"] == found["trace"][-2]["parameters"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"update": "rate = 1"}, "rate stands for nothing"),
        ({"update": "mean = x"}, "inside sum"),
        ({"update": [MEAN, "mean[2] = 1"]}, r"mean\[2\] has a formula already"),
        ({"update": MEAN, "fix": "mean"}, "mean is fixed"),
        ({"update": 3}, "must be text"),
        ({"update": MEAN, "hard": True}, "needs a typed model, or"),
        ({"update": MEAN, "markov": True}, "needs a typed model, or"),
        ({"update": MEAN, "restarts": 3}, "do not go with an update"),
        ({"update": MEAN, "k": [1, 2]}, "do not go with an update"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(InputError, match=words):
        emstudio.fit(WAITS, **options)


def test_it_is_saved_and_what_assumes_em_is_not_exported(waits, report, tmp_path, capsys):
    saved, update = tmp_path / "own.emstudio", "mean = sum(r * wait) / n"
    assert main(["export", str(waits), "--update", update, "-o", str(saved)]) == 0
    assert report(saved)["trace"] == report(waits, "--update", update)["trace"]
    assert report(saved, "--update", "")["status"] == "converged"
    for name in ("em.py", "em.tex"):
        assert main(["export", str(saved), "-o", str(tmp_path / name)]) != 0
        assert "does not go with an update" in capsys.readouterr().err
