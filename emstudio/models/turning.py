"""Factors can be rotated or mirrored among themselves, and ℓ stays as it is.

So two sets of parameters can only be compared once one has been turned to match the other.
"""

import numpy as np

from emstudio.models.axes import Over
from emstudio.models.parameters import Parameters, freeze
from emstudio.models.protocol import Model

RELUCTANCE = 1e-6
"""Leaves a factor unturned if it has no loadings to say which way it points."""


def turned_like(model: Model, theta: Parameters, like: Parameters) -> Parameters:
    """Of all the rotations of `theta`, the nearest to `like` in the model's units (Procrustes)."""
    for spec in model.specs:
        name, is_over_factors = spec.name, spec.axes and spec.axes[-1].over is Over.FACTOR
        if not (is_over_factors and model.free[name].all() and theta[name].shape == spec.shape):
            continue
        units = model.units(like)[name]
        overlap = (theta[name] / units).T @ (like[name] / units)
        left, _, right = np.linalg.svd(overlap + RELUCTANCE * np.eye(len(overlap)))
        theta = freeze({**theta, name: theta[name] @ left @ right})
    return theta
