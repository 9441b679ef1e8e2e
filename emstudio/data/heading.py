"""Finding where the table begins among a file's first lines, and which of them has the names."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from emstudio.data.cells import bare, is_missing, is_number, is_value
from emstudio.data.grid import Grid, Line, is_blank, is_comment, trimmed
from emstudio.data.parsing import marked_cells
from emstudio.data.reading import FIRST_LINES, LATE_HEADER, OptionNeeded, Question, Reading
from emstudio.data.rows import Body, Row
from emstudio.errors import InputError

_HAS_NO_LETTER = re.compile(r"\W*\d[\W\d]*")
MOST_DETAILS = 20
"""So many lines such as "Year, 2024" may stand above the names."""
FEWEST_TO_TELL = 8
"""In fewer rows of symbols, a row of rare ones is nothing strange."""


@dataclass(frozen=True)
class Heading:
    """What a file's first lines tell: the columns' names and number, and where the data begins."""

    names: Row | None
    width: int
    first_line: int
    other_names: Row | None = None
    """The other row of a header that has two."""
    notes: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()


@dataclass(frozen=True)
class Split:
    """Where the data begins among the rows, which row has the names, and which might have."""

    start: int
    names: Row | None = None
    other_names: Row | None = None
    in_doubt: Row | None = None
    line_if_data: int = 0
    """The header's line, should the row in doubt be data."""


def find_heading(lines: Sequence[Line], reading: Reading, quoted: Collection[int] = ()) -> Heading:
    """`quoted` has the numbers of the lines on which every cell is marked as text."""
    filled = [_row(line, reading) for line in lines if not is_blank(line[1])]
    filled = [row for row in filled if row.number not in reading.skip]
    rows = [row for row in filled if not is_comment(row.cells)]
    if not rows:
        if len(lines) >= FIRST_LINES:
            raise InputError(f"It begins with nothing but comments or blank lines. {LATE_HEADER}")
        raise InputError("The file is empty." if not filled else "There is nothing but comments.")
    body = Body(rows)
    if reading.header is not None:
        return _as_told(filled, reading.header, body, rows)
    split = _among_numbers(rows, body, quoted) or _among_words(rows, body)
    if split.start == len(rows):
        refusal = "There are column names but no rows."
        if len(rows) == 1 and len(rows[0].cells[0].split()) + body.width > 5:
            advice = "If it is one sequence, give --separator list for words, or letters."
            raise OptionNeeded(f"{refusal} {advice}")
        raise InputError(f"{refusal} {LATE_HEADER}" if len(lines) >= FIRST_LINES else refusal)
    below = rows[split.start :]
    names, notes = _aligned(split.names, below, body, quoted)
    above = [row for row in filled if row.number < below[0].number]
    if split.names is None and above and is_comment(above[-1].cells):
        names = _commented_names(above[-1], body.width)
    questions: tuple[Question, ...] = ()
    if doubted := split.in_doubt:
        answers = {"column names": doubted.number, "data": split.line_if_data}
        question = Question(
            f"Line {doubted.number} has {', '.join(map(bare, doubted.cells))[:60]}. Are those "
            "column names, or data?",
            {words: ("header", line) for words, line in answers.items()},
        )
        questions = (question,)
    elif not names and (body.texts or not any("." in cell for cell in below[0].cells[1:] or ".")):
        notes.append(f"Took line {below[0].number} for data, and not for column names.")
    elif names and not body.numeric and any(map(body.is_all_new, below)):
        notes.append(f"Took line {names.number} for column names, and not for data.")
    width = max(len(row.cells) for row in below)
    if names:  # a sheet pads the header with empty cells, as far as any remark beside the table
        width = max(body.width, len(names.cells), min(names.span, width))
    return Heading(names, width or 1, below[0].number, split.other_names, (*notes,), questions)


def grid_under(heading: Heading, first: Sequence[Line], reading: Reading, width: int = 0) -> Grid:
    """Begin a grid with what stands above the data among the `first` lines."""
    grid, named_on = Grid(width or heading.width, reading), heading.names and heading.names.number
    if named_on in grid.keep:
        raise OptionNeeded(f"Line {named_on} has the column names. If it is data, give --header 0.")
    for number, cells in first:
        if number in grid.keep and number < heading.first_line:
            grid.add_lines([(number, cells)])
        elif number < heading.first_line and number != named_on and trimmed(cells):
            grid.left_out[number] = cells
    return grid


