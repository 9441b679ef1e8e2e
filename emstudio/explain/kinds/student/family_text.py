"""How the updates of Student's t are told: a Gaussian's, with each value counted by its weight."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.families.base import (
    FamilyText,
    Refit,
    Statistic,
    UpdateRule,
    count_factor,
)
from emstudio.explain.text import numbers
from emstudio.explain.text.markup import fraction, term
from emstudio.models.families.gaussian import squared_distance
from emstudio.models.parameters import Array, Parameters
from emstudio.models.sample import Sample
from emstudio.models.student.family import Weighed, hidden_weights, log_weights, unevenness

HIDDEN_WEIGHT = term("hidden weight", "student")


class StudentText(FamilyText):
    """Words and formulas for μ, σ and ν. A lone component needs no subscript and no r."""

    symbols: ClassVar = {"mean": "@mu", "scale": "@sigma", "df": "@nu"}
    formula = (
        r"\Gamma((@nu + 1) / 2) \, (1 + (@x - @mu)^2 / (@nu @sigma^2))^{-(@nu + 1) / 2}"
        r" / (\Gamma(@nu / 2) \, @sigma \sqrt{@nu \pi})"
    )
    solved_numerically = ("df",)

    def distribution(self, values: Mapping[str, str], sample: Sample) -> str:
        return (
            rf"\text{{t}}(\text{{mean }} {values['mean']}, \text{{scale }} {values['scale']}, "
            rf"\text{{df }} {values['df']})"
        )

    def symbol(self, name: str, refit: Refit) -> str:
        return self.symbols[name] if refit.scenario.k == 1 else super().symbol(name, refit)

    def statistics_in(self, snapshot: Snapshot) -> Sequence[Statistic]:
        """The weights are those of the latest E-step, whatever has moved since."""
        scenario, old = snapshot.scenario, snapshot.before.parameters
        head, words = ("@r · ", "responsibility × ") if scenario.k > 1 else ("", "")
        is_bare = scenario.k == 1 and scenario.data.sample.counts is None

        def omega(rows: Sample, _: Parameters) -> Array:
            return hidden_weights(rows.values, old)

        statistics = [
            Statistic(
                "Hidden weight @omega" if is_bare else f"{head}@omega",
                "(df + 1) / (df + distance²)" if is_bare else f"{words}hidden weight",
                "",
                omega,
                lambda stats, theta: stats.moments.count,
            ),
            Statistic(
                f"{head}@omega · @x",
                f"{words}hidden weight × value",
                "mean",
                lambda rows, theta: omega(rows, theta) * rows.values,
                lambda stats, theta: _weighted_sum(stats),
            ),
            Statistic(
                f"{head}@omega · (@x − mean)²",
                f"{words}hidden weight × squared distance from the {{new}} mean",
                "scale",
                lambda rows, theta: (
                    omega(rows, theta) * squared_distance(rows.values, theta["mean"][:, None])
                ),
                _squares,
                needs_update=True,
            ),
        ]
        unevenness_ = Statistic(
            f"{head}(@omega − @eta)",
            f"{words}(hidden weight − its expected logarithm @eta)",
            "df",
            lambda rows, theta: omega(rows, theta) - log_weights(omega(rows, theta), old),
            lambda stats, theta: stats.moments.count - stats.log_weights,
        )
        return [*statistics, unevenness_] if scenario.model.free["df"].any() else statistics

    def update_rule(self, name: str, refit: Refit) -> UpdateRule:
        stats, scenario, is_alone = refit.stats, refit.scenario, refit.scenario.k == 1
        index, held = ("i", "@n") if is_alone else (f"{{i{refit.sub}}}", refit.total_symbol)
        count = str(scenario.model.n) if is_alone else refit.number(stats.count)
        omega, mu, nu = f"@omega_{index}", self.symbol("mean", refit), self.symbol("df", refit)
        key = f"The E-step gave it the {HIDDEN_WEIGHT} ${omega}$."

        def total(formula: str) -> str:
            return (
                rf"@sum_i \, {count_factor(scenario)}{formula}"
                if is_alone
                else refit.weighted(formula)
            )

        if name == "mean":
            # Enough digits that the division gives every digit of the mean.
            size = numbers.magnitude(stats.moments.mean[refit.j]) + numbers.data_decimals(scenario)
            digits = min(max(size + 2, numbers.SUM_DIGITS), 15)
            sums = (refit.number(it, digits) for it in (_weighted_sum(stats), stats.moments.count))
            return UpdateRule(
                "the average of the {many}, each counted by its hidden weight"
                + ("" if is_alone else " times its responsibility"),
                fraction(total(rf"{omega} \, @x_i"), total(omega)),
                fraction(*sums),
                key=key,
            )
        if name == "scale":
            squares = total(rf"{omega} \, (@x_i - {mu})^2")
            return UpdateRule(
                "the root of the average of hidden weight × squared distance from the "
                + ("new mean" if refit.is_free("mean") else "fixed mean"),
                rf"\sqrt{{{fraction(squares, held)}}}",
                rf"\sqrt{{{fraction(refit.number(_squares(stats, refit.theta)), count)}}}",
                key=key,
            )
        with np.errstate(invalid="ignore", divide="ignore"):  # another component may be empty
            uneven = unevenness(stats)
        # The 1 that is taken off uses up the leading digits.
        digits = min(numbers.SUM_DIGITS - min(numbers.magnitude(uneven[refit.j]), 0), 15)
        above = refit.number(stats.moments.count - stats.log_weights, digits)
        below = count if is_alone else refit.number(stats.count, digits)
        terms = total(f"({omega} - @eta_{index})")
        return UpdateRule(
            "the solution of this equation, found numerically: the more uneven the hidden weights, "
            "the longer the tails. ψ is the slope of ln Γ",
            f"{fraction(terms, held)} - 1",
            f"{fraction(above, below)} - 1",
            (rf"\ln({nu} / 2) - \psi({nu} / 2)", refit.number(uneven, 4)),
            rf"The E-step gave each row a {HIDDEN_WEIGHT} ${omega}$, and the logarithm that it "
            f"expects of that weight, $@eta_{index}$.",
        )

    def common_mistakes(self, name: str, refit: Refit, old: Parameters) -> dict[str, float]:
        return {}


def _weighted_sum(stats: Weighed) -> Array:
    return stats.moments.count * stats.moments.mean


def _squares(stats: Weighed, theta: Parameters) -> Array:
    return stats.moments.scatter_about(theta["mean"], squared_distance)
