"""How sharply ℓ and Q curve at a peak, for any model. docs/mathematics.md has the reasoning.

Q's curvature is the information that the complete data would hold. ℓ's is the part of it that was
observed, and gives the standard errors. The rest is missing, and sets the speed of EM.
"""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from itertools import combinations_with_replacement, product
from weakref import WeakKeyDictionary

import numpy as np

from emstudio.engine import edges
from emstudio.engine.state import State, Status
from emstudio.models.coordinates import Coordinates
from emstudio.models.parameters import Array, Mask, Parameters, Progress, Slot
from emstudio.models.protocol import WITHOUT_MAXIMUM, Model, Trouble, free_count
from emstudio.models.weighting import is_weighted

STEP = 1e-3
"""Of the central differences, in free coordinates."""
MOST_VALUES = 250
"""The work grows with the square of their number."""
LEAST_OBSERVED = 1e-6
"""A smaller share of the information cannot be told from none."""
CHECKING_STEP, LARGEST_MISS = 0.05, 4e-3
CORNERS = tuple(product((1, -1), repeat=2))


class Obstacle(Enum):
    """Why the curvature at a state says nothing of how sure the fit is."""

    NOTHING_FREE = auto()
    OTHER_OBJECTIVE = auto()  # EM climbs something else than ℓ
    NOT_EM = auto()
    RUNNING = auto()
    UNFINISHED = auto()  # stopped by its limit, or on a slope by a loose rule
    DEGENERATE = auto()
    SADDLE = auto()
    RIDGE = auto()
    COINCIDE = auto()
    BOUNDARY = auto()
    TOO_MANY = auto()
    ROUNDING = auto()


_OBSTACLES = {
    Obstacle.DEGENERATE: (Trouble.GUARDED, Trouble.COLLAPSED, *WITHOUT_MAXIMUM),
    Obstacle.SADDLE: (Trouble.SADDLE,),
    Obstacle.BOUNDARY: (
        *(Trouble.EMPTY, Trouble.FADED, Trouble.TRAPPED),
        *(Trouble.VANISHING, Trouble.SHORT_TAILS),
    ),
    Obstacle.RIDGE: (Trouble.RIDGE,),
    Obstacle.COINCIDE: (Trouble.COINCIDE,),
}


@dataclass(frozen=True, eq=False)
class Information:
    """The curvatures at a peak, along the directions in which an iteration only shrinks an offset.

    Each direction is scaled so that Q's curvature along it is 1. The slowest comes first.
    """

    observed: Array
    """Shape (directions,): ℓ's curvature, which is its share of Q's."""
    motion: dict[str, Array]
    """By parameter, shape (values, directions): how far each value moves. NaN for no estimate."""
    theta: Parameters
    on_edge: dict[str, Mask]
    """The free values that are on the boundary, and are taken as known."""
    is_weighted: bool
    """Some rows count more often than they were seen, so ℓ is sharper than the fit is sure."""

    @property
    def missing_share(self) -> float:
        """In the slowest direction. It is the rate at which EM converges."""
        return float(1 - self.observed[0])

    @cached_property
    def standard_errors(self) -> dict[str, Array]:
        """In the parameters' shapes, with NaN where there is none."""
        return {
            name: np.hypot.reduce(motion * self._reach, axis=1, initial=0).reshape(
                self.theta[name].shape
            )
            for name, motion in self.motion.items()
        }

    def spread(self, slots: tuple[Slot, ...]) -> Array:
        """S, of shape (slots, directions), such that S·Sᵀ is the covariance of these estimates."""
        return np.array([self.motion[name][at] for name, at in slots]) * self._reach

    @property
    def _reach(self) -> Array:
        """The standard error along each direction."""
        return np.full_like(self.observed, np.nan) if self.is_weighted else self.observed**-0.5


_known: WeakKeyDictionary[State, Information | Obstacle] = WeakKeyDictionary()


def plain_obstacle(model: Model, state: State) -> Obstacle | None:
    """One that can be seen with no further work."""
    if not free_count(model):
        return Obstacle.NOTHING_FREE
    if model.prior or not state.expectation.climbs_likelihood:
        return Obstacle.OTHER_OBJECTIVE
    if state.departure:
        return Obstacle.NOT_EM
    if state.status is Status.RUNNING:
        return Obstacle.RUNNING
    for obstacle, troubles in _OBSTACLES.items():
        if state.has(*troubles):
            return obstacle
    if not state.is_surveyed:
        return Obstacle.UNFINISHED
    return Obstacle.TOO_MANY if free_count(model) > MOST_VALUES else None


def information_at(model: Model, state: State, progress: Progress) -> Information | Obstacle:
    if state not in _known:
        with np.errstate(all="ignore"):
            _known[state] = plain_obstacle(model, state) or _measured(model, state, progress)
    return _known[state]


