"""Reading a model's text into lines, such as `x | z = 2 ~ Poisson(rate)`."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

from emstudio.models.formulas import Call, Mistake, Name, Node, Number, Parser, Span, walk
from emstudio.models.typed.distributions import CATEGORICAL, DISTRIBUTIONS, Distribution

LONGEST_TEXT, LONGEST_LINE, MOST_LINES = 4000, 300, 40
EXAMPLE = "x ~ Poisson(rate)"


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
    for number, found in enumerate(re.finditer(r"([^\n;#]*)(?:#[^\n]*)?(?:[\n;]|$)", text), 1):
        if found[1].strip():
            with on_line(number):
                lines.append(_read_line(text, number, found.span(1)))
    if not lines:
        raise Mistake(f"The model is empty. Write a line such as {EXAMPLE}.", (0, len(text)))
    if len(lines) > MOST_LINES:
        raise lines[MOST_LINES].mistake(f"A model can have {MOST_LINES} lines.")
    return tuple(lines)


def suggestion(name: str, known: list[str]) -> str:
    """Return a sentence that offers the nearest of the known names, if one is near."""
    folded = {each.casefold(): each for each in known}
    near = get_close_matches(name.casefold(), folded, 1)
    return f" Did you mean {folded[near[0]]}?" if near else ""


def _read_line(text: str, number: int, span: Span) -> ModelLine:
    if span[1] - span[0] > LONGEST_LINE:
        raise Mistake(f"It is longer than {LONGEST_LINE} characters.", span)
    parser, case = Parser(text, *span), dict[str, int]()
    variable = _plain_name(parser)
    while parser.takes(*((",", "and", "&") if case else ("|",))):
        name, is_equal = _plain_name(parser), parser.takes("=", "==")
        value = parser.atom() if is_equal else None
        if not (isinstance(value, Number) and value.text.isdigit()) or name in case:
            reason = f"After | give each variable one whole number, as in {variable} | {name} = 1."
            raise Mistake(reason, span)
        case[name] = int(value.text)
    if not parser.takes("~"):
        raise Mistake(f"Put ~ after the variable, as in {EXAMPLE}.", parser.next_span)
    call = parser.atom()
    parser.finish()
    distribution = _distribution(call)
    assert isinstance(call, Call)
    return ModelLine(number, variable, case, distribution, call.arguments, span)


def _plain_name(parser: Parser) -> str:
    node = parser.atom()
    if not isinstance(node, Name) or node.indices:
        raise Mistake(f"A variable’s plain name must stand here, as in {EXAMPLE}.", node.span)
    return node.name


def _distribution(call: Node) -> Distribution:
    name = call.name if isinstance(call, Call | Name) else ""
    by_name = {each.casefold(): it for each, it in DISTRIBUTIONS.items()}
    if (distribution := by_name.get(name.casefold())) is None:
        advice = suggestion(name, [*DISTRIBUTIONS]) or f" Choose from: {', '.join(DISTRIBUTIONS)}."
        raise Mistake(f"There is no distribution {name}.{advice}", call.span)
    count = len(call.arguments) if isinstance(call, Call) else 0
    if count != len(distribution.places) and not (distribution is CATEGORICAL and count):
        raise Mistake(f"It must be written as {distribution.signature}.", call.span)
    return distribution
