"""The pictures, boards and code in a page's text. They stand on the stage, to be seen large."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from emstudio.errors import InputError, located
from emstudio.explain.teaching.mistakes import about
from emstudio.scenarios.pictures import FOLDER, decoded

MOST_EXHIBITS, MOST_LINES, LONGEST_LINE = 2, 30, 100
_EXHIBIT = re.compile(
    r"^```(?P<language>[^`\n]*)\n(?P<code>.*?)(?P<end>^```[ \t]*$|\Z)"
    r"|(?<!\\)!\[(?P<caption>[^\]\n]*)\]\((?P<name>[^#)\n][^)\n]*)\)",
    re.DOTALL | re.MULTILINE,
)


@dataclass(frozen=True)
class Illustration:
    """A PNG or JPEG file that has been checked, and plain words on what it shows."""

    raw: bytes
    caption: str


@dataclass(frozen=True)
class Code:
    """Plain text to be shown as it is. It is never run."""

    lines: tuple[str, ...]


@dataclass(frozen=True)
class Blackboard:
    """Markdown with formulas, as a lecturer would write it up."""

    markdown: str
    line: str = ""
    """What the reader is typing is written under it."""
    whole_line: str = ""
    """Room is kept for this in that place, so that the type holds its size."""


Exhibit = Illustration | Code | Blackboard


def lifted(text: str, pictures: Mapping[str, bytes]) -> tuple[str, tuple[Exhibit, ...]]:
    """The text without its exhibits, and those."""
    exhibits: list[Exhibit] = []
    for found in _EXHIBIT.finditer(text):
        with about(found[0]):
            if len(exhibits) == MOST_EXHIBITS:
                raise InputError(
                    f"A page has room for {MOST_EXHIBITS} pictures, boards or listings."
                )
            exhibits.append(_illustration(found, pictures) if found["name"] else _block(found))
    return _EXHIBIT.sub("", text), tuple(exhibits)


def has_exhibits(text: str) -> bool:
    return _EXHIBIT.search(text) is not None


def pictures_named_in(text: str) -> set[str]:
    return {found["name"] for found in _EXHIBIT.finditer(text) if found["name"]}


def _illustration(found: re.Match[str], pictures: Mapping[str, bytes]) -> Illustration:
    name = found["name"]
    if name not in pictures:
        raise InputError(
            f"There is no picture {name[:60]!r}. It must be a PNG or JPEG file in the lesson's own "
            f"folder {FOLDER}."
        )
    with located(name):
        decoded(pictures[name])
    return Illustration(pictures[name], found["caption"].strip())


def _block(found: re.Match[str]) -> Code | Blackboard:
    if not found["end"]:
        raise InputError("A line of ``` opens a block of code, but no second one closes it.")
    if found["language"].strip() == "board":
        return Blackboard(found["code"])
    lines = tuple(line.expandtabs(4).rstrip() for line in found["code"].strip("\n").splitlines())
    if not any(lines):
        raise InputError("The block of code is empty.")
    if len(lines) > MOST_LINES or max(map(len, lines)) > LONGEST_LINE:
        raise InputError(f"Code can have {MOST_LINES} lines, of {LONGEST_LINE} characters each.")
    return Code(lines)
