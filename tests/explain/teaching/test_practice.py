import numpy as np
import pytest
from scipy.special import softmax

import emstudio
from emstudio.explain.teaching import practice
from emstudio.scenarios.mixture.exercise import CHOICES, exercise
from emstudio.scenarios.scenario import ScenarioRun
from tests.support import joint_for, snapshot_at

X = np.array([1.0, 2, 4, 6, 7, 9])
START = {"weight": [0.3, 0.7], "mean": [1.0, 6.0], "sd": [2.0, 3.0]}
RUN = emstudio.fit(X, start=START, iterations=0)
JOINT = np.exp(joint_for(RUN, START))
R = JOINT / JOINT.sum(axis=1, keepdims=True)
HELD = R[:, 0].sum()
MEAN = R[:, 0] @ X / HELD


def variance(about, count=HELD):
    return R[:, 0] @ (X - about) ** 2 / count


def verdict(position, title, typed):
    questions = practice.questions_for(snapshot_at(RUN, position))
    return practice.mark(next(it for it in questions if title in it.title), typed)


@pytest.mark.parametrize("form", ["{:.2f}", "{:.5f}", "{:.0%}", " {:.3f} ", "{} / 1"])
def test_rounding_and_other_ways_of_writing_pass(form):
    assert verdict(0, "1 for value #2", form.format(R[1, 0])).is_right
    assert verdict(0, "1 for value #2", f"{R[1, 0]:.2f}".replace(".", ",")).is_right


@pytest.mark.parametrize(
    ("position", "title", "value", "hint"),
    [
        (0, "1 for value #2", softmax(np.log(JOINT[1] / START["weight"]))[0], "the weights"),
        (0, "1 for value #2", JOINT[1, 0], "Divide it by the total"),
        (0, "1 for value #2", R[1, 1], "the other component"),
        (0, "1 for value #2", R[1, 0] + 0.02, "Not yet"),
        (1, "sd of Component 1", variance(MEAN), "the variance"),
        (1, "sd of Component 1", variance(1.0) ** 0.5, "old mean"),
        (1, "sd of Component 1", variance(MEAN, len(X)) ** 0.5, "not by the number of values"),
        (1, "mean of Component 1", X.mean(), "equally"),
        (1, "mean of Component 1", MEAN * HELD, "weighted sum"),
        (1, "weight of Component 1", HELD, "Divide it by the number"),
    ],
)
def test_a_usual_slip_gets_its_hint(position, title, value, hint):
    marked = verdict(position, title, f"{value:#.3g}")
    assert not marked.is_right
    assert hint in marked.words


@pytest.mark.parametrize("typed", ["abc", "1/0", "nan", "1e999", "0.5.5", "%", "２", "9" * 99])
def test_nonsense_is_never_right(typed):
    assert not verdict(0, "1 for value #2", typed).is_right


@pytest.mark.parametrize("seed", range(1, 15))
def test_a_careful_student_gets_full_marks(seed):
    """Two decimals in the E-step, carried into the M-step, and three digits there."""
    scenario = exercise("gaussian", seed)
    run, x = ScenarioRun(scenario), scenario.data.sample.values
    r = softmax(joint_for(run, scenario.start), axis=1).round(2)
    mean = x @ r / r.sum(axis=0)
    sd = np.sqrt((r * (x[:, None] - mean.round(2)) ** 2).sum(axis=0) / r.sum(axis=0))
    answers = {"weight": r.mean(axis=0), "mean": mean, "sd": sd}
    for it in practice.questions_for(snapshot_at(run, 0)):
        assert practice.mark(it, f"{r[it.row, it.component]:.2f}").is_right
    for it in practice.questions_for(snapshot_at(run, 1)):
        value = answers[it.slot[0]][it.component]
        assert practice.mark(it, f"{value:#.3g}").is_right
        assert not practice.mark(it, f"{1.1 * value:#.3g}").is_right


@pytest.mark.parametrize("family", CHOICES)
def test_a_seed_gives_one_exercise_and_another_seed_another(family):
    def drawn(seed):
        scenario = exercise(family, seed)
        return str(scenario.data.sample.values), str(dict(scenario.start))

    assert drawn(1) == drawn(1)
    assert len({drawn(seed) for seed in range(20)}) >= 18
    assert practice.questions_for(snapshot_at(ScenarioRun(exercise(family, 1)), 1))


@pytest.mark.parametrize("family", CHOICES)
def test_a_right_answer_that_is_rounded_too_far_is_accused_of_no_slip(family):
    for seed in range(1, 8):
        scenario = exercise(family, seed)
        run = ScenarioRun(scenario)
        r = softmax(joint_for(run, scenario.start), axis=1)
        for it in practice.questions_for(snapshot_at(run, 0)):
            marked = practice.mark(it, f"{r[it.row, it.component]:.1f}")
            assert marked.is_right or "another digit" in marked.words
