"""A table of text cells, and its columns as numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emstudio.errors import InputError
from emstudio.models.parameters import Array, Rows

MISSING = frozenset({"", "na", "nan", "n/a", "#n/a"})
INDEX_HEADERS = frozenset({"", "index", "id", "row", "rowname", "rownames", "unnamed: 0", "...1"})
CELLS_TO_JUDGE_BY = 1000


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: Sequence[str]
    lines: Rows
    """The line of the file on which each cell stands."""
    is_index: bool = False

    @cached_property
    def is_numeric(self) -> bool:
        """Mostly numbers. One typing slip should be reported, not hide the column."""
        stride = max(len(self.cells) // CELLS_TO_JUDGE_BY, 1)
        present = [cell for cell in self.cells[::stride] if not is_missing(cell)]
        return bool(present) and 2 * sum(map(is_number, present)) >= len(present)

    @cached_property
    def numbers(self) -> Array:
        """NaN where the cell is missing."""
        numbers = np.empty(len(self.cells))
        for row, cell in enumerate(self.cells):
            try:
                numbers[row] = parse_number(cell)
            except ValueError:
                if not is_missing(cell):
                    raise InputError(
                        f"Line {self.lines[row]}, column {self.name!r}: "
                        f"{cell[:40]!r} is not a number."
                    ) from None
                numbers[row] = np.nan
        return numbers


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    columns: tuple[Column, ...]

    def column(self, name: str) -> Column:
        found = [column for column in self.columns if column.name == name]
        if len(found) > 1:
            raise InputError(f"{len(found)} columns are named {name!r}. Rename all but one.")
        if not found:
            raise InputError(f"There is no column {name!r}. The columns are {_list(self.columns)}.")
        return found[0]

    def candidates(self) -> list[Column]:
        """The columns worth fitting: numeric, and no mere row number unless nothing else is."""
        numeric = [column for column in self.columns if column.is_numeric]
        if not numeric:
            first = self.columns[0]
            raise InputError(
                f"No column holds numbers; line {first.lines[0]} begins with "
                f"{first.cells[0][:40]!r}. Use commas between columns and a point for decimals."
            )
        return [column for column in numeric if not column.is_index] or numeric

    def groupings(self, most: int) -> list[Column]:
        """The columns that could hold labels: they have few different values."""

        def kinds(column: Column) -> int:
            some = column.cells[:: max(len(column.cells) // CELLS_TO_JUDGE_BY, 1)]
            return len({cell.strip() for cell in some if not is_missing(cell)})

        return [column for column in self.columns if 1 < kinds(column) <= most]

    def only_candidate(self, taken: Sequence[object]) -> Column:
        left = [column for column in self.candidates() if column.name not in taken]
        if not left:
            raise InputError("No numeric column is left for the values. Name one with --column.")
        if len(left) > 1:
            raise InputError(
                f"Several columns hold numbers: {_list(left)}. Pick one with --column."
            )
        return left[0]


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING


def is_number(cell: str) -> bool:
    try:
        parse_number(cell)
    except ValueError:
        return False
    return True


def parse_number(cell: str) -> float:
    if "_" in cell:  # Python would read the label 2024_01 as 202401
        raise ValueError(cell)
    return float(cell.replace("−", "-"))


def _list(columns: Sequence[Column]) -> str:
    more = f" and {len(columns) - 20} more" if len(columns) > 20 else ""
    return ", ".join(repr(column.name) for column in columns[:20]) + more
