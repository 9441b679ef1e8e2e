"""How one column of data is laid out in the plots."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import ceil
from typing import Any, Self, cast

import numpy as np

from emstudio.engine.state import State
from emstudio.explain.core.chart import Chart, Overlay
from emstudio.explain.text.numbers import magnitude
from emstudio.explain.text.scale import Scale, around
from emstudio.models.blueprint import Blueprint
from emstudio.models.families.base import ColumnFamily
from emstudio.models.families.components import family_of
from emstudio.models.mixture.labels import labelled_rows
from emstudio.models.mixture.model import Mixture
from emstudio.models.numerics import rounding
from emstudio.models.numerics.centres import quantiles
from emstudio.models.parameters import Array, Parameters, Rows
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Scenario

MOST_BARS = 60
MOST_DOTS = 2000
MOST_ADDED = 50
"""So many labelled rows are drawn even where only a choice of the rows is."""
MOST_PER_BAR = 400
"""A fuller bar is split by this many evenly spaced observations, which is exact to a pixel."""
MOST_TRIAL_KINDS = 200
CURVE_POINTS = 300
FAR = 5
"""Values this many times the bulk's width away from it are left off the axis."""


@dataclass(frozen=True)
class Curves:
    """Every component's height at the points `x`, of shape (points,), ready to draw."""

    x: Array
    heights: Array
    """Weight × density, or × probability for counts. Shape (K, len(x))."""


