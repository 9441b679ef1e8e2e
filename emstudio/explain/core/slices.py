"""Moving through the parameters along chosen values, with everything else held."""

from collections.abc import Mapping

import numpy as np

from emstudio.explain.core.parameter_table import Layout
from emstudio.models.parameters import Array, Domain, Mask, Parameters, Slot, value_at
from emstudio.models.protocol import Model, spec_of
from emstudio.models.specs import is_positive_definite


def free_slots(model: Model) -> list[Slot]:
    """One for each free direction, weights last. The last free weight is what the others leave."""
    specs = sorted(model.specs, key=lambda spec: spec.is_of_the_labels)
    return [(spec.name, at) for spec in specs for at in spec.directions(model.free[spec.name])]


def slots_on_offer(model: Model, layout: Layout) -> list[Slot]:
    """For an axis: the free values that are in the table, or else all."""
    every = free_slots(model)
    return [slot for slot in every if slot in layout.slots] or every


def room_for(model: Model, theta: Parameters, slot: Slot) -> tuple[float, float]:
    """The values that the slot can take."""
    spec, values = spec_of(model, slot[0]), theta[slot[0]]
    if spec.domain is Domain.SIMPLEX:
        return 0.0, float(values.ravel()[spec.rivals(slot[1], model.free[spec.name])].sum())
    if spec.domain is not Domain.COVARIANCE:
        return spec.domain.limits
    step = np.zeros(values.shape)
    step.flat[spec.linked(slot[1])] = 1
    low, high = np.clip(
        np.add(value_at(theta, slot), spec.reach(values, step)), *spec.domain.limits
    )
    return low, high


def stack_at(
    model: Model, theta: Parameters, chosen: Mapping[Slot, Array]
) -> tuple[Parameters, Mask]:
    """Copies of `theta` with the chosen values put in, and which of them are possible.

    The other free weights keep their proportions as they make room.
    """
    points = len(next(iter(chosen.values())))
    flat = {name: np.tile(values.ravel(), (points, 1)) for name, values in theta.items()}
    stack = {name: values.reshape(points, *theta[name].shape) for name, values in flat.items()}
    possible = np.ones(points, bool)
    for (name, at), values in chosen.items():
        flat[name][:, spec_of(model, name).linked(at)] = values[:, None]
    for name, at in chosen:
        spec, old = spec_of(model, name), theta[name].ravel()
        if spec.domain is Domain.COVARIANCE:
            possible &= is_positive_definite(stack[name]).reshape(points, -1).all(axis=1)
        elif spec.domain is Domain.SIMPLEX:
            rivals = spec.rivals(at, model.free[name])
            giving = rivals & ~np.isin(
                np.arange(len(old)), [place for key, place in chosen if key == name]
            )
            left = old[rivals].sum() - flat[name][:, rivals & ~giving].sum(axis=1)
            claims = old[giving] + 1e-300
            flat[name][:, giving] = np.maximum(left, 0)[:, None] * (claims / claims.sum())
            possible &= left > -1e-12
    return stack, possible
