"""What a parameter is like: its shape, its range, and which of its values move together."""

from dataclasses import dataclass
from math import inf, prod

import numpy as np

from emstudio.errors import InputError
from emstudio.models.parameters import Array, Domain, Mask

FORMS = ("full", "tied", "diagonal", "spherical")


@dataclass(frozen=True)
class ParameterSpec:
    """`at` is a place in the flattened array. `free` has an entry for each owner."""

    name: str
    domain: Domain
    in_data_units: bool = False
    shared: bool = False
    """All components have the same value."""
    cell: tuple[int, ...] = ()
    """The shape of what one component has."""
    is_single: bool = False
    """It belongs to the whole model, and has no axis for the component."""
    form: str = "full"
    """Of a covariance: full, diagonal or spherical."""

    @property
    def width(self) -> int:
        return prod(self.cell)

    def shape(self, k: int) -> tuple[int, ...]:
        return self.cell if self.is_single else (k, *self.cell)

    def owners(self, k: int) -> int:
        return 1 if self.is_single else k

    def owner(self, at: int) -> int:
        return at // self.width

    def per_value(self, free: Mask) -> Mask:
        return np.repeat(free, self.width).reshape(self.shape(len(free)))

    def domain_at(self, at: int) -> Domain:
        if self.domain is not Domain.COVARIANCE:
            return self.domain
        return Domain.REAL if at % self.width % (self.cell[0] + 1) else Domain.POSITIVE

    def linked(self, at: int, k: int) -> list[int]:
        """Every place that must hold the same value, itself too."""
        owner, inner = divmod(at, self.width)
        inners = {inner}
        if self.domain is Domain.COVARIANCE:
            (a, b), d = divmod(inner, self.cell[0]), self.cell[0]
            spherical = self.form == "spherical" and a == b
            inners |= set(range(0, d * d, d + 1)) if spherical else {b * d + a}
        return [
            j * self.width + it for j in (range(k) if self.shared else [owner]) for it in inners
        ]

    def is_zero(self, at: int) -> bool:
        """Whether the form of a covariance leaves it no other value."""
        return self.form != "full" and self.domain_at(at) is Domain.REAL

    def rivals(self, at: int, free: Mask) -> Mask:
        """In a simplex, the free places that share a total with `at`, itself too. Flat."""
        if not self.cell:
            return free.copy()
        return np.arange(len(free) * self.width) // self.width == self.owner(at)

    def directions(self, free: Mask) -> list[int]:
        """A place for each free parameter. The last share of a simplex is what the others leave."""
        owners = np.flatnonzero(free).tolist()
        if self.shared:
            owners = owners[: int(free.all())]
        inners = list(range(self.width))
        if self.domain is Domain.SIMPLEX:
            (inners if self.cell else owners)[-1:] = []
        elif self.domain is Domain.COVARIANCE:
            d = self.cell[0]
            inners = [it for it in inners if it // d <= it % d and not self.is_zero(it)]
            inners = inners[: 1 if self.form == "spherical" else None]
        return [j * self.width + it for j in owners for it in inners]

    def free_count(self, free: Mask) -> int:
        return len(self.directions(free))

    def reach(self, old: Array, step: Array) -> tuple[float, float]:
        """Between which multiples of `step` from `old` the values stay in range."""
        with np.errstate(over="ignore", divide="ignore"):
            if self.domain is Domain.COVARIANCE:
                root = np.linalg.inv(np.linalg.cholesky(old))
                rates = np.linalg.eigvalsh(root @ step @ np.swapaxes(root, -1, -2))
                ends = -1 / rates[rates != 0]
                return float(ends[ends < 0].max(initial=-inf)), float(
                    ends[ends > 0].min(initial=inf)
                )
            moves = step != 0
            both = (np.array(self.domain.limits)[:, None] - old[moves]) / step[moves]
        return float(both.min(axis=0).max(initial=-inf)), float(both.max(axis=0).min(initial=inf))

    def conformed(self, values: Array, weights: Array) -> Array:
        """The nearest values that have this sharing and form. Sds are pooled as variances."""
        if self.shared and np.ptp(values, axis=0).any():
            power = 1 if self.cell else 2
            pooled = np.tensordot(weights, values**power, 1) ** (1 / power)
            values = np.broadcast_to(pooled, values.shape).copy()
        if self.form == "full":
            return values
        variances = np.diagonal(values, axis1=-2, axis2=-1)
        if self.form == "spherical" and np.ptp(variances, axis=-1).any():
            variances = variances.mean(axis=-1, keepdims=True)
        return variances[..., None] * np.eye(self.cell[0])

    def check(self, values: Array) -> None:
        flat = np.ravel(values)
        for at in np.flatnonzero(~self.domain.contains(flat)).tolist():
            range_ = Domain.REAL if self.domain is Domain.COVARIANCE else self.domain
            raise InputError(f"{self._called(at)} is {flat[at]:g}; it must be {range_.value}.")
        if self.domain is Domain.SIMPLEX:
            totals = np.ravel(values.sum(axis=-1))
            for row in np.flatnonzero(abs(totals - 1) > 1e-6):
                what = (
                    f"Row {row + 1} of {self.name} adds" if self.cell else f"The {self._many} add"
                )
                raise InputError(f"{what} up to {totals[row]:.7g}; they must make 1.")
        if self.domain is Domain.COVARIANCE:
            self._check_matrices(values.reshape(-1, *self.cell))
        if self.shared and np.ptp(values, axis=0).any():
            raise InputError(f"The {self.name} is shared, so its values must all be the same.")

    @property
    def _many(self) -> str:
        return "weights" if self.name == "weight" else f"values of {self.name}"

    def _called(self, at: int) -> str:
        return f"The {self.name}" + f" of component {self.owner(at) + 1}" * (not self.is_single)

    def _check_matrices(self, matrices: Array) -> None:
        for j, matrix in enumerate(matrices):
            called = self._called(j * self.width)
            if not (is_positive_definite(matrix) and np.allclose(matrix, matrix.T, 1e-9, 0)):
                raise InputError(
                    f"{called} must be {self.domain.value}: variances above 0, and correlations "
                    "between −1 and 1."
                )
            if self.form != "full" and (self.conformed(matrix, np.ones(1)) != matrix).any():
                equal = ", with equal variances" * (self.form == "spherical")
                raise InputError(f"{called} must be diagonal{equal}.")


def is_positive_definite(matrices: Array) -> Mask:
    """Judged by the correlations, so that no column's units matter."""
    variances = np.diagonal(matrices, axis1=-2, axis2=-1)
    usable = variances >= 1e-200
    sds = np.sqrt(np.where(usable, variances, 1))
    correlations = (matrices / sds[..., None] / sds[..., None, :]).clip(-2, 2)
    return np.asarray(usable.all(axis=-1) & (np.linalg.eigvalsh(correlations)[..., 0] > 1e-14))
