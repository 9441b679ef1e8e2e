"""The geometry of Jensen's inequality: points on the logarithm, and the chord between them.

Across is in units of the observation's likelihood, and up is measured from its logarithm. So the
average is always at (1, 0), the axes never move, and no density is too small to draw.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from emstudio.explain.kinds.mixture.jensen import Observation
from emstudio.explain.text.scale import Scale
from emstudio.models.parameters import Array

ACROSS, UP = Scale(0, 3), Scale(-1.9, 1.25)
FARTHEST = 600
"""The logarithm of a point that is at infinity, or at 0."""
NEGLIGIBLE = 1e-6

Place = tuple[float, float]


@dataclass(frozen=True)
class ChordPoint:
    """A component's weight × density ÷ share on the curve, or where its chord leaves the frame."""

    component: int
    share: float
    place: Place
    way_out: Place | None
    """None if it is in the frame."""


def curve() -> Array:
    """Of shape (2, points)."""
    up = np.linspace(UP.low, np.log(ACROSS.high), 120)
    return np.array([np.exp(up), up])


def chords(observation: Observation) -> list[tuple[Place, Place]]:
    """What is in the frame of the chord, or of the polygon that three or more points make."""
    corners = sorted(_places(observation).values())
    sides = [*pairwise(corners), *([(corners[0], corners[-1])] if len(corners) > 2 else [])]
    return [seen for side in sides if (seen := _clipped(*side))]


def points(observation: Observation) -> list[ChordPoint]:
    places, found = _places(observation), []
    corners = sorted(places.values())
    for j, place in places.items():
        way_out, at = None, corners.index(place)
        if place[0] > ACROSS.high:
            seen = _clipped(corners[max(at - 1, 0)], place) or _clipped(corners[0], place)
            place, way_out = seen[1] if seen else (ACROSS.high, UP.low), (1.0, 0.0)
        elif place[1] < UP.low:
            seen = _clipped(place, corners[min(at + 1, len(corners) - 1)])
            place, way_out = seen[0] if seen else (place[0], UP.low), (0.0, -1.0)
        found.append(ChordPoint(j, observation.shares[j], place, way_out))
    return found


def _places(observation: Observation) -> dict[int, Place]:
    """A component that has no share and deserves none has no point: it would be 0 ÷ 0."""
    shares = np.array(observation.shares)
    log_shares = np.log(np.maximum(shares, np.exp(-FARTHEST)))
    up = np.maximum(observation.log_responsibilities - log_shares, -FARTHEST)
    matters = np.maximum(shares, observation.responsibilities) > NEGLIGIBLE
    return {int(j): (float(np.exp(up[j])), float(up[j])) for j in np.flatnonzero(matters)}


def _clipped(left: Place, right: Place) -> tuple[Place, Place] | None:
    """A chord of the logarithm rises, so it can only come in from below and leave to the right."""
    if right[1] < UP.low or left[0] > ACROSS.high:
        return None
    if right[0] - left[0] < 1e-12:
        return left, right
    slope = (right[1] - left[1]) / (right[0] - left[0])
    if right[0] > ACROSS.high:
        right = ACROSS.high, left[1] + slope * (ACROSS.high - left[0])
    if right[1] < UP.low:
        return None
    if left[1] < UP.low:
        left = left[0] + (UP.low - left[1]) / slope, UP.low
    return left, right
