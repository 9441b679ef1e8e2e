"""A table of named columns, and the choice of the one to fit."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from emstudio.data.cells import bare, folded, is_bound, is_number
from emstudio.data.column import Column, Hints
from emstudio.data.grid import Grid
from emstudio.data.heading import Heading
from emstudio.data.reading import Question, named_lines
from emstudio.errors import InputError

_ODD_NUMBER = re.compile(r"\d+/\d+|[^\w\s<>]?[\d.,]*\d ?[^\d\s.,:/+–-](?!.*\d{4}).*")
"""Such as 4/10, 1.2k, 5'11 or 12±3, but no date, time of day or range."""


class Origin(Enum):
    """Where a table came from."""

    FILE = auto()
    """A user's file, which its line numbers lead back to."""
    PASTED = auto()
    SCENARIO = auto()
    """A scenario's data.csv. Its rows and labels are taken as they stand."""


class Layout(Enum):
    """How the rows of a table stood in its file."""

    ROWS = auto()
    SIDEWAYS = auto()
    FLIPS = auto()
    """Each line was a round of H and T, and the columns are heads and flips."""
    LETTERS = auto()
    """Each line was a sequence of letters, and the columns are letter and sequence."""


@dataclass(frozen=True, eq=False)
class Table:
    """The named columns that were read from a file or from pasted text."""

    name: str
    columns: tuple[Column, ...]
    notes: tuple[str, ...] = ()
    """What was passed over or guessed on the way."""
    questions: tuple[Question, ...] = ()
    """While there is one, the table is only fit to be shown."""
    summaries: int = 0
    """How many rows were left out as totals."""
    sheets: tuple[str, ...] = ()
    has_commas: bool = False
    """Between its columns."""
    is_an_array: bool = False
    """Its file holds only values, so it has no header to look for."""
    layout: Layout = Layout.ROWS
    with_separator: Callable[[str | None], "Table"] | None = None
    """If the layout was only guessed: reads the same text again, without counting flips."""
    origin: Origin = Origin.PASTED

    @property
    def grid(self) -> Grid:
        return self.columns[0].grid

    @property
    def rows(self) -> int:
        return self.grid.rows

    @property
    def has_blank_cells(self) -> bool:
        """Whether blank lines stand for empty cells, as in one column that is not double-spaced."""
        grid, is_plain = self.grid, len(self.columns) == 1 and self.origin is not Origin.SCENARIO
        is_one_a_line = is_plain and not grid.comments and (grid.lines[1:] > grid.lines[:-1]).all()
        return bool(is_one_a_line and 0 < len(grid.blank_lines) < self.rows - 1)

    def require_answers(self) -> None:
        if self.questions and self.origin is not Origin.SCENARIO:
            # A copy, since an error gathers places on its way up.
            raise Question(self.questions[0].question, self.questions[0].answers)

    def column(self, name: str | int) -> Column:
        """Find it by its name, or else by its number from 1."""
        wanted, columns = folded(str(name)), self.columns
        found = [column for column in columns if column.name == name]
        found = found or [column for column in columns if folded(column.name) == wanted]
        found = found or [own for own in columns if wanted and folded(own.other_name) == wanted]
        found = found or [column for column in columns if str(column.at + 1) == wanted]
        if len(found) > 1:
            raise InputError(f"{len(found)} columns are named {name!r}. Rename all but one.")
        if not found:
            advice = " If the names are misread, see --header and --encoding." if self.notes else ""
            raise InputError(
                f"There is no column {name!r}. The columns are {listed(columns)}.{advice}"
                + self.grid.late_header_advice()
            )
        return found[0]

    def cells_of(self, columns: Sequence[Column]) -> list[list[str]]:
        """Return them as they stand. Each block is split once, however many columns are wanted."""
        found = [list[str]() for _ in columns]
        for text, joint, _ in self.grid.blocks():
            cells = text.split(joint)
            for column, own in zip(columns, found, strict=True):
                own += cells[column.at :: self.grid.width]
        return found

    def candidates(self, as_text: bool = False) -> list[Column]:
        """Return the columns worth fitting: numeric, and no index unless nothing else is.

        `as_text` allows any column that is not empty.
        """
        numeric = [own for own in self.columns if own.is_numeric or (as_text and own.sample)]
        if not numeric:
            for column in self.columns:
                if column.sample and all(map(is_bound, column.sample)):
                    raise InputError(
                        f"The column {column.name} has limits but no plain number. To fit it, "
                        "name it with --column."
                    )
            raise InputError(
                f"No column holds numbers; line {self.grid.lines[0]} begins with "
                f"{self.grid.first_rows(1)[0][0][:40]!r}.{self.grid.late_header_advice()}"
            )
        return [column for column in numeric if not column.is_index] or numeric

    def groupings(self, most: int) -> list[Column]:
        """Return the columns that could hold labels: they have few different values."""
        return [column for column in self.columns if 1 < len(set(column.sample)) <= most]

    def numeric(self) -> list[Column]:
        """Like `candidates`, but there may be none."""
        return self.candidates() if any(column.is_numeric for column in self.columns) else []

    def measured(self) -> list[Column]:
        """Return the numeric columns without years or row numbers, unless nothing else is left."""
        return [own for own in self.numeric() if not _only_numbers_rows(own)] or self.numeric()

    def require_something_to_fit(self) -> None:
        if not self.worded():
            self.candidates()

    def worded(self) -> list[Column]:
        """Return the columns of text that could hold symbols: their cells repeat."""
        texts = (column for column in self.columns if not (column.is_numeric or column.is_index))
        return [column for column in texts if 1 < len(set(column.sample)) < len(column.sample)]

    def only_candidate(self, taken: Sequence[Column | None], as_text: bool = False) -> Column:
        """Return the column to fit, if no other could be meant."""
        left = [column for column in self.candidates(as_text) if column not in taken]
        if as_text and len(left) != 1:
            raise InputError(
                f"Pick one of the columns with --column: {listed(self.columns)}. If each line is "
                "a sequence of letters, give --separator letters."
            )
        if not left:
            raise InputError("No numeric column is left for the values. Name one with --column.")
        if len(left) > 1:
            raise InputError(
                f"Several columns hold numbers: {listed(left, 8)}. Pick one with --column"
                + self._other_readings(left)
            )
        if not as_text and (rival := self._rival_of(left[0], taken)):
            raise InputError(
                f"Only column {left[0].name!r} can be read as numbers, and it may not be the one "
                f"that you mean: {rival.name!r} has cells such as {rival.sample[0][:40]!r}. "
                "Name the column to fit with --column."
            )
        return left[0]

    def _rival_of(self, column: Column, taken: Sequence[Column | None]) -> Column | None:
        """Any other column is a rival to years or row numbers."""
        for other in self.columns:
            if other is not column and other.sample and not (other.is_index or other in taken):
                odd = sum(bool(_ODD_NUMBER.fullmatch(cell)) for cell in other.sample)
                has_numbers = any(map(is_number, other.sample)) or all(map(is_bound, other.sample))
                if _only_numbers_rows(column) or has_numbers or 2 * odd > len(other.sample):
                    return other
        return None

    def _other_readings(self, left: Sequence[Column]) -> str:
        if left[0].title is None and self.layout is Layout.ROWS:
            as_one = ", or read them all as one with --separator list."
            sideways = " If each column is an observation, give --transpose."
            return as_one + sideways * (len(left) > self.rows)
        if len(self.columns) == 2 and self.has_commas and all(map(str.isdecimal, left[1].sample)):
            return ", or give --separator none if the commas are decimal marks."
        return ". Repeat --column to fit several together."


