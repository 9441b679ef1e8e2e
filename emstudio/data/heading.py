"""Finding where the table begins among a file's first lines, by the kinds of its rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from emstudio.data.cells import bare, is_bound, is_missing, is_number, is_value
from emstudio.data.grid import Grid, Line, is_blank, is_comment, trimmed
from emstudio.data.reading import FIRST_LINES, LATE_HEADER
from emstudio.data.rows import Body, Kind, Row
from emstudio.errors import InputError

MOST_DETAILS = 20
"""Lines such as "Year, 2024" above the names."""


@dataclass(frozen=True)
class Heading:
    """What a file's first lines tell: the columns' names and number, and where the data begins."""

    names: list[str] | None
    width: int
    first_line: int
    """Of the data."""
    notes: tuple[str, ...] = ()
    other_names: Sequence[str] = ()
    """From the other row of a header that has two."""


@dataclass(frozen=True)
class Split:
    """Where the data begins among the rows, and which row above it has the names."""

    start: int
    names: Row | None = None
    other_names: Row | None = None
    doubt: str = ""


def find_heading(lines: Sequence[Line], header: int | None, quoted_firsts: bool = False) -> Heading:
    """`quoted_firsts` says that rows begin with a quotation mark, as R's row names do."""
    filled = [Row(number, trimmed(row), len(row)) for number, row in lines if not is_blank(row)]
    rows = [row for row in filled if not is_comment(row.cells)]
    if not rows:
        if len(lines) >= FIRST_LINES:
            raise InputError(f"It begins with nothing but comments or blank lines. {LATE_HEADER}")
        raise InputError("The file is empty." if not filled else "There is nothing but comments.")
    body = Body(rows)
    if header is not None:
        return _as_told(lines, header, body.width)
    split = _among_numbers(rows, body) or _among_words(rows, body)
    if split.start == len(rows):
        late = f" {LATE_HEADER}" if len(lines) >= FIRST_LINES else ""
        raise InputError(f"There are column names but no rows.{late}")
    below = rows[split.start :]
    first_line = below[0].number
    above = [row for row in filled if row.number < first_line]
    names, notes = _aligned(split.names, below, body, quoted_firsts)
    if split.names is None and above and is_comment(above[-1].cells):
        names = _commented_names(above[-1], body.width)
    if passed := [row.number for row in above if not names or row.number != names.number]:
        notes.append(f"Passed over {_lines(passed)} above the data.")
    if split.doubt:
        notes.append(split.doubt)
    elif names and any(map(is_bound, names.cells)) and all(map(is_value, names.cells)):
        notes.append(f"Took line {names.number} for column names. If it is data, give --header 0.")
    if names:
        others = split.other_names.cells if split.other_names else []
        return Heading(
            names.cells, max(body.width, len(names.cells)), first_line, tuple(notes), others
        )
    if _could_be_names(below, body):
        notes.append(f"Took line {first_line} for data, and not for column names.")
    return Heading(None, max(len(row.cells) for row in below) or 1, first_line, tuple(notes))


def grid_notes(grid: Grid, in_sheet: bool = False) -> tuple[str, ...]:
    """In one column, a blank line may have been an empty cell; in a sheet, a row of errors."""
    blanks = grid.blanks if grid.width == 1 or in_sheet else 0
    counts = {"comment": grid.comments, "blank": blanks}
    return tuple(
        f"Passed over {count:,} {kind} {'lines' if count > 1 else 'line'} among the data."
        for kind, count in counts.items()
        if count
    )


def _as_told(lines: Sequence[Line], header: int, width: int) -> Heading:
    if header == 0:
        return Heading(None, width, 1)
    row = next((row for number, row in lines if number == header and not is_blank(row)), None)
    if row is None:
        raise InputError(f"Line {header} is blank, or not among the first {FIRST_LINES}.")
    names = trimmed(row)
    if len(names) == width - 1:
        names = ["", *names]
    # A quoted name may run over several lines.
    first_line = next((number for number, _ in lines if number > header), header + 1)
    return Heading(names, max(width, len(names)), first_line)


