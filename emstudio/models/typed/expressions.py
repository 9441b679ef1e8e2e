"""From a formula's tree to a SymPy expression, and the range that each place gives a parameter."""

import operator
from collections.abc import Callable, Iterator

import sympy
from sympy import Expr

from emstudio.models.formulas import Call, Mistake, Name, Node, Number, Operation, children
from emstudio.models.parameters import LARGEST, Domain
from emstudio.models.typed.advice import suggestion
from emstudio.models.typed.evaluation import evaluate
from emstudio.models.typed.functions import WRITTEN

MOST_EXACT = 10_000
"""A larger number is kept as a decimal, so that no exact power can take long."""
MOST_PARTS = 150
"""A formula can have this many numbers, names, signs and functions."""
_SIGNS: dict[str, Callable[[Expr, Expr], Expr]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}
NARROWEST_FIRST = (
    Domain.SIMPLEX,
    Domain.PROBABILITY,
    Domain.POSITIVE,
    Domain.NOT_NEGATIVE,
    Domain.REAL,
)


def expression_of(node: Node, meaning: Callable[[Name], Expr]) -> Expr:
    """`meaning` gives the expression for each name."""
    if isinstance(node, Name):
        return meaning(node)
    parts = [expression_of(child, meaning) for child in children(node)]
    match node:
        case Number(text):
            is_exact = text.isdigit() and len(text) < 10
            return _tamed(sympy.Integer(text) if is_exact else sympy.Float(float(text)), node)
        case Call(name):
            if name.casefold() not in WRITTEN:
                advice = suggestion(name, WRITTEN) or (
                    f" Write {name}[z] for an index, or {name} * (…) for a product. "
                    f"The functions are {', '.join(WRITTEN)}."
                )
                raise Mistake(f"There is no function {name}.{advice}", node.span)
            count, function = WRITTEN[name.casefold()]
            if len(parts) != count:
                raise Mistake(
                    f"{name} takes {('one number', 'two numbers')[count - 1]}.", node.span
                )
            return _tamed(function(*parts), node)
        case Operation(signs) if not _SIGNS.keys() >= set(signs):
            raise Mistake("A model’s formula cannot hold a comparison.", node.span)
    if len(parts) == 1:
        return -parts[0] if node.signs == ("-",) else parts[0]
    result = parts[0]
    for sign, part in zip(node.signs, parts[1:], strict=True):
        try:
            result = _tamed(_SIGNS[sign](result, part), node)
        except ZeroDivisionError:
            raise Mistake("It divides by 0.", node.span) from None
    return result


def ranges_in(
    node: Node, domain: Domain, is_data: Callable[[str], bool]
) -> Iterator[tuple[str, Domain]]:
    """Yield each name with the range that keeps `node` within `domain`, where that is plain."""
    inner = [Domain.REAL] * len(children(node))
    match node:
        case Name(name):
            yield name, domain
            return
        case Call(name) if name.casefold() in ("ln", "log", "sqrt", "gamma"):
            inner = [Domain.POSITIVE] * len(inner)
        case Call(name) if name.casefold() == "logit":
            inner = [Domain.PROBABILITY] * len(inner)
        case Operation(("^",)):
            inner[0] = domain
        case Operation(("-",), (Number("1"), _)) if domain is Domain.PROBABILITY:
            inner[1] = domain
        case Operation(("+",), (Operation(("*",), one), Operation(("*",), other))) if _is_either(
            one[0], other[0], is_data
        ):
            inner = [domain, domain]
        case Operation(signs) if len(inner) > 1:
            is_product, is_chance = signs[0] in "*/", domain is Domain.PROBABILITY
            if is_product:  # what divides a chance, as in 1 / (1 + odds), is no chance itself
                below = Domain.REAL if domain is Domain.REAL else Domain.POSITIVE
                inner = [domain, *(below if sign == "/" else domain for sign in signs)]
                if is_chance and "/" in signs and not isinstance(node.operands[-1], Number):
                    inner = [Domain.POSITIVE] * len(inner)
            elif not _has_data(node, is_data) and (is_chance or "-" not in signs):
                inner = [domain] * len(inner)
    for child, own in zip(children(node), inner, strict=True):
        yield from ranges_in(child, own, is_data)


def _is_either(one: Node, other: Node, is_data: Callable[[str], bool]) -> bool:
    """Return whether they are z and 1 − z, which choose between two formulas."""
    match sorted((one, other), key=lambda it: isinstance(it, Operation)):
        case Name(name) as z, Operation(("-",), (Number("1"), same)):
            return z == same and is_data(name)
    return False


def _has_data(node: Node, is_data: Callable[[str], bool]) -> bool:
    """An index does not count."""
    if isinstance(node, Name):
        return is_data(node.name)
    return any(_has_data(child, is_data) for child in children(node))


def _tamed(expression: Expr, node: Node) -> Expr:
    """Refuse what SymPy might work on without end. Each part has been through here before."""
    if sum(1 for _ in sympy.preorder_traversal(expression)) > MOST_PARTS:
        raise Mistake(f"Written out, this formula has more than {MOST_PARTS} parts.", node.span)
    if expression.has(sympy.nan, sympy.zoo, sympy.I, sympy.AccumBounds, sympy.oo, -sympy.oo):
        raise Mistake("This has no finite value.", node.span)
    large = {}
    for number in expression.atoms(sympy.Number):
        if abs(number) > LARGEST:
            raise Mistake("This makes a number beyond 1e100.", node.span)
        if number.is_Rational and max(abs(number.p), number.q) > MOST_EXACT:
            large[number] = sympy.Float(number)
    expression = expression.xreplace(large)
    if expression.is_number and not abs(value := evaluate(expression, {}, {})) <= LARGEST:
        reason = (
            "This makes a number beyond 1e100." if abs(value) > 0 else "This has no real value."
        )
        raise Mistake(reason, node.span)
    return expression
