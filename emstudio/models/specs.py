"""What a parameter is like: its axes, its range, and which of its values move together."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf, prod

import numpy as np

from emstudio.errors import InputError
from emstudio.models.axes import Axis, Over
from emstudio.models.parameters import Array, Domain, Mask, Rows


@dataclass(frozen=True)
class ParameterSpec:
    """One parameter of a model. Tables, titles, pins and label matching all follow from this.

    If the first axis is over components, states or parts, each of those *owns* some values.
    Otherwise the whole model is the one owner. In the methods, `at` is a place in the flattened
    array, and `free` has an entry for each owner.
    """

    name: str
    domain: Domain
    axes: tuple[Axis, ...] = ()
    in_data_units: bool = False
    shared: bool = False
    """All owners have the same value."""
    form: str = "full"
    """Of a covariance: full, diagonal or spherical."""
    guarded: bool = False
    """The guard against collapse can hold it back."""
    identifies: bool = True
    """Its estimates are steady enough to tell which component is which."""
    noun: str = ""
    """What one of its values is called, where the name will not do."""
    is_uniform: bool = False
    """All the values that one owner has are the same."""
    usually_pinned: bool = False
    """It is pinned in a new model, unless the user frees it."""
    square: str = ""
    """The name of its square, which a start may give in its place."""
    idle: int = 0
    """How many of its directions leave ℓ as it is, whatever the data."""
    part: int | None = 0
    """If it is single: the one component that it concerns, or None if several share it."""

    def for_each(self, owners: Axis) -> "ParameterSpec":
        """The same parameter, with values of its own for each of `owners`."""
        return replace(self, axes=(owners, *self.axes))

    @cached_property
    def is_single(self) -> bool:
        """Whether it belongs to the whole model."""
        return not (self.axes and self.axes[0].is_owner)

    @property
    def is_weight(self) -> bool:
        """Whether it holds the components' shares of the data."""
        return self.domain is Domain.SIMPLEX and self.axes[-1].over is Over.COMPONENT

    @property
    def is_of_the_labels(self) -> bool:
        """Whether it says how the hidden labels come about, and not what each stands for."""
        return self.domain is Domain.SIMPLEX and self.axes[-1].is_hidden_label

    @cached_property
    def inner_axes(self) -> tuple[Axis, ...]:
        """Those of what one owner has."""
        return self.axes if self.is_single else self.axes[1:]

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)

    @cached_property
    def cell(self) -> tuple[int, ...]:
        """The shape of what one owner has."""
        return tuple(axis.size for axis in self.inner_axes)

    @cached_property
    def width(self) -> int:
        """How many values one owner has."""
        return prod(self.cell)

    @property
    def owners(self) -> int:
        return 1 if self.is_single else self.axes[0].size

    def owner(self, at: int) -> int:
        return at // self.width

    @property
    def first_owner(self) -> int:
        """Add it to an owner's number to get its name and its colour."""
        return 0 if self.is_single else self.axes[0].first

    def inner_indices(self, at: int) -> tuple[int, ...]:
        """The place along each of `inner_axes`."""
        return tuple(map(int, np.unravel_index(at % self.width, self.cell)))

    def columns_at(self, at: int) -> list[int]:
        """The columns of the data that a value is about."""
        columns = map(Axis.column_at, self.inner_axes, self.inner_indices(at))
        return [column for column in columns if column is not None]

    def per_value(self, free: Mask) -> Mask:
        return np.repeat(free, self.width).reshape(self.shape)

    def permuted(self, values: Array, order: Rows) -> Array:
        """The values, with the components or states taken in this order along every axis."""
        for number, axis in enumerate(self.axes):
            if axis.is_hidden_label:
                values = values.take(order, axis=number)
        return values

    def domain_at(self, at: int) -> Domain:
        if self.domain is not Domain.COVARIANCE:
            return self.domain
        row, column = self.inner_indices(at)
        return Domain.POSITIVE if row == column else Domain.REAL

    def linked(self, at: int) -> list[int]:
        """Every place that must hold the same value, itself too."""
        owner, inner = divmod(at, self.width)
        inners = set(range(self.width)) if self.is_uniform else {inner}
        if self.domain is Domain.COVARIANCE:
            (row, column), d = self.inner_indices(at), self.cell[0]
            inners.add(column * d + row)
            if self.form == "spherical" and row == column:
                inners.update(range(0, d * d, d + 1))
        owners = range(self.owners) if self.shared else [owner]
        return [j * self.width + place for j in owners for place in inners]

    def is_zero(self, at: int) -> bool:
        """Whether the form of a covariance leaves it no other value."""
        return self.form != "full" and self.domain_at(at) is Domain.REAL

    def simplex_at(self, at: int) -> range:
        """Of chances: the places that add up to 1 with `at`, itself too."""
        index = at % self.shape[-1]
        run = self.axes[-1].run_at(index)
        return range(at - index + run.start, at - index + run.stop)

    @cached_property
    def simplexes(self) -> list[range]:
        """Of chances: each set of places that adds up to 1."""
        rows = range(0, prod(self.shape), self.shape[-1])
        return [self.simplex_at(row + run.start) for row in rows for run in self.axes[-1].runs]

    def totals(self, values: Array) -> Array:
        """Of chances: in each place, the sum over the places that should add up to 1 with it."""
        if not self.axes[-1].per_column:
            return np.broadcast_to(values.sum(axis=-1, keepdims=True), values.shape)
        sums = np.add.reduceat(values, [run.start for run in self.axes[-1].runs], axis=-1)
        return np.repeat(sums, self.axes[-1].per_column, axis=-1)

    def rivals(self, at: int, free: Mask) -> Mask:
        """Of chances: the free places that share a total with `at`. Flat."""
        together = np.zeros(prod(self.shape), bool)
        together[self.simplex_at(at)] = True
        return together if self.cell else together & free

    def directions(self, free: Mask) -> list[int]:
        """A place for each free parameter. The last share of a simplex is what the others leave."""
        owners = np.flatnonzero(free).tolist()
        if self.shared:
            owners = owners[:1] if free.all() else []
        if self.domain is Domain.SIMPLEX and not self.cell:
            return owners[:-1]
        return [j * self.width + place for j in owners for place in self._inner_directions]

    def free_count(self, free: Mask) -> int:
        return max(len(self.directions(free)) - self.idle, 0)

    def reach(self, old: Array, step: Array) -> tuple[float, float]:
        """Between which multiples of `step` from `old` the values stay in range."""
        with np.errstate(over="ignore", divide="ignore"):
            if self.domain is Domain.COVARIANCE:
                root = np.linalg.inv(np.linalg.cholesky(old))
                rates = np.linalg.eigvalsh(root @ step @ np.swapaxes(root, -1, -2))
                ends = -1 / rates[rates != 0]
                behind, ahead = ends[ends < 0], ends[ends > 0]
            else:
                moves = step != 0
                ends = (np.array(self.domain.limits)[:, None] - old[moves]) / step[moves]
                behind, ahead = ends.min(axis=0), ends.max(axis=0)
        return float(behind.max(initial=-inf)), float(ahead.min(initial=inf))

    def conformed(self, values: Array, weights: Array) -> Array:
        """The nearest values that have this sharing and form. Sds are pooled as variances."""
        if self.shared and np.ptp(values, axis=0).any():
            power = 1 if self.domain is Domain.COVARIANCE else 2
            pooled = np.tensordot(weights, values**power, 1) ** (1 / power)
            values = np.broadcast_to(pooled, values.shape).copy()
        if self.is_uniform and np.ptp(values, axis=-1).any():
            values = np.broadcast_to(values.mean(axis=-1, keepdims=True), values.shape).copy()
        if self.form == "full":
            return values
        variances = np.diagonal(values, axis1=-2, axis2=-1)
        if self.form == "spherical" and np.ptp(variances, axis=-1).any():
            variances = variances.mean(axis=-1, keepdims=True)
        return variances[..., None] * np.eye(self.cell[0])

    def without_rounding(self, values: Array) -> Array:
        """Typed values that have passed `check`, made to add up or to be symmetric exactly."""
        if self.domain is Domain.COVARIANCE:
            return (values + values.swapaxes(-1, -2)) / 2
        if self.domain is Domain.SIMPLEX and (abs(self.totals(values) - 1) > 1e-14).any():
            return values / self.totals(values)
        return values

    def check(self, values: Array) -> None:
        """Raise InputError about the first value that is out of range."""
        flat = np.ravel(values)
        outside = ~self.domain.contains(flat)
        if outside.any():
            at = int(outside.argmax())
            range_ = Domain.REAL if self.domain is Domain.COVARIANCE else self.domain
            raise InputError(f"{self._called(at)} is {flat[at]:g}; it must be {range_.value}.")
        if self.domain is Domain.SIMPLEX:
            self._check_totals(np.ravel(self.totals(values)))
        if self.domain is Domain.COVARIANCE:
            self._check_matrices(values.reshape(-1, *self.cell))
        if (self.shared and np.ptp(values, axis=0).any()) or (
            self.is_uniform and np.ptp(values, axis=-1).any()
        ):
            raise InputError(f"The {self.name} is shared, so its values must all be the same.")

    @cached_property
    def _inner_directions(self) -> list[int]:
        places = range(1 if self.is_uniform else self.width)
        if self.domain is Domain.SIMPLEX:
            return [at for at in places if at != self.simplex_at(at)[-1]]
        if self.domain is not Domain.COVARIANCE:
            return list(places)
        if self.form == "spherical":
            return [0]
        d = self.cell[0]
        return [at for at in places if at // d <= at % d and not self.is_zero(at)]

    def _called(self, at: int) -> str:
        if self.is_single:
            return f"The {self.name}"
        return f"The {self.name} of component {self.owner(at) + 1}"

    def _check_totals(self, totals: Array) -> None:
        wrong = abs(totals - 1) > 1e-6
        if not wrong.any():
            return
        at = int(wrong.argmax())
        subject = "The weights add" if self.is_weight else f"The values of {self.name} add"
        if self.cell:
            row = f"Row {self.owner(at) + 1} of {self.name}"
            has_columns = len(self.axes[-1].runs) > 1
            where = f", in column {self.columns_at(at)[0] + 1}," if has_columns else ""
            subject = f"{row}{where} adds"
        raise InputError(f"{subject} up to {totals[at]:.7g}; they must make 1.")

    def _check_matrices(self, matrices: Array) -> None:
        for j, matrix in enumerate(matrices):
            called = self._called(j * self.width)
            if not (is_positive_definite(matrix) and np.allclose(matrix, matrix.T, 1e-9, 0)):
                raise InputError(
                    f"{called} must be {self.domain.value}: variances above 0, and correlations "
                    "between −1 and 1."
                )
            if self.form != "full" and (self.conformed(matrix, np.ones(1)) != matrix).any():
                equal = ", with equal variances" if self.form == "spherical" else ""
                raise InputError(f"{called} must be diagonal{equal}.")


def is_positive_definite(matrices: Array) -> Mask:
    """Judged by the correlations, so that no column's units matter."""
    variances = np.diagonal(matrices, axis1=-2, axis2=-1)
    usable = variances >= 1e-200
    sds = np.sqrt(np.where(usable, variances, 1))
    correlations = (matrices / sds[..., None] / sds[..., None, :]).clip(-2, 2)
    return np.asarray(usable.all(axis=-1) & (np.linalg.eigvalsh(correlations)[..., 0] > 1e-14))
