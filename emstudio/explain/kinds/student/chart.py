"""One column with its outliers in sight, and each value's hidden weight."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from emstudio.engine.state import State
from emstudio.explain.core.snapshot import Pose
from emstudio.explain.kinds.mixture.column_chart import (
    CURVE_POINTS,
    MOST_DOTS,
    ColumnChart,
    Curves,
    spaced,
)
from emstudio.explain.text.scale import Scale, around
from emstudio.models.blueprint import Blueprint
from emstudio.models.families.gaussian import Gaussian
from emstudio.models.mixture.model import Mixture
from emstudio.models.numerics import rounding
from emstudio.models.numerics.centres import quantiles
from emstudio.models.parameters import Array, Parameters
from emstudio.models.sample import Sample
from emstudio.models.student.family import hidden_weights
from emstudio.models.student.rival import gaussian_fit
from emstudio.scenarios.scenario import Scenario

MOST_BARS = 120
FAR = 40
"""The axis ends this many interquartile ranges beyond the quartiles, or the bulk would be a dot."""
RARE = 0.002
"""In a large sample, this share of the values at each end does not stretch the axis."""
EXTREMES = 50
"""The rows at each end that always get a dot, since outliers are what the picture is about."""


@dataclass(frozen=True)
class Weights:
    """What an E-step believes of the dots."""

    shares: Array
    """The responsibilities, of shape (K, dots)."""
    of_dots: Array
    along_axis: Array
    """The hidden weight that a value would get at each of the chart's `grid`."""


class StudentChart(ColumnChart):
    """Narrow bars on a wide axis, and a dot for each of some rows at its hidden weight."""

    def __init__(
        self, blueprint: Blueprint, sample: Sample, like: ColumnChart | None = None
    ) -> None:
        """It keeps the axis of `like`, and widens that only for a value that has left it."""
        self._quartiles = quantiles(sample.values, sample.counts, np.array([0.25, 0.75]))
        low, high = self._reach(sample)
        self._kept_edges = None
        if like is None:
            self._axis = around(low, high, 0 if high > low else abs(high) or 1).padded(0.12, 0.1)
        elif like.scale.low <= low and high <= like.scale.high:
            self._axis, self._kept_edges = like.scale, like.edges
        else:
            self._axis = like.scale.grown_to_hold(low, high)
        super().__init__(blueprint, sample)
        rows = len(sample)
        ends = np.arange(min(EXTREMES, rows))
        ranks = np.union1d(spaced(0, rows, MOST_DOTS), [ends, rows - 1 - ends])
        self.dot_rows = self.order[ranks[sample.row_counts()[self.order[ranks]] > 0]]
        self.dots = sample[self.dot_rows]
        self.dot_x = self.within_axis(self.dots.values)
        self.grid = np.linspace(self.scale.low, self.scale.high, CURVE_POINTS)
        self._gaussians: dict[int, Parameters | None] = {}

    def within_axis(self, x: Array) -> Array:
        """A value beyond the axis is drawn at its end, from where it can be dragged back."""
        inner = self.scale.padded(-0.03, -0.03)
        is_inside = (self.scale.low <= x) & (x <= self.scale.high)
        return np.where(is_inside, x, x.clip(inner.low, inner.high))

    def shares(self, scenario: Scenario, state: State) -> tuple[Array, Array]:
        """Each bar's height by component; then what `weights_in` reads."""
        model, theta = scenario.model_as(Mixture), state.parameters
        bars = self.split_bars(model.assign(self.stand_ins, theta)[0])
        places = Sample(np.append(self.dots.values, self.grid))
        return bars, np.vstack([model.assign(places, theta)[0], weights_of(model, places, theta)])

    def undecided(self, dots: Array) -> Array:
        """Before a value is weighed, its weight is expected to be 1."""
        return np.vstack([np.full_like(dots[1:], 1 / (len(dots) - 1)), np.ones(dots.shape[1])])

    def weights_in(self, pose: Pose) -> Weights:
        count = len(self.dots)
        return Weights(pose.dots[:-1, :count], *np.split(pose.dots[-1], [count]))

    def gaussians(self, k: int) -> Parameters | None:
        """The fit of K Gaussians to the same data."""
        if k not in self._gaussians:
            self._gaussians[k] = gaussian_fit(self.sample, k)
        return self._gaussians[k]

    def gaussian_curve(self, theta: Parameters) -> Curves:
        """Of their mixture, so it has one row of heights."""
        near = theta["mean"][:, None] + theta["sd"][:, None] * np.linspace(-4, 4, 33)
        x = np.sort(np.append(self.grid, near).clip(self.scale.low, self.scale.high))
        with np.errstate(over="ignore"):
            densities = np.exp(Gaussian().log_density(Sample(x), theta))
        return Curves(x, theta["weight"][None] @ densities)

    def _reach(self, sample: Sample) -> tuple[float, float]:
        low, high = quantiles(sample.values, sample.counts, np.array([RARE, 1 - RARE]))
        if sample.n * RARE < 1:
            low, high = sample.distinct[[0, -1]]
        first, third = self._quartiles
        room = FAR * (third - first) or np.inf
        return float(max(low, first - room)), float(min(high, third + room))

    def _edges(self, shown: Array) -> Array:
        """They span the whole axis, so that no drag moves them. The bulk sets their width."""
        if self._kept_edges is not None:
            return self._kept_edges
        axis, grain = self._axis, rounding.grain(self.sample.distinct)
        width = 1.5 * np.ptp(self._quartiles) / self.sample.n ** (1 / 3)
        width = float(np.clip(width, axis.span / MOST_BARS, axis.span / 12))
        origin = float(shown[len(shown) // 2])
        if width / 50 < grain < 3 * width:  # each bar must span as many possible values
            width, origin = ceil(width / grain) * grain, origin - grain / 2
        first = origin - width * ceil((origin - axis.low) / width)
        return first + width * np.arange(ceil((axis.high - first) / width) + 1)

    def _scale(self) -> Scale:
        return Scale(float(self.edges[0]), float(self.edges[-1]))


def weights_of(model: Mixture, rows: Sample, theta: Parameters) -> Array:
    """Each row's expected hidden weight, Σₖ rᵢₖ·ωᵢₖ, whichever component it came from."""
    return (model.assign(rows, theta)[0] * hidden_weights(rows.values, theta)).sum(axis=0)
