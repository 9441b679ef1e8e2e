"""The places at which a program tries each censored value, and whether they are enough.

They do not move with the parameters, so to the program a place is one more thing that is hidden.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.special import expit

from emstudio.explain.kinds.typed.code_supports import support_of
from emstudio.models.parameters import Array, Parameters, Rows
from emstudio.models.sample import Sample, spread
from emstudio.models.typed.distributions import POINT
from emstudio.models.typed.evaluation import Column, evaluate
from emstudio.models.typed.model import TypedModel
from emstudio.models.typed.pieces import Pieces

PLACES = (64, 128, 256, 512, 1024, 2048)
MOST_CELLS, ACCURACY = 5_000_000, 1e-9


@dataclass(frozen=True)
class Grid:
    """Each row's span, cut into stretches within which no density jumps."""

    model: TypedModel
    sample: Sample
    owners: Rows
    """Each stretch belongs to this row."""
    low: Array
    high: Array
    places: int = PLACES[0]
    """A stretch is tried at about this many."""

    @property
    def is_discrete(self) -> bool:
        graph = self.model.graph
        return graph.variables[graph.columns[0]].is_discrete

    @cached_property
    def unit(self) -> float:
        """The data's spread, roughly."""
        return float(f"{spread(self.sample.columns[0].distinct) or 1:.1g}")

    @cached_property
    def points(self) -> tuple[Rows, Array, Array]:
        """The row, the place and the width of each, as the program's `points` gives them."""
        found = [self._within(a, b) for a, b in zip(self.low, self.high, strict=True)]
        places, widths = map(np.concatenate, zip(*found, strict=True))
        return self.owners.repeat([len(it) for it, _ in found]), places, widths

    @cached_property
    def tried(self) -> Sample:
        """The rows, with each censored one repeated for each of its places."""
        rows, places, _ = self.points
        table = self.sample.values.reshape(len(self.sample), -1)[rows]
        table[:, 0] = places
        return Sample(table[:, 0] if self.sample.values.ndim == 1 else table)

    def bayes(self, theta: Parameters) -> tuple[Array, Array]:
        """Return the share of each place and combination, and each row's log-likelihood."""
        rows, _, widths = self.points
        joint = self.model.log_joint(self.tried, theta).reshape(-1, len(rows)) + np.log(widths)
        totals = np.full(len(self.sample), -np.inf)
        with np.errstate(invalid="ignore"):
            np.logaddexp.at(totals, rows, np.logaddexp.reduce(joint))
            return np.exp(joint - totals[rows]).T, totals

    def fine_enough(self, thetas: Sequence[Parameters], combinations: int) -> "Grid | None":
        """Return the coarsest that gives the model's own ℓ at each of these, if any does."""
        right = [self.model.bayes(self.sample, theta).log_density for theta in thetas]
        for places in PLACES:
            if (self.low < self.high).sum() * places * combinations > MOST_CELLS:
                break
            grid = replace(self, places=places)
            pairs = zip(thetas, right, strict=True)
            if all(np.allclose(grid.bayes(it)[1], own, 0, ACCURACY) for it, own in pairs):
                return grid
        return None

    def _within(self, a: float, b: float) -> tuple[Array, Array]:
        if not a < b:
            return np.array([a]), np.ones(1)
        if self.is_discrete:
            steps = np.arange(min(b - a + 1, self.places))
            return (a + steps if a > -np.inf else b - steps), np.ones(len(steps))
        t, step = np.linspace(-4, 4, self.places + 1, retstep=True)
        s, ds = np.pi * np.sinh(t), np.pi * np.cosh(t) * step
        if b - a < np.inf:
            x, dx = a + (b - a) * expit(s), (b - a) * expit(s) * expit(-s) * ds
        else:
            away = self.unit * np.exp(s / 2)
            x, dx = (a + away if a > -np.inf else b - away), away * ds / 2
        return x[(a < x) & (x < b)], dx[(a < x) & (x < b)]


def grid_for(model: TypedModel, sample: Sample, start: Parameters) -> Grid:
    assert sample.ends is not None
    graph, ranges, atoms = model.graph, set[tuple[float, ...]](), set[float]()
    is_discrete = graph.variables[graph.columns[0]].is_discrete
    for piece in Pieces(graph, sample[:1], model.unsure, start).all:
        if piece.term.line.variable == graph.columns[0]:
            low, high = (
                far if end.has(Column) else float(evaluate(end, {}, piece.bound(start)))
                for end, far in zip(support_of(piece.term)[:2], (-np.inf, np.inf), strict=True)
            )
            if piece.term.line.distribution is POINT and low == high and not is_discrete:
                atoms.add(low)
            else:
                ranges.add((low, high))
    cuts = sorted({end for own in ranges for end in own})

    def stretches(a: float, b: float) -> Iterator[tuple[float, float]]:
        if not a < b:
            yield a, b
        elif is_discrete:
            yield max(a, np.ceil(cuts[0])), min(b, np.floor(cuts[-1]))
        else:
            yield from ((it, it) for it in sorted(atoms) if a <= it <= b)
            for left, right in pairwise([a, *(it for it in cuts if a < it < b), b]):
                if any(low <= left and right <= high for low, high in ranges):
                    yield left, right

    ends = sample.ends.copy()
    ends[np.isnan(sample.values.reshape(len(sample), -1)[:, 0])] = np.nan
    found = np.array(
        [(row, *it) for row, own in enumerate(ends.tolist()) for it in stretches(*own)]
    )
    return Grid(model, sample, found[:, 0].astype(np.intp), found[:, 1], found[:, 2])
