"""A histogram that the E-step completes, above a lane for each arrow or span."""

from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from emstudio.engine.starts import pinned_only
from emstudio.engine.state import State
from emstudio.explain.kinds.missing.chart import MissingChart
from emstudio.explain.kinds.mixture.column_chart import MOST_BARS, ColumnChart, spaced
from emstudio.explain.text.scale import Scale, around
from emstudio.models.blueprint import Blueprint
from emstudio.models.censored.families import Censored, ends_of, is_hidden, spans_of
from emstudio.models.mixture.model import Mixture
from emstudio.models.numerics import rounding
from emstudio.models.parameters import Array, Mask, Parameters, Rows
from emstudio.models.sample import Sample
from emstudio.scenarios.censored.shortcuts import Shortcut, shortcuts_for
from emstudio.scenarios.scenario import Scenario

MOST_LANES, SOME_LANES, MOST_SEEN = 30, 20, 200
MOST_SPANS = 300
"""More different spans than this are stood for by as many, evenly spaced."""
MOST_ROOM = 3
"""For a tail, in widths of the data."""


class CensoredChart(ColumnChart):
    """`bars` has what is known before any E-step: the seen values, and each bin spread evenly."""

    overlays_on_offer = MissingChart.overlays_on_offer
    family: Censored[Any]

    def __init__(self, blueprint: Blueprint, sample: Sample, like: Self | None = None) -> None:
        super().__init__(blueprint, sample, like)
        hidden = is_hidden(sample)
        self.n_hidden = int(sample.row_counts()[hidden].sum())
        on_axis = (self.x >= self.scale.low) & (self.x <= self.scale.high)
        ordered = self.order[(on_axis & (sample.row_counts() > 0))[self.order]]
        lanes = ordered[hidden[ordered]]
        self.lane_rows = _some(lanes, SOME_LANES if len(lanes) > MOST_LANES else MOST_LANES)
        self.seen_rows = _some(ordered[~hidden[ordered]], MOST_SEEN)
        self.rows_on_axis = len(ordered)
        self.dot_rows = np.concatenate([self.lane_rows, self.seen_rows])
        self.dots, self.dot_x = sample[self.dot_rows], self.x[self.dot_rows]
        self.spans = _stand_ins_for_spans(sample.observed)
        self._face_bars, self._is_seen = self.bars, ~is_hidden(self.stand_ins)
        self.stand_ins = replace(self.stand_ins, ends=None)
        self.seen_bars = self.split_bars(self._is_seen[None].astype(float))[0]
        self.bars = self.seen_bars + self._flat_bins()
        self._shortcuts: tuple[object, tuple[Shortcut, Shortcut]] | None = None

    def shares(self, scenario: Scenario, state: State) -> tuple[Array, Array]:
        """The bars of the seen values and of the hidden ones, of shape (2, K, bars).

        Then each dot's responsibilities, and in a last row its expected value.
        """
        model, theta = scenario.model_as(Mixture), state.parameters
        seen = self.split_bars(model.bayes(self.stand_ins, theta)[0] * self._is_seen)
        r = model.bayes(self.dots, theta)[0] if len(self.dots) else np.empty((scenario.k, 0))
        expected = (r * self.family.expected(self.dots, theta)[0]).sum(axis=0)
        return np.array([seen, self._filled_bars(model, theta)]), np.vstack([r, expected])

    def undecided(self, dots: Array) -> Array:
        """Each is then at its face value."""
        return np.vstack([np.full_like(dots[1:], 1 / (len(dots) - 1)), self.dot_x])

    def split_bars(self, r: Array) -> Array:
        bar = np.repeat(np.arange(len(self.middles)), self._per_bar)
        totals = np.array([np.bincount(bar, shares, len(self.middles)) for shares in r])
        return totals * self._face_bars / np.maximum(self._per_bar, 1)

    @cached_property
    def tallest(self) -> float:
        """About how high a bar will be, if each open span gets a tail of a usual length."""
        (low, high), length = ends_of(self.spans), self.scale.span / 6
        is_open, ways = np.isinf(high - low), np.where(np.isinf(high), 1, -1)
        beyond = (ways * (self.edges[:, None] - self.spans.values))[:, is_open].clip(0)
        tails = abs(np.diff(np.exp(-beyond / length), axis=0)) @ self.spans.row_counts()[is_open]
        bars = self.bars + tails / (self.sample.n * self.bar_width)
        return max(float(bars.max()), 1 / self.scale.span)

    def shortcuts(self, scenario: Scenario) -> tuple[Shortcut, Shortcut]:
        """They are kept, since dragging a free value does not change them."""
        pinned = pinned_only(scenario.start, scenario.model)
        key = scenario.k, [values.tobytes() for values in pinned.values()]
        if self._shortcuts is None or self._shortcuts[0] != key:
            self._shortcuts = key, shortcuts_for(scenario)
        return self._shortcuts[1]

    def _flat_bins(self) -> Array:
        (low, high), counts = ends_of(self.spans), self.spans.row_counts()
        closed = np.isfinite(high - low)
        low, high = low[closed], high[closed]
        below = (self.edges[:, None].clip(low, high) - low) / (high - low)
        return np.diff(below @ counts[closed]) / (self.sample.n * self.bar_width)

    def _filled_bars(self, model: Mixture, theta: Parameters) -> Array:
        """Each span's count is spread under the curves. Pieces lie between all edges and ends."""
        if not len(self.spans):
            return np.zeros((model.k, len(self.middles)))
        low, high = ends_of(self.spans)
        cuts = np.unique(np.concatenate([self.edges, low, high]).clip(*self.edges[[0, -1]]))
        inside = (low[:, None] <= cuts[:-1]) & (cuts[1:] <= high[:, None])
        held = self.spans.counted(model.bayes(self.spans, theta)[0])
        of_spans = self.family.within(low, high, theta).log_chance
        of_pieces = self.family.within(cuts[:-1], cuts[1:], theta).log_chance
        bar, bars = np.searchsorted(self.edges, cuts[:-1], "right") - 1, []
        for counts, whole, piece in zip(held, of_spans, of_pieces, strict=True):
            shares = np.exp(np.minimum(piece - whole[:, None], 0)) * inside
            bars.append(np.bincount(bar, counts @ shares, len(self.middles)))
        return np.array(bars) / (self.sample.n * self.bar_width)

    def _edges(self, shown: Array) -> Array:
        """They run on under the tails, and fall on the ends of the spans if those are on a grid."""
        first, last = self._reach(float(shown[0]), float(shown[-1]))
        whole = around(first, last, 0 if last > first else abs(last))
        wanted = np.clip(3.8 * self.sample.n ** (1 / 3), 14, MOST_BARS)
        width, spans = whole.span / wanted, spans_of(self.sample.observed)
        ends = np.union1d(spans.low, spans.high)
        ends = ends[(ends >= whole.low) & (ends <= whole.high)]
        anchor = float(ends[0]) if len(ends) else whole.low
        step = rounding.grain(ends) if len(ends) > 1 else 0
        if not is_hidden(self.sample.observed).all():
            step = rounding.grain(shown) if 50 * rounding.grain(shown) > width else 0
        elif step * MOST_BARS > whole.span:
            width = min(width, step)
        if step > width:
            width = step / round(step / width)
        elif step:
            width = step * round(width / step)
        if whole.low == self.family.lowest:
            anchor = whole.low
        before = np.ceil((anchor - whole.low) / width)
        return anchor + width * np.arange(-before, (whole.high - anchor) // width + 2)

    def _reach(self, first: float, last: float) -> tuple[float, float]:
        """The more values are hidden in a tail, the further out they probably lie."""
        rows, lowest = self.sample.observed, self.family.lowest
        (low, high), counts = ends_of(rows), rows.row_counts()
        near = (rows.values >= first) & (rows.values <= last)
        first = lowest if np.isfinite(lowest) else first
        width = last - first or abs(last) or 1.0
        mean, sd = rows.mean_and_sd()
        least = 2 * (mean - lowest) if np.isfinite(lowest) else 0.7 * sd

        def room(is_open: Mask) -> float:
            odds = counts[is_open].sum() / max(counts[~is_open].sum(), 1)
            return min(max(width * (0.1 + 1.5 * float(odds)), least), width * MOST_ROOM)

        lows = np.where(np.isinf(low), rows.values - room(np.isinf(low)), low)[near]
        highs = np.where(np.isinf(high), rows.values + room(np.isinf(high)), high)[near]
        return (
            float(max(lows.min(initial=first), first - MOST_ROOM * width, lowest)),
            float(min(highs.max(initial=last), last + MOST_ROOM * width)),
        )

    def _scale(self) -> Scale:
        scale = Scale(self.edges[0], self.edges[-1]).padded(0.02, 0.02)
        return Scale(max(scale.low, self.family.lowest), scale.high)


def _some(rows: Rows, most: int) -> Rows:
    return rows[spaced(0, len(rows), most)]


def _stand_ins_for_spans(sample: Sample) -> Sample:
    """A table of counts."""
    low, high, rows, which = spans_of(sample)
    counts = np.bincount(which, sample.row_counts()[rows], len(low)).astype(float)
    if len(low) > MOST_SPANS:
        order = np.argsort(np.isinf(high), kind="stable")
        each = counts.sum() / MOST_SPANS
        ranks = (np.arange(MOST_SPANS) + 0.5) * each
        chosen = order[np.searchsorted(counts[order].cumsum(), ranks)]
        low, high, counts = low[chosen], high[chosen], np.full(MOST_SPANS, each)
    return Sample.between(low, high).with_counts(counts)
