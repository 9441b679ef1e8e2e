"""Moving through the parameters along chosen values, with everything else held."""

from collections.abc import Mapping

import numpy as np

from emstudio.models.parameters import Array, Domain, Mask, Parameters, Slot
from emstudio.models.protocol import Model, spec_of
from emstudio.scenarios.scenario import Scenario


def free_slots(model: Model) -> list[Slot]:
    """One for each free direction, weights last. The last free weight is what the others leave."""
    slots: list[Slot] = []
    for spec in sorted(model.specs, key=lambda spec: spec.domain is Domain.SIMPLEX):
        free = model.free[spec.name]
        slots += [(spec.name, j) for j in np.flatnonzero(free).tolist()[: spec.free_count(free)]]
    return slots


def slot_title(scenario: Scenario, slot: Slot) -> str:
    if spec_of(scenario.model, slot[0]).shared:
        return f"shared {slot[0]}"
    return f"{slot[0]} of {scenario.names[slot[1]]}"


def room_for(model: Model, theta: Parameters, slot: Slot) -> tuple[float, float]:
    """The values that the slot can take."""
    spec = spec_of(model, slot[0])
    if spec.domain is Domain.SIMPLEX:
        return 0.0, float(theta[spec.name][model.free[spec.name]].sum())
    return spec.domain.limits


def stack_at(
    model: Model, theta: Parameters, chosen: Mapping[Slot, Array]
) -> tuple[Parameters, Mask]:
    """Copies of `theta` with the chosen values put in, and which of them are possible.

    The other free weights keep their proportions as they make room.
    """
    points = len(next(iter(chosen.values())))
    stack = {name: np.tile(values, (points, 1)) for name, values in theta.items()}
    possible = np.ones(points, bool)
    for (name, j), values in chosen.items():
        stack[name][:, slice(None) if spec_of(model, name).shared else [j]] = values[:, None]
    for spec in model.specs:
        edited = [j for name, j in chosen if name == spec.name]
        if spec.domain is Domain.SIMPLEX and edited:
            giving = model.free[spec.name].copy()
            giving[edited] = False
            left = 1 - stack[spec.name][:, ~giving].sum(axis=1)
            claims = theta[spec.name][giving] + 1e-300
            stack[spec.name][:, giving] = np.maximum(left, 0)[:, None] * (claims / claims.sum())
            possible &= left > -1e-12
    return stack, possible
