"""A user's update, worked out on the rows, against the first iteration that scipy found."""

import numpy as np
import pytest
from scipy import integrate, stats

import emstudio
from emstudio.models.formulas import Mistake
from emstudio.models.typed.row_formulas import Filled, read_update, value_for, vocabulary_for_sums
from emstudio.scenarios.scenario import scenario_of
from tests.models.typed import examples


def updated(run, text, others=None):
    scenario = scenario_of(run)
    model = scenario.model
    filled = Filled(model.graph, model.sample, model.unsure, scenario.start)
    update = read_update(text, vocabulary_for_sums(model.graph))
    theta = {name: np.array(it) for name, it in (others or scenario.start).items()}
    return [value_for(update.formula, filled, slot, theta) for slot in update.slots]


@pytest.mark.parametrize(
    ("case", "text"),
    [
        ("geometric", "p = sum(r) / sum(r * x)"),
        ("geometric", "p_k = Σ(r_ik) / ∑(r[i, k] * x[i])"),
        ("geometric", "weight = sum(r) / n"),
        ("extra-zeros", "high = sum(r * x) / sum(r)"),
        ("extra-zeros", "low = sum(r[2] * x) / sum(1 - r[1] - r[3])"),
        ("multiples", "rate = sum(x) / sum(r[1] + 3 * r[2] + 8 * r[3])"),
        ("outliers", "sd^2 = sum(r * (x - mu)^2) / sum(r)"),
        ("experts", "sd = sqrt(sum(r * (y - a - b * t)^2) / n)"),
        ("experts", "sd^2 = sum(r * (y - a1 - b1*t)^2 + (1 - r) * (y - a[0] - b[0]*t)^2) / n"),
    ],
)
def test_a_right_formula_gives_the_first_iteration(case, text):
    first = examples.CASES[case]["first"]["parameters"]
    name = text.partition(" ")[0].removesuffix("^2").removesuffix("_k")
    found = updated(examples.fitted(case, iterations=0), text, first)
    assert found == pytest.approx(np.ravel(first[name]), rel=1e-5)


def test_an_average_fills_in_each_censored_value(tmp_path):
    (tmp_path / "d.csv").write_text("x\n1\n2.5\n>2\n4\n>3\n")
    start = {"mean": 2, "sd": 1.5}
    run = emstudio.fit(tmp_path / "d.csv", model="x ~ Normal(mean, sd)", start=start, iterations=0)
    law = stats.norm(2, 1.5)
    tails = [integrate.quad(lambda x: x * x * law.pdf(x), c, 30)[0] / law.sf(c) for c in (2, 3)]
    assert updated(run, "sd = sum(E(x^2))") == pytest.approx([1 + 2.5**2 + 16 + sum(tails)])
    with pytest.raises(Mistake, match=r"x is hidden in some rows.*E\(x\)"):
        updated(run, "mean = sum(x) / n")


@pytest.mark.parametrize(
    ("text", "reason", "about"),
    [
        ("p = r * x", "inside sum", "r"),
        ("p = sum(rx)", r"write r \* x", "rx"),
        ("p = sum(r(x))", r"Put \* between r", "r(x)"),
        ("p = sum(z) / n", "z is hidden", "z"),
        ("p = sum(r[3])", "from 1 to 2", "3"),
        ("x = sum(r)", "one parameter alone", "x"),
        ("p = __import__(x)", "no function", "__import__(x)"),
        ("sum(r)", "one equals sign", "sum(r)"),
    ],
)
def test_a_formula_that_cannot_be_read_is_refused_at_its_place(text, reason, about):
    with pytest.raises(Mistake, match=reason) as caught:
        updated(examples.fitted("geometric", iterations=0), text)
    assert text[slice(*caught.value.span)] == about
