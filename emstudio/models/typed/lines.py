"""Reading a model's text into lines, such as `x | z = 2 ~ Poisson(rate)`."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache

from emstudio.models.formulas import (
    Call,
    Mistake,
    Name,
    Node,
    Number,
    Operation,
    Parser,
    Span,
    children,
    walk,
)
from emstudio.models.typed.advice import advice_on, nearest
from emstudio.models.typed.distributions import (
    CATEGORICAL,
    DENSITY,
    DISTRIBUTIONS,
    MASS,
    Distribution,
)

LONGEST_TEXT, LONGEST_LINE, MOST_LINES, MOST_NESTING = 4000, 300, 40, 12
EXAMPLE = "x ~ Poisson(rate)"
_LINE = r"((?:`[^`\n]+`|[^\n;；#])*)(?:#[^\n]*)?(?:[\n;；]|$)"


@dataclass(frozen=True, eq=False)
class ModelLine:
    """Says how one variable is drawn, always or in one case."""

    number: int
    """It counts from 1, and a semicolon ends a line as a newline does."""
    variable: str
    case: Mapping[str, int]
    """These are the values that other variables must have for it to hold."""
    distribution: Distribution
    arguments: tuple[Node, ...]
    span: Span

    @property
    def names(self) -> Iterator[Name]:
        """Every name in its arguments, from the left."""
        nodes = (node for argument in self.arguments for node in walk(argument))
        return (node for node in nodes if isinstance(node, Name))

    def mistake(self, reason: str, span: Span | None = None) -> Mistake:
        return Mistake(f"Line {self.number} of the model: {reason}", span or self.span)


@contextmanager
def on_line(number: int) -> Iterator[None]:
    """Put the line's number in front of any mistake that is raised inside."""
    try:
        yield
    except Mistake as mistake:
        raise Mistake(f"Line {number} of the model: {mistake}", mistake.span) from None


@lru_cache(maxsize=32)
def read_lines(text: str) -> tuple[ModelLine, ...]:
    if len(text) > LONGEST_TEXT:
        reason = f"The model has {len(text):,} characters; it can have {LONGEST_TEXT:,}."
        raise Mistake(reason, (LONGEST_TEXT, len(text)))
    lines = []
    for number, found in enumerate(re.finditer(_LINE, text), 1):
        if found[1].strip():
            with on_line(number):
                lines.append(_read_line(text, number, found.span(1)))
    if not lines:
        raise Mistake(f"The model is empty. Write a line such as {EXAMPLE}.", (0, len(text)))
    if len(lines) > MOST_LINES:
        raise lines[MOST_LINES].mistake(f"A model can have {MOST_LINES} lines.")
    return tuple(lines)


def _read_line(text: str, number: int, span: Span) -> ModelLine:
    if span[1] - span[0] > LONGEST_LINE:
        raise Mistake(f"It is longer than {LONGEST_LINE} characters.", span)
    parser = Parser(text, *span)
    try:
        variable = _plain_name(parser)
        case = _case(parser, variable, span)
        if not parser.takes("~"):
            what = "~ in place of =" if parser.next_sign == "=" else "~ after the variable"
            raise Mistake(f"Put {what}, as in {EXAMPLE}.", parser.next_span)
        call = parser.atom()
        parser.takes(".", ",")
        parser.finish()
    except Mistake as mistake:
        raise Mistake(advice_on(text[slice(*span)]) or str(mistake), mistake.span) from None
    distribution = _distribution(call)
    assert isinstance(call, Call)
    if max(map(_depth, call.arguments)) > MOST_NESTING:
        raise Mistake(f"It is nested more than {MOST_NESTING} deep.", call.span)
    _refuse_misreadings(distribution, call.arguments)
    return ModelLine(number, variable, case, distribution, call.arguments, span)


def _plain_name(parser: Parser) -> str:
    node = parser.atom()
    if not isinstance(node, Name) or node.indices:
        raise Mistake(f"A variable’s plain name must stand here, as in {EXAMPLE}.", node.span)
    return node.name


def _case(parser: Parser, variable: str, span: Span) -> dict[str, int]:
    """A name with no value, as in x | z, says only what the right side says too."""
    case, signs = dict[str, int](), ["|"]
    while parser.takes(*signs):
        name, signs = _plain_name(parser), [",", "and", "&"]
        if parser.takes("=", "=="):
            value = parser.atom()
            is_whole = isinstance(value, Number) and value.text.isdigit() and len(value.text) < 4
            if not (is_whole and isinstance(value, Number)) or name in case:
                raise Mistake(
                    f"After | give each variable one small whole number, as in {variable} | "
                    f"{name} = 1. For every value at once, use an index, as in rate[{name}].",
                    span,
                )
            case[name] = int(value.text)
    return case


def _distribution(call: Node) -> Distribution:
    """The beginning of its name is enough, from three letters on."""
    if not isinstance(call, Call | Name):
        reason = "A distribution must follow ~. For a value that is certain, write Point(0)."
        raise Mistake(reason, call.span)
    begun = (it for it in DISTRIBUTIONS if it.casefold().startswith(call.name.casefold()))
    if len(call.name) < 3 or (name := next(begun, None)) is None:
        near = nearest(call.name, DISTRIBUTIONS)
        advice = (
            f"Give its formula, as in {DENSITY.signature}, or {MASS.signature} for counts. "
            "The help on typed models lists those that are built in."
        )
        advice = f"Did you mean {DISTRIBUTIONS[near].signature}?" if near else advice
        raise Mistake(f"There is no distribution {call.name}. {advice}", call.span)
    distribution, count = DISTRIBUTIONS[name], len(call.arguments) if isinstance(call, Call) else 0
    if count != len(distribution.places) and not (distribution is CATEGORICAL and count):
        raise Mistake(f"It must be written as {distribution.signature}.", call.span)
    return distribution


def _depth(node: Node) -> int:
    return 1 + max(map(_depth, children(node)), default=-1)


def _refuse_misreadings(distribution: Distribution, arguments: tuple[Node, ...]) -> None:
    """These could be read, but not as their writer means them."""
    for place, argument in zip(distribution.places, arguments, strict=False):
        match place.name, argument:
            case "sd", Operation(("^",), (Name(name), Number("2"))):
                reason = f"{distribution.name} takes the sd, and not the variance. Leave out the "
                raise Mistake(f"{reason}square of {name}.", argument.span)
            case "p" | "shares", Name("pi"):
                reason = "pi is the number 3.14159. Call the parameter π, or weight."
                raise Mistake(reason, argument.span)
            case "p", Call("logit"):
                reason = "logit makes log-odds from a chance. For the reverse, write logistic."
                raise Mistake(reason, argument.span)
