"""A mixture of censored or binned values, which can say why ℓ has no maximum.

A span's chance is at most 1, so ℓ need not grow without limit as it does in a collapse. It can
level off instead, while a value runs away to 0 or to infinity. docs/mathematics.md lists the ways.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from emstudio.models.censored.families import ends_of, is_hidden, spans_of
from emstudio.models.families.components import FADED
from emstudio.models.mixture.model import Mixture
from emstudio.models.parameters import Array, Mask, Parameters, quietly
from emstudio.models.protocol import Finding, Trouble, Update, spec_of

AT_REST = 1e-6
"""What an iteration may still gain for each observation. A run that gains more may yet turn."""
FACTORS = np.array([1, 1.5, 2, 4, 16, 1e3, 1e6])[:, None]
"""How far a component is taken towards a limit, at each point of a path."""
LEVEL = 1e-7
"""A smaller fall in ℓ is none."""
Path = dict[str, Array]
"""The values that change on the way to a limit, each of shape (points, K)."""


class CensoredMixture(Mixture):
    """Its steps are those of any mixture; the family fills in the spans."""

    def m_step(self, statistics: Any, theta: Parameters) -> Update:
        """The mixture's own, with a finding if the spans alone show that ℓ has no maximum."""
        update = super().m_step(statistics, theta)
        found = self._overlap(theta) or self._no_trend(theta)
        return replace(update, findings=(found,)) if found else update

    def diagnose(self, theta: Parameters, statistics: Any) -> tuple[Finding, ...]:
        found = super().diagnose(theta, statistics)
        if is_hidden(self.sample.observed).all():  # ℓ allows for the bins, so they mislead no curve
            found = tuple(each for each in found if each.trouble is not Trouble.UNDER_ROUNDING)
        if self.k == 1:  # ℓ then has no top only in the ways that the M-step has told
            return found
        with np.errstate(all="ignore"):
            escapes = self._escapes(theta, statistics.count >= FADED)
        return escapes + found if escapes and self._is_at_rest(theta) else found

    def _overlap(self, theta: Parameters) -> Finding | None:
        """A curve that shrinks onto a point of every span gives each the most that it can."""
        low, high = self._shared_span
        if "rate" in theta:  # an exponential can shrink only onto 0
            can_shrink, point = self.free["rate"].all() and low <= 0, 0.0
        else:
            pinned = theta["mean"][~self.free["mean"]]
            is_within = low <= high and ((low <= pinned) & (pinned <= high)).all()
            can_shrink, point = self.free["sd"].all() and is_within, low / 2 + high / 2
        return Finding(Trouble.OVERLAP, edge=point) if can_shrink else None

    def _no_trend(self, theta: Parameters) -> Finding | None:
        """Values known only to be below or above a limit are a probit regression on the limits.

        Its slope is 1/σ, so σ has no best value unless that slope is above 0.
        """
        if not (self.k == 1 and "sd" in theta and self.free["sd"][0] and self._mean_limits):
            return None
        (below, n_below), (above, n_above) = self._mean_limits
        slope = below - above
        if not self.free["mean"][0]:
            mu = float(theta["mean"][0])
            slope = (n_below * (below - mu) + n_above * (mu - above)) / self.n
        return Finding(Trouble.NO_TREND) if slope <= 1e-12 * (abs(below) + abs(above)) else None

    @cached_property
    def _shared_span(self) -> tuple[float, float]:
        """The ends of what all spans have in common. They are out of order if that is nothing."""
        low, high = ends_of(self.sample.observed)
        return float(low.max()), float(high.min())

    @cached_property
    def _mean_limits(self) -> list[tuple[float, float]]:
        """The mean limit and the number of the values that are below theirs, then of those above.

        It is empty unless every span is open at one end.
        """
        rows = self.sample.observed
        (low, high), counts = ends_of(rows), rows.row_counts()
        sides = np.isinf(low), np.isinf(high)
        if not (sides[0] | sides[1]).all():
            return []
        return [
            (float(np.average(rows.values[side], weights=counts[side])), float(counts[side].sum()))
            for side in sides
        ]

    def _escapes(self, theta: Parameters, is_used: Mask) -> tuple[Finding, ...]:
        """The components that can go all the way to a limit, with ℓ never falling."""
        ways = [
            (trouble, np.flatnonzero(moves & is_used).tolist(), _along(theta, path, moves))
            for trouble, name, path in self._paths(theta)
            for moves in self._movers(name)
            if self.free[name][moves].all()
        ]
        # On a peak the first step of each way settles it, so those are taken in one pass.
        first_steps = {
            name: np.array([values, *(way[name][1] for *_, way in ways)])
            for name, values in theta.items()
        }
        here, *nearby = self.log_likelihoods(first_steps, quietly, roughly=False)
        fates: dict[int, Trouble] = {}
        for (trouble, components, way), height in zip(ways, nearby, strict=True):
            if self._never_falls([here, height]) and self._never_falls(
                self.log_likelihoods(way, quietly, roughly=False)
            ):
                fates = dict.fromkeys(components, trouble) | fates
        return tuple(
            Finding(trouble, tuple(sorted(j for j in fates if fates[j] is trouble)))
            for trouble in dict.fromkeys(fates.values())
        )

    def _paths(self, theta: Parameters) -> Iterator[tuple[Trouble, str, Path]]:
        """Each way to a limit, with the parameter that must be free for it."""
        if "rate" in theta:
            yield Trouble.DRIFTING, "rate", {"rate": theta["rate"] / FACTORS}
            yield Trouble.SHRINKING, "rate", {"rate": theta["rate"] * FACTORS}
            return
        mu, sigma, limits = theta["mean"], theta["sd"], self._limits
        for way in (1, -1):
            yield Trouble.DRIFTING, "mean", {"mean": mu + way * (FACTORS - 1) * sigma}
        # Scaling a curve about a limit keeps its shares on the two sides of that limit.
        nearest = limits[np.abs(limits[:, None] - mu).argmin(axis=0)]
        for trouble, about, scale in (
            (Trouble.SHRINKING, nearest, 1 / FACTORS),
            (Trouble.SPREADING, limits.mean(), FACTORS),
        ):
            means = np.where(self.free["mean"], about + (mu - about) * scale, mu)
            yield trouble, "sd", {"mean": means, "sd": sigma * scale}

    @cached_property
    def _limits(self) -> Array:
        """The finite ends of the spans, or the values if none is hidden."""
        low, high, _, _ = spans_of(self.sample.observed)
        ends = np.union1d(low, high)
        return ends[np.isfinite(ends)] if len(ends) else self.sample.distinct

    def _movers(self, name: str) -> Mask:
        """Each row marks components that move together, as all do for a shared parameter."""
        is_shared = spec_of(self, name).shared
        return np.ones((1, self.k), bool) if is_shared else np.eye(self.k, dtype=bool)

    def _never_falls(self, heights: ArrayLike) -> bool:
        return bool((np.diff(heights) > -LEVEL - 1e-12 * self.n).all())

    def _is_at_rest(self, theta: Parameters) -> bool:
        here = self.e_step(theta)
        onwards = self.e_step(self.m_step(here.statistics, theta).parameters)
        return onwards.log_likelihood - here.log_likelihood <= AT_REST * self.n


def _along(theta: Parameters, path: Path, moves: Mask) -> Parameters:
    """Stack the parameters at each point of a path, on which only some components move."""
    return {
        name: np.where(moves, path.get(name, values), np.tile(values, (len(FACTORS), 1)))
        for name, values in theta.items()
    }
