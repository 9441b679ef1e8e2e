"""The M-step of a mean as a balance: each point weighs as much as its responsibility."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import ceil, floor
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from emstudio.explain.core.snapshot import Pose, Snapshot
from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.text.numbers import fixed, magnitude
from emstudio.models.mixture.model import Mixture
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Scenario

PARTS: tuple[str, ...] = ("points", "beam", "pivot")
NEEDS = (
    "a mixture in one column whose M-step moves each mean to a weighted mean: Gaussian, Poisson, "
    "exponential, binomial with equal trials, or gamma without a scale pinned on its own; and "
    "no prior"
)
HALF_TILT = 0.025
"""The share of the axis by which a pivot is out when its beam has half of the greatest tilt."""


@dataclass(frozen=True)
class _Mean:
    """How a family keeps its mean."""

    parameter: str
    """The one that the M-step sets so as to put the mean at the balance point."""
    ratio: Callable[[Any], tuple[Any, Any]]
    """From the E-step's statistics, the weighted means as numerators and denominators."""


_MEANS = {
    "gaussian": _Mean("mean", lambda stats: (stats.mean, np.ones_like(stats.mean))),
    "gamma": _Mean("scale", lambda stats: (stats.mean, np.ones_like(stats.mean))),
    "poisson": _Mean("rate", lambda stats: (stats.values, stats.count)),
    "exponential": _Mean("rate", lambda stats: (stats.values, stats.count)),
    "binomial": _Mean("p", lambda stats: (stats.heads, stats.heads + stats.tails)),
}
_EQUAL_TRIALS: WeakKeyDictionary[Sample, bool] = WeakKeyDictionary()


def suits(scenario: Scenario) -> bool:
    blueprint, family = scenario.blueprint, scenario.declared.name
    if (
        (blueprint.kind, blueprint.space) != ("mixture", "line")
        or family not in _MEANS
        or scenario.prior
    ):
        return False
    if family == "gamma":  # the shape alone is fitted to the logarithms, and not to the mean
        free = scenario.model.free
        return not (free["shape"] & ~free["scale"]).any()
    # With unequal trials, a row would weigh its responsibility times its trials.
    return family != "binomial" or _has_equal_trials(scenario.data.sample)


def weighted_mean(snapshot: Snapshot, component: int) -> float:
    """Where the latest E-step's weights balance; at the start, where the first one's will.

    It is in the family's own units, so a binomial's is a chance. A component that has no weight
    at all balances where it stands.
    """
    return _weighted_mean_at(snapshot, snapshot.position, component)


@dataclass(frozen=True)
class Beam:
    """One component's balance in one frame. Places are on the data axis."""

    component: int
    pivot: float
    balance_point: float
    tilt: float
    """From -1 to 1, and positive when the right side is down."""
    old_pivot: float | None
    """Where the pivot was before the M-step or the student moved it."""
    can_be_tried: bool
    caption: str
    """Of the pivot."""


def beam_of(snapshot: Snapshot, pose: Pose, tried: Mapping[int, float], j: int) -> Beam:
    scenario, chart = snapshot.scenario, ColumnChart.of(snapshot.chart)
    is_free = bool(scenario.model.free[_MEANS[scenario.declared.name].parameter][j])
    mean = float(chart.centres_and_widths(pose.theta)[0][j])
    pivot = tried[j] * chart.stretch if j in tried else mean
    # On the way through an E-step, the weights pass from the last ones to the new.
    ends = floor(pose.position), ceil(pose.position)
    first, last = (_weighted_mean_at(snapshot, at, j) * chart.stretch for at in ends)
    point = first + (pose.position - ends[0]) * (last - first)
    out = (point - pivot) / chart.scale.span
    tilt = pose.colour * out / (abs(out) + HALF_TILT)

    old, caption = None, f"mean {fixed(mean, 2 - magnitude(chart.scale.span / 2))}"
    if j in tried:  # no number, which would give away the M-step's
        old, caption = mean, "balanced" if abs(out) < 1e-6 else f"tips {_side(out)}"
    elif not is_free:
        caption += ", pinned: it cannot move"
    elif snapshot.after_m_step:
        old = float(chart.centres_and_widths(snapshot.before.parameters)[0][j])
    if j not in tried and not chart.scale.low <= mean <= chart.scale.high:
        caption += f", off to the {_side(mean - chart.scale.low)}"
    return Beam(j, pivot, point, tilt, old, is_free and snapshot.position > 0, caption)


def weight_of(snapshot: Snapshot, row: int, j: int) -> float:
    """What one observation weighs on a component's beam, after the latest E-step."""
    model, sample = snapshot.scenario.model_as(Mixture), snapshot.scenario.data.sample
    return float(model.assign(sample[row : row + 1], snapshot.before.parameters)[0][j, 0])


def _has_equal_trials(sample: Sample) -> bool:
    """Remembered, since it is asked for every frame and reads every row."""
    if sample not in _EQUAL_TRIALS:
        _EQUAL_TRIALS[sample] = not np.ptp(sample.tries)
    return _EQUAL_TRIALS[sample]


def _side(offset: float) -> str:
    return "right" if offset > 0 else "left"


def _weighted_mean_at(snapshot: Snapshot, position: int, j: int) -> float:
    """From the statistics, so it holds for all of the rows and costs the same for any number."""
    state = snapshot.history.states[max((position - 1) // 2, 0)]
    statistics, chart = state.expectation.statistics, ColumnChart.of(snapshot.chart)
    if statistics.count[j] == 0:
        return float(chart.centres_and_widths(state.parameters)[0][j]) / chart.stretch
    above, below = _MEANS[snapshot.scenario.declared.name].ratio(statistics)
    return float(above[j] / below[j])
