"""Applying the options that read a table to an array or a pandas DataFrame."""

from typing import Any

import numpy as np

from emstudio.data.arrays import as_text, is_pandas
from emstudio.data.cells import folded
from emstudio.data.parsing import marked_cells
from emstudio.errors import InputError
from emstudio.models.declaration import COUNTS, Role
from emstudio.scenarios.counts.reading import order_of_cells
from emstudio.scenarios.options import OPTIONS, Options


def as_read(source: Any, options: Options) -> tuple[Any, Options]:
    """Transpose an array, blank its marks of a missing value, and pick its columns by number."""
    is_frame = is_pandas(source, "DataFrame", "Series")
    if options.reading.transpose:
        source = source.T.infer_objects() if is_frame else _as_array(source).T
    if marks := options.reading.missing:
        source = _with_gaps(source, marks)
        roles = (
            key for key, own in OPTIONS.items() if isinstance(own, Role) and options.asks_for(key)
        )
        by_row = (
            key for key in roles if np.ndim(options[key]) and len(options[key]) == len(source)
        )
        options = options.but(**{key: _with_gaps(options[key], marks) for key in by_row})
    if options.listed("column") and not is_frame and (array := _as_array(source)).ndim == 2:
        places = [_place(range(1, array.shape[1] + 1), own) for own in options.listed("column")]
        return array[:, places], options.but(column=None)
    return source, options


def _as_array(values: Any) -> Any:
    return values if isinstance(values, np.ndarray) else np.array(values, object)


def _with_gaps(values: Any, marks: tuple[str, ...]) -> Any:
    cells = _as_array(values).astype(object)
    is_marked = np.zeros(cells.shape, bool)
    is_marked.flat[marked_cells([*map(as_text, np.asarray(cells).flat)], marks)] = True
    if is_pandas(values, "DataFrame", "Series"):
        return values.mask(is_marked)
    cells[is_marked] = None
    return cells


def without_names(source: Any, options: Options, cells: tuple[str, ...]) -> tuple[Any, Options]:
    """Just the columns to fit, and options that have values in place of columns' names.

    `cells` are the model's own, if it takes a count for each. Other sources come back as they are.
    """
    if cells and is_pandas(source, "DataFrame", "Series"):
        source = _in_order_of(cells, source, options)
    if not is_pandas(source, "DataFrame"):
        return source, options
    roles = {
        role: _place(source.columns, options[key])
        for key, role in OPTIONS.items()
        if isinstance(role, Role)
        and isinstance(options[key], str)
        and options[key]
        and not role.joins_values
    }
    joined = {
        key: [_place(source.columns, name) for name in options.listed(key)]
        for key, role in OPTIONS.items()
        if isinstance(role, Role) and role.joins_values and _are_names(options[key])
    }
    taken = [*roles.values(), *(at for places in joined.values() for at in places)]
    chosen = [_place(source.columns, name) for name in options.listed("column")]
    for role, at in roles.items():
        if at in chosen and role.is_apart and not cells:
            raise InputError(
                f"Column {source.columns[at]!r} cannot be both the values and their {role.plural}."
            )
    if twice := [at for at in chosen if [*chosen, *taken[len(roles) :]].count(at) > 1]:
        raise InputError(f"Column {source.columns[twice[0]]!r} is given twice.")
    chosen = chosen or [at for at in range(source.shape[1]) if at not in taken]
    if taken and not chosen and not cells:
        raise InputError("No column is left for the values.")
    values = {role.key: source.iloc[:, at] for role, at in roles.items()}
    values |= {key: source.iloc[:, places] for key, places in joined.items()}
    return source.iloc[:, chosen], options.but(column=None, **values)


def _are_names(given: object) -> bool:
    names = given if isinstance(given, list | tuple) else [given]
    return bool(
        given is not None and names and all(isinstance(name, str) and name for name in names)
    )


def _in_order_of(cells: tuple[str, ...], source: Any, options: Options) -> Any:
    """By an index or a column that names the cells, as `value_counts` leaves them in any order."""
    if order := order_of_cells([*map(str, source.index)], cells):
        return source.iloc[order]
    if is_pandas(source, "DataFrame") and source.shape[1] > 1:
        for name, column in source.items():
            order = order_of_cells([*map(str, column)], cells)
            if order and name not in (options.listed("column") or [_counts_name(options)]):
                return source.iloc[order].drop(columns=name)
    return source


def _counts_name(options: Options) -> str | None:
    counts = options[COUNTS.key]
    return counts if isinstance(counts, str) else None


def _place(columns: Any, wanted: object) -> int:
    """Find a column by its name, or else by its number from 1."""
    names = list(columns)
    found = [at for at, name in enumerate(names) if name == wanted]
    found = found or [
        at for at, name in enumerate(names) if folded(str(name)) == folded(str(wanted))
    ]
    found = found or [at for at in range(len(names)) if str(at + 1) == str(wanted)]
    if len(found) > 1:
        raise InputError(f"{len(found)} columns are named {wanted!r}. Rename all but one.")
    if not found:
        listed = ", ".join(map(repr, names[:20]))
        raise InputError(f"There is no column {wanted!r}. The columns are {listed}.")
    return found[0]
