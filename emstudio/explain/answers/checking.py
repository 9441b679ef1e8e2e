"""Checking a formula by its values at random points, and saying what is wrong with it.

A slip is named in one of two ways: the values are those of a known wrong answer, or a small repair
makes the reader's own formula right. Either works whatever form the formula has.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from emstudio.errors import InputError
from emstudio.explain.answers.question import Question, Verdict
from emstudio.explain.answers.typesetting import Typesetter
from emstudio.explain.text import numbers
from emstudio.models.calculating import formula_in, sides_of, with_parts
from emstudio.models.formulas import Call, Mistake, Node, Number, Operation, children
from emstudio.models.parameters import Array

RELATIVE, ABSOLUTE = 1e-6, 1e-11
"""Two values are equal if they differ by less than the first share, or than the second number."""
MOST_REPAIRS = 150
NOWHERE = 0, 0
Repair = tuple[Node, str]
"""It is the reader's formula with one change, and what to say if that makes it right."""


def are_equal(found: Array, expected: Array) -> bool:
    with np.errstate(all="ignore"):
        return bool(np.allclose(found, expected, RELATIVE, ABSOLUTE))


def joined(sign: str, *operands: Node) -> Node:
    return Operation((sign,), operands, NOWHERE)


def called(name: str, argument: Node) -> Node:
    return Call(name, (argument,), NOWHERE)


def number(text: str) -> Node:
    return Number(text, NOWHERE)


def terms_of(node: Node) -> list[Node]:
    """Return what a formula adds up, each part with its sign."""
    if not (isinstance(node, Operation) and node.signs[0] in "+-" and node.operands[1:]):
        return [node]
    signed = zip(("+", *node.signs), node.operands, strict=True)
    return [it if sign == "+" else joined("-", it) for sign, it in signed]


def total_of(terms: list[Node]) -> Node:
    return Operation(("+",) * (len(terms) - 1), tuple(terms), NOWHERE) if terms[1:] else terms[0]


def changed_once(node: Node, change: Callable[[Node], Node | None]) -> Iterator[tuple[Node, Node]]:
    """Yield the formula with one place changed, for each place where `change` gives something.

    Beside it is what stood in that place.
    """
    if (own := change(node)) is not None:
        yield own, node
    if isinstance(node, Call | Operation):
        parts = children(node)
        for at, part in enumerate(parts):
            for other, place in changed_once(part, change):
                new = (*parts[:at], other, *parts[at + 1 :])
                if isinstance(node, Call):
                    yield replace(node, arguments=new), place
                else:
                    yield replace(node, operands=new), place


def changed_everywhere(node: Node, change: Callable[[Node], Node | None]) -> Node:
    """Change each place that `change` has something for, but none within those."""
    own = change(node)
    return with_parts(node, lambda it: changed_everywhere(it, change)) if own is None else own


def _with_one_sign_turned(node: Node) -> Iterator[Node]:
    def turned(at: int) -> Callable[[Node], Node | None]:
        def change(part: Node) -> Node | None:
            if not (isinstance(part, Operation) and part.signs[at:] and part.signs[at] in "+-"):
                return None
            other = "+" if part.signs[at] == "-" else "-"
            return replace(part, signs=(*part.signs[:at], other, *part.signs[at + 1 :]))

        return change

    for at in range(len(terms_of(node)) + 2):
        yield from (it for it, _ in changed_once(node, turned(at)))
    first, *others = terms_of(node)
    yield total_of([joined("-", first), *others])


class FormulaQuestion(Question):
    """The answer is any formula that has the `expected` values."""

    expected: Array
    _own_slips: tuple[tuple[Array, str], ...] = ()

    @abstractmethod
    def resolved(self, node: Node) -> Node:
        """Return the tree with its names checked, and spelt in one way."""

    @abstractmethod
    def values(self, node: Node) -> Array:
        """Return its value at each of the points."""

    @abstractmethod
    def typesetter(self, node: Node) -> Typesetter: ...

    def known_slips(self) -> Iterator[tuple[Array, str]]:
        """Yield the values of wrong answers, each with what to say of it."""
        return iter(())

    def repairs(self, node: Node) -> Iterator[Repair]:
        """Yield the repairs that suit this question. They are tried before the general ones."""
        return iter(())

    def learn_slips(self, slips: Mapping[str, str]) -> None:
        self._own_slips = tuple((self.values(self.tree(it)), words) for it, words in slips.items())
        if any(self.matches(values) for values, _ in self._own_slips):
            raise InputError("One of them is a right answer.")

    def matches(self, found: Array) -> bool:
        return are_equal(found, self.expected)

    def accepts(self, node: Node) -> bool:
        return self.matches(self.values(node))

    def tree(self, text: str) -> Node:
        """Read the right side. A left side, and a last "= 0", are passed over."""
        sides = sides_of(text)
        if sides[1:] and text[slice(*sides[-1])].strip() == "0":
            sides.pop()
        return self.resolved(formula_in(text, sides[-1]))

    def in_tex(self, text: str) -> str:
        node = self.tree(text)
        return self.typesetter(node).tex(node, "\n")

    def judge(self, text: str) -> Verdict:
        node = self.tree(text)
        if self.accepts(node):
            return Verdict(True)
        found = self.values(node)
        slips = chain(self._own_slips, self.known_slips())
        known = (words for values, words in slips if are_equal(found, values))
        if words := next(known, None):
            return Verdict(False, words)
        for repairs in (self.repairs(node), self._general_repairs(node)):
            for repaired, words in islice(repairs, MOST_REPAIRS):
                with suppress(Mistake):
                    if self.accepts(repaired):
                        return Verdict(False, words)
        return Verdict(False, self.last_resort(node, found))

    def last_resort(self, node: Node, found: Array) -> str:
        """Say what can be said of an answer whose slip is none that we know."""
        if not np.isfinite(found).all():
            return (
                "At some of the values that were tried it has no finite value. Look for a division "
                "by 0, the logarithm of 0 or less, or a power that is too large."
            )
        with np.errstate(all="ignore"):
            ratio = found[self.expected != 0] / self.expected[self.expected != 0]
        if len(ratio) > 1 and 1e-4 < abs(ratio[0]) < 1e4 and are_equal(ratio, ratio[:1]):
            return f"It is {ratio[0]:.3g} times the answer.".replace("-", numbers.MINUS)
        return "It does not have the right values. Is it typeset as you meant it?"

    def _general_repairs(self, node: Node) -> Iterator[Repair]:
        yield joined("-", node), "The sign of the whole formula is the wrong way round."
        yield joined("/", number("1"), node), "It is upside down."
        for turned in _with_one_sign_turned(node):
            yield turned, "One sign is wrong: a plus for a minus, or a minus for a plus."
        terms, setter = terms_of(node), self.typesetter(node)
        for at, term in enumerate(terms if terms[1:] else ()):
            others = total_of(terms[:at] + terms[at + 1 :])
            yield others, f"The term {setter.inline(term)} does not belong."
        wanted = terms_of(self.tree(self.answer))
        for term in wanted if wanted[1:] else ():
            yield joined("+", node, term), "So far so good, but one term is missing."
        for at, term in enumerate(terms if terms[1:] else ()):
            for right in wanted:
                mended = total_of([*terms[:at], right, *terms[at + 1 :]])
                yield mended, f"All is right but the term {setter.inline(term)}."
