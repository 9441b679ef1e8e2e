"""Splitting lines into cells, and working out what parts them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from emstudio.data.cells import is_missing, is_number, is_value
from emstudio.data.grid import Line, is_comment, trimmed
from emstudio.data.reading import Question
from emstudio.errors import InputError

_WORD = re.compile(r'"((?:[^"]|"")*)"|([^ \t]+)')
_BETWEEN_ITEMS = re.compile(r"[;\s]+|,\s+|,$")


def split_lines(lines: Iterable[str], separator: str, first_number: int = 1) -> Iterator[Line]:
    """A quoted cell may run over several lines."""
    if separator == " ":
        for number, line in enumerate(lines, first_number):
            yield number, [bare or quoted for quoted, bare in _WORD.findall(line.strip())]
        return
    reader = csv.reader(lines, delimiter=separator or "\0", skipinitialspace=True)
    number = first_number
    try:
        for row in reader:
            if reader.line_num + first_number - number > 20:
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


def guess_separator(lines: Sequence[str], decimal: str | None) -> str | None:
    """One of the values of `SEPARATORS`."""
    lines = [
        line
        for line in lines
        if line.strip(" \t\n,;") and not is_comment(re.split("[,;\t ]", line.strip(), maxsplit=20))
    ]
    if not lines:
        return ""
    tail = lines[len(lines) // 2 :]
    if _is_wrapped_list(lines[1:] if has_list_name(lines) else lines):
        return None
    for separator in "\t;|":
        if _usual(_widths(tail, separator, trim=False)) > 1:
            return separator
    data = [line for line in lines if is_value(line)]
    if 2 * sum(map(is_value, tail)) > len(tail):
        return _one_column_or_several(lines, data, decimal)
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
    return " " if by_space > 1 and any(map(is_number, words[-1])) else ""


def _one_column_or_several(lines: Sequence[str], data: list[str], decimal: str | None) -> str:
    """Each line could be one number, such as 1,5 or 1 500, or else several."""
    above = lines[: lines.index(data[0])]
    for separator in ", ":
        widths = set(_widths([line for line in data if is_number(line)], separator))
        if widths - {1} == set():
            continue
        named = _widths(above[-1:], separator)
        if named == [max(widths)] and (
            len(widths) == 1 or (separator == "," and ", " not in above[-1])
        ):
            return separator
        if above or len(widths) > 1:
            return ""
        if separator == " " or not all(map(is_value, lines)):
            return separator
        if decimal is None:
            first = data[0].strip()
            one = "comma" if re.search(r",\d*$", first) else "point"
            raise Question(
                f"There are no column names, and the first line is {first}. Is that one "
                "number or several?",
                {"one number": ("decimal", one), "several columns": ("separator", "comma")},
            )
    return ""


def has_list_name(lines: Sequence[str]) -> bool:
    return (
        len(lines) > 1
        and bool(re.fullmatch(r"[^\W\d]\w*", lines[0].strip()))
        and not is_missing(lines[0])
    )


def _is_wrapped_list(lines: Sequence[str]) -> bool:
    """Nothing but numbers, and not in the shape of a table."""
    items = [
        listed_items(line[:2000].rpartition(" ")[0] if len(line) > 2000 else line) for line in lines
    ]
    if all(map(is_value, lines)) or not all(
        is_value(item) for row in items for item in row[:-1] or row
    ):
        return False
    counts = [len(row) for row in items]
    if len(counts) == 1:
        return True
    has_gaps = any(
        "\t" in line or '"' in line or re.search("[,;] *[,;]|^[,;]", line) for line in lines
    )
    return (
        not has_gaps and max(counts) > 2 and len(set(counts)) > 1 and all(map(is_value, items[0]))
    )


def _widths(lines: Sequence[str], separator: str, trim: bool = True) -> list[int]:
    rows = (row for line in lines for _, row in split_lines([line], separator))
    return [len(trimmed(row) if trim else row) for row in rows]


def _usual(widths: Iterable[int]) -> int:
    return Counter(widths).most_common(1)[0][0]
