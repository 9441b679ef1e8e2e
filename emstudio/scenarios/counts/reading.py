"""Taking one count for each of a model's cells from a table or an array."""

import numpy as np

from emstudio.data.table import Column, Table
from emstudio.errors import InputError, located
from emstudio.models.parameters import Array
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Dataset


def cells_from_table(table: Table, name: str | None, cells: tuple[str, ...]) -> Dataset:
    """The rows are taken in the order of a column that names the cells, if there is one."""
    with located(table.name):
        lines = table.columns[0].lines
        _require_rows(table.rows, cells, f" The rows read are on lines {lines[0]} to {lines[-1]}.")
        naming = next((it for it in table.columns if _names_the_cells(it, cells)), None)
        if name is None and len(table.candidates()) == 1:
            name = table.candidates()[0].name
        column = table.only_candidate([naming]) if name is None else table.column(name)
        order, notes = list(range(len(cells))), table.notes
        if naming and naming is not column:
            order = [_cell_names(naming).index(cell) for cell in cells]
        elif not cells[0].isdigit():
            for other in table.columns:
                if other is not column:
                    _refuse_other_order(other, cells)
            notes += (f"The rows were taken to be {', '.join(cells)}, in that order.",)
        for line in column.lines[np.isnan(column.numbers)]:
            raise InputError(f"Line {line} has no count. Write 0 if there were none.")
        sample = Sample(_numbered(cells), None, column.lines[order], column.numbers[order])
    return Dataset(sample, table, counts=column.name, notes=notes)


def cells_from_array(counts: Array, cells: tuple[str, ...]) -> Dataset:
    _require_rows(len(counts), cells)
    return Dataset(Sample(_numbered(cells), counts=counts))


def _numbered(cells: tuple[str, ...]) -> Array:
    return np.arange(1.0, len(cells) + 1)


def _require_rows(rows: int, cells: tuple[str, ...], where: str = "") -> None:
    if rows != len(cells):
        raise InputError(
            f"This model needs {len(cells)} counts, for the cells {', '.join(cells)}, and "
            f"not {rows:,}.{where}"
        )


def _names_the_cells(column: Column, cells: tuple[str, ...]) -> bool:
    return sorted(_cell_names(column)) == sorted(cells)


def _cell_names(column: Column) -> list[str]:
    """Many countries write blood type O as a zero."""
    return ["O" if it == "0" else it.upper() for it in column.cells]


def _refuse_other_order(column: Column, cells: tuple[str, ...]) -> None:
    """One mistyped name must not make the others be passed over."""
    pairs = zip(column.cells, cells, strict=True)
    if any(it.upper() in cells and it.upper() != cell for it, cell in pairs):
        raise InputError(
            f"Column {column.name!r} has {', '.join(column.cells)}, but must name each of "
            f"{', '.join(cells)} once."
        )
