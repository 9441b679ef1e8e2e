"""Whether two typed models are the same model of some rows, whatever their names and their order.

They are if they have equally many unknowns, and at each of a few random values of the first, some
values of the second give the same probabilities. Either those of each row with each hidden value
are equal, and then the second can be in any parametrisation. Or those of the rows alone are, and
then it must have the first one's very unknowns.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, permutations, product

import numpy as np

from emstudio.models.parameters import Array, Domain, Mask, Parameters, Slot, freeze
from emstudio.models.sample import Sample
from emstudio.models.typed.graph import Graph
from emstudio.models.typed.pieces import Pieces

TOLERANCE = 1e-6
MOST_GUESSES, MOST_ORDERS, MOST_STEPS = 216, 24, 40
CHANCES = (0.2, 0.45, 0.8)
"""Each unknown chance is tried near each of these, so that a model of half its range fails."""
STRIDES = 0.5 ** np.arange(10)[:, None]
NOTHING_GIVEN = freeze({})


class Laid:
    """A model laid over some rows. A point is a value for each of its `unknowns`."""

    def __init__(
        self,
        graph: Graph,
        rows: Sample,
        given: Parameters = NOTHING_GIVEN,
        free: frozenset[Slot] | None = None,
    ) -> None:
        self.graph, self._given = graph, given
        table = rows.values.reshape(len(rows), -1).T
        gaps = zip(graph.columns, np.isnan(table), strict=True)
        blank = [name for name, is_gap in gaps if is_gap.any() and name in graph.values]
        self.pieces = Pieces(graph, rows, (*graph.hidden, *blank), given)
        used = {slot for piece in self.pieces.all for slot in piece.slots.values()}
        self._free = sorted(used if free is None else used & free)
        self._rests = {
            (name, at // graph.shape_of(name)[-1]): at
            for name, at in self._free
            if graph.parameters[name].domain is Domain.SIMPLEX
        }
        """The last free share of each Categorical is what the others leave."""
        rests = {(name, at) for (name, _), at in self._rests.items()}
        self.unknowns = [slot for slot in self._free if slot not in rests]
        self.domains = [graph.parameters[name].domain for name, _ in self.unknowns]

    def log_joint(self, points: Array) -> Array:
        """Return ln P, of shape (*hidden, points, rows), and NaN for a point out of range."""
        theta, is_sound = {}, np.ones(len(points), bool)
        for name in self.graph.parameters:
            given = self._given.get(name, np.zeros(self.graph.shape_of(name)))
            theta[name] = np.tile(np.ravel(given), (len(points), 1))
        for (name, at), values in zip(self.unknowns, points.T, strict=True):
            theta[name][:, at] = values
        for (name, group), at in self._rests.items():
            size = self.graph.shape_of(name)[-1]
            theta[name][:, at] += 1 - theta[name][:, group * size : (group + 1) * size].sum(axis=1)
        for name, at in self._free:
            is_sound &= self.graph.parameters[name].domain.contains(theta[name][:, at])
        with np.errstate(all="ignore"):
            joint = self.pieces.log_joint(
                theta, self.pieces.log_densities(theta, True), len(points)
            )
            blanks = tuple(range(len(self.graph.hidden), len(self.pieces.unsure)))
            return np.where(is_sound[:, None], _added(joint, blanks), np.nan)

    def log_rows(self, points: Array) -> Array:
        return _added(self.log_joint(points), tuple(range(len(self.graph.hidden))))

    def guesses(self, values: Array) -> Array:
        """Return points that are made of these values, their usual turns, and a few plain ones."""
        pool = np.array([*values, *(1 - values), *(1 / values), 0.1, 0.3])
        allowed, rng = (pool[it.contains(pool)] for it in self.domains), np.random.default_rng(0)
        return np.reshape([rng.choice(it, MOST_GUESSES) for it in allowed], (-1, MOST_GUESSES)).T


@dataclass(frozen=True, eq=False)
class Standard:
    """A model that others are compared with. Its random points lie around a sound one."""

    model: Laid
    centre: Array

    @cached_property
    def points(self) -> Array:
        rng, shape = np.random.default_rng(0), (len(CHANCES), len(self.centre))
        far = np.where(self.centre == 0, 0.5, self.centre) * np.exp(rng.uniform(-0.3, 0.3, shape))
        for at, domain in enumerate(self.model.domains):
            if domain in (Domain.PROBABILITY, Domain.SIMPLEX):
                far[:, at] = rng.permutation(CHANCES) + rng.uniform(-0.08, 0.08, len(CHANCES))
        for _ in range(20):
            far = np.where(
                _is_sound(self.model.log_rows(far))[:, None], far, (far + self.centre) / 2
            )
        return far

    def matches(self, other: Laid) -> Iterator[Array]:
        """Yield each point of the other model at which it is this one at its first point."""
        if len(other.unknowns) != len(self.centre) or not len(self.centre):
            return
        if bool(other.graph.hidden) != bool(self.model.graph.hidden):
            return
        yield from self._renamed(other)
        joint = self.model.log_joint(self.points)
        for ordered in islice(_orders(self.model, other), MOST_ORDERS):
            found = []
            for at, point in enumerate(self.points):
                guesses = np.vstack([point, other.guesses(point)])
                if (own := _solved(ordered, joint[..., [at], :], guesses)) is None:
                    break
                found.append(own)
            else:
                yield found[0]

    def _renamed(self, other: Laid) -> Iterator[Array]:
        """Each of its unknowns is one of ours, or 1 less that."""
        count, pools = len(self.centre), np.hstack([self.points, 1 - self.points])
        if (2 * count) ** count <= MOST_GUESSES:
            ways = np.array([*product(range(2 * count), repeat=count)])
            for pool, wanted in zip(pools, self.model.log_rows(self.points), strict=True):
                if len(ways):
                    ways = ways[_size(_gaps(other.log_rows(pool[ways]), wanted)) < TOLERANCE]
            yield from pools[0][ways]


def standard_near(model: Laid, values: Array) -> Standard:
    """Return it for a model that has no start of its own."""
    guesses = model.guesses(values)
    return Standard(model, guesses[_is_sound(model.log_rows(guesses)).argmax()])


def _is_sound(log_rows: Array) -> Mask:
    return ~np.isnan(log_rows.max(axis=-1))


def _added(logarithms: Array, axes: tuple[int, ...]) -> Array:
    with np.errstate(all="ignore"):
        return np.logaddexp.reduce(logarithms, axes) if axes else logarithms


def _orders(model: Laid, other: Laid) -> Iterator[Callable[[Array], Array]]:
    """Yield the other's log-joint for each way to pair its hidden values with the model's.

    Any further hidden variables that it has are summed out.
    """
    count, theirs = len(model.graph.hidden), range(len(other.graph.hidden))
    sizes = model.pieces.sizes[:count]
    for axes in permutations(theirs, count):
        if tuple(other.pieces.sizes[it] for it in axes) != sizes:
            continue
        for orders in product(*(islice(permutations(range(it)), MOST_ORDERS) for it in sizes)):

            def ordered(
                points: Array, axes: Sequence[int] = axes, orders: Sequence[Sequence[int]] = orders
            ) -> Array:
                joint = np.moveaxis(other.log_joint(points), axes, range(count))
                return _added(joint, tuple(theirs[count:]))[np.ix_(*orders)]

            yield ordered


def _gaps(found: Array, wanted: Array) -> Array:
    """Return a row of differences for each point. What both rule out counts as equal."""
    with np.errstate(all="ignore"):
        gaps = np.where(found == wanted, 0, found - wanted)
    return np.moveaxis(gaps, -2, 0).reshape(gaps.shape[-2], -1)


def _size(gaps: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.nan_to_num(np.linalg.norm(gaps, axis=1), nan=np.inf, posinf=np.inf)


def _solved(log_joint: Callable[[Array], Array], wanted: Array, points: Array) -> Array | None:
    """Return a point that gives what is wanted, by Gauss–Newton from the best of the points."""
    size = np.inf
    for _ in range(MOST_STEPS):
        gaps = _gaps(log_joint(points), wanted)
        best = _size(gaps).argmin()
        point, before, size = points[best], size, _size(gaps)[best]
        if size < TOLERANCE:
            return np.array(point)
        if not size < 0.99 * before:
            break
        nudges = 1e-7 * (abs(point) + 1e-3)
        slopes = (_gaps(log_joint(point + np.diag(nudges)), wanted) - gaps[best]).T
        if not np.isfinite(slopes).all():
            break
        points = point - STRIDES * nudges * np.linalg.lstsq(slopes, gaps[best])[0]
    return None
