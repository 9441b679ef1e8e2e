"""Whatever is pinned, no card tells of its update: not in its title, its words or its formulas."""

import re
from itertools import product

import numpy as np
import pytest

from emstudio import fit
from emstudio.explain.text.markup import subscripts
from emstudio.explain.views.card import Focus, card_for
from emstudio.scenarios.scenario import scenario_of
from tests import by_hand, censored, lines, oracles
from tests.support import PARAMETERS, random_problem, snapshot_at

X = np.random.default_rng(0).normal(np.arange(30) % 2 * 3)
KINDS = {
    **by_hand.KINDS,
    **{
        family: {"source": x, **model}
        for family in PARAMETERS
        for x, model in [random_problem(family, 4)]
    },
    "student": {"source": "copper"},
    "students": {"source": X, "family": "student"},
    **{
        f"gaps {form}": {**by_hand.KINDS["gaps"], "start": None, "covariance": form}
        for form in ("diagonal", "spherical")
    },
    "one-factor": {"source": "one-factor"},
    "two factors": {"source": "one-factor", "k": 2, "covariance": "diagonal"},
    **censored.KINDS,
    "tied sd": {"source": X, "covariance": "tied"},
    "tones": {"source": "tones"},
    "planes": lines.options(*lines.problem(0, 2, 2, 30)),
    "sequences": {"source": X, "markov": True, "sequence": oracles.broken_up(X, 0)[1]},
}
WORDS = {
    "weight": r"(?<!hidden )weights?",
    "initial": r"initial",
    "transition": r"arrows?|moves",
    "mean": r"(?<!fixed )(?<!own )means?|move the ellipse|refit the ellipse|^average",
    "sd": r"sd|pooled",
    "covariance": r"covariance|variances?|pooled|spread|doubt|re(fit|shape) the ellipse",
    "loading": r"loadings?|turn the",
    "noise": r"noise",
    "coefficient": r"slope|intercept",
    "shape": r"(?<!by the )shape",
    "scale": r"scale",
    "df": r"df",
    "rate": r"rate",
    "p": r"p",
    "probability": r"probability",
}
"""What would tell of each parameter's update."""
LETTERS = {
    r"\pi": ("weight", "initial"),
    "a": ("transition",),
    r"\mu": ("mean",),
    r"\sigma": ("sd", "scale"),
    r"\nu": ("df",),
    r"\beta": ("coefficient",),
    "C": ("covariance",),
    r"\alpha": ("shape",),
    "s": ("scale",),
    r"\lambda": ("rate",),
    "p": ("p", "frequency"),
    r"\theta": ("theta",),
    "W": ("loading",),
    r"\Psi": ("noise",),
    "b": ("probability",),
}
OF_ALL = r"refit each|refit states|each \w+’s|each (?!free)\w+( and \w+)? (gets|is refitted)"


def choices_of_pins(model):
    """Each set of whole parameters, and some that pin single components."""
    owners = {spec.name: spec.owners for spec in model.specs}
    for chosen in product([False, True], repeat=len(owners)):
        yield [name for name, is_pinned in zip(owners, chosen, strict=True) if is_pinned]
    rng = np.random.default_rng(0)
    singles = [f"{name}:{j + 1}" for name in owners for j in range(owners[name])]
    if len(singles) > len(owners):
        yield [pin for pin in singles if pin.endswith(":1")]
        for _ in range(4):
            yield [pin for pin in singles if rng.random() < 0.5]


def moves(scenario):
    """For each parameter, which owners' values EM could change."""
    free = {name: mask.copy() for name, mask in scenario.model.free.items()}
    for name in free.keys() & {"weight", "initial", "frequency"}:
        free[name] &= free[name].sum() > 1
    return free


@pytest.mark.parametrize("kind", KINDS)
def test_no_card_tells_of_the_update_of_a_pinned_value(kind):
    options = {**KINDS[kind], "fix": None, "free": None, "iterations": 0}
    model = scenario_of(fit(**options)).model
    for fix in choices_of_pins(model):
        run = fit(**options | {"fix": fix})
        snapshot = snapshot_at(run, 2)
        scenario, card = snapshot.scenario, card_for(snapshot, Focus())
        free = moves(scenario)
        prose = [block for block in card.blocks if not block.startswith("$$")]
        text = "\n".join([card.title, *prose]).split("The [log-likelihood]")[0].lower()
        if snapshot.has_ended:  # then only the formulas tell of the step
            text = ""
        for name in free.keys() & WORDS:
            if not free[name].any():
                assert not re.search(rf"\b({WORDS[name]})\b", text, re.M), (fix, name, text)
        if all(not mask[0] for mask in free.values()):
            assert not re.search(OF_ALL, text), (fix, text)
        if "frequency:1" in fix:
            assert "each of a" not in text
        for left in re.findall(r"\$\$\n(.*)\n=", "\n".join(card.blocks)):
            letter, sub = re.search(r"(\\?[A-Za-z]+)(?:_\{?(\w+))?", solved_for(left)).groups()
            name = next(name for name in LETTERS[letter] if name in free)
            subs = scenario.names if name == "frequency" else subscripts(scenario)
            sub = sub if len(free[name]) == len(subs) > 1 else None
            assert free[name][subs.index(sub)] if sub else free[name].any(), (fix, left)
        for spec in scenario.model.specs:
            for j in np.flatnonzero(~scenario.model.free[spec.name]).tolist():
                told = " ".join(card_for(snapshot, Focus(slot=(spec.name, j * spec.width))).blocks)
                assert "It is fixed" in told
                assert told.count("\n= ") == 1


def solved_for(left):
    """The gamma's shape stands inside its equation."""
    return left.removeprefix(r"\ln(").removeprefix(r"\ln ").removeprefix(r"\psi(")
