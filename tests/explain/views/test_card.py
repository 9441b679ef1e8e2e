"""The formulas are read back from their TeX and recomputed, as a student would."""

import re

import numpy as np
import pytest
from scipy.special import digamma, logsumexp, softmax

from emstudio import fit
from emstudio.explain.views.card import NO_FOCUS, Focus, card_for
from tests.support import cases, joint_for, snapshot_at

NUMBER = r"\d+(?:\.\d+)?"
SYMBOLS = {
    r"\lambda": "rate",
    r"\pi": "weight",
    r"\mu": "mean",
    r"\sigma": "sd",
    "p": "p",
    r"\alpha": "shape",
    "s": "scale",
}


def as_python(tex):
    """None if the side holds symbols."""
    tex = re.sub(r"\\color\{\w+\}", "", tex).replace(r"\text{−}", "-").replace("\n", " ")
    tex = re.sub(rf"({NUMBER}) \\times 10\^\{{(-?\d+)\}}", r"\1e\2", tex)
    tex = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))", tex)
    for old, new in {r"\times": "*", r"\sqrt": "sqrt", r"\ln": "log", "{": "(", "}": ")"}.items():
        tex = tex.replace(old, new)
    return tex if re.fullmatch(r"(?:[-+*/()\d.e ]|sqrt|log)+", tex) else None


def span(expression):
    """Its value, and how far the rounding of its numbers could move that."""
    found = list(re.finditer(r"\d+(?:\.(\d+))?(?:e(-?\d+))?", expression))

    def value(nudged=None):
        text = expression
        if nudged:
            half = 0.5 * 10.0 ** (int(nudged[2] or 0) - len(nudged[1] or ""))
            text = f"{text[: nudged.start()]}({nudged[0]}+{half}){text[nudged.end() :]}"
        return eval(text, {"sqrt": np.sqrt, "log": np.log})

    exact = {"1"} if expression.startswith("(1 -") else set()
    return value(), 1.05 * sum(abs(value(it) - value()) for it in found if it[0] not in exact)


def equations(card):
    """(left side, component, [(value, slack) for each numeric side])"""
    for body, tint in re.findall(
        r"\$\$\n(.*?)\n\$\$(?: \(tint-(\d)\))?", "\n".join(card.blocks), re.S
    ):
        left, *sides = body.split("\n= ")
        numeric = [span(it) for it in map(as_python, sides) if it]
        yield left, int(tint) if tint else None, numeric


def assert_shows(numeric, expected):
    assert numeric
    for value, slack in numeric:
        assert abs(value - expected) <= slack + 1e-12
    assert numeric[-1][1] <= 6e-3 * max(abs(expected), 1)


def check(run, snapshot, focus):
    theta, old = run.parameters, snapshot.before.parameters
    joint = joint_for(run, old)[focus.row or 0]
    checked = 0
    for left, j, numeric in equations(card_for(snapshot, focus)):
        if not numeric:
            continue
        if left == r"\ell":
            expected = snapshot.scenario.data.sample.counted(
                logsumexp(joint_for(run, theta), axis=1)
            ).sum()
        elif left == "f(x)":
            expected = np.exp(logsumexp(joint))
        elif left.endswith("(x)"):
            expected = np.exp(joint[j])
        elif left.startswith(("r_", "P(")):
            expected = softmax(joint)[j]
        elif r"\psi" in left:
            shape = theta["shape"][j]
            expected = np.log(shape) - digamma(shape) if r"\ln" in left else digamma(shape)
        else:
            expected = theta[SYMBOLS[left.split("_")[0]]][j]
        assert_shows(numeric, expected)
        checked += 1
    return checked


VARIANTS = [
    {"source": "death-notices", "family": "poisson"},
    {"source": "death-notices", "family": "gaussian"},
    {"source": "galaxies", "covariance": "tied"},
    {"source": "two-gaussians", "hard": True},
]


@pytest.mark.parametrize("case", [*cases(), *VARIANTS])
def test_every_formula_gives_the_runs_numbers_from_its_own_terms(case):
    run = fit(**case, max_iterations=12 if "family" in case else None)
    for position in range(run.position + 1):
        snapshot = snapshot_at(run, position)
        k, n = snapshot.scenario.k, len(snapshot.scenario.data.sample)
        assert check(run, snapshot, Focus()) or snapshot.after_m_step
        assert check(run, snapshot, Focus(row=position % n)) == 2 * k + 1
        if 2 <= position <= 6:
            for slot in ((name, j) for name in run.parameters for j in range(k)):
                assert check(run, snapshot, Focus(slot=slot))


def words(run, position=None, **focus):
    snapshot = snapshot_at(run, run.position if position is None else position)
    card = card_for(snapshot, Focus(**focus))
    return " ".join([card.title, *card.warnings, *card.blocks]).replace("&nbsp;", " ")


def test_the_sentences_use_the_scenarios_nouns_and_numbers():
    run = fit("five-rounds", iterations=0)
    assert "Each round comes from one of 2 coins" in words(run, 0)
    held = softmax(joint_for(run, run.parameters), axis=1).sum(axis=0)
    assert f"{held[0]:.4f} for [Coin A](#tint-0) and {held[1]:.4f} for [Coin B]" in words(run, 1)
    assert "rose by 1.23, to −10.0860" in words(run, 2)


def test_it_says_what_is_fixed():
    run = fit("lower-bound", iterations=1)
    assert "Fixed: every weight; the p of [Coin B]" in words(run)
    assert "It is fixed" in words(run, slot=("p", 1))
    assert "nothing to refit" in words(fit("lower-bound", fix="p"))


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({}, "left to gain"),
        ({"stop": "parameters"}, "no parameter moved by more than"),
        ({"max_iterations": 3}, "without converging"),
        ({"start": {"p": [0.5, 0.5]}}, "equal coins get equal updates"),
        ({"start": {"weight": [0, 1]}}, "need not be a peak"),
    ],
)
def test_it_says_why_the_run_stopped(options, reason):
    assert reason in words(fit("two-coins", **options))


def test_a_guarded_sd_is_not_passed_off_as_the_formulas_result():
    run = fit([1, 2, 3, 4, 20, 20])
    card = card_for(snapshot_at(run, run.position), Focus(slot=("sd", 1)))
    (_, _, worked), (_, _, held) = equations(card)
    assert worked[0][0] < 1e-6 < held[0][0]
    assert "held at a limit" in card.blocks[1]


def test_the_log_posterior_adds_up_as_it_is_written():
    card = card_for(snapshot_at(fit("priors", iterations=0), 0), NO_FOCUS)
    (formula,) = (block for block in card.blocks if r"\text{ln prior}" in block)
    likelihood, prior, total = map(float, re.findall(r"\d+\.\d+", formula))
    assert likelihood + prior == pytest.approx(total, abs=1e-9)
