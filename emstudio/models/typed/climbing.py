"""Maximising Q over values that have no formula of their own, by Newton's method.

A step is taken only if it raises Q, so the result is never worse than the start.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from emstudio.models.parameters import Array, Domain
from emstudio.models.typed.part_of_q import PartOfQ

MOST_STEPS, MOST_HALVINGS = 100, 40
MOST_SUMS = 10_000
"""A very large model takes fewer steps, so that they need no more sums over the rows than these."""
LONGEST_STEP, NUDGE = 3.0, 1e-6
"""These are in the coordinates, where a step of 1 is a large change."""
INSETS = 1e-2, 1e-4, 1e-6
"""A value that is nearer to the edge of its range than all of these is tried at each."""
SOFTNESS = 10.0 ** -np.arange(1, 9)
"""Newton's method stalls on a corner or at a wall, so it climbs ever less softened forms of Q."""


def solve_linear(q: PartOfQ) -> None:
    """Move the values of `q` to its peak, where its slopes are linear in them."""
    with np.errstate(all="ignore"):
        inverse, flattest = _uphill_inverse(q.bends(), 1e-14)
        # Where columns are nearly alike, further steps win back the digits that the first loses.
        for _ in range(1 if flattest > 1e-4 else 3):
            step = inverse @ (slopes := q.slopes())
            if step @ slopes > 1e-18:
                q.move_to(q.values + step)


def climb(q: PartOfQ, domains: Sequence[Domain], limits: Array) -> None:
    """Move the values of `q` to its peak within `limits`, which has shape (2, values)."""
    with np.errstate(all="ignore"):
        _leave_edges(q, domains, limits)
        first, lowest, steps = q.values, q.height(), max(MOST_SUMS // max(q.size, 1), 16)
        if not q.has_corners:
            q.has_met_a_wall = _newton(
                q, _Coordinates(q, domains, limits), NUDGE, min(steps, MOST_STEPS)
            )
            if not q.has_met_a_wall and q.height() >= lowest - 1e-13 * abs(lowest):
                return
            if q.height() > lowest:
                first, lowest = q.values, q.height()
        for share in SOFTNESS if q.has_corners or q.has_met_a_wall else ():
            q.soften(share)
            most = min(steps // len(SOFTNESS), MOST_STEPS // 3)
            _newton(q, _Coordinates(q, domains, limits), min(NUDGE, share / 100), most)
        q.soften(0)
        if not q.height() > lowest:
            q.move_to(first)


def _leave_edges(q: PartOfQ, domains: Sequence[Domain], limits: Array) -> None:
    """Move in from 0 or 1 where that raises Q. In the coordinates, Q is too flat there to climb."""
    for at, domain in enumerate(domains):
        is_at_top = domain is Domain.PROBABILITY and q.values[at] > 0.5
        edge, inwards = (1, -1) if is_at_top else (0, 1)
        if domain is Domain.REAL or abs(q.values[at] - edge) >= INSETS[-1]:
            continue
        values, height = q.values, q.height()
        for inset in INSETS:
            moved = values.copy()
            moved[at] = np.clip(edge + inwards * inset, *limits[:, at])
            q.move_to(moved)
            if q.height() > height:
                break
        else:
            q.move_to(values)


class _Coordinates:
    """Log-odds for chances, logarithms for what is positive, and the rest by their `scales`."""

    def __init__(self, q: PartOfQ, domains: Sequence[Domain], limits: Array) -> None:
        self._is_chance = np.array([domain is Domain.PROBABILITY for domain in domains])
        self.is_real = np.array([domain is Domain.REAL for domain in domains])
        self._origin, self._limits = q.values, limits
        self._scale = q.scales() if self.is_real.any() else np.ones(len(domains))
        self.start, self.low, self.high = map(self._of, (self._origin, *limits))

    def values_at(self, z: Array) -> Array:
        inner = np.where(self._is_chance, special.expit(z), np.exp(z))
        return np.where(self.is_real, self._origin + self._scale * z, inner).clip(*self._limits)

    def stretch_at(self, values: Array) -> Array:
        """Return the slope of each value by its coordinate."""
        return np.where(self.is_real, self._scale, values * (1 - self._is_chance * values))

    def _of(self, values: Array) -> Array:
        odds, logarithms = special.logit(values).clip(-36, 36), np.log(values).clip(-230)
        inner = np.where(self._is_chance, odds, logarithms)
        return np.where(self.is_real, (values - self._origin) / self._scale, inner)


def _newton(q: PartOfQ, at: _Coordinates, nudge: float, most_steps: int) -> bool:
    """Return whether it ended against a wall, beyond which Q has no value."""
    z, values, reached, is_walled = at.start, q.values, q.height(), False
    for _ in range(most_steps):
        ways = np.where(z + nudge > at.high, -nudge, nudge)
        stretch, nudged = at.stretch_at(values), at.values_at(z + ways)
        slopes, changes = q.slopes_and_changes(nudged)
        own = (slopes + changes.diagonal()) * (at.stretch_at(nudged) - stretch)
        slopes, bends = slopes * stretch, -(changes * stretch + np.diag(own)) / ways[:, None]
        moves = ~((z <= at.low) & (slopes < 0) | (z >= at.high) & (slopes > 0))
        is_walled = False
        if not (moves.any() and np.isfinite(slopes).all()):
            break
        step = np.zeros(len(z))
        step[moves] = _uphill_inverse(bends[np.ix_(moves, moves)], 1e-9)[0] @ slopes[moves]
        step /= max(abs(np.where(at.is_real, step / 1e3, step)).max() / LONGEST_STEP, 1)
        gain, noise = step @ slopes, 1e-13 * (abs(reached) + 1)
        if not gain > 1e-7 * noise:  # or rounding would keep a finished run moving
            break
        for _ in range(MOST_HALVINGS):
            # Near the peak the gain is lost in the rounding of Q, but the slopes still guide.
            trial = (z + step).clip(at.low, at.high)
            q.move_to(at.values_at(trial))
            if (new := q.height()) > reached or (gain < noise and new >= reached - noise):
                break
            step, is_walled = step / 2, is_walled or new == -np.inf
        else:
            break
        is_stuck = is_walled and new - reached < noise
        z, values, reached = trial, q.values, new
        if gain < noise or is_stuck:
            break
    q.move_to(values)
    return is_walled


def _uphill_inverse(bends: Array, least: float) -> tuple[Array, float]:
    """Return an inverse that leads uphill even where Q curves up, and the flattest bend's size."""
    bends = np.nan_to_num(bends + bends.T, posinf=0, neginf=0) / 2
    units = 1 / np.sqrt(abs(bends.diagonal()).clip(1e-200))
    sizes, axes = np.linalg.eigh((bends * np.outer(units, units)).clip(-1e6, 1e6))
    axes = units[:, None] * axes
    return axes / abs(sizes).clip(least) @ axes.T, float(abs(sizes).min())
