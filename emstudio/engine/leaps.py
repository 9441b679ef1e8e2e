"""SQUAREM's leap: from two steps of EM to about where many more would lead."""

import numpy as np

from emstudio.engine import edges
from emstudio.models.coordinates import Coordinates
from emstudio.models.parameters import Parameters
from emstudio.models.protocol import Model

FIRST_REACH = 4.0
"""How many of EM's steps a leap may stand for, until one has paid."""


def leap(
    model: Model, theta: Parameters, once: Parameters, twice: Parameters, reach: float
) -> Parameters | None:
    """None if it would go no further than `twice`, or too far to be trusted."""
    coordinates = Coordinates(model, theta, edges.at_the_edge(model, theta, once))
    first = coordinates.of(once)
    bend = coordinates.of(twice) - 2 * first
    length = min(float(np.linalg.norm(first) / np.linalg.norm(bend)), reach)
    offset = 2 * length * first + length**2 * bend
    return coordinates.parameters(offset) if length > 1 and np.abs(offset).max() < 1 else None


def next_reach(reach: float, has_paid: bool) -> float:
    return 4 * reach if has_paid else max(reach / 4, FIRST_REACH)
