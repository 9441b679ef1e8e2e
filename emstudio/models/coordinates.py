"""Free, unconstrained coordinates for any model, made from its parameters' specs.

Every point z gives parameters that are in range and that keep all pins, ties and forms. The
origin is a chosen θ, and a step of 1 is about as large as the model's `units`.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np

from emstudio.models.parameters import Array, Domain, Mask, Parameters, freeze
from emstudio.models.protocol import Model
from emstudio.models.specs import ParameterSpec


class Coordinates:
    """Around `theta`. A chance of 0 has no logarithm, so such values must be among the `held`."""

    def __init__(self, model: Model, theta: Parameters, held: Mapping[str, Mask]) -> None:
        units = model.units(theta)
        self._blocks = {
            spec.name: _BLOCKS[spec.domain](
                spec, theta[spec.name], model.free[spec.name], held[spec.name], units[spec.name]
            )
            for spec in model.specs
        }
        self._ends = np.cumsum([len(block.places) for block in self._blocks.values()])
        self.size = int(self._ends[-1])

    def parameters(self, z: Array) -> Parameters:
        """At the point `z`, of shape (size,)."""
        parts = zip(self._blocks.items(), np.split(z, self._ends[:-1]), strict=True)
        return freeze({name: block.values(own) for (name, block), own in parts})

    def of(self, theta: Parameters) -> Array:
        """The way back from `parameters`. Not finite for a value on the edge of its range."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.concatenate([block.of(theta[name]) for name, block in self._blocks.items()])


class _Block(ABC):
    """One parameter's coordinates: one for each of `places` in its flattened array."""

    def __init__(
        self, spec: ParameterSpec, origin: Array, free: Mask, held: Mask, units: Array
    ) -> None:
        self.spec, self.origin, self.units = spec, origin, units
        self.places = self._choose_places(free, np.ravel(held))
        self._source = np.full(origin.size, -1)
        """For each value, the coordinate that moves it. −1 picks a 0 that is added at the end."""
        self._source[self.places] = np.arange(len(self.places))
        if spec.shared or spec.is_uniform or spec.domain is Domain.COVARIANCE:
            for number, at in enumerate(self.places):
                self._source[spec.linked(at)] = number

    def values(self, z: Array) -> Array:
        if not z.any():
            return self.origin
        return self._moved(np.append(z, 0)[self._source].reshape(self.origin.shape))

    def of(self, values: Array) -> Array:
        return np.ravel(self._offsets(values))[self.places] if self.places else np.empty(0)

    def _choose_places(self, free: Mask, held: Mask) -> list[int]:
        return [at for at in self.spec.directions(free) if not held[at]]

    @abstractmethod
    def _moved(self, offsets: Array) -> Array:
        """The origin, moved by an offset for each value. One of 0 must leave it exactly."""

    @abstractmethod
    def _offsets(self, values: Array) -> Array:
        """The way back from `_moved`."""


class _Real(_Block):
    def _moved(self, offsets: Array) -> Array:
        return self.origin + offsets * self.units

    def _offsets(self, values: Array) -> Array:
        return (values - self.origin) / self.units


class _Positive(_Block):
    """By its logarithm."""

    def _moved(self, offsets: Array) -> Array:
        return self.origin * np.exp(offsets / self._sharpness)

    def _offsets(self, values: Array) -> Array:
        return np.log(values / self.origin) * self._sharpness

    @property
    def _sharpness(self) -> Array:
        return np.maximum(self.origin / self.units, 1)


class _Probability(_Block):
    """By the logarithm of its odds."""

    def _moved(self, offsets: Array) -> Array:
        raised = self.origin * np.exp(offsets / self._sharpness)
        return np.where(offsets == 0, self.origin, raised / (raised + (1 - self.origin)))

    def _offsets(self, values: Array) -> Array:
        odds_ratio = (values / self.origin) * ((1 - self.origin) / (1 - values))
        return np.log(odds_ratio) * self._sharpness

    @property
    def _sharpness(self) -> Array:
        return np.maximum(self.origin * (1 - self.origin) / self.units, 1)


class _Simplex(_Block):
    """By the logarithm of each chance over the largest that shares a total with it."""

    def _choose_places(self, free: Mask, held: Mask) -> list[int]:
        flat, self._moves = self.origin.ravel(), np.ravel(self.spec.per_value(free)) & ~held
        self._largest, places = np.arange(len(flat)), []
        for simplex in self.spec.simplexes:
            if members := [at for at in simplex if self._moves[at]]:
                self._largest[members] = largest = max(members, key=flat.item)
                places += [at for at in members if at != largest]
        return places

    def _moved(self, offsets: Array) -> Array:
        moves = self._moves.reshape(self.origin.shape)
        claims = np.where(moves, self.origin * np.exp(offsets), 0)
        room, claimed = self.spec.totals(self.origin * moves), self.spec.totals(claims)
        return np.where(moves, room.clip(0, 1) * (claims / claimed.clip(1e-300)), self.origin)

    def _offsets(self, values: Array) -> Array:
        growth = np.log(np.ravel(values / self.origin))
        return growth - growth[self._largest]


class _Covariance(_Block):
    """Σ = L·exp(S)·Lᵀ, where L·Lᵀ is the origin and S is any symmetric matrix of Σ's form."""

    def _moved(self, offsets: Array) -> Array:
        root = np.linalg.cholesky(self.origin)
        moved = root @ _of_matrices(np.exp, offsets) @ np.swapaxes(root, -1, -2)
        is_moved = offsets.any(axis=(-1, -2), keepdims=True)
        return np.where(is_moved, self.spec.without_rounding(moved), self.origin)

    def _offsets(self, values: Array) -> Array:
        whiten = np.linalg.inv(np.linalg.cholesky(self.origin))
        return _of_matrices(np.log, whiten @ values @ np.swapaxes(whiten, -1, -2))


def _of_matrices(function: np.ufunc, symmetric: Array) -> Array:
    sizes, axes = np.linalg.eigh(symmetric)
    return (axes * function(sizes)[..., None, :]) @ np.swapaxes(axes, -1, -2)


_BLOCKS: dict[Domain, type[_Block]] = {
    Domain.REAL: _Real,
    Domain.POSITIVE: _Positive,
    Domain.NOT_NEGATIVE: _Positive,
    Domain.PROBABILITY: _Probability,
    Domain.SIMPLEX: _Simplex,
    Domain.COVARIANCE: _Covariance,
}
