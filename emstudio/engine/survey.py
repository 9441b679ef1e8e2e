"""What kind of place a run has stopped at: a peak, a saddle, a ridge, or a zero that traps EM.

Near a stop, an iteration multiplies an offset by a matrix. Along a direction where ℓ curves down,
its eigenvalue is below 1; where ℓ is flat it is 1, and where ℓ curves up it is above 1. So a few
iterations from points close by find the flattest direction, and ℓ along that settles the matter.
Under a prior, read ℓ + ln prior for ℓ. docs/mathematics.md has the reasoning.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from emstudio.engine import edges, leaps
from emstudio.models.coordinates import Coordinates
from emstudio.models.parameters import Array, Mask, Parameters, Slot, value_at
from emstudio.models.protocol import Expectation, Finding, Model, Trouble
from emstudio.models.turning import turned_like

CLEARLY_DOWN, CLEARLY_UP = 0.995, 1.005
"""Eigenvalues between these are too near 1 to be trusted, as the run is not quite at rest."""
OFFSET = 1e-5
"""For the derivative of an iteration."""
MOST_DIRECTIONS = 40
OVERLOOKED = 1e-3
"""The search ends once a flat direction could have no more than this share in its first guess."""
STRIDE = 0.4
"""How far along the flattest direction ℓ is looked at."""
MOST_ROUNDS = 25
RISE, LEVEL = 2e-4, 2e-5
"""ℓ is higher if it gains the first, and the same if it is within the second."""
ELSEWHERE = 0.02
"""A value has moved if it is this far away, in the model's units."""
A_HAIR, LIFT = 1e-7, 0.01
"""How far a value is taken off its edge: to see which way it goes, and to set it going."""


@dataclass(frozen=True)
class _Point:
    theta: Parameters
    expectation: Expectation

    @property
    def height(self) -> float:
        return self.expectation.log_posterior


def survey(
    model: Model, theta: Parameters, expectation: Expectation, left_to_gain: float
) -> Finding | None:
    """None for a peak. `left_to_gain` is what the stop rule may have left undone."""
    stop = _Point(theta, expectation)
    noise = 1e-13 * max(abs(stop.height), model.n)
    goal = stop.height + max(RISE, 2 * left_to_gain) + noise
    # The points tried are not the run's, so one that breaks down only fails to prove anything.
    with np.errstate(all="ignore"):
        try:
            on_edge = edges.at_the_edge(model, theta, _refitted(model, stop))
            return _trap(model, stop, on_edge, goal) or _flat(model, stop, on_edge, goal, noise)
        except np.linalg.LinAlgError:
            return None


def _trap(model: Model, stop: _Point, on_edge: dict[str, Mask], goal: float) -> Finding | None:
    """ℓ rises off an edge exactly if EM carries a value further once it is a hair away."""
    if not any(mask.any() for mask in on_edge.values()):
        return None
    off = edges.lifted(model, stop.theta, on_edge, A_HAIR)
    following, growth = _refitted(model, _at(model, off)), {}
    for spec in model.specs:
        before, after = (edges.clearance(spec, each[spec.name]) for each in (off, following))
        growth[spec.name] = np.where(on_edge[spec.name] & (before > 0), after / before, 0)
        if spec.is_weight:  # an empty component can move for nothing, to where it would grow
            is_empty = (stop.theta[spec.name] == 0) & (before > 0)
            growth[spec.name] = np.where(is_empty, np.inf, growth[spec.name])
    slot = _largest(growth)
    if not growth[slot[0]].flat[slot[1]] > 1 + edges.STILL_FALLING:
        return None
    just_that = {name: np.zeros_like(mask) for name, mask in on_edge.items()}
    just_that[slot[0]].flat[slot[1]] = True
    for point in _climb(model, edges.lifted(model, stop.theta, just_that, LIFT)):
        if point.height > goal:
            edge = round(value_at(stop.theta, slot))
            return Finding(Trouble.TRAPPED, slot=slot, edge=edge, way_on=point.theta)
    return None


