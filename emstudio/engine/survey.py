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
from emstudio.models.parameters import Array, Domain, Mask, Parameters, Slot, freeze, value_at
from emstudio.models.protocol import Expectation, Finding, Model, Trouble, spec_of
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
FAR = 1.0
"""A ridge is followed this far, in free coordinates, and must be level half way there.

Any peak is level close to its top. One that passes would have a standard error of 80 such units.
"""
SHIFT = 0.4
"""How far a lone value is moved, in the model's units, to see whether ℓ depends on it."""
MOST_SHIFTS = 250
"""A parameter with more free values is not tried one value at a time."""
A_HAIR, LIFT = 1e-7, 0.01
"""How far a value is taken off its edge: to see which way it goes, and to set it going."""


@dataclass(frozen=True)
class _Point:
    theta: Parameters
    expectation: Expectation

    @property
    def height(self) -> float:
        return self.expectation.log_posterior


@dataclass(frozen=True)
class _Stop(_Point):
    """Where the run has stopped, and the heights that other points are held against."""

    on_edge: dict[str, Mask]
    noise: float
    goal: float
    """A point above this is higher."""

    def is_matched_by(self, point: _Point) -> bool:
        return point.height > self.height - LEVEL - self.noise


def survey(
    model: Model, theta: Parameters, expectation: Expectation, left_to_gain: float
) -> Finding | None:
    """None for a peak. `left_to_gain` is what the stop rule may have left undone."""
    here = _Point(theta, expectation)
    noise = 1e-13 * max(abs(here.height), model.n)
    goal = here.height + max(RISE, 2 * left_to_gain) + noise
    # The points tried are not the run's, so one that breaks down only fails to prove anything.
    with np.errstate(all="ignore"):
        try:
            on_edge = edges.at_the_edge(model, theta, _refitted(model, here))
            stop = _Stop(theta, expectation, on_edge, noise, goal)
            growth = _growth_off_the_edge(model, stop)
            return (
                _trap(model, stop, growth)
                or _flat(model, stop)
                or _unused(model, stop)
                or _ridge_from_the_edge(model, stop, growth)
            )
        except np.linalg.LinAlgError:
            return None


def _growth_off_the_edge(model: Model, stop: _Stop) -> Parameters:
    """By what factor an iteration carries each value on, once it is a hair off its edge.

    It is above 1 exactly if ℓ rises that way. Values that are on no edge get 0.
    """
    if not any(mask.any() for mask in stop.on_edge.values()):
        return {name: np.zeros(mask.shape) for name, mask in stop.on_edge.items()}
    off = edges.lifted(model, stop.theta, stop.on_edge, A_HAIR)
    following, growth = _refitted(model, _at(model, off)), {}
    for spec in model.specs:
        before, after = (edges.clearance(spec, each[spec.name]) for each in (off, following))
        is_lifted = stop.on_edge[spec.name] & (before > 0) & spec.per_value(model.free[spec.name])
        growth[spec.name] = np.where(is_lifted, after / before, 0)
        if spec.is_weight:  # an empty component can move for nothing, to where it would grow
            is_empty = (stop.theta[spec.name] == 0) & is_lifted
            growth[spec.name] = np.where(is_empty, np.inf, growth[spec.name])
    return growth


def _trap(model: Model, stop: _Stop, growth: Parameters) -> Finding | None:
    slot = _largest(growth)
    if not value_at(growth, slot) > 1 + edges.STILL_FALLING:
        return None
    for point in _climb(model, _lifted(model, stop, slot, LIFT)):
        if point.height > stop.goal:
            edge = round(value_at(stop.theta, slot))
            return Finding(Trouble.TRAPPED, slot=slot, edge=edge, way_on=point.theta)
    return None


