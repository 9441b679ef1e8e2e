"""Finding where the table begins among a file's first lines."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from emstudio.data.cells import bare, is_missing, is_number, is_value, mostly_numbers
from emstudio.data.grid import Grid, Line, is_blank, is_comment, trimmed
from emstudio.errors import InputError

FIRST_LINES = 300
_UNITS = re.compile(r"|-+|\(.*\)|\[.*\]")
_DAMAGED_NUMBER = re.compile(r"^\W*\d\S*$|\d[.,]\d+\W*$|^[-?.]+$")


@dataclass(frozen=True)
class Heading:
    """What a file's first lines tell: the columns' names and number, and where the data begins."""

    names: list[str] | None
    width: int
    first_line: int
    """Of the data."""
    notes: tuple[str, ...] = ()


def find_heading(lines: Sequence[Line], header: int | None, quoted_firsts: bool = False) -> Heading:
    """`quoted_firsts` says that rows begin with a quotation mark, as R's row names do."""
    filled = [(number, trimmed(row)) for number, row in lines if not is_blank(row)]
    rows = [line for line in filled if not is_comment(line[1])]
    if not rows:
        raise InputError("The file is empty." if not filled else "There is nothing but comments.")
    tail = [cells for _, cells in rows[len(rows) // 2 :]]
    width = max(Counter(map(len, tail)).most_common(1)[0][0], 1)
    if header is not None:
        return _as_told(filled, header, width)
    numeric = [
        at
        for at in range(width)
        if mostly_numbers([line[at] for line in tail if at < len(line)][:40])
    ]
    start, names = _split(
        rows, numeric, width, {number for number, row in lines if len(row) >= width}
    )
    if start == len(rows):
        raise InputError("There are column names but no rows.")
    first_line = rows[start][0]
    above = [line for line in filled if line[0] < first_line]
    if names is None and above and is_comment(above[-1][1]):
        names = _commented_names(above[-1], width)
    below = [cells for _, cells in rows[start:]]
    notes = []
    if names and len(names[1]) == width - 1 and not is_comment(names[1]):
        if _are_row_names(below, quoted_firsts):
            names = names[0], ["", *names[1]]
            if not quoted_firsts:
                notes.append("Took the first column for row numbers.")
        elif width == 2:
            names = None  # a title
        elif width - 1 in numeric:
            raise InputError(
                f"Line {names[0]} names {width - 1} columns, but the rows have {width} cells. If "
                "commas are both separators and decimal marks, save the file with semicolons. "
                f"If the rows begin with their names, give --header {names[0]}."
            )
    if passed := [number for number, _ in above if not names or number != names[0]]:
        notes.append(f"Passed over {_lines(passed)} above the data.")
    if names:
        return Heading(names[1], max(width, len(names[1])), first_line, tuple(notes))
    odd_zero = below[0] == ["0"] and all("." in "".join(cells) for cells in below[1:])
    if (
        len(numeric) < width
        or odd_zero
        or (width > 1 and not any("." in cell for cell in below[0]))
    ):
        notes.append(f"Took line {first_line} for data, and not for column names.")
    return Heading(None, max(map(len, below)) or 1, first_line, tuple(notes))


def grid_notes(grid: Grid, in_sheet: bool = False) -> tuple[str, ...]:
    """In one column, a blank line may have been an empty cell; in a sheet, a row of errors."""
    blanks = grid.blanks if grid.width == 1 or in_sheet else 0
    counts = {"comment": grid.comments, "blank": blanks}
    return tuple(
        f"Passed over {count:,} {kind} {'lines' if count > 1 else 'line'} among the data."
        for kind, count in counts.items()
        if count
    )


def _as_told(filled: list[tuple[int, list[str]]], header: int, width: int) -> Heading:
    if header == 0:
        return Heading(None, width, 1)
    names = next((cells for number, cells in filled if number == header), None)
    if names is None:
        raise InputError(f"Line {header} is blank, or not among the first {FIRST_LINES}.")
    if len(names) == width - 1:
        names = ["", *names]
    return Heading(names, max(width, len(names)), header + 1)


def _split(
    rows: list[tuple[int, list[str]]], numeric: list[int], width: int, full: set[int]
) -> tuple[int, tuple[int, list[str]] | None]:
    """Which of `rows` is the first of the data, and the row of names.

    `full` has the numbers of the lines with a cell, even an empty one, for every column.
    """

    def cells_of(at: int) -> list[str]:
        return [rows[at][1][column] for column in numeric if column < len(rows[at][1])]

    def has_number(at: int) -> bool:
        return any(map(is_number, cells_of(at)))

    def has_words(at: int) -> bool:
        return not all(map(is_value, cells_of(at)))

    start = next(
        (at for at in range(len(rows)) if has_number(at) and len(rows[at][1]) >= width), None
    )
    if start is None:  # all words: a first row that comes again below is data
        below = [cells for _, cells in rows[1:] if len(cells) == len(rows[0][1])]
        recur = (cell in column for cell, *column in zip(rows[0][1], *below, strict=True))
        return (0, None) if below and all(recur) else (1, rows[0])
    # Details such as "Year, 2024" look like data, until the real names follow.
    named = width == 1 or any(len(cells) >= width for _, cells in rows[:start])
    for at in range(start + 1, min(start + 20, len(rows) - 1)):
        if is_number(rows[at - 1][1][0] if rows[at - 1][1] else "0"):
            break
        after_blank = rows[at][0] > rows[at - 1][0] + 1
        if (
            (after_blank or not named)
            and has_words(at)
            and not has_number(at)
            and len(rows[at][1]) == width
        ):
            start = at + 1
            break
    # Rows that are short, or lack their numbers, still belong to the data.
    while start and not has_words(start - 1):
        number, cells = rows[start - 1]
        under_names = number in full and any(has_words(at) for at in range(start - 1))
        if not (cells_of(start - 1) or _all_missing(cells) or under_names):
            break
        start -= 1
    if start == 0 or len(rows[start - 1][1]) < width - 1:
        first = rows[start][1]
        unnamed = first == ["", *map(str, range(width - 1))]  # as pandas writes an array
        is_names = start + 1 < len(rows) and (has_words(start) or (unnamed and width > 1))
        return (start + 1, rows[start]) if is_names else (start, None)
    last = [bare(cell) for cell in cells_of(start - 1)]
    if (
        start > 1
        and len(rows[start - 2][1]) >= width
        and rows[start - 2][0] + 1 == rows[start - 1][0]
    ):
        others = [bare(cell) for at, cell in enumerate(rows[start - 1][1]) if at not in numeric]
        first_is_blank = (
            rows[start - 1][1][:1] == [""]
            and all(rows[start - 2][1])
            and rows[start][1][:1] != ["0"]
        )
        if all(map(_UNITS.fullmatch, last + others)) or first_is_blank:
            return start, rows[start - 2]
        if last and all(map(_DAMAGED_NUMBER.search, last)):
            return start - 1, rows[start - 2]
    return start, rows[start - 1]


def _all_missing(cells: list[str]) -> bool:
    return all(map(is_missing, cells))


def _commented_names(line: tuple[int, list[str]], width: int) -> tuple[int, list[str]] | None:
    """As numpy writes a header."""
    first, *rest = line[1]
    names = [first.strip().lstrip("#").strip(), *rest]
    if len(names) == width + 1 and not names[0]:
        del names[0]
    fits = len(names) == width and "`" not in first and (width > 1 or " " not in names[0])
    return (line[0], names) if fits else None


def _are_row_names(rows: list[list[str]], quoted: bool) -> bool:
    """R leaves them out of the header. They all differ, and are quoted or else count up."""
    firsts = [bare(cells[0]) for cells in rows if cells]
    counting = any(firsts == [str(at + first) for at in range(len(firsts))] for first in (0, 1))
    return counting or (quoted and len(set(firsts)) == len(firsts))


def _lines(numbers: list[int]) -> str:
    return f"line {numbers[0]}" if len(numbers) == 1 else f"{len(numbers)} lines"
