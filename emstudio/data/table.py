"""A table of text cells, and its columns as numbers."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np

from emstudio.data.cells import (
    ABOVE,
    BELOW,
    MISSING,
    YES_OR_NO,
    bare,
    decimal_shown_by,
    folded,
    is_bound,
    is_missing,
    is_number,
    mostly_numbers,
    read_number,
    reads_both_ways,
    split_bound,
)
from emstudio.data.grid import Grid
from emstudio.data.parsing import all_numbers, plain_numbers
from emstudio.data.reading import Question
from emstudio.errors import InputError
from emstudio.models.parameters import Array, Rows

INDEX_HEADERS = frozenset(
    {
        "",
        "#",
        "index",
        "id",
        "nr",
        "nr.",
        "no.",
        "row",
        "rowname",
        "rownames",
        "row.names",
        "unnamed: 0",
        "...1",
    }
)


class Origin(Enum):
    """Where a table came from."""

    FILE = auto()
    """A user's file, which its line numbers lead back to."""
    PASTED = auto()
    SCENARIO = auto()
    """A scenario's data.csv. Its rows and labels are taken as they stand."""


@dataclass(frozen=True)
class Hints:
    """What the file as a whole says about its decimal mark."""

    given: str | None = None
    shown: str | None = None
    """By numbers in any column."""
    semicolons: bool = False
    """They go with decimal commas."""
    in_sheet: bool = False
    """A spreadsheet's true numbers have a point, whatever its text cells have."""