def _flat(
    model: Model, stop: _Point, on_edge: dict[str, Mask], goal: float, noise: float
) -> Finding | None:
    """A saddle or a ridge, if ℓ does not curve down in every direction."""
    coordinates = Coordinates(model, stop.theta, on_edge)

    def refitted(point: _Point) -> Array:  # a mere turn of the factors is no move
        return coordinates.of(turned_like(model, _refitted(model, point), stop.theta))

    unmoved = refitted(stop)

    def response(direction: Array) -> Array:
        near = _at(model, coordinates.parameters(OFFSET * direction))
        return (refitted(near) - unmoved) / OFFSET

    rate, direction = _slowest(response, coordinates.size)
    if not rate > CLEARLY_DOWN:
        return None
    if rate > CLEARLY_UP:  # the curvature is plain, so any rise confirms it
        goal = stop.height + LEVEL + noise
    ridge = None
    for way in (STRIDE, -STRIDE):
        for point in _climb(model, coordinates.parameters(way * direction)):
            if point.height > goal:
                return Finding(Trouble.SADDLE, way_on=point.theta)
            there = turned_like(model, point.theta, stop.theta)
            slot, distance = _furthest(model, stop.theta, there)
            if distance < ELSEWHERE:
                break
        if distance >= ELSEWHERE and point.height > stop.height - LEVEL - noise:
            ridge = ridge or Finding(Trouble.RIDGE, slot=slot, way_on=there)
    return ridge


def _slowest(response: Callable[[Array], Array], size: int) -> tuple[float, Array]:
    """The largest eigenvalue of a linear map and its direction, by Arnoldi's method.

    scipy's would go on to full precision, and each use of the map is a pass over the data.
    """
    steps = min(size, MOST_DIRECTIONS)
    guess = np.random.default_rng(0).standard_normal(size)
    basis, small = [guess / np.linalg.norm(guess)], np.zeros((steps + 1, steps))
    rate, direction = 0.0, guess
    for step in range(steps):
        image = response(basis[-1])
        if not np.isfinite(image).all():
            break
        for number, earlier in enumerate(basis):
            small[number, step] = earlier @ image
            image = image - small[number, step] * earlier
        small[step + 1, step] = left_over = np.linalg.norm(image)
        rates, vectors = np.linalg.eig(small[: step + 1, : step + 1])
        top = rates.real.argmax()
        rate, direction = float(rates[top].real), vectors[:, top].real @ np.array(basis)
        unexplored = np.prod(np.diag(small, -1)[: step + 1]) / np.prod(abs(CLEARLY_DOWN - rates))
        if left_over < OFFSET or (rate < CLEARLY_DOWN and unexplored < OVERLOOKED / np.sqrt(size)):
            break
        basis.append(image / left_over)
    return rate, direction / np.abs(direction).max(initial=1e-300)


def _climb(model: Model, start: Parameters) -> Iterator[_Point]:
    """Ever higher points from `start` on, by EM with SQUAREM's leaps, until ℓ settles."""
    yield (point := _at(model, start))
    reach = leaps.FIRST_REACH
    for _ in range(MOST_ROUNDS):
        once = _at(model, _refitted(model, point))
        best = twice = _at(model, _refitted(model, once))
        if target := leaps.leap(model, point.theta, once.theta, twice.theta, reach):
            landed = _at(model, target)
            if np.isfinite(landed.height):
                best = max(twice, _at(model, _refitted(model, landed)), key=lambda to: to.height)
        reach = leaps.next_reach(reach, best is not twice)
        gain, point = best.height - point.height, best
        yield point
        if not gain > LEVEL / 1000:
            return


def _at(model: Model, theta: Parameters) -> _Point:
    return _Point(theta, model.e_step(theta))


def _refitted(model: Model, point: _Point) -> Parameters:
    return model.m_step(point.expectation.statistics, point.theta).parameters


def _furthest(model: Model, origin: Parameters, theta: Parameters) -> tuple[Slot, float]:
    units = model.units(origin)
    distances = {name: abs(theta[name] - origin[name]) / units[name] for name in origin}
    slot = _largest(distances)
    return slot, float(np.ravel(distances[slot[0]])[slot[1]])


def _largest(values: Parameters) -> Slot:
    name = max(values, key=lambda name: np.max(values[name]))
    return name, int(np.argmax(values[name]))
