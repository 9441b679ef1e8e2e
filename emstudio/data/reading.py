"""How a file is to be read, the limits on it, and what is asked when that is unclear."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass

from emstudio.errors import InputError, require_choice, require_whole

MOST_ROWS = 10_000_000
MOST_COLUMNS = 10_000
MOST_BYTES = 10**9
FIRST_LINES = 300
LATE_HEADER = (
    f"The table must begin within the first {FIRST_LINES} lines: if it begins later, delete the "
    "lines above it."
)

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "none": "", "list": None}
"""`none` is one column, and `list` is numbers in any arrangement."""
DECIMALS = ("point", "comma")


@dataclass(frozen=True)
class Reading:
    """None means: work it out."""

    separator: str | None = None
    decimal: str | None = None
    header: int | None = None
    """The line with the column names, or 0 if there is none."""
    sheet: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.separator is not None:
            require_choice("separator", self.separator, SEPARATORS)
        if self.decimal is not None:
            require_choice("decimal mark", self.decimal, DECIMALS)
        if self.header is not None:
            require_whole("The header's line", self.header, 0)
        try:
            "".encode(codecs.lookup(self.encoding or "utf-8").name)
        except (LookupError, TypeError, ValueError):
            raise InputError(f"Unknown encoding {self.encoding!r}. Try cp1252 or utf-8.") from None


class Question(InputError):
    """The file can be read in more than one way, and only its owner knows which."""

    def __init__(self, question: str, answers: Mapping[str, tuple[str, str]]) -> None:
        """Each answer, in words, comes with the field of `Reading` to set and its value."""
        ways = (
            f"--{field} {_quoted(value)} for {words}" for words, (field, value) in answers.items()
        )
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


def _quoted(value: str) -> str:
    return value if value.isalnum() else repr(value)
