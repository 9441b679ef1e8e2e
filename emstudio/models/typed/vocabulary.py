"""The names that a user may write in a formula about a model, in any of their usual spellings."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from emstudio.models.calculating import CONSTANTS, FUNCTIONS, function_named, with_parts
from emstudio.models.formulas import Call, Mistake, Name, Node, Number
from emstudio.models.typed.advice import suggestion
from emstudio.models.typed.graph import Graph

RESPONSIBILITY, ROWS = "<r>", "<n>"
"""No user can write these, so they stand for r and n whatever names the model has taken."""
_USUAL = {
    "weight": ("pi", "π", "w"),
    "mean": ("mu", "μ"),
    "sd": ("sigma", "σ"),
    "rate": ("lambda", "λ"),
    "shape": ("alpha", "α"),
    "scale": ("s",),
    "m": ("trials",),
}
"""The derivation prints most of these names as a letter, which a reader will then type."""
_GREEK = dict(
    zip(
        [
            "alpha",
            "beta",
            "gamma",
            "delta",
            "eta",
            "theta",
            "kappa",
            "lambda",
            "mu",
            "nu",
            "rho",
            "sigma",
            "tau",
            "phi",
        ],
        "αβγδηθκλμνρστφ",
        strict=True,
    )
)
_RUNNING = frozenset("kjl")
"""As an index, each of these runs over the values of its variable."""


def checked_call(node: Call, gatherers: Collection[str], is_value: bool) -> Call:
    """Return it under its usual name. `is_value` says that its name is also that of a number."""
    if (name := function_named(node.name, gatherers)) is None:
        advice = suggestion(node.name, [*FUNCTIONS, *gatherers])
        product = f"Put * between {node.name} and the bracket."
        raise Mistake(
            product if is_value else f"There is no function {node.name}.{advice}", node.span
        )
    if len(node.arguments) != (count := FUNCTIONS[name][0] if name in FUNCTIONS else 1):
        raise Mistake(f"{node.name} takes {('one formula', 'two numbers')[count - 1]}.", node.span)
    return replace(node, name=name)


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """It knows the model's own names, and the `others` by what is typed for them."""

    graph: Graph
    others: Mapping[str, str] = field(default_factory=dict)
    gatherers: Collection[str] = ()
    """These functions, such as sum, are allowed beside the plain ones."""
    indexed: Collection[str] = (RESPONSIBILITY,)
    """These of the `others` can be given a component, as in r[2]."""

    @cached_property
    def meanings(self) -> dict[str, str]:
        graph = self.graph
        own = [*graph.variables, *graph.columns, *graph.parameters]
        letters = {other: name for name in own for other in _USUAL.get(name, ())}
        letters |= {} if graph.columns[1:] else {"x": graph.columns[0]}
        letters |= {_GREEK[name]: name for name in own if name in _GREEK}
        letters |= {word: name for word, name in _GREEK.items() if name in own}
        constants = {**{name: name for name in CONSTANTS}, "π": "pi"}
        return {**constants, **letters, **self.others, **{name: name for name in own}}

    def resolved(self, node: Node) -> Node:
        """Return the tree with one spelling for each name, and only the indices that say more."""
        if isinstance(node, Name):
            return self._name(node)
        if isinstance(node, Call):
            node = checked_call(node, self.gatherers, node.name in self.meanings)
        return with_parts(node, self.resolved)

    def _name(self, node: Name) -> Name:
        written, indices = node.name, node.indices
        if written not in self.meanings:
            written, indices = self._parted(node)
        name = self.meanings[written]
        if written in ("pi", "π") and not indices and self._has_a_circle:
            name = "pi"
        indices = tuple(it for it in indices if it != Name("i", (), it.span))
        return Name(name, self._indices(name, indices, node), node.span)

    @cached_property
    def _has_a_circle(self) -> bool:
        """Whether a density has the number π in it, so that a bare pi cannot be the weight."""
        return any("pi" in map(str, it.log_density.atoms()) for it in self.graph.terms)

    def _parted(self, node: Name) -> tuple[str, tuple[Node, ...]]:
        """Read r_ik, p_2 or p2 as a name with indices."""
        found = re.fullmatch(r"(.+?)(?:_([ijkl\d]{1,3})|(\d))", node.name)
        if not found or found[1] not in self.meanings or node.indices:
            known = [it for it in self.meanings if it.isascii()]
            advice = suggestion(node.name, known)
            if all(letter in self.meanings for letter in node.name):
                advice = f" For a product, write {' * '.join(node.name)}."
            raise Mistake(f"{node.name} stands for nothing here.{advice}", node.span)
        marks = re.findall(r"\d+|\w", found[2] or found[3])
        made = (Number(it, node.span) if it.isdigit() else Name(it, (), node.span) for it in marks)
        return found[1], tuple(made)

    def _indices(self, name: str, indices: tuple[Node, ...], node: Name) -> tuple[Node, ...]:
        graph = self.graph
        axes = graph.parameters[name].axes if name in graph.parameters else ()
        axes = (graph.label,) if name in self.indexed and graph.label else axes
        if not indices:
            return ()
        if len(indices) != len(axes):
            wanted = f"takes [{', '.join(axes)}]" if axes else "takes no index"
            raise Mistake(f"{node.name.partition('_')[0]} {wanted}.", node.span)
        own = tuple(self._index(*pair) for pair in zip(indices, axes, strict=True))
        return () if own == tuple(Name(it, (), node.span) for it in axes) else own

    def _index(self, index: Node, axis: str) -> Node:
        values = self.graph.values
        match index:
            case Number(text) if text.isdigit() and int(text) in values[axis]:
                return index
            case Name(name, ()) if values.get(name) == values[axis]:
                return index
            case Name(name, ()) if name in _RUNNING:
                return Name(axis, (), index.span)
        first, last = values[axis][0], values[axis][-1]
        raise Mistake(f"This index is {axis}, or a number from {first} to {last}.", index.span)


def unused_name(graph: Graph, *wishes: str) -> str:
    """Return the first of these names that the model has not taken."""
    taken = {*graph.variables, *graph.columns, *graph.parameters}
    return next((it for it in wishes if it not in taken), f"{wishes[0]}_")


def names_for_sums(graph: Graph) -> dict[str, str]:
    """Return what is typed for the responsibility and for the number of rows."""
    return {
        unused_name(graph, "r", "gamma", "tau", "q"): RESPONSIBILITY,
        unused_name(graph, "n", "N", "rows"): ROWS,
    }
