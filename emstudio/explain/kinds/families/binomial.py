"""How the binomial family's update is told: expected successes over expected trials."""

from collections.abc import Mapping
from typing import ClassVar

from emstudio.explain.kinds.families.base import FamilyText, Refit, Statistic, UpdateRule
from emstudio.explain.kinds.pseudo import Sum
from emstudio.models.parameters import Parameters
from emstudio.models.sample import Sample


class BinomialText(FamilyText):
    """Words and formulas for p, the expected successes over the expected trials."""

    symbols: ClassVar = {"p": "@p"}
    density, density_for_beginners = "probability", "chance"
    formula = r"\binom{@m}{@x} \, @p^@x \, (1 - @p)^{@m - @x}"
    statistics = (
        Statistic(
            "Expected {successes}",
            "{share} × {successes}",
            "p",
            lambda sample, theta: sample.values,
            lambda stats, theta: stats.heads,
            is_product=False,
        ),
        Statistic(
            "Expected {failures}",
            "{share} × {failures}",
            "",
            lambda sample, theta: sample.failures,
            lambda stats, theta: stats.tails,
            is_product=False,
        ),
    )

    def distribution(self, values: Mapping[str, str], sample: Sample) -> str:
        low, high = sample.tries.min(), sample.tries.max()
        trials = f"{low:.0f}" if low == high else "@m"
        return rf"\text{{Binomial}}({trials}, \, {values['p']})"

    def update_rule(self, name: str, refit: Refit) -> UpdateRule:
        heads, tails = refit.number(refit.stats.heads), refit.number(refit.stats.tails)
        above = Sum(refit.weighted("@x_i"), heads)
        below = Sum(refit.weighted("@m_i"), f"{heads} + {tails}")
        above = refit.with_pseudo(above, "@xbar", lambda stats: stats.heads)
        below = refit.with_pseudo(below, "@mbar", lambda stats: stats.heads + stats.tails)
        return UpdateRule(
            "the expected {successes} over the expected {successes} and {failures} together",
            *above.over(below),
        )

    def common_mistakes(self, name: str, refit: Refit, old: Parameters) -> dict[str, float]:
        heads, tails = refit.stats.heads, refit.stats.tails
        j, trials = refit.j, heads + tails
        return {
            "That is the expected {successes}. Divide by its expected trials.": heads[j],
            "That is {successes} per row. Divide by the number of trials too.": (
                heads[j] / refit.stats.count[j]
            ),
            "Divide by its own share of the trials, and not by all of them.": (
                heads[j] / trials.sum()
            ),
            "That is the chance of {failures}.": tails[j] / trials[j],
        }
