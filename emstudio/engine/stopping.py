"""When a run is over. docs/mathematics.md gives the reasoning."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from emstudio.engine.state import State
from emstudio.errors import InputError, require_choice, require_whole
from emstudio.models.parameters import Array, Parameters
from emstudio.models.protocol import Model

DEFAULT_TOLERANCE = {"likelihood": 1e-4, "parameters": 1e-6}
DEFAULT_MAX_ITERATIONS = 10_000

MARGIN = 10
"""Estimates of what is still to come must be this many times under their limit."""
STEADY = 0.1
"""The rate may change by this share of its distance from 1, from one iteration to the next."""
ROUNDING = 1e-13
"""Relative changes below this say nothing about the rate."""


@dataclass(frozen=True)
class StopRule:
    """What must settle, and how closely, for a run to end, and how long it may take."""

    on: str = "likelihood"
    tolerance: float = DEFAULT_TOLERANCE["likelihood"]
    max_iterations: int = DEFAULT_MAX_ITERATIONS

    def __post_init__(self) -> None:
        require_choice("stop rule", self.on, DEFAULT_TOLERANCE)
        require_whole("The iteration limit", self.max_iterations, 1)
        if not isinstance(self.tolerance, Real) or not 0 <= self.tolerance < np.inf:
            raise InputError(f"The tolerance must be a number, 0 or more, not {self.tolerance!r}.")

    def met_at(self, model: Model, past: Sequence[State], state: State) -> int | None:
        """The iteration since which the rule has held, or None if it does not hold at `state`."""
        since = past[-1].met_at
        if self.on == "parameters":
            step = _flat(state.parameters) - _flat(past[-1].parameters)
            return (since or state.iteration) if np.abs(step).max() <= self.tolerance else None
        if state.departure:  # only EM's ℓ cannot fall, and a fall is no rest
            since = None
            if abs(state.objective - past[-1].objective) > self.tolerance / MARGIN:
                return None
        # Past convergence the rate drowns in rounding, so the verdict stands until ℓ disproves it.
        if since and state.objective - past[since].objective <= self.tolerance:
            return since
        return state.iteration if self._little_to_come(model, [*past[-3:], state]) else None

    def _little_to_come(self, model: Model, recent: Sequence[State]) -> bool:
        gain = recent[-1].objective - recent[-2].objective
        if gain > self.tolerance / MARGIN:
            return False
        theta = recent[-1].parameters
        units = model.units(theta)
        steps = np.abs(np.diff([_flat(state.parameters) for state in recent], axis=0))
        # A location near 0 is only as exact as its component is wide. Anything else is exact
        # relative to itself, so that a weight of 1e-30 that is growing still counts as moving.
        noise = ROUNDING * _flat(
            {
                spec.name: np.abs(theta[spec.name])
                + (units[spec.name] if spec.domain.limits[0] < 0 else 0)
                for spec in model.specs
            }
        )
        moving = steps[-1] > noise
        if not moving.any():
            return True
        if len(steps) < 3:
            return False
        steps = np.maximum(steps, noise)[:, moving] + np.finfo(float).tiny
        earlier_rate, rate = (steps[1:] / steps[:-1]).max(axis=1)
        if rate >= 1 or abs(rate - earlier_rate) > STEADY * (1 - rate):
            return False
        steps_to_come = rate / (1 - rate)
        distance = (steps[-1] / _flat(units)[moving]).max() * max(steps_to_come, 1)
        # Near a peak the gain goes with the square of the distance, hence the root.
        return bool(
            gain * steps_to_come <= self.tolerance / MARGIN
            and distance <= np.sqrt(self.tolerance) / MARGIN
        )


def _flat(theta: Parameters) -> Array:
    return np.concatenate([np.ravel(theta[name]) for name in sorted(theta)])
