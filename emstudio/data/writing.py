"""Writing CSV with every digit, in which text stays text."""

import csv
import io
from collections.abc import Sequence
from typing import IO, Any

from numpy.typing import NDArray

from emstudio.models.parameters import Progress

ROWS_AT_ONCE = 20_000


def as_spreadsheet_text(text: str) -> str:
    """A spreadsheet would run a cell that begins like a formula."""
    text = " ".join(text.split())
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def write_columns(
    file: IO[bytes],
    headers: Sequence[str],
    columns: Sequence[NDArray[Any]],
    progress: Progress,
    missing: str = "",
) -> None:
    """NaN and empty text become `missing`."""
    rows = len(columns[0])
    _write(file, [[*map(as_spreadsheet_text, headers)]])
    for first in range(0, rows, ROWS_AT_ONCE):
        progress(first / rows)
        _write(
            file,
            [
                *zip(
                    *(_cells(column[first : first + ROWS_AT_ONCE], missing) for column in columns),
                    strict=True,
                )
            ],
        )


def _cells(column: NDArray[Any], missing: str) -> list[str]:
    if column.dtype.kind in "UO":
        return [as_spreadsheet_text(text) or missing for text in column.tolist()]
    special = {"nan": missing, "-0.0": "-0.0"}  # the whole number -0 would lose its sign
    return [special.get(text, text.removesuffix(".0")) for text in map(repr, column.tolist())]


def _write(file: IO[bytes], rows: Sequence[Sequence[str]]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    file.write(text.getvalue().encode(errors="replace"))
