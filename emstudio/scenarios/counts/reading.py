"""Taking one count for each of a model's cells from a table or an array."""

import numpy as np
from numpy.typing import ArrayLike

from emstudio.data.arrays import one_column
from emstudio.data.table import Column, Table
from emstudio.errors import InputError, located
from emstudio.models.counts.blueprint import ONLY_COUNTS
from emstudio.models.declaration import COUNTS, Declaration
from emstudio.models.parameters import Array, Rows
from emstudio.models.sample import Sample
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import Dataset


def take_cells(source: Table | ArrayLike, declared: Declaration, options: Options) -> Dataset:
    """The counts may be named as the column to fit, or as the counts."""
    cells, columns = declared.values.cells, options.listed("column")
    counts = options[COUNTS.key] if options.asks_for(COUNTS.key) else None
    if not isinstance(source, Table):
        given = one_column(source if counts is None else counts, "The counts")
        _require_rows(len(given), cells)
        return Dataset(_sample(cells, given, None))
    if len(columns) > 1 or not isinstance(counts, str | None):
        raise InputError(ONLY_COUNTS.format(name=declared.name))
    return _from_table(source, counts or next(iter(columns), None), cells)


def _from_table(table: Table, name: str | None, cells: tuple[str, ...]) -> Dataset:
    """The rows are taken in the order of a column that names the cells, if there is one."""
    with located(table.name):
        lines = table.columns[0].lines
        _require_rows(table.rows, cells, f" The rows read are on lines {lines[0]} to {lines[-1]}.")
        naming = next(
            (candidate for candidate in table.columns if _names_the_cells(candidate, cells)), None
        )
        if name is None and len(table.candidates()) == 1:
            name = table.candidates()[0].name
        column = table.only_candidate([naming]) if name is None else table.column(name)
        order, notes = list(range(len(cells))), table.notes
        if naming and naming is not column:
            order = order_of_cells(naming.cells, cells)
        elif not cells[0].isdigit():
            for other in table.columns:
                if other is not column:
                    _refuse_other_order(other, cells)
            notes += (f"The rows were taken to be {', '.join(cells)}, in that order.",)
        if np.isnan(column.numbers).any():
            line = column.lines[np.isnan(column.numbers).argmax()]
            raise InputError(f"Line {line} has no count. Write 0 if there were none.")
        sample = _sample(cells, column.numbers[order], column.lines[order])
    return Dataset(sample, table, sources={COUNTS.key: column.name}, notes=notes)


def _sample(cells: tuple[str, ...], counts: Array, lines: Rows | None) -> Sample:
    return Sample(np.arange(1.0, len(cells) + 1), {COUNTS.key: counts}, lines, symbols=(cells,))


def _require_rows(rows: int, cells: tuple[str, ...], where: str = "") -> None:
    if rows != len(cells):
        raise InputError(
            f"This model needs {len(cells)} counts, for the cells {', '.join(cells)}, and "
            f"not {rows:,}.{where}"
        )


def _names_the_cells(column: Column, cells: tuple[str, ...]) -> bool:
    return bool(order_of_cells(column.cells, cells))


def order_of_cells(texts: list[str], cells: tuple[str, ...]) -> list[int]:
    """Where each cell stands among `texts`. Empty unless they name each cell once."""
    # Many countries write blood type O as a zero.
    names = ["O" if text == "0" else text.upper() for text in texts]
    return [*map(names.index, cells)] if sorted(names) == sorted(cells) else []


def _refuse_other_order(column: Column, cells: tuple[str, ...]) -> None:
    """One mistyped name must not make the others be passed over."""
    pairs = zip(column.cells, cells, strict=True)
    if any(text.upper() in cells and text.upper() != cell for text, cell in pairs):
        raise InputError(
            f"Column {column.name!r} has {', '.join(column.cells)}, but must name each of "
            f"{', '.join(cells)} once."
        )