def _among_numbers(rows: list[Row], body: Body) -> Split | None:
    """The names are the last row of words above the numbers. None if there are no numbers."""
    if not body.numeric:
        return None
    kinds = [*map(body.kind, rows)]
    whole = (at for at, row in enumerate(rows) if len(row.cells) >= body.width)
    start = next((at for at in whole if kinds[at] is Kind.DATA), None)
    if start is None:
        return None
    start = _past_details(rows, kinds, start, body.width)
    while start and _is_incomplete_data(rows[start - 1], kinds[:start], body):
        start -= 1
    if start == 0 or len(rows[start - 1].cells) < body.width - 1:
        if start + 1 < len(rows) and _has_numbers_for_names(rows[start], body):
            return Split(start + 1, rows[start])
        return Split(start)
    names = start - 1
    for upper in reversed(range(start - 1)):
        above, row = rows[upper], rows[upper + 1]
        if len(above.cells) < body.width or _has_gap(above, row):
            break
        if _is_under_names(row, above, rows[start], body):
            names = upper
        elif start == upper + 2 and body.is_spoilt_data(row, above):
            start, names = upper + 1, upper
        else:
            break
    return Split(start, rows[names])


def _past_details(rows: list[Row], kinds: list[Kind], start: int, width: int) -> int:
    """Details such as "Year, 2024" look like data, until the real names follow."""
    named = width == 1 or any(len(row.cells) >= width for row in rows[:start])
    for at in range(start + 1, min(start + MOST_DETAILS, len(rows) - 1)):
        if not rows[at - 1].cells or is_number(rows[at - 1].cells[0]):
            break
        is_apart = _has_gap(rows[at - 1], rows[at]) or not named
        if is_apart and kinds[at] is Kind.WORDS and len(rows[at].cells) == width:
            return at + 1
    return start


def _is_incomplete_data(row: Row, kinds: list[Kind], body: Body) -> bool:
    """`kinds` ends with the row's own. A title has no cells where the numbers go."""
    if kinds[-1] is Kind.WORDS or not body.has_only_values(row):
        return kinds[-1] is Kind.DATA and Kind.WORDS in kinds
    is_under_names = row.span >= body.width and Kind.WORDS in kinds
    return len(row.cells) > body.numeric[0] or all(map(is_missing, row.cells)) or is_under_names


def _has_numbers_for_names(row: Row, body: Body) -> bool:
    unnamed = ["", *map(str, range(body.width - 1))]  # as pandas writes an array
    has_words = not body.has_only_values(row)
    return has_words or (body.width > 1 and row.cells == unnamed)


def _is_under_names(row: Row, above: Row, first_data: Row, body: Body) -> bool:
    """Units, in brackets or with nothing under the first name. An index has no name either."""
    if body.is_units(row):
        is_bare = all(bare(cell).isalpha() for cell in row.cells)
        return not (is_bare and " " in above.cell(0))  # under a title, m is a name
    return row.cells[:1] == [""] and all(above.cells) and first_data.cell(0) != "0"