def _row(line: Line, reading: Reading) -> Row:
    number, cells = line[0], list(line[1])
    for at in marked_cells(cells, reading.missing) if reading.missing else ():
        cells[at] = cells[at] if number == reading.header else "NA"
    return Row(number, trimmed(cells), len(cells))


def _as_told(filled: list[Row], header: int, body: Body, rows: list[Row]) -> Heading:
    if header == 0:
        return Heading(None, max(len(row.cells) for row in rows) or 1, 1)
    names = next((row for row in filled if row.number == header), None)
    if names is None:
        raise InputError(f"Line {header} is blank, skipped, or not among the first {FIRST_LINES}.")
    if len(names.cells) == body.width - 1:
        names = replace(names, cells=["", *names.cells])
    # A quoted name may run over several lines.
    first_line = header + 1 + sum(cell.count("\n") for cell in names.cells)
    return Heading(names, max(body.width, len(names.cells)), first_line)


def _among_numbers(rows: list[Row], body: Body, quoted: Collection[int]) -> Split | None:
    """The names are the last row of words above the numbers. None if there are no numbers."""
    whole = (at for at, row in enumerate(rows) if len(row.cells) >= body.width)
    start = next((at for at in whole if body.has_a_number(rows[at])), None)
    if start is None:
        return None
    if under_details := _under_details(rows, start, body):
        return under_details
    while start and _is_incomplete_data(rows[:start], body):
        start -= 1
    if start == 0 or len(rows[start - 1].cells) < body.width - 1:
        return _with_no_words_above(rows, start, body, quoted)
    split = Split(start, rows[start - 1])
    for at in reversed(range(1, start)):
        above, row = rows[at - 1], rows[at]
        if len(above.cells) < body.width or above.is_apart_from(row):
            break
        if _is_under_names(row, above, rows[start]):
            split = replace(split, names=above)
        elif at + 1 == split.start and _is_spoilt_data(row, above, body):
            split = Split(at, above)
        else:
            return replace(split, other_names=above)
    if split.start == 1 and re.search(r"^\W*\d+[.,]\d", rows[0].cell(body.numeric[0])):
        return replace(split, in_doubt=rows[0])  # such as 4.2*
    is_lone_value = (
        split.start == 1 and body.width == 1 and _HAS_NO_LETTER.fullmatch(rows[0].cell(0))
    )
    return replace(split, in_doubt=rows[0]) if is_lone_value else split


def _under_details(rows: list[Row], start: int, body: Body) -> Split | None:
    """Details such as "Year, 2024" look like data, until the real names follow."""
    upper = [row for row in rows[:start] if len(row.cells) >= body.width]
    for at in range(start + 1, min(start + MOST_DETAILS, len(rows) - 1)):
        above, row = rows[at - 1], rows[at]
        if 0 in body.numeric and (is_value(above.cell(0)) or body.width == 1):
            break
        if len(row.cells) != body.width or not body.has_only_words(row):
            continue
        is_apart = above.is_apart_from(row) and not row.is_apart_from(rows[at + 1])
        if body.has_failed_numbers(row) or (upper and not is_apart):
            continue
        is_second_table = at - start > 3 or any(own.cell(0) == row.cell(0) for own in upper)
        if (is_apart and not (upper and is_second_table)) or (row.has_usual_name and not upper):
            return Split(at + 1, row)
        return Split(at + 1, row, in_doubt=row, line_if_data=upper[-1].number if upper else 0)
    return None


def _is_incomplete_data(rows: list[Row], body: Body) -> bool:
    """Judge the last of these rows. A title has no cells where the numbers go."""
    row, is_under_words = rows[-1], any(map(body.has_only_words, rows[:-1]))
    if body.has_only_words(row):
        return not is_under_words and body.has_failed_numbers(row, that_recur=True)
    if not body.has_only_values(row):
        return is_under_words
    is_under_names = row.span >= body.width and is_under_words
    return len(row.cells) > body.numeric[0] or all(map(is_missing, row.cells)) or is_under_names


def _with_no_words_above(rows: list[Row], at: int, body: Body, quoted: Collection[int]) -> Split:
    """The first row has numbers, and may be the names all the same."""
    row, below = rows[at], rows[at + 1 :]
    is_quoted_alone = [own.number for own in rows[at:] if own.number in quoted] == [row.number]
    unnamed = ["", *map(str, range(body.width - 1))]  # as pandas writes an array
    if below and (is_quoted_alone or (body.width > 1 and row.cells == unnamed)):
        return Split(at + 1, row)
    if below and not body.has_only_values(row):
        return Split(at + 1, row, in_doubt=row if is_number(row.cell(0)) else None)
    return Split(at, in_doubt=row if body.may_be_named_by_numbers(row, below) else None)


