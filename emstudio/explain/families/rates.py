"""The Poisson and exponential families, whose updates are each other's inverse."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

from emstudio.explain.families.base import WEIGHTED_VALUE, Refit, Telling, Working
from emstudio.explain.markup import fraction
from emstudio.models.sample import Sample


class PoissonTelling(Telling):
    symbols: ClassVar = {"rate": r"\lambda"}
    density = "probability"
    statistics = (replace(WEIGHTED_VALUE, gives="rate", total=lambda stats, theta: stats.values),)

    def distribution(self, values: Mapping[str, str], sample: Sample) -> str:
        return rf"\text{{Poisson}}(\text{{rate }} {values['rate']})"

    def working(self, name: str, refit: Refit) -> Working:
        return Working(
            "the average over the {many}, each counted by its responsibility",
            fraction(refit.weighted("x_i"), refit.held),
            fraction(refit.number(refit.stats.values), refit.number(refit.stats.count)),
        )


class ExponentialTelling(Telling):
    symbols = PoissonTelling.symbols
    statistics = PoissonTelling.statistics

    def distribution(self, values: Mapping[str, str], sample: Sample) -> str:
        return rf"\text{{Exponential}}(\text{{rate }} {values['rate']})"

    def working(self, name: str, refit: Refit) -> Working:
        return Working(
            "1 over the weighted average of the {many}",
            fraction(refit.held, refit.weighted("x_i")),
            fraction(refit.number(refit.stats.count), refit.number(refit.stats.values)),
        )
