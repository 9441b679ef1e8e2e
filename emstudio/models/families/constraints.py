"""Pins, tying and the guard: what stands between an M-step's formula and the new value."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from emstudio.models.parameters import Array, Mask, Parameters
from emstudio.models.specs import ParameterSpec

Guard = Callable[[Array, Array], tuple[Array, Mask]]
"""From the best and the old values to those that are allowed, and whose were held back."""


class Constraints:
    """For one M-step. `count` is Nₖ, and `free` says whose values are not pinned."""

    def __init__(
        self,
        specs: Sequence[ParameterSpec],
        old: Parameters,
        free: Mapping[str, Mask],
        count: Array,
        guard: Guard,
    ) -> None:
        self._specs = {spec.name: spec for spec in specs}
        self._free, self._count, self._guard = free, count, guard
        self.old = old
        self.occupied = count > 0
        """Q does not depend on a component that holds no data, so that stays where it is."""
        self.held = np.zeros(len(count), bool)
        """The components that the guard has held back."""

    def moves(self, name: str) -> Mask:
        """Whose values of this parameter the step may change. Shape (K,)."""
        moves = self._free[name] & self.occupied
        return np.full(len(moves), moves.any()) if self._specs[name].shared else moves

    def apply(self, name: str, best: Array, guard_only: Mask | bool = True) -> Array:
        """The maximiser of Q among the values that are allowed, from the one among all values."""
        spec, old, moves = self._specs[name], self.old[name], self.moves(name)
        best = _choose(self.occupied, best, old)
        if spec.shared or spec.form != "full":
            best = spec.conformed(best, self._count / self._count.sum())
        if spec.guarded:
            allowed, held = self._guard(best, old)
            held = held & moves & guard_only
            best = _choose(held, allowed, best)
            self.held |= held
        return _choose(moves, best, old)


def _choose(components: Mask, theirs: Array, others: Array) -> Array:
    """Like `np.where`, along the first axis."""
    return np.where(components, theirs.T, others.T).T
