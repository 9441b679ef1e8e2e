"""Changes by hand. Each gives a scenario that starts from the parameters on screen."""

from dataclasses import replace

import numpy as np

from emstudio.engine.starts import make_start, pinned_only
from emstudio.errors import InputError
from emstudio.models.parameters import Array, Domain, Mask, Slot, freeze, share_remainder
from emstudio.scenarios.scenario import Scenario


def with_value(scenario: Scenario, slot: Slot, value: float) -> Scenario:
    name, j = slot
    spec = next(spec for spec in scenario.model.specs if spec.name == name)
    if not spec.domain.contains(np.array(value)):
        raise InputError(
            f"The {name} of {scenario.names[j]} cannot be {value:g}: "
            f"it must be {spec.domain.value}."
        )
    values = scenario.start[name].copy()
    values[j] = value
    if spec.domain is Domain.SIMPLEX:
        values = _rebalanced(values, j, scenario.model.free[name])
    return replace(scenario, start=freeze({**scenario.start, name: values}))


def with_pin_toggled(scenario: Scenario, slot: Slot) -> Scenario:
    return replace(scenario, pins=scenario.pins ^ {slot})


def redrawn(scenario: Scenario, method: str, seed: int) -> Scenario:
    model = scenario.model
    start = make_start(model, pinned_only(scenario.start, model), method, seed)
    return replace(scenario, start=start)


def _rebalanced(weights: Array, edited: int, free: Mask) -> Array:
    """The other weights make room; pinned ones only if all of them are pinned."""
    others = np.arange(len(weights)) != edited
    giving = others & free if (others & free).any() else others
    if not giving.any() and weights[edited] != 1:
        raise InputError("With one component, its weight is 1.")
    if weights[~giving].sum() > 1 + 1e-12:
        room = 1 - weights[others & ~giving].sum()
        raise InputError(f"The pinned weights leave at most {room:.4g} for this one.")
    claims = weights if weights[giving].any() else np.ones(len(weights))
    return share_remainder(weights, giving, claims)