def _is_under_names(row: Row, above: Row, first_data: Row) -> bool:
    """Tell whether it has units, in brackets or with nothing under the first name."""
    if row.is_units:
        is_bare = all(bare(cell).isalpha() for cell in row.cells)
        return not (is_bare and " " in above.cell(0))  # under a title, m is a name
    return row.cells[:1] == [""] and all(above.cells) and first_data.cell(0) != "0"


def _is_spoilt_data(row: Row, above: Row, body: Body) -> bool:
    """Such a row is reported as a mistake, with the advice that it could be the names."""
    if body.has_failed_numbers(row) or any(body.recurring(row)):
        return True
    return not (row.has_usual_name or above.may_be_a_title or (body.width > 1 and not body.texts))


def _among_words(rows: list[Row], body: Body) -> Split:
    """The names are the first row, if the table never has its words again."""
    at = 0
    while at + 1 < len(rows) and _is_title(rows[at:], body):
        at += 1
    names, recurring = rows[at], body.recurring(rows[at])
    is_distinct = len(set(names.cells)) == len(names.cells) and not any(
        map(is_missing, names.cells[1:])
    )
    if all(map(is_value, names.cells)) or (any(recurring) and (all(recurring) or not is_distinct)):
        return Split(at)
    letters = "".join(row.cell(0) for row in rows[at:])
    is_a_letter = body.width == 1 and len(letters) == len(rows) - at and letters[0] not in "xyXY"
    if any(recurring) or (is_a_letter and (letters.islower() or letters.isupper())):
        return Split(at + 1, names, in_doubt=names)
    second, below = rows[min(at + 1, len(rows) - 1)], rows[at + 2 :]
    if not (below and body.is_all_new(second)):
        return Split(at + 1, names)
    if all(bare(cell).endswith(("?", ")", "]")) for cell in second.cells):  # questions, or units
        return Split(at + 2, names, second)
    is_strange = len(below) >= FEWEST_TO_TELL and not any(map(body.is_all_new, below))
    is_under_a_phrase = len(names.cell(0).split()) > 2 and not names.cell(0).endswith("?")
    is_doubtful = is_under_a_phrase if body.width == 1 else is_strange
    return Split(at + 1, names, in_doubt=second if is_doubtful else None, line_if_data=names.number)


def _is_title(rows: list[Row], body: Body) -> bool:
    """Judge the first of these rows of words."""
    row, following = rows[:2]
    if any(body.recurring(row)):
        return False
    if len(row.cells) < body.width:
        is_r_header = len(row.cells) == body.width - 1 and following.cell(0) in ("0", "1")
        return len(row.cells) < body.width - 1 or (
            not is_r_header and (body.width == 2 or body.is_all_new(following))
        )
    is_apart = row.is_apart_from(following) and not following.is_apart_from(rows[:3][-1])
    return body.is_all_new(following) and (row.is_surely_a_title or is_apart)


def _aligned(
    names: Row | None, below: list[Row], body: Body, quoted: Collection[int]
) -> tuple[Row | None, list[str]]:
    """Names that are one short lack that of R's row names, or are a title. A note may say so."""
    width = body.width
    if names is None or len(names.cells) != width - 1:
        return names, []
    firsts = [row.cell(0) for row in below if row.cells]
    counts_up = any(firsts == [str(at + first) for at in range(len(firsts))] for first in (0, 1))
    is_of_r = names.number in quoted and len(set(firsts)) == len(firsts) and 0 in body.texts
    if counts_up or is_of_r:
        notes = [] if names.number in quoted else ["Took the first column for row numbers."]
        return replace(names, cells=["", *names.cells]), notes
    if width == 2:
        return None, []
    if width - 1 in body.numeric:
        raise Question(
            f"Line {names.number} names {width - 1} columns, but the rows have {width} cells. If "
            "commas are both separators and decimal marks, save the file with semicolons.",
            {"rows that begin with their names": ("header", names.number)},
        )
    return names, []


def _commented_names(row: Row, width: int) -> Row | None:
    """Read a header as numpy writes it."""
    first, *rest = row.cells
    names = [first.strip().lstrip("#").strip(), *rest]
    if len(names) == width + 1 and not names[0]:
        del names[0]
    fits = len(names) == width and "`" not in first and (width > 1 or " " not in names[0])
    return replace(row, cells=names) if fits else None
