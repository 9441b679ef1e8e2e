from collections.abc import Mapping
from typing import ClassVar

from emstudio.explain.families.base import Refit, Statistic, Telling, Working
from emstudio.explain.markup import fraction
from emstudio.models.sample import Sample


class BinomialTelling(Telling):
    symbols: ClassVar = {"p": "p"}
    density = "probability"
    statistics = (
        Statistic(
            "Expected {successes}",
            "responsibility × {successes}",
            "p",
            lambda sample, theta: sample.values,
            lambda stats, theta: stats.heads,
        ),
        Statistic(
            "Expected {failures}",
            "responsibility × {failures}",
            "",
            lambda sample, theta: sample.failures,
            lambda stats, theta: stats.tails,
        ),
    )

    def distribution(self, values: Mapping[str, str], sample: Sample) -> str:
        low, high = sample.tries.min(), sample.tries.max()
        trials = f"{low:.0f}" if low == high else "m"
        return rf"\text{{Binomial}}({trials}, \, {values['p']})"

    def working(self, name: str, refit: Refit) -> Working:
        heads, tails = refit.number(refit.stats.heads), refit.number(refit.stats.tails)
        return Working(
            "the expected {successes} over the expected {successes} and {failures} together",
            fraction(refit.weighted("x_i"), refit.weighted("m_i")),
            fraction(heads, f"{heads} + {tails}"),
        )
