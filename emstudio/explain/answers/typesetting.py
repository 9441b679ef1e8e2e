"""A reader's formula as TeX, in the shape in which it was typed.

Nothing is tidied, since the reader must see what the computer has understood: x / 2 * s is
shown as a fraction times s.
"""

from abc import ABC, abstractmethod

from emstudio.explain.core.symbols import in_tex
from emstudio.explain.derivation.printer import bracketed
from emstudio.explain.text import markup
from emstudio.models.calculating import CONSTANTS, SUM
from emstudio.models.formulas import Call, Name, Node, Number, Operation, walk

_OPERATORS = {"ln": r"\ln", "sin": r"\sin", "cos": r"\cos"}
"""These need no brackets around one letter."""
_CALLS = {
    **{"gamma": r"\Gamma", "digamma": r"\psi", "phi": r"\phi", "Phi": r"\Phi", "exp": r"\exp"},
    **{"I0": "I_{0}", "I1": "I_{1}"},
}
_SIGNS = {"<=": r"\leq", ">=": r"\geq", "==": "=", "and": r"\text{ and }", "or": r"\text{ or }"}


class Typesetter(ABC):
    """A subclass says how its names, and its sums and the like, are written."""

    @abstractmethod
    def name(self, node: Name) -> str: ...

    @abstractmethod
    def gatherer(self, node: Call) -> tuple[str, "Typesetter"]:
        """Return the sign that stands before its argument, and who is to write that."""

    def inline(self, node: Node) -> str:
        return in_tex(f"${self.tex(node)}$")

    def display(self, node: Node) -> str:
        return in_tex(markup.equation(self.tex(node, "\n")))

    def tex(self, node: Node, between: str = " ") -> str:
        """With a newline `between` them, it may break before each of its terms."""
        match node:
            case Number(text):
                return markup.tex(text.replace("_", "").lower().replace("e+", "e"))
            case Name(name) if name in CONSTANTS and self.is_constant(node):
                return r"\pi" if name == "pi" else name
            case Name():
                return self.name(node)
            case Call():
                return self._call(node)
            case Operation((sign,), (alone,)):
                return f"{{{sign}}}{self._factor(alone, is_last=True)}"
            case Operation(("^",), (base, power)):
                return f"{self._tight(base)}^{{{self.tex(power)}}}"
            case Operation(("*" | "/", *_)):
                return self._product(node)
        first, *others = node.operands
        is_sum = node.signs[0] in "+-"
        signs = _SIGNS | ({"-": r"- \;"} if between == "\n" else {})  # it would be set as a sign
        parts = (
            f"{signs.get(sign, sign)} {self._factor(it, True) if is_sum else self.tex(it)}"
            for sign, it in zip(node.signs, others, strict=True)
        )
        return between.join([self.tex(first), *parts])

    def is_constant(self, node: Name) -> bool:
        return True

    def _product(self, node: Operation) -> str:
        """Each run of factors with the divisors after it is one fraction."""
        runs: list[tuple[list[Node], list[Node]]] = []
        for sign, part in zip(("*", *node.signs), node.operands, strict=True):
            if sign == "*" and (not runs or runs[-1][1]):
                runs.append(([], []))
            runs[-1][sign == "/"].append(part)
        written = [
            markup.fraction(self._row(above), self._row(below))
            if below
            else self._row(above, is_alone=False, is_first=not at)
            for at, (above, below) in enumerate(runs)
        ]
        return _joined(written)

    def _row(self, factors: list[Node], is_alone: bool = True, is_first: bool = True) -> str:
        if is_alone and len(factors) == 1:
            return self.tex(factors[0])
        return _joined(
            [
                self.tex(it)
                if is_first and not at and _is_signed(it)
                else self._factor(it, at == len(factors) - 1)
                for at, it in enumerate(factors)
            ]
        )

    def _factor(self, node: Node, is_last: bool) -> str:
        """Put brackets around whatever would run on into its neighbours."""
        if isinstance(node, Operation) and (node.signs[0] not in "*/^" or _is_signed(node)):
            return bracketed(self.tex(node))
        if isinstance(node, Call) and not is_last:
            if node.name in _OPERATORS:
                return _OPERATORS[node.name] + bracketed(self.tex(node.arguments[0]))
            if node.name in (SUM, "max", "min"):
                return bracketed(self.tex(node))
        return self.tex(node)

    def _tight(self, base: Node) -> str:
        tex = self.tex(base)
        is_average = isinstance(base, Call) and base.name == "E"
        is_letter = isinstance(base, Name | Number) and "^" not in tex
        return tex if is_letter or is_average else bracketed(tex)

    def _call(self, node: Call) -> str:
        first, inner = node.arguments[0], ""
        if node.name in (SUM, "max", "min", "E") and len(node.arguments) == 1:
            sign, inside = self.gatherer(node)
            if node.name == "E":
                inner = inside.tex(first)
                return rf"{sign}\left[{inner}\right]" if r"\frac" in inner else f"{sign}[{inner}]"
            return rf"{sign} \, {inside._factor(first, is_last=True)}"
        inner = ", ".join(map(self.tex, node.arguments))
        match node.name:
            case "sqrt":
                return rf"\sqrt{{{inner}}}"
            case "abs":
                return rf"\left|{inner}\right|"
            case "factorial":
                return f"{self._tight(first)}!"
            case "choose":
                return rf"\binom{{{self.tex(first)}}}{{{self.tex(node.arguments[1])}}}"
            case "exp" if sum(1 for _ in walk(first)) <= 4 and not {"^", "/"} & _signs_in(first):
                return f"e^{{{inner}}}"
            case name if name in _OPERATORS and isinstance(first, Name | Number):
                return _OPERATORS[name] + (r" \, " if inner.startswith(r"\text") else " ") + inner
        return (_OPERATORS | _CALLS).get(node.name, rf"\mathrm{{{node.name}}}") + bracketed(inner)


def _joined(factors: list[str]) -> str:
    """Two numbers side by side would read as one."""
    first, *others = factors
    joints = (rf"\cdot {it}" if it[0].isdigit() or it[0] == "." else rf"\, {it}" for it in others)
    return " ".join([first, *joints])


def _is_signed(node: Node) -> bool:
    """Return whether it is written with a sign in front."""
    if not isinstance(node, Operation) or node.signs == ("^",):
        return False
    return len(node.operands) == 1 or (set(node.signs) == {"*"} and _is_signed(node.operands[0]))


def _signs_in(node: Node) -> set[str]:
    return {sign for it in walk(node) if isinstance(it, Operation) for sign in it.signs}
