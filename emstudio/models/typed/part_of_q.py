"""The part of Q that depends on some values, with its slopes and its bends."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Symbol

from emstudio.models.parameters import Array, Domain, Slot
from emstudio.models.typed.algebra import slope_of
from emstudio.models.typed.evaluation import Column, Remembering, Values, evaluate
from emstudio.models.typed.pieces import Points

CELLS_AT_ONCE = 100_000
FENCE = sympy.Dummy("fence", positive=True)


class PartOfQ:
    """The part of Q that some points make, as a function of the `slots`. It changes `theta`."""

    def __init__(
        self, points: Sequence[Points], slots: Sequence[Slot], theta: dict[str, Array]
    ) -> None:
        self.slots, self._theta = slots, theta
        places = {slot: at for at, slot in enumerate(slots)}
        self._moving = [
            (
                it,
                {symbol: places[slot] for symbol, slot in it.piece.slots.items() if slot in places},
            )
            for it in points
            if len(it.weights)
        ]
        self.has_met_a_wall = False
        """Whether an argument has stopped a climb at the edge of its range."""
        self._sums: dict[tuple[int, Expr], float] = {}
        self._softness: dict[int, Values] = {}

    @property
    def values(self) -> Array:
        return np.array([self._theta[name].flat[at] for name, at in self.slots])

    @property
    def size(self) -> int:
        """The number of sums that its slopes take."""
        return sum(len(own) for _, own in self._moving)

    @property
    def has_corners(self) -> bool:
        return any(_rounded(it.piece.term.log_density, (*own,))[1] for it, own in self._moving)

    def move_to(self, values: Array) -> None:
        for (name, at), value in zip(self.slots, values.tolist(), strict=True):
            self._theta[name].flat[at] = value

    def soften(self, share: float) -> None:
        """Round the corners of Q, and fence off its walls. A share of 0 undoes it.

        Each |u| becomes √(u² + r²), where r is `share` of its mean. An argument that could leave
        its range adds `share` times the logarithm of its distance from the edge.
        """
        self._softness = {}
        for points, own in self._moving if share else ():
            others, weight = points.piece.bound(self._theta), points.weight or 1
            self._softness[id(points)] = {FENCE: share} | {
                radius: share * points.total(evaluate(corner, points.columns, others)) / weight
                or share
                for corner, radius in _rounded(points.piece.term.log_density, (*own,))[1].items()
            }

    def height(self) -> float:
        total = 0.0
        for points, _, log_density, others in self._parts():
            for argument, domain in points.piece.checks:
                if not np.all(domain.contains(evaluate(argument, points.columns, others))):
                    return -np.inf
            total += self._summed(points, log_density, others)
        return -np.inf if np.isnan(total) else total

    def slopes(self) -> Array:
        slopes = np.zeros(len(self.slots))
        for points, own, log_density, others in self._parts():
            for symbol, at in own.items():
                slopes[at] += self._summed(points, slope_of(log_density, symbol), others)
        return slopes

    def slopes_and_changes(self, nudged: Array) -> tuple[Array, Array]:
        """Return the slopes, and in row j their change if value j alone is `nudged[j]`."""
        values = self.values
        slopes, changes = np.zeros(len(values)), np.zeros((len(values), len(values)))
        for points, own, log_density, others in self._parts():
            places = np.unique([*own.values()])
            trials, found = np.r_[-1, places], np.zeros((len(places) + 1, len(values)))
            at_once = max(CELLS_AT_ONCE // len(points.weights), 1)
            for first in range(0, len(trials), at_once):
                some = trials[first : first + at_once, None]
                stack = Remembering(others)
                stack |= {
                    it: np.where(some == at, nudged[at], values[at]) for it, at in own.items()
                }
                for symbol, at in own.items():
                    slope = self._summed(points, slope_of(log_density, symbol), stack)
                    found[first : first + at_once, at] += slope
            slopes += found[0]
            changes[places] += found[1:] - found[0]
        return slopes, changes

    def bends(self) -> Array:
        """Return minus the second derivatives, where the slopes are linear in the values."""
        bends = np.zeros((len(self.slots), len(self.slots)))
        for points, own, log_density, others in self._parts():
            for one, row in own.items():
                for other, column in own.items():
                    bend = slope_of(slope_of(log_density, one), other)
                    bends[row, column] -= self._summed(points, bend, others)
        return bends

    def scales(self) -> Array:
        """Return a change in each value that matters to one point, by the size of its slopes."""
        squares, weights = np.zeros((2, len(self.slots)))
        with np.errstate(all="ignore"):
            for points, own, log_density, others in self._parts():
                for symbol, at in own.items():
                    slopes = evaluate(slope_of(log_density, symbol), points.columns, others)
                    squares[at] += points.total(np.square(slopes))
                    weights[at] += points.weight
            scales = np.sqrt(weights / squares)
        return np.where(np.isfinite(scales) & (scales > 0), scales, np.maximum(abs(self.values), 1))

    def _parts(self) -> Iterator[tuple[Points, dict[Symbol, int], Expr, Values]]:
        """Yield points, the places of their moving symbols, their log-density and its values."""
        for points, own in self._moving:
            log_density, others = points.piece.term.log_density, points.piece.bound(self._theta)
            if softness := self._softness.get(id(points), {}):
                log_density = _rounded(log_density, (*own,))[0]
                log_density += _fences(points.piece.checks, (*own,)) if self.has_met_a_wall else 0
            yield points, own, log_density, Remembering(others | softness)

    def _summed(self, points: Points, expression: Expr, others: Values) -> Any:
        """Sufficient statistics are summed once, and only the rest needs the rows each time.

        If `others` holds a stack of values, there is a sum for each.
        """
        (products, rest), total = _by_statistics(expression), 0.0
        for factor, statistic in products:
            if (summed := self._sums.get(key := (id(points), statistic))) is None:
                summed = points.total(evaluate(statistic, points.columns, others))
                self._sums[key] = summed
            if summed:
                total = total + summed * evaluate(factor, points.columns, others)
        if rest is not sympy.S.Zero:
            values = np.atleast_2d(evaluate(rest, points.columns, others))
            total = total + np.array([[points.total(own)] for own in values])
        return np.squeeze(total)


@lru_cache(maxsize=2048)
def _by_statistics(expression: Expr) -> tuple[list[tuple[Expr, Expr]], Expr]:
    """Return its parts that are a factor without the rows times a statistic, and the rest."""
    factors, rest = dict[Expr, Expr](), sympy.S.Zero
    for part in sympy.Add.make_args(expression):
        factor, statistic = (
            part.as_independent(*part.atoms(Column), as_Add=False)
            if part.has(Column)
            else (part, sympy.S.One)
        )
        if statistic.free_symbols <= statistic.atoms(Column):
            factors[statistic] = factors.get(statistic, 0) + factor
        else:
            rest += part
    return [(factor, statistic) for statistic, factor in factors.items()], rest


@lru_cache(maxsize=256)
def _fences(checks: tuple[tuple[Expr, Domain], ...], moving: tuple[Symbol, ...]) -> Expr:
    edges = (
        edge
        for argument, domain in checks
        if argument.has(*moving)
        for edge in ((argument, 1 - argument) if domain is Domain.PROBABILITY else (argument,))
    )
    return sympy.Add(*(FENCE * sympy.log(edge) for edge in edges))


@lru_cache(maxsize=256)
def _rounded(expression: Expr, moving: tuple[Symbol, ...]) -> tuple[Expr, dict[Expr, Symbol]]:
    """Return it without the corners that these symbols move, and a symbol for each radius."""
    corners = (it for it in expression.atoms(sympy.Abs) if it.has(*moving))
    radii = {corner: sympy.Dummy(positive=True) for corner in corners}
    smooth = {it: sympy.sqrt(it.args[0] ** 2 + radius**2) for it, radius in radii.items()}
    return expression.xreplace(smooth), radii
