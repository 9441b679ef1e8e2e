"""Putting a start together from given and drawn values."""

from collections.abc import Iterable, Mapping
from numbers import Real

import numpy as np

from emstudio.errors import InputError, require_choice, require_whole
from emstudio.models.centres import START_METHODS
from emstudio.models.parameters import Array, Domain, Parameters, ParameterSpec, Pins, Slot, freeze
from emstudio.models.protocol import Model


def read_values(given: object, specs: Iterable[ParameterSpec]) -> dict[str, Array]:
    """Check a user's parameters by name: one list each, all of one length."""
    if not isinstance(given, Mapping):
        raise InputError('Give the values by name, such as {"mean": [1, 5]}.')
    by_name = {spec.name: spec for spec in specs}
    values = {}
    for name, listed in given.items():
        require_choice("parameter", name, by_name)
        items = listed.tolist() if isinstance(listed, np.ndarray) else listed
        if not (isinstance(items, list | tuple) and items and all(map(_is_number, items))):
            raise InputError(f"{name} must be a list of numbers, one for each component.")
        try:
            array = np.array(items, dtype=float)
        except OverflowError:
            raise InputError(f"{name} has a number that is too large.") from None
        by_name[name].check(array)
        if by_name[name].domain is Domain.SIMPLEX and abs(array.sum() - 1) > 1e-14:
            array /= array.sum()
        values[name] = array
    if len({len(array) for array in values.values()}) > 1:
        lengths = ", ".join(f"{name} has {len(array)}" for name, array in values.items())
        raise InputError(f"Each parameter needs one value per component, but {lengths}.")
    return values


def read_pins(texts: Iterable[str], specs: Iterable[ParameterSpec], k: int) -> Pins:
    """NAME means that parameter of every component, and NAME:2 that of the second."""
    names = [spec.name for spec in specs]
    pins: set[Slot] = set()
    for text in texts:
        name, colon, number = str(text).partition(":")
        require_choice("parameter", name, names)
        if colon and number not in [str(j + 1) for j in range(k)]:
            raise InputError(f"In {text!r}, the component must be a number from 1 to {k}.")
        pins.update((name, j) for j in ([int(number) - 1] if colon else range(k)))
    return frozenset(pins)


def make_start(model: Model, given: Parameters, method: str, seed: int) -> Parameters:
    """Draw whatever `given` leaves out or marks with NaN."""
    require_choice("start", method, START_METHODS)
    rng = np.random.default_rng(require_whole("The seed", seed, 0))
    blank = {name: np.full(mask.shape, np.nan) for name, mask in model.free.items()}
    return freeze(model.draw_start(method, rng, {**blank, **given}))


def pinned_only(theta: Parameters, model: Model) -> Parameters:
    """`theta` with its free values marked for drawing again."""
    return {name: np.where(model.free[name], np.nan, values) for name, values in theta.items()}


def _is_number(item: object) -> bool:
    return isinstance(item, Real) and not isinstance(item, bool)