def _flat(model: Model, stop: _Stop) -> Finding | None:
    """A saddle or a ridge, if ℓ does not curve down in every direction."""
    coordinates = Coordinates(model, stop.theta, stop.on_edge)

    def refitted(point: _Point) -> Array:  # a mere turn of the factors is no move
        return coordinates.of(turned_like(model, _refitted(model, point), stop.theta))

    unmoved = refitted(stop)

    def response(direction: Array) -> Array:
        near = _at(model, coordinates.parameters(OFFSET * direction))
        return (refitted(near) - unmoved) / OFFSET

    rate, direction = _slowest(response, coordinates.size)
    if not rate > CLEARLY_DOWN:
        return None
    # Where the curvature is plain, any rise confirms it.
    goal = stop.height + LEVEL + stop.noise if rate > CLEARLY_UP else stop.goal
    ridge = None
    for way in (STRIDE, -STRIDE):
        for point in _climb(model, coordinates.parameters(way * direction)):
            if point.height > goal:
                return Finding(Trouble.SADDLE, way_on=point.theta)
            there = turned_like(model, point.theta, stop.theta)
            slot, distance = _furthest(model, stop.theta, there)
            if distance < ELSEWHERE:
                break
        is_level = distance >= ELSEWHERE and stop.is_matched_by(point)
        if is_level and not ridge and _stays_level(model, stop, coordinates, there):
            ridge = Finding(Trouble.RIDGE, slot=slot, way_on=there)
    return ridge


def _stays_level(model: Model, stop: _Stop, coordinates: Coordinates, near: Parameters) -> bool:
    """Whether ℓ is still as high far beyond `near`. That tells a ridge from a broad peak."""
    offset = np.nan_to_num(coordinates.of(near), posinf=FAR, neginf=-FAR)
    for point in _climb(model, coordinates.parameters(FAR * offset / np.abs(offset).max())):
        there = turned_like(model, point.theta, stop.theta)
        if np.abs(coordinates.of(there)).max() < FAR / 2:
            return False
        if stop.is_matched_by(point):
            return True
    return False


def _unused(model: Model, stop: _Stop) -> Finding | None:
    """A ridge along one value that no data bears on, such as a move that is never open.

    Its update is a ratio of two sums that are all but 0, so an iteration says nothing of ℓ there.
    But Q is then flat too, and trying that takes no pass over the data.
    """
    statistics = stop.expectation.statistics
    top = model.q(stop.theta, statistics)
    for slot, theta in _shifts(model, stop):
        is_idle = model.q(theta, statistics) > top - LEVEL - stop.noise
        if is_idle and stop.is_matched_by(_at(model, theta)):
            return Finding(Trouble.RIDGE, slot=slot, way_on=theta)
    return None


def _shifts(model: Model, stop: _Stop) -> Iterator[tuple[Slot, Parameters]]:
    """The stop with one free value after another moved a long way."""
    units = model.units(stop.theta)
    for spec in model.specs:
        values, places = stop.theta[spec.name], spec.directions(model.free[spec.name])
        if len(places) > MOST_SHIFTS or spec.domain is Domain.COVARIANCE:
            continue
        for at in places:
            moved, step = values.copy(), SHIFT * np.ravel(units[spec.name])[at]
            if spec.domain is Domain.SIMPLEX:  # it trades with the last of its free rivals
                last = np.flatnonzero(spec.rivals(at, model.free[spec.name]))[-1]
                step = min(max(values.flat[last], values.flat[at]), SHIFT)
                step *= 1 if values.flat[last] > values.flat[at] else -1
                moved.flat[last] -= step
            elif spec.domain is Domain.PROBABILITY:
                step = SHIFT if values.flat[at] < 0.5 else -SHIFT
            moved.flat[spec.linked(at)] += step
            if abs(step) >= SHIFT / 4 * np.ravel(units[spec.name])[at]:
                yield (spec.name, at), freeze({**stop.theta, spec.name: moved})


def _ridge_from_the_edge(model: Model, stop: _Stop, growth: Parameters) -> Finding | None:
    """A ridge that ends on an edge, where the stop lies. ℓ has no slope off that edge."""
    slot = _largest({name: -abs(factors - 1) for name, factors in growth.items()})
    if not CLEARLY_DOWN < value_at(growth, slot) < CLEARLY_UP:
        return None
    spec = spec_of(model, slot[0])
    for point in _climb(model, _lifted(model, stop, slot, SHIFT / 2)):
        if edges.clearance(spec, point.theta[spec.name]).flat[slot[1]] < SHIFT / 8:
            return None
        if stop.is_matched_by(point):
            is_higher = point.height > stop.goal
            return None if is_higher else Finding(Trouble.RIDGE, slot=slot, way_on=point.theta)
    return None


def _lifted(model: Model, stop: _Stop, slot: Slot, height: float) -> Parameters:
    just_that = {name: np.zeros_like(mask) for name, mask in stop.on_edge.items()}
    just_that[slot[0]].flat[slot[1]] = True
    return edges.lifted(model, stop.theta, just_that, height)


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