@dataclass(frozen=True, eq=False)
class Column:
    """The cells at one place in every row of a grid, to be read as text or as numbers."""

    name: str
    grid: Grid
    at: int
    hints: Hints
    is_index: bool = False
    other_name: str = ""
    """From the other row of a header that has two."""

    @property
    def lines(self) -> Rows:
        """The line of the file on which each cell stands."""
        return self.grid.lines

    @property
    def cells(self) -> list[str]:
        return [
            bare(cell)
            for text, joint, _ in self.grid.blocks()
            for cell in text.split(joint)[self.at :: self.grid.width]
        ]

    @cached_property
    def sample(self) -> list[str]:
        """Some of the cells that are not missing."""
        return [cell for row in self.grid.sample if not is_missing(cell := bare(row[self.at]))]

    @cached_property
    def is_numeric(self) -> bool:
        return mostly_numbers(self.sample[:: 1 + len(self.sample) // 100], self.sample)

    @cached_property
    def decimal(self) -> str | None:
        """None if no number has a mark."""
        hints = self.hints
        marked = [split_bound(cell)[1] for cell in self.sample if "," in cell or not hints.in_sheet]
        if (
            known := hints.given
            or decimal_shown_by(marked[:: 1 + len(marked) // 100])
            or decimal_shown_by(marked)
        ):
            return known
        unclear = next(filter(reads_both_ways, marked), None)
        if unclear is None or hints.shown:
            return hints.shown if unclear else None
        if ("," in unclear) == hints.semicolons:
            return "comma" if hints.semicolons else "point"
        raise self._question(unclear)

    @property
    def numbers(self) -> Array:
        """NaN where the cell is missing."""
        numbers, sides = self._numbers_and_sides
        if sides:
            row = min(sides)
            raise InputError(
                f"Line {self.lines[row]}, column {self.name!r}: {self.cells[row][:40]!r} is not a "
                "number. Only the values of a gaussian or exponential mixture in one column can "
                "be censored."
            )
        return numbers

    @property
    def is_yes_or_no(self) -> bool:
        """Whether it has words such as TRUE and FALSE, and no others."""
        return bool(self.sample) and all(cell.casefold() in YES_OR_NO for cell in self.sample)

    @property
    def ones_and_zeros(self) -> Array:
        """Like `numbers`, but TRUE or yes is 1, and FALSE or no is 0."""
        if not self.is_yes_or_no:
            return self.numbers
        cells = self.cells
        found = np.array([YES_OR_NO.get(cell.casefold(), np.nan) for cell in cells])
        for row in np.flatnonzero(np.isnan(found)).tolist():
            found[row] = self._slowly(cells[row], row)
        return found

    @property
    def ends(self) -> tuple[Array, Array] | None:
        """The least and the most that each value may be. None if no cell is a bound."""
        numbers, sides = self._numbers_and_sides
        if not sides:
            return None
        low, high = numbers.copy(), numbers.copy()
        low[[row for row, side in sides.items() if side == BELOW]] = -np.inf
        high[[row for row, side in sides.items() if side == ABOVE]] = np.inf
        return low, high

    @cached_property
    def _numbers_and_sides(self) -> tuple[Array, dict[int, int]]:
        """With the side that each bound is open on, by its row."""
        parts, sides, done, width = [], {}, 0, self.grid.width
        commas = self.decimal == "comma" and not self.hints.in_sheet
        for text, joint, rows in self.grid.blocks():
            every = all_numbers(text, joint, commas)
            if every is not None and len(every) == rows * width:
                numbers = every[self.at :: width].copy()
            else:
                cells = text.split(joint)[self.at :: width]
                numbers = plain_numbers(cells, commas, text.isascii())
                for row in np.flatnonzero(np.isnan(numbers)).tolist():
                    if cells[row].lower() in MISSING:  # the usual reason, and there may be many
                        continue
                    side, cell = split_bound(cells[row])
                    numbers[row] = self._slowly(cell, done + row)
                    if side:
                        sides[done + row] = side
            parts.append(numbers)
            done += rows
        return np.concatenate(parts), sides

    def _slowly(self, cell: str, row: int) -> float:
        if is_missing(cell):
            return np.nan
        if self.decimal is None and "," in cell and is_number(cell):
            raise self._question(cell)
        number = read_number(cell, self.decimal or "point")
        if number is None:
            others = f", as the others have a decimal {self.decimal}" if is_number(cell) else ""
            advice = self.grid.late_header_advice()
            if row == 0 and not any(map(is_number, self.grid.first_rows(1)[0])):
                advice += f" If that line names the columns, give --header {self.lines[0]}."
            raise InputError(
                f"Line {self.lines[row]}, column {self.name!r}: {cell[:40]!r} is not a "
                f"number{others}.{advice}"
            )
        return number

    def _question(self, cell: str) -> Question:
        readings = ((decimal, read_number(cell, decimal)) for decimal in ("point", "comma"))
        answers = {
            f"{number:.15g}": ("decimal", decimal)
            for decimal, number in readings
            if number is not None
        }
        return Question(f"Column {self.name!r} has {bare(cell)}. Which number is that?", answers)


@dataclass(frozen=True, eq=False)
class Table:
    """The named columns that were read from a file or from pasted text."""

    name: str
    columns: tuple[Column, ...]
    notes: tuple[str, ...] = ()
    """What was passed over or guessed on the way."""
    sheets: tuple[str, ...] = ()
    has_commas: bool = False
    """Between its columns."""
    as_letters: Callable[[], "Table"] | None = None
    """If it was made by counting rounds of H and T: reads the same text as plain cells."""
    origin: Origin = Origin.PASTED

    @property
    def is_flips(self) -> bool:
        """It then has the columns heads and flips."""
        return self.as_letters is not None

    @property
    def rows(self) -> int:
        return self.columns[0].grid.rows

    @property
    def has_blank_cells(self) -> bool:
        """Whether blank lines stand for empty cells, as in one column that is not double-spaced."""
        grid = self.columns[0].grid
        is_plain = len(self.columns) == 1 and self.origin is not Origin.SCENARIO
        if not (is_plain and 0 < grid.blanks < self.rows - 1):
            return False
        return bool(grid.lines[-1] - grid.lines[0] + 1 == self.rows + grid.blanks)

    def column(self, name: str) -> Column:
        wanted = folded(str(name))
        found = [column for column in self.columns if column.name == name]
        found = found or [column for column in self.columns if folded(column.name) == wanted]
        found = found or [
            column for column in self.columns if wanted and folded(column.other_name) == wanted
        ]
        if len(found) > 1:
            raise InputError(f"{len(found)} columns are named {name!r}. Rename all but one.")
        if not found:
            advice = " If the names are misread, see --header and --encoding." if self.notes else ""
            advice += self.columns[0].grid.late_header_advice()
            raise InputError(
                f"There is no column {name!r}. The columns are {_list(self.columns)}.{advice}"
            )
        return found[0]

    def cells_of(self, columns: Sequence[Column]) -> list[list[str]]:
        """As they stand. Each block is split once, however many columns are wanted."""
        grid, found = self.columns[0].grid, [list[str]() for _ in columns]
        for text, joint, _ in grid.blocks():
            cells = text.split(joint)
            for column, own in zip(columns, found, strict=True):
                own += cells[column.at :: grid.width]
        return found

    def candidates(self, as_text: bool = False) -> list[Column]:
        """The columns worth fitting: numeric, and no mere row number unless nothing else is.

        `as_text` allows any column that is not empty.
        """
        numeric = [
            column for column in self.columns if column.is_numeric or (as_text and column.sample)
        ]
        if not numeric:
            grid = self.columns[0].grid
            for column in self.columns:
                if column.sample and all(map(is_bound, column.sample)):
                    raise InputError(
                        f"The column {column.name} has limits but no plain number. To fit it, "
                        "name it with --column."
                    )
            raise InputError(
                f"No column holds numbers; line {grid.lines[0]} begins with "
                f"{grid.first_rows(1)[0][0][:40]!r}.{grid.late_header_advice()}"
            )
        return [column for column in numeric if not column.is_index] or numeric

    def groupings(self, most: int) -> list[Column]:
        """The columns that could hold labels: they have few different values."""
        return [column for column in self.columns if 1 < len(set(column.sample)) <= most]

    def numeric(self) -> list[Column]:
        """Like `candidates`, but there may be none."""
        return self.candidates() if any(column.is_numeric for column in self.columns) else []

    def require_something_to_fit(self) -> None:
        if not self.worded():
            self.candidates()

    def worded(self) -> list[Column]:
        """The columns of text that could hold symbols: their cells repeat."""
        texts = (column for column in self.columns if not (column.is_numeric or column.is_index))
        return [column for column in texts if 1 < len(set(column.sample)) < len(column.sample)]

    def only_candidate(self, taken: Sequence[Column | None], as_text: bool = False) -> Column:
        left = [column for column in self.candidates(as_text) if column not in taken]
        if as_text and len(left) != 1:
            raise InputError(f"Pick one of the columns with --column: {_list(self.columns)}.")
        if not left:
            raise InputError("No numeric column is left for the values. Name one with --column.")
        if len(left) > 1:
            unnamed = left[0].name == "column 1"
            advice = ", or read them all as one with --separator list" if unnamed else ""
            if (
                len(self.columns) == 2
                and not unnamed
                and all(cell.isdecimal() for cell in left[1].sample)
                and self.has_commas
            ):
                advice = ", or give --separator none if the commas are decimal marks"
            message = (
                f"Several columns hold numbers: {_list(left)}. Pick one with --column{advice}."
            )
            if not advice:
                message += " Repeat --column to fit several together."
            raise InputError(message)
        return left[0]


def columns_of(
    grid: Grid, names: Sequence[str] | None, hints: Hints, other_names: Sequence[str] = ()
) -> tuple[Column, ...]:
    if grid.rows == 0:
        raise InputError("There are column names but no rows." if names else "The file is empty.")
    titles = [re.sub(r"\s*\n\s*", " ", bare(name)) for name in names or ()] + [""] * grid.width
    others = [*map(bare, other_names)] + [""] * grid.width
    return tuple(
        Column(
            titles[at] or f"column {at + 1}",
            grid,
            at,
            hints,
            is_index=bool(names)
            and titles[at].lower() in INDEX_HEADERS
            and (at == 0 or bool(titles[at])),
            other_name=others[at],
        )
        for at in range(grid.width)
    )


def _list(columns: Sequence[Column]) -> str:
    more = f" and {len(columns) - 20} more" if len(columns) > 20 else ""
    return ", ".join(repr(column.name[:60]) for column in columns[:20]) + more
