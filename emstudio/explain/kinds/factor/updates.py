"""The M-step for one value, with the numbers put in.

The new μ and W solve one regression together, so each one's formula has the other's new value.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from emstudio.explain.core.parameter_table import is_pinned
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.factor.scores import added
from emstudio.explain.kinds.updates import FIXED, UpdateText
from emstudio.explain.text import numbers
from emstudio.explain.text.markup import equation, fraction, plain, tex
from emstudio.models.factor.model import Factors, Scores
from emstudio.models.parameters import Array, Parameters, Slot

HELD_BACK = "The formula would leave next to no noise, so it is held at a limit."
OFFSET = "(@x_{ij} - @mu_j)"


@dataclass(frozen=True)
class Totals:
    """Sums over the rows, of an E-step's scores beside the parameters `theta`."""

    model: Factors
    scores: Scores
    theta: Parameters

    @cached_property
    def products(self) -> tuple[Array, Array]:
        """Σ (x − μ)·ẑᵀ, of shape (d, K), and Σ (ẑẑᵀ + V), of shape (K, K)."""
        with_x, squares = self.scores.about(self.model.data_mean - self.theta["mean"])
        return self.model.n * with_x, self.model.n * squares

    @cached_property
    def left(self) -> Array:
        """Each column's squared misses and its doubt, together. Shape (d,)."""
        mu, w = self.theta["mean"], self.theta["loading"]
        return self.model.n * self.model.unexplained(self.scores, mu, w)

    @cached_property
    def doubt(self) -> Array:
        """The part of `left` that is n·Wⱼ·V·Wⱼᵀ."""
        w = self.theta["loading"]
        return self.model.n * np.vecdot(w @ self.scores.doubt, w)


@dataclass(frozen=True)
class Rule:
    """This is the update of one value, as a fraction in symbols and in numbers."""

    words: str
    symbol: str
    above: str
    below: str
    terms: list[float]
    """These add up to the numerator."""
    divisor: str


def rule_for(snapshot: Snapshot, slot: Slot) -> Rule:
    """Give one value's update, whether or not it is free to move."""
    scenario, state, (name, at) = snapshot.scenario, snapshot.state, slot
    totals = Totals(scenario.model_as(Factors), snapshot.last_statistics, state.parameters)
    digits = numbers.sum_digits(scenario)
    rules: dict[str, Callable[[Totals, int], Rule]] = {
        "loading": partial(_loading, digits=digits),
        "noise": _noise,
        "mean": _mean,
    }
    return rules[name](totals, at)


def explain(snapshot: Snapshot, slot: Slot) -> UpdateText:
    """Explain how the latest M-step gave one value. Before the first, give the rule alone."""
    scenario, state, name = snapshot.scenario, snapshot.state, slot[0]
    rule, digits = rule_for(snapshot, slot), numbers.sum_digits(scenario)
    result = tex(numbers.at_slot(scenario, state.parameters, slot))
    if is_pinned(scenario, slot) or (name == "noise" and state.is_held_back):
        words = FIXED if is_pinned(scenario, slot) else HELD_BACK
        return UpdateText(words, [equation(rule.symbol, result)], is_exception=True)
    sides = [fraction(rule.above, rule.below)]
    if state.iteration:
        sides += [fraction(added(rule.terms, digits), rule.divisor), result]
    return UpdateText(rule.words, [equation(rule.symbol, *sides)], _key(snapshot, slot))


def _loading(totals: Totals, at: int, digits: int) -> Rule:
    (j, k), (with_x, squares) = divmod(at, totals.model.k), totals.products
    divisor = tex(numbers.significant(float(squares[k, k]), digits))
    if totals.model.k == 1:
        return Rule(
            "It becomes the slope of its column against the scores, with their doubt $@V$ added.",
            "@W_j",
            rf"@sum_i \, {OFFSET} \, @zhat_i",
            r"@sum_i \, (@zhat_i^2 + @V)",
            [with_x[j, 0]],
            divisor,
        )
    others = np.delete(totals.theta["loading"][j] * squares[k], k).sum()
    return Rule(
        "All the loadings of a column come from one regression on the scores. So this slope leaves "
        "out what the other factors’ new loadings account for.",
        "@W_{jk}",
        rf"@sum_i \, {OFFSET} \, @zhat_{{ik}} - \text{{others}}",
        r"@sum_i \, (@zhat_{ik}^2 + @V_{kk})",
        [with_x[j, k], -others],
        divisor,
    )


def _noise(totals: Totals, j: int) -> Rule:
    model, misses = totals.model, totals.left - totals.doubt
    doubt = "@W_j^2 @V" if model.k == 1 else r"@W_j @V @W_j^\top"
    each = rf"[\text{{miss}}_{{@i@j}}^2 + {doubt}]"
    words = (
        "It becomes the average squared miss, plus what the doubt adds. A miss is "
        "$@x_{ij} - @mu_j - @W_j @zhat_i$: how far a row lies from where it lands."
    )
    if not model.one_noise:
        terms = [misses[j], totals.doubt[j]]
        return Rule(words, "@Psi_j", rf"@sum_i \, {each}", "@n", terms, str(model.n))
    terms, divisor = [misses.sum(), totals.doubt.sum()], rf"{model.n} \times {len(misses)}"
    return Rule(words, "@Psi", rf"@sum_i @sum_j \, {each}", r"@n \, @d", terms, divisor)


def _mean(totals: Totals, j: int) -> Rule:
    n, from_scores = totals.model.n, totals.theta["loading"][j] @ totals.scores.mean
    return Rule(
        "It becomes the average of its column, less what the scores account for.",
        "@mu_j",
        r"@sum_i \, @x_{ij} - @W_j \, @sum_i \, @zhat_i",
        "@n",
        [n * totals.model.data_mean[j], -n * from_scores],
        str(n),
    )


def _key(snapshot: Snapshot, slot: Slot) -> str:
    scenario, (name, at) = snapshot.scenario, slot
    j, k = divmod(at, scenario.k) if name == "loading" else (at, 0)
    meanings = [f"$@j$ is {plain(scenario.value_names[j])}"]
    if name == "noise" and scenario.model_as(Factors).one_noise:
        meanings = ["$@j$ runs over all $@d$ columns"]
    if name == "loading" and scenario.k > 1:
        meanings.append(f"$@k$ is {plain(scenario.names[k])}")
    meanings.append(
        f"$@zhat_i$ is the {'score' if scenario.k == 1 else 'list of scores'} of row $@i$"
    )
    counted = scenario.data.sample.counts is not None
    repeats = " A row enters each sum as often as its count says." if counted else ""
    return f"Here {numbers.listed(meanings)}.{repeats}"
