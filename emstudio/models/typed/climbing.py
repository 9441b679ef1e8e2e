"""Maximising Q over values that have no closed form, by Newton's method on analytic slopes.

A step is taken only if it raises Q, so the result is never worse than the start.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
import sympy
from scipy import special
from sympy import Expr

from emstudio.models.parameters import Array, Domain, Slot
from emstudio.models.typed.algebra import slope_of
from emstudio.models.typed.evaluation import Column, evaluate
from emstudio.models.typed.pieces import Points

MOST_STEPS, MOST_HALVINGS, LONGEST_STEP, NUDGE, SETTLED = 100, 40, 3.0, 1e-6, 1e-11
"""The last three are in the coordinates, where a step of 1 is a large change."""


class PartOfQ:
    """The part of Q that some points make, as a function of the `slots`. It changes `theta`."""

    def __init__(
        self, points: Sequence[Points], slots: Sequence[Slot], theta: dict[str, Array]
    ) -> None:
        self._points, self.slots, self._theta = points, slots, theta
        self._places = {slot: at for at, slot in enumerate(slots)}
        self._sums: dict[tuple[int, Expr], float] = {}

    @property
    def values(self) -> Array:
        return np.array([self._theta[name].flat[at] for name, at in self.slots])

    @property
    def has_corners(self) -> bool:
        return any(it.piece.term.log_density.has(sympy.Abs) for it in self._points)

    def move_to(self, values: Array) -> None:
        for (name, at), value in zip(self.slots, values.tolist(), strict=True):
            self._theta[name].flat[at] = value

    def height(self) -> float:
        total = 0.0
        for points in self._points:
            piece, others = points.piece, points.piece.bound(self._theta)
            for argument, domain in piece.checks:
                if not np.all(domain.contains(evaluate(argument, points.columns, others))):
                    return -np.inf
            total += self._summed(points, piece.term.log_density)
        return -np.inf if np.isnan(total) else total

    def slopes(self) -> Array:
        slopes = np.zeros(len(self.slots))
        for points in self._points:
            for symbol, slot in points.piece.slots.items():
                if slot in self._places:
                    slope = slope_of(points.piece.term.log_density, symbol)
                    slopes[self._places[slot]] += self._summed(points, slope)
        return slopes

    def scales(self) -> Array:
        """Return a change in each value that matters to one point, by the size of its slopes."""
        squares, weights = np.zeros((2, len(self.slots)))
        for points in self._points:
            for symbol, slot in points.piece.slots.items():
                if slot in self._places:
                    slope = slope_of(points.piece.term.log_density, symbol)
                    values = evaluate(slope, points.columns, points.piece.bound(self._theta))
                    with np.errstate(over="ignore"):
                        squares[self._places[slot]] += points.total(np.square(values))
                    weights[self._places[slot]] += points.weights.sum()
        with np.errstate(all="ignore"):
            scales = np.sqrt(weights / squares)
        return np.where(np.isfinite(scales) & (scales > 0), scales, np.maximum(abs(self.values), 1))

    def _summed(self, points: Points, expression: Expr) -> float:
        """Sufficient statistics are summed once, and only the rest needs the rows each time."""
        others, (products, rest), total = (
            points.piece.bound(self._theta),
            _by_statistics(expression),
            0.0,
        )
        for factor, statistic in products:
            if (key := (id(points), statistic)) not in self._sums:
                self._sums[key] = points.total(evaluate(statistic, points.columns, others))
            if self._sums[key]:
                total += self._sums[key] * float(evaluate(factor, points.columns, others))
        return total + (points.total(evaluate(rest, points.columns, others)) if rest != 0 else 0)


def climb(q: PartOfQ, domains: Sequence[Domain], limits: Array) -> None:
    """Move the values of `q` to its peak within `limits`, which has shape (2, values)."""
    is_chance = np.array([domain is Domain.PROBABILITY for domain in domains])
    is_real = np.array([domain is Domain.REAL for domain in domains])
    first, lowest, (low, high) = q.values, q.height(), limits
    scale = q.scales() if is_real.any() else np.ones(len(first))
    with np.errstate(all="ignore"):

        def values_at(z: Array) -> Array:
            inner = np.where(is_chance, special.expit(z), np.exp(z))
            return np.where(is_real, first + scale * z, inner).clip(low, high)

        def coordinates(values: Array) -> Array:
            inner = np.where(
                is_chance, special.logit(values).clip(-36, 36), np.log(values).clip(-230)
            )
            return np.where(is_real, (values - first) / scale, inner)

        def height(z: Array) -> float:
            q.move_to(values_at(z))
            return q.height()

        def slopes(z: Array) -> Array:
            q.move_to(values := values_at(z))
            return q.slopes() * np.where(
                is_real, scale, np.where(is_chance, values * (1 - values), values)
            )

        z = _newton(
            height, slopes, coordinates(first), coordinates(low), coordinates(high), is_real
        )
        if q.has_corners:
            z = _past_corners(height, z)
        if not height(z) >= lowest - 1e-13 * abs(lowest):
            q.move_to(first)


def _newton(
    height: Callable[[Array], float],
    slopes: Callable[[Array], Array],
    z: Array,
    low: Array,
    high: Array,
    is_real: Array,
) -> Array:
    reached = height(z)
    for _ in range(MOST_STEPS):
        slope = slopes(z)
        moves = ~((z <= low) & (slope < 0) | (z >= high) & (slope > 0))
        ways = np.where(z + NUDGE > high, -NUDGE, NUDGE)
        bends = np.array(
            [
                (slope - slopes(z + way * unit)) / way
                for way, unit in zip(ways, np.eye(len(z)), strict=True)
            ]
        )
        if not (moves.any() and np.isfinite(slope).all()):
            break
        step, own = (
            np.zeros(len(z)),
            np.nan_to_num(bends + bends.T, posinf=0, neginf=0)[np.ix_(moves, moves)] / 2,
        )
        # Where Q does not curve down, the step goes uphill all the same.
        units = 1 / np.sqrt(abs(own.diagonal()).clip(1e-200))
        sizes, axes = np.linalg.eigh((own * np.outer(units, units)).clip(-1e6, 1e6))
        step[moves] = units * (axes @ (axes.T @ (units * slope[moves]) / abs(sizes).clip(1e-9)))
        step /= max(abs(np.where(is_real, step / 1e3, step)).max() / LONGEST_STEP, 1)
        gain, noise = step @ slope, 1e-13 * (abs(reached) + 1)
        for _ in range(MOST_HALVINGS):
            # Near the peak the gain is lost in the rounding of Q, but the slopes still guide.
            trial = (z + step).clip(low, high)
            if (new := height(trial)) > reached or (gain < noise and new >= reached - noise):
                break
            step /= 2
        else:
            break
        z, reached = trial, new
        if abs(step).max() < SETTLED or gain < noise:
            break
    return z


def _past_corners(height: Callable[[Array], float], z: Array) -> Array:
    """Newton's method stalls on a corner, where a search without slopes can go on."""
    from scipy.optimize import minimize  # slow to import

    for size in (0.3, 0.01):
        corners = z + size * np.eye(len(z) + 1, len(z), -1)
        options = {"initial_simplex": corners, "xatol": 1e-9, "fatol": 1e-11, "maxfev": 2000}
        z = minimize(lambda at: -height(at), z, method="Nelder-Mead", options=options).x  # type: ignore[call-overload]
    return z


@lru_cache(maxsize=2048)
def _by_statistics(expression: Expr) -> tuple[list[tuple[Expr, Expr]], Expr]:
    """Return its parts that are a factor without the rows times a statistic, and the rest."""
    products, rest = [], sympy.S.Zero
    for part in sympy.Add.make_args(expression):
        factor, statistic = (
            part.as_independent(*part.atoms(Column), as_Add=False)
            if part.has(Column)
            else (part, sympy.S.One)
        )
        if statistic.free_symbols <= statistic.atoms(Column):
            products.append((factor, statistic))
        else:
            rest += part
    return products, rest
