"""The one parser of the formulas that users write. It makes a tree, and runs nothing."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from emstudio.errors import InputError

Span = tuple[int, int]
DEEPEST = 25
"""Brackets, signs and powers can be nested this far."""
NAME = r"[^\W\d²³][^\W²³]*"
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_TOKEN = re.compile(
    rf"(?P<number>(?:{_DIGITS}\.?(?:{_DIGITS})?|\.{_DIGITS})(?:[eE][-+]?{_DIGITS})?)"
    rf"|(?P<name>{NAME}|`[^`]+`|[∞∑])|\*\*|[<>=]=|[^\s\u200b\ufeff]"
)
_SAME = {
    "**": "^",
    "−": "-",
    "–": "-",
    "—": "-",
    "‐": "-",
    "×": "*",
    "⋅": "*",
    "∗": "*",
    "·": "*",
    "÷": "/",
    "∼": "~",
    "～": "~",
    "˜": "~",
    "∣": "|",
    "（": "(",
    "）": ")",
    "，": ",",
    "≤": "<=",
    "≥": ">=",
}
_INFINITY = "∞", "Inf", "infinity", "Infinity"
COMPARISONS = ("<", "<=", ">", ">=", "==")
_LEVELS = (("or",), ("and",), COMPARISONS, ("+", "-"), ("*", "/"))
"""These join operands, from the loosest to the tightest."""
_JOINING = {sign for level in _LEVELS for sign in level}


class Mistake(InputError):
    """A refusal that knows which characters of a text it is about."""

    def __init__(self, reason: str, span: Span) -> None:
        super().__init__(reason)
        self.span = span


@dataclass(frozen=True)
class Number:
    """A number as it was written, with no sign."""

    text: str
    span: Span = field(compare=False)


@dataclass(frozen=True)
class Name:
    """A name, with whatever stands in square brackets after it."""

    name: str
    indices: tuple["Node", ...]
    span: Span = field(compare=False)


@dataclass(frozen=True)
class Call:
    """A name with round brackets after it."""

    name: str
    arguments: tuple["Node", ...]
    span: Span = field(compare=False)


@dataclass(frozen=True)
class Operation:
    """Operands with a sign between each two, to be taken from the left, or one after its sign."""

    signs: tuple[str, ...]
    operands: tuple["Node", ...]
    span: Span = field(compare=False)


Node = Number | Name | Call | Operation


def parse(text: str, deepest: int = DEEPEST) -> Node:
    """Read a text that is one formula."""
    parser = Parser(text, deepest=deepest)
    node = parser.formula()
    parser.finish()
    return node


def signs_in(text: str) -> Iterator[tuple[str, Span]]:
    """Yield all that is neither a number nor a name, as it was written and with its place."""
    return ((token[0], token.span()) for token in _TOKEN.finditer(text) if not token.lastgroup)


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Name(_, inner) | Call(_, inner) | Operation(_, inner):
            return inner
    return ()


def walk(node: Node) -> Iterator[Node]:
    """Yield the node and then all that is within it, from the left."""
    yield node
    for child in children(node):
        yield from walk(child)


class _Operand(NamedTuple):
    """An operand with the sign before it. Its span takes in any brackets."""

    sign: str
    node: Node
    span: Span


def _grouped(operands: list[_Operand], level: int = 0) -> Node:
    if len(operands) == 1:
        return operands[0].node
    cuts = [at for at, it in enumerate(operands) if at and it.sign in _LEVELS[level]]
    parts = [_grouped(operands[a:b], level + 1) for a, b in pairwise([0, *cuts, len(operands)])]
    signs, span = [operands[at].sign for at in cuts], (operands[0].span[0], operands[-1].span[1])
    return Operation(tuple(signs), tuple(parts), span) if cuts else parts[0]


class Parser:
    """Reads formulas, and the signs between them, from a stretch of a text."""

    def __init__(
        self, text: str, start: int = 0, end: int | None = None, deepest: int = DEEPEST
    ) -> None:
        self._end = len(text) if end is None else end
        self._tokens = [*_TOKEN.finditer(text, start, self._end)][::-1]
        self._last: Span = start, start
        self._depth, self._deepest = 0, deepest

    @property
    def next_sign(self) -> str:
        """The next token, or nothing at the end."""
        token = self._tokens[-1][0] if self._tokens else ""
        return _SAME.get(token, token)

    @property
    def next_span(self) -> Span:
        return self._tokens[-1].span() if self._tokens else self._last

    def takes(self, *signs: str) -> bool:
        """Move past the next token if it is one of these, and return whether it was."""
        if is_there := self.next_sign in signs:
            self._last = self._tokens.pop().span()
        return is_there

    def finish(self) -> None:
        if self._tokens:
            raise self._unexpected()

    def formula(self) -> Node:
        """Operands are read in a row and grouped afterwards, so that a bracket costs few calls."""
        operands, sign = list[_Operand](), ""
        while not operands or ((sign := self.next_sign) in _JOINING and self.takes(sign)):
            start, node = self.next_span[0], self._signed()
            operands.append(_Operand(sign, node, (start, self._last[1])))
        return _grouped(operands)

    def atom(self) -> Node:
        """Read a number, a name with its brackets, or a formula in brackets."""
        if self.takes("("):
            node = self.formula()
            self._close(")")
            return node
        if not (self._tokens and self._tokens[-1].lastgroup):
            what = f"{self.next_sign} stands where" if self._tokens else "It ends where"
            raise Mistake(f"{what} a number or a name should be.", self.next_span)
        token = self._tokens.pop()
        self._last, name = token.span(), "inf" if token[0] in _INFINITY else token[0].strip("`")
        if token.lastgroup == "number":
            return Number(token[0], token.span())
        if self.takes("("):
            return Call(name, self._listed(")"), (token.start(), self._last[1]))
        indices = self._listed("]") if self.takes("[") else ()
        return Name(name, indices, (token.start(), self._last[1]))

    def _signed(self) -> Node:
        """A power binds more tightly than a sign before it, and is taken from the right."""
        self._depth, start, sign = self._depth + 1, self.next_span[0], self.next_sign
        if self._depth > self._deepest:
            raise Mistake(f"It is nested more than {self._deepest} deep.", self.next_span)
        if self.takes("-", "+"):
            node: Node = Operation((sign,), (self._signed(),), (start, self._last[1]))
        else:
            node = self.atom()
            if self.takes("!"):
                node = Call("factorial", (node,), (start, self._last[1]))
            if self.takes("^"):
                node = Operation(("^",), (node, self._signed()), (start, self._last[1]))
            elif power := {"²": "2", "³": "3"}.get(self.next_sign):
                self.takes(self.next_sign)
                node = Operation(("^",), (node, Number(power, self._last)), (start, self._last[1]))
        self._depth -= 1
        return node

    def _listed(self, closing: str) -> tuple[Node, ...]:
        nodes = [self.formula()]
        while self.takes(",") and self.next_sign != closing:
            nodes.append(self.formula())
        self._close(closing)
        return tuple(nodes)

    def _close(self, bracket: str) -> None:
        if not self.takes(bracket):
            if self._tokens and self.next_sign not in ")]":
                raise self._unexpected()
            raise Mistake(f"A closing {bracket} is missing.", self.next_span)

    def _unexpected(self) -> Mistake:
        token = self._tokens[-1]
        if token.lastgroup or token[0] == "(":
            return Mistake(f"Put * or another sign before {token[0]}.", token.span())
        return Mistake(f"{token[0]} cannot stand here.", token.span())
