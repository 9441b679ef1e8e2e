"""The worksheet's columns for values that lie in spans."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds import columns
from emstudio.explain.kinds.censored.chart import CensoredChart
from emstudio.explain.kinds.censored.filling import Filling, end_text, filled_decimals, uses_doubt
from emstudio.explain.kinds.families.base import Statistic
from emstudio.explain.kinds.mixture.story import likelihood_column
from emstudio.explain.kinds.story import Column
from emstudio.explain.text import numbers
from emstudio.models.censored.families import ends_of
from emstudio.models.parameters import Array
from emstudio.models.sample import Sample

DENSITY_OR_CHANCE = "the density of a value that was seen, or the chance of a hidden one’s span"


def span_columns(snapshot: Snapshot) -> list[Column]:
    ends = [
        Column("From", "the least that it may be", lambda rows, _: ends_of(rows)[0], end_text),
        Column("To", "the most that it may be", lambda rows, _: ends_of(rows)[1], end_text),
    ]
    is_counted = snapshot.scenario.data.sample.counts is not None
    return [*ends, columns.count_column(snapshot)] if is_counted else ends


def calculation(
    snapshot: Snapshot, of_mixture: list[Column], statistics: Sequence[Statistic]
) -> list[Column]:
    """Return a mixture's columns, with the filling in between the sharing out and the sums."""
    scenario, k = snapshot.scenario, snapshot.scenario.k
    stats = snapshot.before.expectation.statistics
    sums = columns.weighted_columns(snapshot, statistics, stats)
    chances = [replace(it, group="@f or @P", meaning=DENSITY_OR_CHANCE) for it in of_mixture[:k]]
    sharing = of_mixture[k : len(of_mixture) - len(sums)]

    def filled(_: Sample, filling: Filling, j: int) -> Array:
        return filling.expected[j]

    def doubt(_: Sample, filling: Filling, j: int) -> Array:
        return filling.doubt[j]

    def text(value: float) -> str:
        return numbers.fixed(value, filled_decimals(scenario, value))

    stages: list[tuple[str, str, Callable[..., Array], Callable[[float], str]]] = [
        ("Filled @x", "as seen, or its expected value within its span", filled, text)
    ]
    if any(uses_doubt(scenario, j) for j in range(k)):
        usual = stats.doubt.sum() / max(CensoredChart.of(snapshot.chart).n_hidden, 1)
        alike = partial(numbers.fixed, decimals=3 - numbers.magnitude(usual))
        stages.append(("@V", "its variance within its span", doubt, alike))
    filling = [
        Column(title, meaning, partial(read, j=j) if snapshot.position else None, write, j)
        for title, meaning, read, write in stages
        for j in range(k)
    ]
    if k > 1:
        return [*chances, *sharing, *filling, *sums]
    # One component has nothing to share, so its filled values can be added up as they are.
    likelihood = likelihood_column(snapshot)
    if sums and scenario.data.sample.counts is None:
        first, *sums = sums
        filling[0] = replace(filling[0], total=first.total, gives=first.gives)
    return [replace(it, component=None) for it in (*chances, likelihood, *filling, *sums)]
