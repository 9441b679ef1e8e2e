"""Values that lie at the edge of their range, such as a chance of 0."""

import numpy as np

from emstudio.models.parameters import Array, Domain, Mask, Parameters, freeze
from emstudio.models.protocol import Model
from emstudio.models.specs import ParameterSpec

ON_THE_EDGE, NEAR_THE_EDGE = 1e-8, 0.01
STILL_FALLING = 1e-4
"""A value near the edge that loses this share of its distance in a step is on its way there."""


def clearance(spec: ParameterSpec, values: Array) -> Array:
    """How far each value is from an edge that EM can reach. Of chances, the small ones count."""
    if spec.domain is Domain.PROBABILITY:
        return np.minimum(values, 1 - values)
    if spec.domain in (Domain.SIMPLEX, Domain.NOT_NEGATIVE):
        return values
    return np.full(values.shape, np.inf)


def at_the_edge(model: Model, theta: Parameters, following: Parameters) -> dict[str, Mask]:
    """The values that are there, or that the step to `following` shows to be going there."""
    masks = {}
    for spec in model.specs:
        now, then = clearance(spec, theta[spec.name]), clearance(spec, following[spec.name])
        is_falling = (now < NEAR_THE_EDGE) & (then < (1 - STILL_FALLING) * now)
        masks[spec.name] = np.asarray((now < ON_THE_EDGE) | is_falling)
    return masks


def lifted(model: Model, theta: Parameters, which: dict[str, Mask], height: float) -> Parameters:
    """With these values at least `height` from their edge. Their free rivals make room."""
    result = dict(theta)
    for spec in model.specs:
        values, free = theta[spec.name], spec.per_value(model.free[spec.name])
        chosen = which[spec.name] & free & (clearance(spec, values) < height)
        if not chosen.any():
            continue
        is_at_the_top = (values > 0.5) & (spec.domain is Domain.PROBABILITY)
        raised = np.where(chosen, np.where(is_at_the_top, 1 - height, height), values)
        if spec.domain is Domain.SIMPLEX:
            room, claimed = spec.totals(values * free), spec.totals(raised * free)
            raised = np.where(free, room.clip(0, 1) * (raised / claimed.clip(1e-300)), values)
        result[spec.name] = raised
    return freeze(result)
