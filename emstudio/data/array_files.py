"""The arrays of .npy, .npz and .mat files, and the table of an .arff file. Nothing is unpickled."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from math import prod
from typing import Any

import numpy as np

from emstudio.data.archive import open_zip
from emstudio.data.arrays import as_text
from emstudio.data.packed import is_npz
from emstudio.data.reading import Reading, require_size
from emstudio.data.sheets import Book, Sheet, table_from_sheet
from emstudio.data.table import Table
from emstudio.errors import InputError
from emstudio.models.parameters import Progress


def array_sheets(raw: bytes) -> Book | None:
    """Return None for any other kind of file."""
    if raw.startswith(b"\x93NUMPY"):
        with _read_by("numpy"):
            arrays = {"": np.load(io.BytesIO(raw), allow_pickle=False)}
    elif raw.startswith(b"MATLAB 5.0"):
        arrays = _from_matlab(raw)
    elif raw.startswith(b"PK\x03\x04"):
        with open_zip(io.BytesIO(raw)) as archive:
            if not is_npz(archive):
                return None
        npz = np.load(io.BytesIO(raw), allow_pickle=False)
        return Book({name: partial(_from_npz, npz, name) for name in npz.files}, "array")
    else:
        return None
    return Book({name: partial(_as_sheet, array) for name, array in arrays.items()}, "array")


def is_arff(text: str) -> bool:
    return bool(re.match(r"(?i)(?:\s*+%[^\r\n]*+)*+\s*+@relation\s", text))


def table_from_arff(name: str, text: str, reading: Reading, progress: Progress) -> Table:
    from scipy.io.arff import loadarff

    lines = [line.strip() for line in text.splitlines()]
    with _read_by("scipy"):
        records, _ = loadarff(io.StringIO("\n".join(lines) + "\n"))
    # After the lines that declare the columns, each of the others is one row.
    numbers = [at for at, line in enumerate(lines, 1) if line and line[0] not in "%@"]
    return table_from_sheet(name, _as_sheet(records, numbers), reading, progress)


def _from_npz(npz: Any, name: str) -> Sheet:
    with _read_by("numpy"):
        array = npz[name]
    return _as_sheet(array)


def _from_matlab(raw: bytes) -> dict[str, Any]:
    """Return its matrices, and those in its structures, but no single number or text."""
    from scipy.io import loadmat, whosmat

    with _read_by("scipy"):
        file: Any = io.BytesIO(raw)
        sizes = [8 * prod(shape) for _, shape, _ in whosmat(file)]
        require_size(size=sum(sizes))
        found = loadmat(file, simplify_cells=True)
    for name, inner in list(found.items()):
        if isinstance(inner, dict):
            found |= {f"{name}.{field}": value for field, value in inner.items()}
    return {
        name: own for name, own in found.items() if isinstance(own, np.ndarray) and own.size > 1
    }


def _as_sheet(array: Any, numbers: list[int] | None = None) -> Sheet:
    names = array.dtype.names or ()
    if array.ndim not in (1, 2 - bool(names)) or array.dtype.kind in "cmM":
        raise InputError(
            f"It has the shape {array.shape} and the type {array.dtype}. Only one column, or "
            "rows × columns, of real numbers or words can be read."
        )
    if array.ndim == 1 and not names:
        array = array[:, None]
    height, width = len(array), len(names) or array.shape[1]
    require_size(height, width * (height > 1))
    rows = ([*map(as_text, row.tolist())] for row in array)
    return Sheet(zip(numbers or range(1, height + 1), rows, strict=False), height, width, names)


@contextmanager
def _read_by(library: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # they raise all kinds for a damaged file
        raise InputError(
            f"{library} cannot read it ({str(error).rstrip('.') or 'it ends early'}). Save the "
            "values as plain numbers, or as CSV."
        ) from None
