"""Taking one count for each of a model's cells from a table or an array."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from emstudio.data.arrays import is_pandas, one_column
from emstudio.data.column import Column
from emstudio.data.table import Origin, Table
from emstudio.errors import InputError, located
from emstudio.models.counts.blueprint import CELL, ONLY_COUNTS
from emstudio.models.declaration import COUNTS, Declaration
from emstudio.models.parameters import Array, Rows
from emstudio.models.sample import Sample
from emstudio.scenarios.options import Options
from emstudio.scenarios.scenario import Dataset

MOST_LISTED = 8


def take_cells(source: Table | ArrayLike, declared: Declaration, options: Options) -> Dataset:
    """The counts may be named as the column to fit, or as the counts."""
    cells, columns = declared.values.cells, options.listed("column")
    counts = options[COUNTS.key] if options.asks_for(COUNTS.key) else None
    naming = options[CELL.key] or None
    if not isinstance(source, Table):
        frame: Any = source
        if is_pandas(frame, "DataFrame") and naming in frame:  # it is gone once it has been used
            raise _mismatch(str(naming), [*map(str, frame[naming])], cells)
        given = one_column(source if counts is None else counts, "The counts")
        _require_rows(len(given), cells)
        return Dataset(_sample(cells, given, None))
    if len(columns) > 1 or not isinstance(counts, str | None):
        raise InputError(ONLY_COUNTS.format(name=declared.name))
    with located(source.name):
        return _from_table(source, counts or next(iter(columns), None), naming, cells)


def _from_table(table: Table, name: str | None, key: str | None, cells: tuple[str, ...]) -> Dataset:
    """The rows are taken in the order of a column that names the cells, if there is one."""
    naming = table.column(key) if key else None
    if naming and not order_of_cells(naming.cells, cells):
        raise _mismatch(naming.name, naming.cells, cells)
    lines = table.columns[0].lines
    _require_rows(table.rows, cells, f" The rows read are on lines {lines[0]} to {lines[-1]}.")
    naming = naming or next(
        (own for own in table.columns if order_of_cells(own.cells, cells)), None
    )
    if name is None and len(table.candidates()) == 1:
        name = table.candidates()[0].name
    column = table.only_candidate([naming]) if name is None else table.column(name)
    order, notes = list(range(len(cells))), table.notes
    numbered = [str(at + 1) for at in order]
    # A saved file numbers the cells whose names might not be read back as they are.
    is_saved = table.origin is Origin.SCENARIO and table.columns[0].cells == numbered
    if naming and naming is not column:
        order = order_of_cells(naming.cells, cells)
    elif not (is_saved or [*cells] == numbered):
        for other in table.columns:
            if other is not column:
                _refuse_other_order(other, cells)
        notes += (f"The rows were taken to be {_listed(cells)}, in that order.",)
    sample = _sample(cells, counts_in(column)[order], column.lines[order])
    return Dataset(sample, table, sources={COUNTS.key: column.name}, notes=notes)


def counts_in(column: Column) -> Array:
    """Raise InputError about the first line that has no sound count."""
    if np.isnan(column.numbers).any():
        line = column.lines[np.isnan(column.numbers).argmax()]
        raise InputError(f"Line {line} has no count. Write 0 if there were none.")
    Sample(np.zeros(len(column.lines)), {COUNTS.key: column.numbers}, column.lines).check()
    return column.numbers


def _sample(cells: tuple[str, ...], counts: Array, lines: Rows | None) -> Sample:
    return Sample(np.arange(1.0, len(cells) + 1), {COUNTS.key: counts}, lines, symbols=(cells,))


def _require_rows(rows: int, cells: tuple[str, ...], where: str = "") -> None:
    if rows != len(cells):
        raise InputError(
            f"This model needs {len(cells):,} counts, for the cells {_listed(cells)}, and "
            f"not {rows:,}.{where}"
        )


def order_of_cells(texts: list[str], cells: tuple[str, ...]) -> list[int]:
    """Where each cell stands among `texts`. Empty unless they name each cell once."""
    if len(texts) != len(cells):
        return []
    places = {cell: at for at, cell in enumerate(_cells_named(texts, cells))}
    return [places[cell] for cell in cells] if places.keys() == set(cells) else []


def _cells_named(texts: Sequence[str], cells: tuple[str, ...]) -> list[str | None]:
    """Capitals count only where they tell cells apart, as with AA, Aa and aa."""
    uses = Counter(cell.casefold() for cell in cells)
    loosely = {cell.casefold(): cell for cell in cells if uses[cell.casefold()] == 1}
    if "O" in cells:  # many countries write that blood type as a zero
        loosely.setdefault("0", "O")
    exactly = set(cells)
    return [text if text in exactly else loosely.get(text.casefold()) for text in texts]


def _refuse_other_order(column: Column, cells: tuple[str, ...]) -> None:
    """One mistyped name must not make the others be passed over."""
    pairs = zip(_cells_named(column.cells, cells), cells, strict=True)
    if not column.is_index and any(named not in (None, cell) for named, cell in pairs):
        raise _mismatch(column.name, column.cells, cells)


def _mismatch(column: str, texts: Sequence[str], cells: tuple[str, ...]) -> InputError:
    named = _cells_named(texts, cells)
    uses = Counter(named)
    if None in uses:
        cause = f"The model has no cell {texts[named.index(None)][:40]!r}."
    elif absent := [cell for cell in cells if cell not in uses]:
        cause = f"No row is for {absent[0]!r}; give it one, with 0 if there were none."
    else:
        cause = f"{uses.most_common(1)[0][0]!r} has several rows; add them up."
    return InputError(
        f"Column {column!r} has {_listed(texts)}, but must name each of {_listed(cells)} once. "
        + cause
    )


def _listed(texts: Sequence[str]) -> str:
    more = f" and {len(texts) - MOST_LISTED:,} more" if len(texts) > MOST_LISTED else ""
    return ", ".join(text[:40] for text in texts[:MOST_LISTED]) + more
