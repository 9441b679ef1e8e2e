from collections.abc import Mapping
from typing import ClassVar

from emstudio.explain import numbers
from emstudio.explain.families.base import (
    SUM_DIGITS,
    WEIGHTED_VALUE,
    Refit,
    Statistic,
    Telling,
    Working,
    times,
)
from emstudio.explain.markup import fraction, tex
from emstudio.models.families.gaussian import squared_distance
from emstudio.models.sample import Sample

SQUARES = Statistic(
    "r · (x − mean)²",
    "responsibility × squared distance from the new mean",
    "sd",
    lambda sample, theta: squared_distance(sample.values, theta["mean"][:, None]),
    lambda stats, theta: stats.scatter_about(theta["mean"], squared_distance),
    needs_update=True,
)


class GaussianTelling(Telling):
    symbols: ClassVar = {"mean": r"\mu", "sd": r"\sigma"}
    statistics = (WEIGHTED_VALUE, SQUARES)

    def distribution(self, values: Mapping[str, str], sample: Sample) -> str:
        return rf"\text{{Normal}}(\text{{mean }} {values['mean']}, \text{{sd }} {values['sd']})"

    def working(self, name: str, refit: Refit) -> Working:
        stats = refit.stats
        if name == "mean":
            # Enough digits that the division gives every digit of the mean.
            size = numbers.magnitude(stats.mean[refit.j]) + numbers.data_decimals(refit.scenario)
            digits = min(max(size + 2, SUM_DIGITS), 15)
            total = WEIGHTED_VALUE.total(stats, refit.theta)
            return Working(
                "the average of the {many}, each counted by its responsibility",
                fraction(refit.weighted("x_i"), refit.held),
                fraction(refit.number(total, digits), refit.number(stats.count, digits)),
            )
        if refit.scenario.family.specs[1].shared:
            return _shared_sd(refit)
        squares = refit.weighted(rf"(x_i - \mu_{{{refit.sub}}})^2")
        total = SQUARES.total(stats, refit.theta)
        return Working(
            "the root of the weighted average squared distance from the "
            + ("new mean" if refit.is_free("mean") else "fixed mean"),
            rf"\sqrt{{{fraction(squares, refit.held)}}}",
            rf"\sqrt{{{fraction(refit.number(total), refit.number(stats.count))}}}",
        )


def _shared_sd(refit: Refit) -> Working:
    squares = rf"\Sigma_k \Sigma_i \, {times(refit.scenario)}r_{{ik}} \, (x_i - \mu_k)^2"
    totals = SQUARES.total(refit.stats, refit.theta)
    terms = " + ".join(tex(numbers.significant(total, SUM_DIGITS)) for total in totals.tolist())
    if len(totals) > 3:
        terms = tex(numbers.significant(totals.sum(), SUM_DIGITS))
    return Working(
        "the same for all: the root of the average squared distance, each from its own mean",
        rf"\sqrt{{{fraction(squares, 'n')}}}",
        rf"\sqrt{{{fraction(terms, str(refit.scenario.model.n))}}}",
    )