def _among_words(rows: list[Row], body: Body) -> Split:
    """The heading is the rows at the top whose words the columns never have again."""
    if not body.has_symbols:
        at = next((at for at, row in enumerate(rows) if len(row.cells) >= body.width - 1), 0)
        at += _is_title(rows, at, body) and body.width > 1
        return Split(at + 1, rows[at])
    at = 0
    while at + 2 < len(rows) and body.kind(rows[at]) is Kind.WORDS and _is_title(rows, at, body):
        at += 1
    names, kind = rows[at], body.kind(rows[at])
    if kind is Kind.MIXED and names.has_distinct_names:
        doubt = f"Took line {names.number} for column names. If it is data, give --header 0."
        return Split(at + 1, names, doubt=doubt)
    if kind is not Kind.WORDS:
        return Split(at)
    split = Split(at + 1, names)
    while split.start + 1 < len(rows) and body.kind(row := rows[split.start]) is Kind.WORDS:
        if body.is_units(row) and not all(bare(cell).isalpha() for cell in row.cells):
            split = replace(split, start=split.start + 1)
        elif not body.is_too_strange_for_data(row):
            doubt = (
                f"Took line {row.number} for data, though no other row has its words. "
                f"If it names the columns, give --header {row.number}."
            )
            return replace(split, doubt=doubt)
        elif row.has_distinct_names and len(row.cells) >= body.width:
            split = Split(split.start + 1, row, split.names)
        else:
            split = Split(split.start + 1, split.names, row)
    return split


def _is_title(rows: list[Row], at: int, body: Body) -> bool:
    """In a table of words: a row that cannot be the names, or has likelier ones below it."""
    if at + 1 == len(rows):
        return False
    row, following = rows[at], rows[at + 1]
    if len(row.cells) < body.width:
        is_r_header = len(row.cells) == body.width - 1 and following.cell(0) in ("0", "1")
        return len(row.cells) < body.width - 1 or (
            not is_r_header and (body.width == 2 or body.kind(following) is Kind.WORDS)
        )
    if body.kind(following) is not Kind.WORDS or following.cell(0).startswith(("(", "[")):
        return False
    is_above_names = following.has_usual_name and not row.has_usual_name
    return row.reads_as_title or is_above_names or _has_gap(row, following)


def _has_gap(row: Row, following: Row) -> bool:
    return following.number > row.number + 1 + sum(cell.count("\n") for cell in row.cells)


def _aligned(
    names: Row | None, below: list[Row], body: Body, quoted_firsts: bool
) -> tuple[Row | None, list[str]]:
    """Names that are one short lack that of R's row names, or are a title. With any note."""
    width = body.width
    if names is None or len(names.cells) != width - 1:
        return names, []
    if _are_row_names(below, quoted_firsts):
        notes = [] if quoted_firsts else ["Took the first column for row numbers."]
        return replace(names, cells=["", *names.cells]), notes
    if width == 2:
        return None, []
    if width - 1 in body.numeric:
        raise InputError(
            f"Line {names.number} names {width - 1} columns, but the rows have {width} cells. If "
            "commas are both separators and decimal marks, save the file with semicolons. "
            f"If the rows begin with their names, give --header {names.number}."
        )
    return names, []


def _could_be_names(rows: list[Row], body: Body) -> bool:
    """Of the first row of a table with no header: it has words, or only whole numbers."""
    first = rows[0].cells
    odd_zero = first == ["0"] and all("." in "".join(row.cells) for row in rows[1:])
    is_whole = body.width > 1 and not any("." in cell for cell in first)
    return len(body.numeric) < body.width or odd_zero or is_whole


def _commented_names(row: Row, width: int) -> Row | None:
    """As numpy writes a header."""
    first, *rest = row.cells
    names = [first.strip().lstrip("#").strip(), *rest]
    if len(names) == width + 1 and not names[0]:
        del names[0]
    fits = len(names) == width and "`" not in first and (width > 1 or " " not in names[0])
    return replace(row, cells=names) if fits else None


def _are_row_names(rows: list[Row], quoted: bool) -> bool:
    """R leaves them out of the header. They all differ, and are quoted or else count up."""
    firsts = [row.cell(0) for row in rows if row.cells]
    counting = any(firsts == [str(at + first) for at in range(len(firsts))] for first in (0, 1))
    return counting or (quoted and len(set(firsts)) == len(firsts))


def _lines(numbers: list[int]) -> str:
    return f"line {numbers[0]}" if len(numbers) == 1 else f"{len(numbers)} lines"
