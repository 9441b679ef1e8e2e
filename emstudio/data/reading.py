"""How a file is to be read, the limits on it, and what is asked when that is unclear."""

import codecs
import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from emstudio.errors import InputError, require_choice, require_whole

MOST_ROWS = 10_000_000
MOST_COLUMNS = 10_000
MOST_BYTES = 10**9
FIRST_LINES = 300
LATE_HEADER = (
    f"The table must begin within the first {FIRST_LINES} lines: if it begins later, delete the "
    "lines above it."
)

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "none": ""}
LIST, LETTERS = "list", "letters"
"""These stand in for a separator: numbers in any arrangement, and a sequence on each line."""
DECIMALS = ("point", "comma")


@dataclass(frozen=True)
class Reading:
    """What the user has said about a file. Whatever is None is worked out."""

    separator: str | None = None
    decimal: str | None = None
    header: int | None = None
    """The line with the column names, or 0 if there is none."""
    sheet: str | None = None
    encoding: str | None = None
    transpose: bool = False
    missing: tuple[str, ...] = ()
    """Further marks of a missing value."""
    keep: tuple[int, ...] = ()
    skip: tuple[int, ...] = ()
    """These two list the lines that are data, and that are not, whatever they look like."""

    def __post_init__(self) -> None:
        if self.separator is not None:
            require_choice("separator", self.separator, [*SEPARATORS, LIST, LETTERS])
        if self.decimal is not None:
            require_choice("decimal mark", self.decimal, DECIMALS)
        if self.header is not None:
            require_whole("The header's line", self.header, 0)
        if both := set(self.keep) & set(self.skip):
            raise InputError(f"Line {min(both)} cannot be both kept and skipped.")
        try:
            "".encode(codecs.lookup(self.encoding or "utf-8").name)
        except (LookupError, TypeError, ValueError):
            raise InputError(f"Unknown encoding {self.encoding!r}. Try cp1252 or utf-8.") from None


class OptionNeeded(InputError):
    """The data may be readable with an option of `Reading`, which the message names."""


class Question(OptionNeeded):
    """The data can be read in more than one way, and only its owner knows which."""

    def __init__(self, question: str, answers: Mapping[str, tuple[str, Any]]) -> None:
        """Each answer, in words, comes with the key of the option to set and its value."""
        ways = (f"{_as_flag(*answer)} for {words}" for words, answer in answers.items())
        super().__init__(f"{question} Give {', or '.join(ways)}.")
        self.question, self.answers = question, answers


def require_size(rows: int = 0, columns: int = 0, size: int = 0) -> None:
    for count, most, words in (
        (rows, MOST_ROWS, "10 million rows"),
        (columns, MOST_COLUMNS, "10,000 columns"),
        (size, MOST_BYTES, "1 GB of data"),
    ):
        if count > most:
            raise InputError(f"There is more than the limit of {words}.")


def read_lines(given: Iterable[object]) -> tuple[int, ...]:
    """Return the line numbers that are given as whole numbers, or as texts such as 3,7-9."""
    lines: set[int] = set()
    for part in (part for item in given for part in str(item).split(",")):
        found = re.fullmatch(r" *([1-9]\d{0,6}|1\d{7})(?:-([1-9]\d{0,6}|1\d{7}))? *", part)
        if not found or int(found[2] or found[1]) < int(found[1]):
            raise InputError(f"Give lines by their numbers, such as 3 or 7-9, not {part!r}.")
        lines.update(range(int(found[1]), int(found[2] or found[1]) + 1))
    return tuple(sorted(lines))


def named_lines(lines: Iterable[int]) -> str:
    """Return words such as "line 3" or "lines 3, 7-9"."""
    runs = _runs(lines)
    if len(runs) == 1 and runs[0].isdecimal():
        return f"line {runs[0]}"
    return f"lines {', '.join(runs[:10])}{' and more' if runs[10:] else ''}"


def _runs(lines: Iterable[int]) -> list[str]:
    groups = groupby(enumerate(sorted(lines)), lambda pair: pair[1] - pair[0])
    runs = ([line for _, line in group] for _, group in groups)
    return [f"{run[0]}-{run[-1]}" if run[1:] else f"{run[0]}" for run in runs]


def _as_flag(key: str, value: Any) -> str:
    flag = "-k" if key == "k" else f"--{key}"
    if isinstance(value, tuple):
        runs = _runs(value)
        return f"{flag} {','.join(runs[:30])}{',…' if runs[30:] else ''}"
    # After a space, a value such as -a would be taken for another flag.
    return f"{flag}{'=' if str(value).startswith('-') else ' '}{shlex.quote(str(value))}"
