"""Data that comes as an array or a list."""

import numpy as np
from numpy.typing import ArrayLike

from emstudio.errors import InputError
from emstudio.models.parameters import Array


def one_column(values: ArrayLike, what: str) -> Array:
    if (numbers := as_numbers(values, what)).ndim > 1:
        raise InputError(f"{what} must be one column of numbers, not of shape {numbers.shape}.")
    return numbers


def as_numbers(values: ArrayLike, what: str) -> Array:
    try:
        if np.iscomplexobj(values):
            raise TypeError("complex numbers")
        numbers = np.array(values, dtype=float, order="F")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be real numbers ({error}).") from None
    if numbers.ndim not in (1, 2) or 0 in numbers.shape[1:]:
        raise InputError(f"{what} must be columns of numbers, not of shape {numbers.shape}.")
    if isinstance(values, np.ma.MaskedArray):
        numbers[np.ma.getmaskarray(values)] = np.nan
    return numbers.ravel() if numbers.shape[1:] == (1,) else numbers


def as_texts(values: ArrayLike) -> list[list[str]]:
    """The cells of each column, as a file would have them. A missing one is empty."""
    cells = np.array(values, dtype=object)
    if cells.ndim not in (1, 2) or 0 in cells.shape[1:]:
        raise InputError(f"The data must be columns of symbols, not of shape {cells.shape}.")
    if isinstance(values, np.ma.MaskedArray):
        cells[np.ma.getmaskarray(values)] = None
    return [[*map(_as_text, column)] for column in np.atleast_2d(cells.T)]


def _as_text(cell: object) -> str:
    if isinstance(cell, list | tuple | np.ndarray):
        raise InputError("The data must have as many symbols in every row.")
    if isinstance(cell, float | np.floating):
        return repr(float(cell)).removesuffix(".0")
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    return "" if cell is None else str(cell)
