"""How the gamma family's updates are told. The shape has no closed formula."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from emstudio.explain.kinds.families.base import (
    WEIGHTED_VALUE,
    Refit,
    Statistic,
    Telling,
    Working,
    slips_in_average,
)
from emstudio.explain.text.markup import fraction
from emstudio.models.parameters import Parameters
from emstudio.models.sample import Sample

LOGS = Statistic(
    "r · ln x",
    "{share} × logarithm of the value",
    "shape",
    lambda sample, theta: np.log(sample.values),
    lambda stats, theta: stats.count * np.log(stats.mean) - stats.scatter,
)


class GammaTelling(Telling):
    """Words and formulas for the shape α, which is solved for numerically, and the scale s."""

    symbols: ClassVar = {"shape": r"\alpha", "scale": "s"}
    formula = r"x^{\alpha - 1} \, e^{-x / s} / (\Gamma(\alpha) \, s^\alpha)"
    by_machine = ("shape",)
    statistics = (LOGS, replace(WEIGHTED_VALUE, gives="scale"))

    def distribution(self, values: Mapping[str, str], sample: Sample) -> str:
        return (
            rf"\text{{Gamma}}(\text{{shape }} {values['shape']}, \text{{scale }} {values['scale']})"
        )

    def working(self, name: str, refit: Refit) -> Working:
        stats, theta = refit.stats, refit.theta
        shape, count = rf"\alpha_{{{refit.sub}}}", refit.number(stats.count)
        total = refit.number(WEIGHTED_VALUE.total(stats, theta))
        if name == "scale":
            return Working(
                "the weighted average of the {many}, divided by the shape",
                fraction(refit.weighted("x_i"), rf"{refit.held} \, {shape}"),
                fraction(total, rf"{count} \times {refit.value('shape')}"),
            )
        words = "the solution of this equation, found numerically; ψ is the slope of ln Γ"
        mean_log = fraction(refit.weighted(r"\ln x_i"), refit.held)
        mean_log_here = fraction(refit.number(LOGS.total(stats, theta)), count)
        gap = stats.scatter / np.where(stats.count > 0, stats.count, 1)
        if refit.is_free("scale"):
            return Working(
                words,
                rf"\ln {fraction(refit.weighted('x_i'), refit.held)} - {mean_log}",
                rf"\ln {fraction(total, count)} - {mean_log_here}",
                (rf"\ln {shape} - \psi({shape})", refit.number(gap, 4)),
            )
        return Working(
            words,
            rf"{mean_log} - \ln s_{{{refit.sub}}}",
            rf"{mean_log_here} - \ln({refit.value('scale')})",
            (rf"\psi({shape})", refit.number(np.log(stats.mean / theta["scale"]) - gap, 4)),
        )

    def slips(self, name: str, refit: Refit, old: Parameters) -> dict[str, float]:
        mean, count = refit.stats.mean[refit.j], refit.stats.count[refit.j]
        return {
            "That is the weighted average. Divide it by the shape.": mean,
            **slips_in_average(mean * count / refit.theta["shape"][refit.j], refit),
        }
