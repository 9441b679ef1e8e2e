"""A typed model's expressions as the plain text that a reader would type for them."""

from collections.abc import Mapping, Sequence

import sympy
from sympy import Add, Expr, S, Symbol

from emstudio.explain.derivation.printer import Decimal, Expected, Printer, with_whole_logs
from emstudio.models.formulas import Operation, parse
from emstudio.models.typed import functions
from emstudio.models.typed.built_in import quoted
from emstudio.models.typed.evaluation import Column
from emstudio.models.typed.graph import Graph

_CALLS = {
    **{sympy.log: "ln", Expected: "E", functions.Logistic: "logistic"},
    **{functions.Digamma: "digamma", sympy.Abs: "abs", functions.Abs: "abs"},
}
_LOGARITHMS = {
    **{functions.LnGamma: "gamma", functions.LnFactorial: "factorial"},
    **{functions.LnChoose: "choose", functions.LnBessel: "I0"},
}


class Text(Symbol):
    """A part that is written already, such as a whole sum. It comes first in a product."""


class Plain:
    """`at` gives values to some finite variables. It writes in the order that the printer does."""

    def __init__(self, graph: Graph, at: Mapping[str, int] | None = None) -> None:
        self._graph, self._at, self._printer = graph, at or {}, Printer(graph, at)

    def text(self, expression: Expr) -> str:
        parts = self._printer.ordered(with_whole_logs(self._printer.settled(expression)))
        return added([self.product([it]) for it in parts])

    def product(self, factors: Sequence[Expr]) -> str:
        """Return them as one fraction at most, with any minus sign in front."""
        settled = [self._printer.settled(it) for it in factors]
        is_negative, above, below = self._printer.split(settled)
        if len(above) == 1 and above[0].is_Add and not (below or is_negative):
            return self.text(above[0])
        above.sort(key=lambda it: (not it.is_Number, not isinstance(it, Text)))
        top, bottom = (" * ".join(map(self._factor, it)) for it in (above, below))
        fraction = f" / ({bottom})" if below[1:] else f" / {bottom}" * bool(below)
        return "-" * is_negative + (top or "1") + fraction

    def _factor(self, factor: Expr) -> str:
        if isinstance(factor, Text | Decimal):
            return str(factor.name)
        if use := self._graph.uses.get(factor):
            own = [self._at.get(it, it) if isinstance(it, str) else it for it in use.indices]
            is_usual = tuple(own) == self._graph.parameters[use.name].axes
            return quoted(use.name) + f"[{', '.join(map(str, own))}]" * (not is_usual)
        if isinstance(factor, Column | Symbol):
            return quoted(factor.name)
        if factor.is_Integer or factor.is_Float or factor is sympy.pi:
            return f"{float(factor):.12g}" if factor.is_Float else str(factor)
        if factor.is_Add and factor.is_number and (whole := sympy.exp(factor)).is_Rational:
            return f"ln({whole.p} / {whole.q})"  # SymPy parts it into ln p − ln q
        base, power = (factor.base, factor.exp) if factor.is_Pow else (factor, S.One)
        if base is S.Exp1 or isinstance(factor, sympy.exp):
            return self._exponential(factor.as_base_exp()[1])
        if factor.is_Pow and power == S.Half:
            return f"sqrt({self.text(base)})"
        if factor.is_Pow:
            return f"{self._tight(base)}^{self._tight(power)}"
        return self._call(factor) if factor.is_Function else f"({self.text(factor)})"

    def _tight(self, expression: Expr) -> str:
        is_whole = expression.is_Symbol or (expression.is_Integer and expression >= 0)
        is_whole = is_whole or expression.is_Function
        return self.text(expression) if is_whole else f"({self.text(expression)})"

    def _exponential(self, power: Expr) -> str:
        if isinstance(power, functions.LnFactorial):
            return f"{self._tight(power.args[0])}!"
        name = _LOGARITHMS.get(power.func)
        return f"{name}({self._arguments(power)})" if name else f"exp({self.text(power)})"

    def _call(self, call: Expr) -> str:
        inner = self._arguments(call)
        if call.func in _LOGARITHMS:
            return f"ln({self._exponential(call)})"
        if isinstance(call, functions.BesselRatio):
            return f"(I1({inner}) / I0({inner}))"
        return f"{_CALLS.get(call.func, call.func.__name__)}({inner})"

    def _arguments(self, call: Expr) -> str:
        return ", ".join(map(self.text, call.args))


def added(parts: Sequence[str]) -> str:
    """Join parts that each begin with their own minus sign, if they have one."""
    first, *others = [it for it in parts if it != "0"] or ["0"]
    return " ".join([first, *(f"- {it[1:]}" if it[0] == "-" else f"+ {it}" for it in others)])


def with_averages(expression: Expr, x: Symbol) -> Expr:
    """Put E(…) around all in each part that has the censored x in it."""
    pairs = (part.as_independent(x, as_Add=False) for part in Add.make_args(expression))
    return Add(*(factor * (Expected(own) if own.has(x) else own) for factor, own in pairs))


def is_made_with(text: str, signs: str) -> bool:
    node = parse(text)
    return isinstance(node, Operation) and len(node.operands) > 1 and node.signs[0] in signs


def bracketed(text: str, signs: str) -> str:
    """Put it in brackets if it is held together by any of these signs."""
    return f"({text})" if is_made_with(text, signs) else text
