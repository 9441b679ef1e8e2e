"""Four ways to climb ℓ, and the track that counts their passes over the data.

An E-step is a pass. It gives ℓ, and statistics from which an M-step or a slope follows for nothing.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from emstudio.engine import leaps
from emstudio.models.coordinates import Coordinates
from emstudio.models.derivatives import slope_of_q
from emstudio.models.parameters import Array, Parameters, Progress
from emstudio.models.protocol import Model, Trouble

AT_REST = 1e-10
"""A racer stops when a step gains less. It is tiny, since steps near a saddle are too."""
LONGER, SHORTER = 1.5, 0.5
"""What gradient ascent does to its step after a rise, and after a fall."""
SLACK = 1.0
"""How much height a leap may lose and still be kept. To allow none takes many more passes."""


@dataclass(eq=False)
class Visit:
    """One pass over the data, at one point."""

    theta: Parameters
    height: float
    """What EM climbs; −∞ where the model breaks down."""
    statistics: Any
    is_kept: bool = False
    """The racer moved here. Otherwise it only tried the point."""


class _RaceOverError(Exception):
    """The racer is home, out of passes, or has collapsed."""


class Track:
    """A racer's only way to the data, so that no pass goes uncounted."""

    def __init__(self, model: Model, start: Parameters, most: int, progress: Progress) -> None:
        self.model, self._start, self._most, self._progress = model, start, most, progress
        self.visits: list[Visit] = []
        self.is_home: Callable[[Visit], bool] = lambda _: False
        """Whether a point is on a peak that is known already, so that the racer can stop."""

    def run(self, climb: "Climb") -> list[Visit]:
        with np.errstate(all="ignore"), suppress(_RaceOverError):
            climb(self, self.move_to(self._start))
        return self.visits

    def coordinates(self) -> Coordinates:
        """With the start as their origin."""
        nothing = {name: np.zeros(values.shape, bool) for name, values in self._start.items()}
        return Coordinates(self.model, self._start, nothing)

    def look_at(self, theta: Parameters) -> Visit:
        is_home = any(last.is_kept and self.is_home(last) for last in self.visits[-1:])
        if is_home or len(self.visits) >= self._most:
            raise _RaceOverError
        self._progress(len(self.visits) / self._most)
        visit = Visit(theta, -np.inf, None)
        with suppress(np.linalg.LinAlgError):  # a wild trial has merely failed
            expectation = self.model.e_step(theta)
            if np.isfinite(expectation.bound):
                visit = Visit(theta, expectation.bound, expectation.statistics)
        self.visits.append(visit)
        return visit

    def move_to(self, theta: Parameters) -> Visit:
        visit = self.look_at(theta)
        if visit.statistics is None:
            raise _RaceOverError
        visit.is_kept = True
        return visit

    def refitted(self, visit: Visit) -> Parameters:
        update = self.model.m_step(visit.statistics, visit.theta)
        if visit.is_kept and any(each.trouble is Trouble.COLLAPSED for each in update.findings):
            raise _RaceOverError
        return update.parameters

    def slope(self, coordinates: Coordinates, z: Array, visit: Visit) -> Array:
        """Of the height at `visit`, which lies at `z`. 0 where it cannot be had."""
        if visit.statistics is not None:
            with suppress(np.linalg.LinAlgError):
                slope = slope_of_q(self.model, coordinates, z, visit.statistics)
                if np.isfinite(slope).all():
                    return slope
        return np.zeros(len(z))

    def is_slight(self, gain: float, here: Visit) -> bool:
        return not gain > AT_REST + 1e-14 * abs(here.height)


Climb = Callable[[Track, Visit], None]
"""From the start, until it is at rest."""


def em(track: Track, here: Visit) -> None:
    while True:
        last, here = here, track.move_to(track.refitted(here))
        if track.is_slight(here.height - last.height, here):
            return


def gradient_ascent(track: Track, here: Visit) -> None:
    """z ← z + step · slope. The slope grows with n, so the first step is 1 / n, or shorter."""
    coordinates = track.coordinates()
    z = np.zeros(coordinates.size)
    slope = track.slope(coordinates, z, here)
    step = 1 / max(track.model.n, float(np.linalg.norm(slope)))
    while True:
        trial = track.look_at(coordinates.parameters(ahead := z + step * slope))
        if trial.height > here.height:
            trial.is_kept, here, z = True, trial, ahead
            slope, step = track.slope(coordinates, z, here), step * LONGER
        elif track.is_slight(step * float(slope @ slope), here):  # what the slope had promised
            return
        else:
            step *= SHORTER


def quasi_newton(track: Track, here: Visit) -> None:
    """BFGS, on the height for each observation: that curves about as much as it first supposes."""
    from scipy.optimize import minimize

    coordinates, n = track.coordinates(), track.model.n
    origin = np.zeros(coordinates.size)
    seen = {origin.tobytes(): here}

    def depth(z: Array) -> tuple[float, Array]:
        if (key := z.tobytes()) not in seen:
            seen[key] = track.look_at(coordinates.parameters(z))
        return -seen[key].height / n, -track.slope(coordinates, z, seen[key]) / n

    def keep(xk: Array) -> None:
        visit = seen.get(xk.tobytes())
        if visit and visit.statistics is not None:
            visit.is_kept = True

    options: Any = {"gtol": np.sqrt(AT_REST / n) / 10, "maxiter": 10**9}
    minimize(depth, origin, jac=True, method="BFGS", callback=keep, options=options)


def squarem(track: Track, here: Visit, slack: float = SLACK) -> None:
    """Two steps of EM, a leap, and a third to steady it. After a bad fall, back to the second."""
    reach = leaps.FIRST_REACH
    while True:
        last, once = here, track.move_to(track.refitted(here))
        twice, has_paid = track.refitted(once), False
        target = leaps.leap(track.model, last.theta, once.theta, twice, reach)
        if target and (landed := track.look_at(target)).statistics is not None:
            here = track.look_at(track.refitted(landed))
            has_paid = landed.is_kept = here.is_kept = here.height >= once.height - slack
        if not has_paid:
            here = track.move_to(twice)
        reach = leaps.next_reach(reach, has_paid)
        if track.is_slight(abs(here.height - last.height), here):
            return


CLIMBS: dict[str, Climb] = {
    "em": em,
    "gradient": gradient_ascent,
    "newton": quasi_newton,
    "squarem": squarem,
}