def table_of(
    name: str, grid: Grid, hints: Hints, heading: Heading | None = None, names: Sequence[str] = ()
) -> Table:
    """The `names` are for a grid whose file has no header to look for."""
    heading = heading or Heading(None, grid.width, 1)
    names = heading.names.cells if heading.names else names
    if grid.rows == 0:
        lack = "There are column names but no rows." if names else "The file is empty."
        raise InputError("Every row is skipped." if grid.skip else lack)
    if grid.skip and grid.skip.isdisjoint(grid.left_out):
        raise InputError(f"There is nothing on {named_lines(grid.skip)} to skip.")
    titles = [re.sub(r"\s*\n\s*", " ", bare(name)) for name in names] + [""] * grid.width
    others = heading.other_names
    columns = tuple(
        Column(titles[at] if names else None, grid, at, hints, others.cell(at) if others else "")
        for at in range(grid.width)
    )
    notes = (*heading.notes, *_notes(columns, heading.first_line))
    return Table(name, columns, notes, heading.questions)


def _only_numbers_rows(column: Column) -> bool:
    """Tell whether it is an index, holds years, or counts up."""
    firsts = [bare(row[column.at]) for row in column.grid.first_rows(20)]
    first = int(firsts[0]) if firsts[0].isdecimal() else 0
    counts_up = firsts == [str(first + at) for at in range(max(len(firsts), 4))]
    return column.is_index or counts_up or all(re.fullmatch(r"(19|20)\d\d", own) for own in firsts)


def blank_lines_note(grid: Grid) -> str:
    return f"Passed over {_counted(len(grid.blank_lines), 'blank line')} among the data."


def listed(columns: Sequence[Column], most: int = 20) -> str:
    more = f" and {len(columns) - most:,} more" if len(columns) > most else ""
    return ", ".join(repr(column.name[:60]) for column in columns[:most]) + more


def _notes(columns: Sequence[Column], first_line: int) -> Iterator[str]:
    grid = columns[0].grid
    if above := [line for line in grid.left_out.keys() - grid.skip if line < first_line]:
        yield f"Passed over {named_lines(above)} above the data."
    if grid.comments:
        yield f"Passed over {_counted(grid.comments, 'comment line')} among the data."
    # In one column, a blank line may have been an empty cell; in a sheet, a row of errors.
    if len(grid.blank_lines) and (grid.width == 1 or columns[0].hints.in_sheet):
        yield blank_lines_note(grid)
    if grid.skip:
        yield f"Left out {named_lines(grid.skip & grid.left_out.keys())}, as you asked."
    if grid.marked:
        where = listed([columns[at] for at in sorted(grid.marked)])
        yield f"Read {_counted(grid.marked.total(), 'cell')} of {where} as missing, as you asked."


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
