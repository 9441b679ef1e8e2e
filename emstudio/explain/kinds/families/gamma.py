"""How the gamma family's updates are told. The shape has no closed formula."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from emstudio.explain.kinds.families.base import (
    WEIGHTED_VALUE,
    FamilyText,
    Refit,
    Statistic,
    UpdateRule,
    mistakes_in_average,
)
from emstudio.explain.text.markup import fraction
from emstudio.models.parameters import Parameters
from emstudio.models.sample import Sample

LOGS = Statistic(
    "@r · ln @x",
    "{share} × logarithm of the value",
    "shape",
    lambda sample, theta: np.log(sample.values),
    lambda stats, theta: stats.count * np.log(stats.mean) - stats.scatter,
)


class GammaText(FamilyText):
    """Words and formulas for the shape α, which is solved for numerically, and the scale s."""

    symbols: ClassVar = {"shape": "@alpha", "scale": "@s"}
    formula = r"@x^{@alpha - 1} \, e^{-@x / @s} / (\Gamma(@alpha) \, @s^@alpha)"
    solved_numerically = ("shape",)
    statistics = (LOGS, replace(WEIGHTED_VALUE, gives="scale"))

    def distribution(self, values: Mapping[str, str], sample: Sample) -> str:
        return (
            rf"\text{{Gamma}}(\text{{shape }} {values['shape']}, \text{{scale }} {values['scale']})"
        )

    def update_rule(self, name: str, refit: Refit) -> UpdateRule:
        stats, theta = refit.stats, refit.theta
        shape, count = f"@alpha_{{{refit.sub}}}", refit.number(stats.count)
        total = refit.number(WEIGHTED_VALUE.total(stats, theta))
        if name == "scale":
            return UpdateRule(
                "the weighted average of the {many}, divided by the shape",
                fraction(refit.weighted("@x_i"), rf"{refit.total_symbol} \, {shape}"),
                fraction(total, rf"{count} \times {refit.value('shape')}"),
            )
        words = "the solution of this equation, found numerically; ψ is the slope of ln Γ"
        mean_log = fraction(refit.weighted(r"\ln @x_i"), refit.total_symbol)
        mean_log_here = fraction(refit.number(LOGS.total(stats, theta)), count)
        gap = stats.scatter / np.where(stats.count > 0, stats.count, 1)
        if refit.is_free("scale"):
            return UpdateRule(
                words,
                rf"\ln {fraction(refit.weighted('@x_i'), refit.total_symbol)} - {mean_log}",
                rf"\ln {fraction(total, count)} - {mean_log_here}",
                (rf"\ln {shape} - \psi({shape})", refit.number(gap, 4)),
            )
        return UpdateRule(
            words,
            rf"{mean_log} - \ln @s_{{{refit.sub}}}",
            rf"{mean_log_here} - \ln({refit.value('scale')})",
            (rf"\psi({shape})", refit.number(np.log(stats.mean / theta["scale"]) - gap, 4)),
        )

    def common_mistakes(self, name: str, refit: Refit, old: Parameters) -> dict[str, float]:
        mean, count = refit.stats.mean[refit.j], refit.stats.count[refit.j]
        return {
            "That is the weighted average. Divide it by the shape.": mean,
            **mistakes_in_average(mean * count / refit.theta["shape"][refit.j], refit),
        }