class ColumnChart(Chart):
    """A histogram of one column, and a dot for each of some of its rows."""

    overlays_on_offer = (Overlay("kernel", "&Kernel density estimate", "K", "Kernel estimate"),)

    def __init__(self, blueprint: Blueprint, sample: Sample, like: Self | None = None) -> None:
        """It keeps the bars of `like` if it can, so that adding a point does not move them."""
        super().__init__(blueprint, sample)
        self.family = cast(ColumnFamily[Any], family_of(blueprint))
        self.is_counts = self.family.whole_numbers
        if self.is_counts:
            self.overlays = ()
        trials = sample.trials
        self.is_proportions = trials is not None and bool(np.ptp(trials))
        """Counts out of different numbers of trials can only be compared as proportions."""
        self.stretch = 1.0 if trials is None or self.is_proportions else float(trials[0])
        """From the family's `locations` to the axis."""
        self.x = self.family.locations(sample) if self.is_proportions else sample.values
        self.order = np.argsort(self.x)
        ordered = self.x[self.order]
        shown = without_far_values(ordered) if sample.counts is None else ordered
        self.edges: Array
        self.scale: Scale
        alike = like and like.axis_meaning == self.axis_meaning
        if like and alike and like.scale.low <= shown[0] and shown[-1] < like.scale.high:
            self.edges, self.scale = _extended(like.edges, shown[0], shown[-1]), like.scale
        else:
            self.edges = self._edges(shown)
            self.scale = self._scale()
        self.bar_width = float(self.edges[1] - self.edges[0])
        self.middles = self.edges[:-1] + self.bar_width / 2
        rows = np.searchsorted(ordered, self.edges)
        # Ranks count observations, of which a row in a table of counts has many.
        ranks = np.append(0, sample.row_counts()[self.order].cumsum()).astype(int)
        self.bars = np.diff(ranks[rows]) / (sample.n * (1 if self.is_counts else self.bar_width))
        self.off_axis = sample.n - int(ranks[rows[-1]] - ranks[rows[0]])
        self.rows_on_axis = int(rows[-1] - rows[0])
        self.dot_rows = self._with_labelled(self.order[spaced(rows[0], rows[-1], MOST_DOTS)])
        self.dots = sample[self.dot_rows]
        self.dot_x = self.x[self.dot_rows] + self._dodge()
        stand_ins = [
            self.order[np.searchsorted(ranks, spaced(first, last, MOST_PER_BAR), "right") - 1]
            for first, last in pairwise(ranks[rows])
        ]
        self.stand_ins = sample[np.concatenate(stand_ins)]
        self._per_bar = np.array([len(rows) for rows in stand_ins])

    @property
    def axis_meaning(self) -> object:
        return self.family, self.stretch, self.is_proportions

    def shares(self, scenario: Scenario, state: State) -> tuple[Array, Array]:
        """Each bar's height by component, and the dots' responsibilities."""
        model, theta = scenario.model_as(Mixture), state.parameters
        bars = self.split_bars(model.assign(self.stand_ins, theta)[0])
        return bars, model.assign(self.dots, theta)[0]

    def undecided(self, dots: Array) -> Array:
        labels = self.dots.labels
        return np.where(labels is None or np.isnan(labels), 0.5, dots)

    def scale_of(self, column: int) -> Scale:
        return self.scale

    def nearest_row(self, x: float) -> int:
        at = int(np.searchsorted(self.x, x, sorter=self.order))
        near = self.order[max(at - 1, 0) : at + 1]
        return int(near[np.abs(self.x[near] - x).argmin()])

    def dot_x_of(self, row: int) -> float:
        drawn = np.flatnonzero(self.dot_rows == row)
        return float(self.dot_x[drawn[0]] if len(drawn) else self.x[row])

    def observation_at(self, x: float) -> tuple[float, float | None]:
        """The value, and the trials, that a click at `x` stands for."""
        if self.sample.trials is None and self.is_counts:
            return float(max(round(x), 0)), None
        if self.sample.trials is None:
            value = max(x, self.family.lowest + self.scale.span / 500)
            return round(value, 3 - magnitude(self.scale.span)), None
        trials = float(self.dots.usual_trials)
        return float(np.clip(round(x / self.stretch * trials), 0, trials)), trials

    def room_for_a_component(self, scenario: Scenario, theta: Parameters) -> float:
        """Where the bars stand highest above the mixture."""
        curves = self.curves(theta)
        fitted = np.interp(self.middles, curves.x, curves.heights.sum(axis=0))
        return self.location(self.middles[(self.bars - fitted).argmax()])

    def location(self, x: float) -> float:
        """A place on the axis, kept within the data, on the scale of the family's `locations`."""
        return float(np.clip(x, *self.x[self.order[[0, -1]]])) / self.stretch

    def split_bars(self, r: Array) -> Array:
        """Each bar's height by component, from the responsibilities (K, rows) of `stand_ins`."""
        bar = np.repeat(np.arange(len(self.bars)), self._per_bar)
        totals = np.array([np.bincount(bar, shares, len(self.bars)) for shares in r])
        return totals * self.bars / np.maximum(self._per_bar, 1)

    def centres_and_widths(self, theta: Parameters) -> tuple[Array, Array]:
        centres, widths = self.family.centre_and_width(theta, self.dots)
        return centres * self.stretch, widths * self.stretch

    def curves(self, theta: Parameters) -> Curves:
        if self.is_counts:
            return Curves(self.middles, theta["weight"][:, None] * self._masses(theta))
        centres, widths = self.centres_and_widths(theta)
        # Extra points around each centre, or a narrow component could fall between two.
        near = centres[:, None] + widths[:, None] * np.linspace(-4, 4, 33)
        low = max(self.scale.low, self.family.lowest + 1e-4 * self.scale.span)
        x = np.append(np.linspace(low, self.scale.high, CURVE_POINTS), near)
        x = np.sort(x[(x >= low) & (x <= self.scale.high)])
        return Curves(x, self.heights_at(x, theta))

    def heights_at(self, x: Array, theta: Parameters) -> Array:
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            density = np.exp(self.family.log_density(Sample(x), theta))
            return np.nan_to_num(theta["weight"][:, None] * density)

    def heights_of(self, row: int, theta: Parameters) -> Array:
        """Weight × density at one row, of shape (K,). Empty where a bar pools several counts,
        since the masses drawn are then not the ones that Bayes' rule compares."""
        if not self.is_counts:
            return self.heights_at(self.x[row : row + 1], theta)[:, 0]
        if self.is_proportions or self.bar_width != 1:
            return np.empty(0)
        return (
            theta["weight"]
            * np.exp(self.family.log_density(self.sample[row : row + 1], theta))[:, 0]
        )

    @cached_property
    def kernel_estimate(self) -> Curves:
        """Gaussian kernels with Silverman's bandwidth, on finely binned data."""
        sample = self.sample
        low, high = quantiles(self.x, sample.counts, np.array([0.25, 0.75]))
        sd = sample.mean_and_sd()[1] * np.sqrt(sample.n / max(sample.n - 1, 1)) or self.bar_width
        bandwidth = 0.9 * min(sd, (high - low) / 1.34 or sd) * sample.n**-0.2
        bins = 4 * CURVE_POINTS
        counts, edges = np.histogram(self.scale.share(self.x), bins, (0, 1), weights=sample.counts)
        kernel = np.exp(
            -0.5 * (np.arange(1 - bins, bins) * self.scale.span / bins / bandwidth) ** 2
        )
        area = max(bandwidth * np.sqrt(2 * np.pi), self.scale.span / bins)
        heights = np.convolve(counts, kernel, "valid") / (area * sample.n)
        return Curves(self.scale.low + (edges[:-1] + 0.5 / bins) * self.scale.span, heights[None])

    def _with_labelled(self, rows: Rows) -> Rows:
        """Still in order, and all on the axis."""
        if self.sample.labels is None:
            return rows
        rows = with_some_labelled(rows, self.sample)
        rows = rows[np.argsort(self.x[rows], kind="stable")]
        return rows[(self.edges[0] <= self.x[rows]) & (self.x[rows] < self.edges[-1])]

    def _masses(self, theta: Parameters) -> Array:
        """The chance of each bar, averaged over the rows' numbers of trials."""
        trials, shares = self._trial_mix
        edges = self.edges[:, None] * (trials if self.is_proportions else np.ones(1))
        return np.diff(self.family.cumulative(np.ceil(edges) - 1, trials, theta), axis=1) @ shares

    @cached_property
    def _trial_mix(self) -> tuple[Array, Array]:
        if self.sample.trials is None:
            return np.ones(1), np.ones(1)
        trials, kind = np.unique(self.sample.trials, return_inverse=True)
        shares = np.bincount(kind, self.sample.counts) / self.sample.n
        if len(trials) <= MOST_TRIAL_KINDS:
            return trials, shares
        levels = (np.arange(MOST_TRIAL_KINDS) + 0.5) / MOST_TRIAL_KINDS
        return trials[np.searchsorted(shares.cumsum(), levels)], np.full(
            len(levels), 1 / len(levels)
        )

    def _edges(self, shown: Array) -> Array:
        low, high = float(shown[0]), float(shown[-1])
        wanted = int(np.clip(3.8 * self.sample.n ** (1 / 3), 10, MOST_BARS))
        if self.is_proportions:
            low, high = (0, 1) if high - low > 0.3 or high == low else (low, high)
            wanted = min(wanted, int(np.median(self.sample.tries)))
            # Off the exact halves, where rounding would decide a proportion's bar.
            return low + (np.arange(wanted + 2) - 0.5 - 1e-7) * (high - low) / wanted
        if self.is_counts:
            most = np.inf if self.sample.trials is None else self.stretch
            if most <= MOST_BARS / 2:
                low, high = 0, most
            spare = 2 + (high - low) // 20
            low, high = max(low - spare, 0), min(high + spare, most)
            each = 1 if high - low < MOST_BARS else ceil((high - low + 1) / wanted)
            return low - 0.5 + each * np.arange(ceil((high - low + 1) / each) + 1.0)
        whole = around(low, high, 0 if high > low else high)
        width, grain = whole.span / wanted, rounding.grain(shown)
        if grain * 50 > width:  # rounded data: each bar must span as many possible values
            width = max(round(width / grain), 1) * grain if grain < 3 * width else width
            first = low - min(grain, width) / 2
        else:
            first = self.family.lowest if low - self.family.lowest < width else low - width / 2
        first = min(first, low)
        return first + width * np.arange((high - first) / width // 1 + 2)

    def _scale(self) -> Scale:
        margin = 0.02 if self.is_counts else 0.07
        scale = Scale(self.edges[0], self.edges[-1]).padded(margin, margin)
        if self.is_counts:
            return Scale(scale.low, scale.high, whole=not self.is_proportions)
        return Scale(min(max(scale.low, self.family.lowest), self.edges[0]), scale.high)

    def _dodge(self) -> Array:
        """Equal counts stand side by side, so that each can be seen."""
        x = self.x[self.dot_rows]
        if not self.is_counts:
            return np.zeros(len(x))
        _, first, tie, size = np.unique(x, True, True, True)
        room = 0.7 * (self.bar_width if self.is_proportions else 1)
        gap = np.minimum(room / size, self.scale.span / 45)
        return (np.arange(len(x)) - first[tie] - (size[tie] - 1) / 2) * gap[tie]


def without_far_values(ordered: Array) -> Array:
    spare = ceil(len(ordered) / 100)
    if len(ordered) < 20 or (bulk := ordered[-1 - spare] - ordered[spare]) == 0:
        return ordered
    fences = ordered[spare] - FAR * bulk, ordered[-1 - spare] + FAR * bulk
    return ordered[slice(*np.searchsorted(ordered, fences))]


def spaced(first: int, last: int, most: int) -> Rows:
    size = last - first
    taken = min(size, most)
    return first + (2 * np.arange(taken) + 1) * size // max(2 * taken, 1)


def with_some_labelled(rows: Rows, sample: Sample) -> Rows:
    """The rows to draw, and after them the labelled ones that they would miss, within limits."""
    known = labelled_rows(sample)
    return np.append(rows, np.setdiff1d(known[spaced(0, len(known), MOST_ADDED)], rows))


def _extended(edges: Array, low: float, high: float) -> Array:
    width = edges[1] - edges[0]
    before, after = ceil((edges[0] - low) / width), int((high - edges[-1]) // width) + 1
    if before <= 0 and after <= 0:
        return edges
    return edges[0] + width * np.arange(-max(before, 0), len(edges) + max(after, 0))
