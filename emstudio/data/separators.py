"""Splitting lines into cells, and working out what parts them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from emstudio.data.cells import is_missing, is_number, is_value, read_number, without_signs
from emstudio.data.grid import Line, is_comment, trimmed
from emstudio.data.reading import LIST, Question, Reading
from emstudio.errors import InputError

_WORD = re.compile(r'"((?:[^"]|"")*)"|([^ \t]+)')
END = "\uffff"
"""Put this line after a text's last: a cell takes it in if its quotation mark is still open."""
_BETWEEN_ITEMS = re.compile(r"[;\s]+|,\s+|,$")


def split_lines(lines: Iterable[str], separator: str, first_number: int = 1) -> Iterator[Line]:
    """A quoted cell may run over several lines."""
    if separator == " ":
        for number, line in enumerate(lines, first_number):
            if line != END:
                yield number, [bare or quoted for quoted, bare in _WORD.findall(line.strip())]
        return
    reader = csv.reader(lines, delimiter=separator or "\0", skipinitialspace=True)
    number = first_number
    try:
        for row in reader:
            if row == [END]:
                return
            if reader.line_num + first_number - number > 20 or (row and row[-1].endswith(END)):
                raise InputError(f"Line {number} opens a quotation mark that is not closed.")
            yield number, row
            number = reader.line_num + first_number
    except csv.Error:
        raise InputError(
            f"Line {number} has a cell that never ends. Is a quotation mark open?"
        ) from None


def listed_items(line: str) -> list[str]:
    """The numbers on one line of a bare list."""
    items = [item for item in _BETWEEN_ITEMS.split(line.strip(" \t\n[]()")) if item]
    if len(items) == 1 or not all(map(is_value, items[:50])):
        return [part for item in items for part in item.split(",") if part]
    return items


