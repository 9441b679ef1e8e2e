"""The slope of Q, for any model, in its free coordinates.

Q needs only the E-step's statistics, so its slope costs no pass over the data. Where that E-step
was taken, it is also the slope of ℓ (Fisher's identity).
"""

from typing import Any

import numpy as np

from emstudio.models.coordinates import Coordinates
from emstudio.models.parameters import Array
from emstudio.models.protocol import Model

STEP = 1e-4
"""Of a central difference, in free coordinates."""


def slope_of_q(model: Model, coordinates: Coordinates, z: Array, statistics: Any) -> Array:
    """At the point `z`, of shape (size,) like the result."""

    def q(at: Array) -> float:
        return model.q(coordinates.parameters(at), statistics)

    steps = STEP * np.eye(coordinates.size)
    return np.array([q(z + step) - q(z - step) for step in steps]) / (2 * STEP)
