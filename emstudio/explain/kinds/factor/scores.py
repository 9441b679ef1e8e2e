"""The E-step for one row, with the numbers put in."""

from collections.abc import Iterable, Sequence

import numpy as np

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.text import numbers, operands
from emstudio.explain.text.markup import equation, fraction, tex
from emstudio.models.factor.model import scoring
from emstudio.models.parameters import Array, Parameters
from emstudio.scenarios.scenario import Scenario

MOST_TERMS = 4
"""A longer sum is given by its total, and a longer list is cut short."""
DECIMALS = 3
"""Of a score, whose sd is 1 whatever the data."""


def scores_of(values: Array, theta: Parameters) -> Array:
    """ẑ, of shape (rows, K)."""
    return (values - theta["mean"]) @ scoring(theta)[0].T


def vector(texts: Iterable[str]) -> str:
    listed = [*map(tex, texts)]
    cut = [r"\ldots"] if len(listed) > MOST_TERMS else []
    return f"({', '.join(listed[:MOST_TERMS] + cut)})"


def added(terms: Sequence[float], digits: int) -> str:
    """Write a sum to its largest term's decimal place, so that mere rounding reads 0."""
    decimals = digits - 1 - numbers.magnitude(max(map(abs, terms)))
    first, *rest = (numbers.fixed(float(term), decimals) for term in terms)
    return tex(first) + "".join(map(operands.added, rest))


def formulas(snapshot: Snapshot, row: int) -> list[str]:
    """Work out the doubt, the score and the landing, as in the latest E-step."""
    scenario, theta = snapshot.scenario, snapshot.before.parameters
    x = scenario.data.sample.values[row]
    z, doubt = scores_of(x, theta), scoring(theta)[1]
    landing = theta["mean"] + theta["loading"] @ z
    lands = vector(
        numbers.fixed(landing[at], numbers.data_decimals(scenario, at))
        for at in snapshot.chart.columns
    )
    return [
        *(_of_one(theta, x, z[0], doubt[0, 0]) if scenario.k == 1 else _of_several(z, doubt)),
        equation(r"\text{lands at } @mu + @W @zhat", lands),
    ]


def words(scenario: Scenario) -> str:
    """Say in words what `formulas` shows."""
    if scenario.k > 1:
        return (
            "Each column pulls by its loadings × its distance from the mean, over its noise. The "
            "doubt $@V$, a covariance matrix, is the same for every row."
        )
    return (
        "Each column $@j$ pulls by its loading × its distance from the mean, over its noise. The "
        "doubt $@V$, a variance, is the same for every row."
    )


def _of_one(theta: Parameters, x: Array, z: float, doubt: float) -> list[str]:
    w, psi = theta["loading"][:, 0], theta["noise"]
    pulls, v = w * (x - theta["mean"]) / psi, tex(numbers.significant(doubt))
    total = added(pulls.tolist() if len(pulls) <= MOST_TERMS else [pulls.sum()], 4)
    return [
        equation(
            "@V",
            fraction("1", r"1 + @sum_j \, @W_j^2 / @Psi_j"),
            fraction("1", f"1 + {tex(numbers.significant(float(w**2 @ (1 / psi))))}"),
            v,
        ),
        equation(
            "@zhat",
            r"@V \, @sum_j \, @W_j (@x_j - @mu_j) / @Psi_j",
            rf"{v} \times ({total})",
            tex(numbers.fixed(z, DECIMALS)),
        ),
    ]


def _of_several(z: Array, doubt: Array) -> list[str]:
    sides = [r"(I + @W^\top @Psi^{-1} @W)^{-1}"]
    if len(z) == 2:
        decimals = 2 - numbers.magnitude(np.max(doubt))
        rows = (r" \; & ".join(tex(numbers.fixed(v, decimals)) for v in row) for row in doubt)
        sides.append(r"\begin{pmatrix} " + r" \\ ".join(rows) + r" \end{pmatrix}")
    scores = vector(numbers.fixed(score, DECIMALS) for score in z)
    return [
        equation("@V", *sides),
        equation("@zhat", r"@V \, @W^\top @Psi^{-1} (@x - @mu)", scores),
    ]