def guess_separator(lines: Sequence[str], reading: Reading) -> str:
    """Return one of the values of `SEPARATORS`, a bar, or `LIST`."""
    lines = [
        line
        for line in lines
        if line.strip(" \t\n,;") and not is_comment(re.split("[,;\t ]", line.strip(), maxsplit=20))
    ]
    if not lines:
        return ""
    tail = lines[len(lines) // 2 :]
    if not reading.transpose and _is_wrapped_list(lines[1:] if has_list_name(lines) else lines):
        return LIST
    for separator in "\t;|":
        if _usual(_widths(tail, separator, trim=False)) > 1:
            return separator
    data = [line for line in lines if is_value(line)]
    # Beside "25 f", the line "23 m" has two cells and no unit.
    has_labels = not all(is_value(line) for line in tail if re.match(r"\S*\d [^\W\d]", line))
    if 2 * sum(map(is_value, tail)) > len(tail) and not (reading.transpose or has_labels):
        return _one_column_or_several(lines, data, reading.decimal)
    words = [row for _, row in split_lines(tail, " ")]
    by_comma, by_space = _usual(_widths(tail, ",", trim=False)), _usual(map(len, words))
    # In "1,5 Ann" the comma is a decimal mark, unless a header says that it is "Group 1,5".
    in_numbers = all(
        is_value(word) and word == word.strip(",") for row in words for word in row if "," in word
    )
    named = any(
        len(names) == by_comma and not any(char.isdigit() for char in line)
        for line in lines[:20]
        for names in [line.split(",")]
    )
    if by_comma > 1 and (named or not in_numbers or by_space == 1):
        return ","
    if not (by_space > 1 and any(map(is_number, words[-1]))):
        return ""
    if (
        by_space == 2
        and '"' not in lines[-1]
        and has_list_name(lines)
        and not all(map(is_number, words[-1]))
    ):
        raise Question(
            f"There is one name, above lines like {lines[-1].strip()[:40]}. How many columns?",
            {"one column": ("separator", "none"), "two columns": ("separator", "space")},
        )
    return " "


def _one_column_or_several(lines: Sequence[str], data: list[str], decimal: str | None) -> str:
    """Each line could be one number, such as 1,5 or 1 500, or else several."""
    above = lines[: lines.index(data[0])]
    for separator, word in ((",", "comma"), (" ", "space")):
        numbers = (without_signs(line).strip() for line in data if '"' not in line)
        rows = [number.split(separator) for number in numbers if is_number(number)]
        widths, parted = {len(row) for row in rows}, [row for row in rows if len(row) > 1]
        if not parted:
            continue
        is_even = len(widths) == 1 and len(rows) > 1
        if _widths(above[-1:], separator) == [max(widths)] and (
            is_even or (separator == "," and ", " not in above[-1])
        ):
            return separator
        if not above and is_even and (separator == " " or not all(map(is_value, lines))):
            return separator
        if decimal or ((above or len(widths) > 1) and _are_grouped(parted, separator)):
            return ""
        if max(widths) > 2 and not any(len(row[0]) < 3 or row[-1][0] == "0" for row in parted):
            return separator if is_even else LIST
        first = separator.join(parted[0])
        is_decimal = separator == "," and max(widths) == 2
        several = {"several columns": word} if is_even else {}
        raise Question(
            f"The lines are like {first}. Is that one number or several?",
            {
                "one number": ("decimal", "comma") if is_decimal else ("separator", "none"),
                **{key: ("separator", own) for key, own in (several | {"one list": LIST}).items()},
            },
        )
    return ""


def _are_grouped(rows: Sequence[Sequence[str]], separator: str) -> bool:
    """Tell whether the parts of these numbers could hardly be numbers of their own."""
    if separator == "," and max(map(len, rows)) == 2:  # the column will ask what 1,500 is
        return True
    return any(
        len(first.lstrip("+-−")) == 1 or not rest[-1].isdecimal() or rest[0][:1] == "0"
        for first, *rest in rows
    )


def has_list_name(lines: Sequence[str]) -> bool:
    return (
        len(lines) > 1
        and bool(re.fullmatch(r"[^\W\d]\w*", lines[0].strip()))
        and not is_missing(lines[0])
    )


def _is_wrapped_list(lines: Sequence[str]) -> bool:
    """Tell whether they have nothing but numbers, and not in the shape of a table."""
    items = [listed_items(line) for line in lines]
    if all(map(is_value, lines)) or not all(
        is_value(item) for row in items for item in row[:-1][:200] or row
    ):
        return False
    counts = [len(row) for row in items]
    if len(counts) == 1:
        return True
    has_gaps = any(
        "\t" in line or '"' in line or re.search("[,;] *[,;]|^[,;]", line) for line in lines
    )
    if has_gaps or max(counts) < 3 or len(set(counts)) == 1 or not all(map(is_value, items[0])):
        return False
    full = [row for row in items if len(row) == _usual(counts)]
    has_a_hole = len(set(counts[:-1])) > 1 and len(full) >= max(0.8 * len(items), 4)
    if has_a_hole or (len(full) > 5 and _has_columns_apart(full)):
        between = "semicolon" if ";" in lines[0] else "comma" if "," in lines[0] else "space"
        raise Question(
            f"Most lines have {len(full[0])} numbers, but not all. Is this a list, or a table?",
            {"one list": ("separator", LIST), "a table": ("separator", between)},
        )
    return True


def _has_columns_apart(rows: Sequence[Sequence[str]]) -> bool:
    """Tell whether all of one column lies below all of another, as it would not in a list."""
    cells = list(zip(*rows, strict=True))[:50]
    columns = [[read_number(without_signs(cell), "point") or 0 for cell in own] for own in cells]
    return min(map(max, columns)) < max(map(min, columns))


def _widths(lines: Sequence[str], separator: str, trim: bool = True) -> list[int]:
    rows = (row for line in lines for _, row in split_lines([line], separator))
    return [len(trimmed(row) if trim else row) for row in rows]


def _usual(widths: Iterable[int]) -> int:
    return Counter(widths).most_common(1)[0][0]
