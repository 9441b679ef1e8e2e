import re

import numpy as np
import pytest
from scipy import stats
from scipy.special import comb, softmax

import emstudio
from emstudio.explain.teaching import handout, practice
from emstudio.explain.text.arithmetic import Names, from_handwriting, work_out
from emstudio.scenarios.exercises import PROBLEMS, exercise
from emstudio.scenarios.mixture.exercise import CHOICES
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


@pytest.mark.parametrize(
    "form", ["{:.2f}", "{:.5f}", "{:.0%}", " {:.3f} ", "{} / 1", "1 - (1 - {:.2f})"]
)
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


@pytest.mark.parametrize(
    "typed",
    [
        "abc",
        "1/0",
        "nan",
        "1e999",
        "0.5.5",
        "%",
        "２",
        "9" * 99,
        "C(9)",
        "C(2.5, 1)",
        "C(10^300, 10^299)",
        "999999999!",
    ],
)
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


@pytest.mark.parametrize("family", PROBLEMS)
def test_a_seed_gives_one_exercise_and_another_seed_another(family):
    def drawn(seed):
        scenario = exercise(family, seed)
        sample = scenario.data.sample
        return str(sample.values), str(sample.counts), str(dict(scenario.start))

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


def test_a_seed_that_was_handed_out_keeps_its_numbers():
    scenario = exercise("binomial", 1)
    assert scenario.data.sample.values.tolist() == [1, 3, 4, 5, 6]
    assert scenario.start["p"].tolist() == [0.6, 0.2]


@pytest.mark.parametrize(
    "typed",
    [
        "C(10,7) * 0.6^7 * 0.4^3",
        "C(10,7) * 0,6^7 * 0,4^3",
        "c(10; 7)0.6^7(1-0.6)^3",
        "10 choose 7 x 0.6^7 × 0.4^3",
        "10!/(7! 3!) · 0.6^7 · 4e-1^3",
    ],
)
def test_a_chance_may_be_typed_as_it_is_written_by_hand(typed):
    value = work_out(from_handwriting(typed), Names()).value
    assert value == pytest.approx(stats.binom.pmf(7, 10, 0.6))


def test_a_lesson_may_count_choices():
    assert work_out("C(2 * 26, 5)", Names()).value == comb(52, 5, exact=True)


def from_tex(formula):
    formula = re.sub(r"\\(left|right|text)", "", formula).replace("{C}", "C")
    formula = formula.replace(r"\times", "*").replace(r"\pi", "pi").replace("}{", "}/{")
    formula = re.sub(r"\\(frac)?", "", formula).translate(str.maketrans("{}", "()"))
    return work_out(from_handwriting(formula.replace("(2 - 1)!", "1!")), Names()).value


@pytest.mark.parametrize("family", CHOICES)
def test_the_formula_shown_for_a_density_gives_that_density(family):
    scenario = exercise(family, 2)
    run = ScenarioRun(scenario)
    densities = np.exp(joint_for(run, scenario.start)) / scenario.start["weight"]
    solution = handout.solution(snapshot_at(run, 0))
    for it in practice.questions_for(snapshot_at(run, 0)):
        block = it.help.sources[2 * it.component + 1]
        formula, value = block.split("$$")[1].split("\n= ")
        assert from_tex(formula) == pytest.approx(densities[it.row, it.component])
        assert from_tex(value) == pytest.approx(densities[it.row, it.component], 1e-3)
        assert block in solution
        assert it.answer not in " ".join([*it.help.sources, it.advice])


AA, BB = 186 * 0.09 / 0.39, 38 * 0.04 / 0.24


@pytest.mark.parametrize(
    ("name", "position", "title", "value", "hint"),
    [
        ("linkage", 0, "θ/4", 25, "Right"),
        ("linkage", 0, "θ/4", 0.2, "Multiply it by the count"),
        ("linkage", 0, "θ/4", 125 / 8, "Divide it by the total"),
        ("linkage", 0, "θ/4", 100, "the rest"),
        ("linkage", 1, "θ", 59 / 97, "Right"),
        ("linkage", 1, "θ", 59 / 197, "not by the number of animals"),
        ("linkage", 1, "θ", 159 / 197, "a whole count"),
        ("blood-groups", 0, "AA", AA, "Right"),
        ("blood-groups", 0, "AA", 186 * 0.09 / 0.24, "plain number"),
        ("blood-groups", 0, "BO", 19, "evenly"),
        ("blood-groups", 1, "of B", (BB + 38 + 13) / 1042, "Right"),
        ("blood-groups", 1, "of A", (AA + 186 + 13) / 521, "not by the number of people"),
        ("blood-groups", 1, "of A", (186 + 13) / 1042, "counts twice"),
    ],
)
def test_hidden_counts_are_marked(name, position, title, value, hint):
    questions = practice.questions_for(snapshot_at(emstudio.fit(name, iterations=0), position))
    marked = practice.mark(next(it for it in questions if title in it.title), f"{value:#.3g}")
    assert hint in marked.words
    assert marked.is_right == (hint == "Right")


@pytest.mark.parametrize("seed", range(1, 9))
def test_a_careful_student_counts_genes_for_full_marks(seed):
    scenario = exercise("abo", seed)
    run, (a, b, o) = ScenarioRun(scenario), scenario.start["frequency"]
    na, nb, nab, no = scenario.data.sample.row_counts()
    aa, bb = round(na * a / (a + 2 * o), 1), round(nb * b / (b + 2 * o), 1)
    genes = np.array([na + aa + nab, nb + bb + nab, na - aa + nb - bb + 2 * no])
    answers = [f"{it:.1f}" for it in (aa, na - aa, bb, nb - bb)]
    answers += [f"{it:.3f}" for it in genes / genes.sum()]
    questions = [it for at in (0, 1) for it in practice.questions_for(snapshot_at(run, at))]
    assert all(practice.mark(*pair).is_right for pair in zip(questions, answers, strict=True))
    sheet = handout.sheet(snapshot_at(run, 0))
    assert all(it.answer not in sheet for it in questions[4:])
