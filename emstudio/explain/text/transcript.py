"""What the window shows, as plain text for a screen reader, with the mathematics in words."""

import re
from collections.abc import Callable
from functools import lru_cache

from markdown_it.token import Token

from emstudio.explain.text import symbol_names
from emstudio.explain.text.markup import display_lines, parsed
from emstudio.explain.text.speech import spoken
from emstudio.explain.text.tex import LONGEST

_SIGNS = {
    **dict.fromkeys("·×", "times"),
    "−": "minus",
    "²": "squared",
    "|": "given",
    "ŷ": "y hat",
    **{letter: symbol_names.name_of(letter).removeprefix("capital ") for letter in "ℓΔω"},
}
_SIGN = re.compile(rf"[{re.escape(''.join(_SIGNS))}]|\bln\b|(?<!\w)[fP]\(|\([^()]*[-+−][^()]*\)")


@lru_cache(maxsize=32)
def transcript(markdown: str) -> str:
    """Give a line for each paragraph, displayed formula, item of a list and row of a table."""
    lines: list[str] = []
    headings: list[str] = []
    cells: list[str] | None = None
    number = ""
    for token in parsed(markdown):
        if token.type == "tr_open":
            cells = []
        elif token.type == "tr_close" and cells is not None:
            lines += [_row(headings, cells)] if headings else []
            headings, cells = headings or cells, None
        elif token.type == "table_close":
            headings = []
        elif token.type == "list_item_open":
            number = token.info and f"{token.info}. "
        elif token.type == "inline" and cells is not None:
            cells.append(_words(token))
        elif token.type == "inline":
            lines.append(number + _words(token))
            number = ""
        elif token.type.startswith("math"):
            lines.append(_display(token.content))
        elif token.type in ("fence", "code_block"):
            lines += token.content.splitlines()
    return "\n".join(filter(None, lines))


def spoken_heading(heading: str) -> str:
    """Put a column's heading into words. It is plain text, such as r · (x − mean)²."""

    def in_words(found: re.Match[str]) -> str:
        sign = found[0]
        if sign.startswith("("):
            return f" open paren {spoken_heading(sign[1:-1])} close paren "
        if sign.endswith("("):
            return f"{sign[0]} of ("
        return f" {'natural log of' if sign == 'ln' else _SIGNS[sign]} "

    return " ".join(_SIGN.sub(in_words, heading).split()).replace("( ", "(").replace(" )", ")")


def _words(inline: Token) -> str:
    said: dict[str, Callable[[str], str]] = {"math_inline": spoken, "math_inline_double": _display}
    pieces = (
        " " if it.type.endswith("break") else said.get(it.type, str)(it.content)
        for it in inline.children or ()
    )
    return " ".join("".join(pieces).split())


def _display(tex: str) -> str:
    """Read its lines as one formula, since a bracket or a sum may span several."""
    lines = display_lines(tex)
    whole = " ".join(lines)
    return spoken(whole) if len(whole) <= LONGEST else ", ".join(map(spoken, lines))


def _row(headings: list[str], cells: list[str]) -> str:
    """Name each cell by its column, since a listener cannot glance up."""
    named = (
        f"{heading}: {cell}" if heading else cell
        for heading, cell in zip(headings, cells, strict=False)
        if cell
    )
    return "; ".join(named)
