"""The Poisson and exponential families, whose updates are each other's inverse."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

from emstudio.explain.kinds.families.base import (
    WEIGHTED_VALUE,
    FamilyText,
    Refit,
    UpdateRule,
    mistakes_in_average,
)
from emstudio.explain.kinds.pseudo import Sum
from emstudio.explain.text.markup import fraction
from emstudio.models.parameters import Parameters
from emstudio.models.sample import Sample


class PoissonText(FamilyText):
    """Words and formulas for a rate λ that is the weighted average of the counts."""

    symbols: ClassVar = {"rate": "@lambda"}
    density, density_for_beginners = "probability", "chance"
    formula = r"@lambda^@x \, e^{-@lambda} / @x!"
    statistics = (replace(WEIGHTED_VALUE, gives="rate", total=lambda stats, theta: stats.values),)

    def distribution(self, values: Mapping[str, str], sample: Sample) -> str:
        return rf"\text{{Poisson}}(\text{{rate }} {values['rate']})"

    def update_rule(self, name: str, refit: Refit) -> UpdateRule:
        above = Sum(refit.weighted("@x_i"), refit.number(refit.stats.values))
        return UpdateRule(
            "the average over the {many}, each counted by its {share}",
            *refit.with_pseudo(above, "@xbar", lambda stats: stats.values).over(refit.own_divisor),
        )

    def common_mistakes(self, name: str, refit: Refit, old: Parameters) -> dict[str, float]:
        return mistakes_in_average(refit.stats.values[refit.j], refit)


class ExponentialText(FamilyText):
    """Words and formulas for a rate λ that is 1 over the weighted average of the values."""

    symbols = PoissonText.symbols
    formula = r"@lambda \, e^{-@lambda @x}"
    statistics = PoissonText.statistics

    def distribution(self, values: Mapping[str, str], sample: Sample) -> str:
        return rf"\text{{Exponential}}(\text{{rate }} {values['rate']})"

    def update_rule(self, name: str, refit: Refit) -> UpdateRule:
        return UpdateRule(
            "1 over the weighted average of the {many}",
            fraction(refit.total_symbol, refit.weighted("@x_i")),
            fraction(refit.number(refit.stats.count), refit.number(refit.stats.values)),
        )

    def common_mistakes(self, name: str, refit: Refit, old: Parameters) -> dict[str, float]:
        total, count = refit.stats.values[refit.j], refit.stats.count[refit.j]
        return {"That is the weighted average. The rate is 1 over it.": total / count}