def standard_errors(model: Model, state: State, progress: Progress) -> Parameters:
    """In the parameters' shapes, with NaN where there is none."""
    found = information_at(model, state, progress)
    if isinstance(found, Information):
        return found.standard_errors
    return {name: np.full(values.shape, np.nan) for name, values in state.parameters.items()}


def cost(model: Model, state: State) -> int:
    """About how many densities `information_at` is worth."""
    size = 0 if state in _known or plain_obstacle(model, state) else free_count(model)
    return 2 * size * model.cost + 10_000 * size**2


def _measured(model: Model, state: State, progress: Progress) -> Information | Obstacle:
    theta, on_edge = state.parameters, _on_the_boundary(model, state)
    coordinates = Coordinates(model, theta, on_edge)
    if not coordinates.size:
        return Obstacle.BOUNDARY
    steps = STEP * np.eye(coordinates.size)
    near = [{way: coordinates.parameters(way * step) for way in (1, -1)} for step in steps]
    if not np.allclose([coordinates.of(pair[1]) for pair in near], steps, 0, STEP / 100):
        return Obstacle.ROUNDING
    complete, missing = _curvatures(model, state, coordinates, near, progress)
    try:
        whiten = np.linalg.inv(np.linalg.cholesky(complete))
        observed, directions = np.linalg.eigh(whiten @ (complete - missing) @ whiten.T)
    except np.linalg.LinAlgError:
        return Obstacle.ROUNDING
    if not all(_curves_by_one(model, state, coordinates, direction) for direction in whiten):
        return Obstacle.ROUNDING
    # Along an idle direction, such as a turn of the factors, ℓ is flat whatever the data.
    idle = {spec.name: spec.idle * model.free[spec.name].all() for spec in model.specs}
    observed, directions = observed[sum(idle.values()) :], directions[:, sum(idle.values()) :]
    if not observed[0] > LEAST_OBSERVED:
        return Obstacle.RIDGE
    motion = {}
    for name in theta:
        slopes = np.array([np.ravel(pair[1][name] - pair[-1][name]) for pair in near]) / (2 * STEP)
        is_estimated = slopes.any(axis=0) & ~np.ravel(on_edge[name]) & (not idle[name])
        motion[name] = np.where(is_estimated[:, None], slopes.T @ whiten.T @ directions, np.nan)
    return Information(observed.clip(max=1), motion, theta, on_edge, is_weighted(model.sample))


def _on_the_boundary(model: Model, state: State) -> dict[str, Mask]:
    """The free values that are there or bound for it, and not those that are only small."""
    theta = state.parameters
    once = model.m_step(state.expectation.statistics, theta).parameters
    twice = model.m_step(model.e_step(once).statistics, once).parameters
    found = edges.at_the_edge(model, theta, once)
    for spec in model.specs:
        now, then, later = (edges.clearance(spec, at[spec.name]) for at in (theta, once, twice))
        still_to_fall = (now - then) ** 2 / (now - 2 * then + later)  # Aitken's estimate
        stops_short = (now >= edges.ON_THE_EDGE) & (abs(still_to_fall) < now / 4)
        found[spec.name] &= spec.per_value(model.free[spec.name]) & ~stops_short
    return found


def _curves_by_one(model: Model, state: State, coordinates: Coordinates, direction: Array) -> bool:
    """Whether Q does. Differences along the axes lose their digits where two are nearly alike."""
    length = CHECKING_STEP / max(np.abs(direction).max(), 1)
    behind, here, ahead = (
        model.q(coordinates.parameters(way * length * direction), state.expectation.statistics)
        for way in (-1, 0, 1)
    )
    return bool(abs((2 * here - behind - ahead) / length**2 - 1) < LARGEST_MISS)


def _curvatures(
    model: Model,
    state: State,
    coordinates: Coordinates,
    near: list[dict[int, Parameters]],
    progress: Progress,
) -> tuple[Array, Array]:
    """−∂²Q/∂θ² and ∂²Q/∂θ∂θ_old, each of shape (size, size). ℓ's is their difference (Oakes)."""
    size, here = coordinates.size, state.expectation.statistics
    beliefs = []
    for done, pair in enumerate(near):
        progress(done / size / 2)
        beliefs.append({way: model.e_step(theta).statistics for way, theta in pair.items()})
    steps, (complete, missing) = STEP * np.eye(size), np.zeros((2, size, size))
    for i, j in combinations_with_replacement(range(size), 2):
        progress(1 - (1 - i / size) ** 2 / 2)
        for a, b in CORNERS:
            corner = coordinates.parameters(a * steps[i] + b * steps[j])
            complete[i, j] -= a * b * model.q(corner, here)
            missing[i, j] += a * b * model.q(near[i][a], beliefs[j][b])
        complete[j, i], missing[j, i] = complete[i, j], missing[i, j]
    return complete / (2 * STEP) ** 2, missing / (2 * STEP) ** 2
