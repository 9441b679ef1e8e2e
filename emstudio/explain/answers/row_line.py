"""What the lines about one row have in common, and the cases that they are asked in."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import product

import numpy as np
from sympy import Expr

from emstudio.explain.answers import slips
from emstudio.explain.answers.checking import (
    ABSOLUTE,
    RELATIVE,
    Repair,
)
from emstudio.explain.answers.line import ONE_COMPONENT, InModel, Line
from emstudio.explain.answers.trials import Subject
from emstudio.explain.answers.typesetting import Typesetter
from emstudio.explain.answers.whole_rows import (
    CONSTANT,
    DENSITY,
    LIMIT,
    WholeRows,
    in_question,
    whole_rows,
)
from emstudio.explain.derivation.letters import Index, subscripted
from emstudio.explain.derivation.printer import factors_of
from emstudio.explain.text import markup
from emstudio.models.formulas import Name, Node, Number
from emstudio.models.parameters import Array, Mask
from emstudio.models.typed.graph import Graph, Setting, Term
from emstudio.models.typed.vocabulary import unused_name

MOST_CASES = 4
"""A line is asked for at most so many cases."""


@dataclass(frozen=True)
class Case:
    """The values of some finite variables under which the same lines of the model hold."""

    values: Mapping[str, tuple[int, ...]]
    terms: tuple[Term, ...]

    @property
    def given(self) -> dict[str, int]:
        return {name: own[0] for name, own in self.values.items() if len(own) == 1}


def cases_of(graph: Graph, apart: Sequence[str] = ()) -> list[Case]:
    """Each value of the variables in `apart` gets its own case. A Bernoulli's 1 comes first."""

    def is_told_apart(name: str) -> bool:
        terms = (it for it in graph.terms if name in it.settings[0])
        return any(
            len({it[name] for it in own.settings}) < len(graph.values[name]) for own in terms
        )

    def holds(term: Term, setting: Setting) -> bool:
        return any(all(it.get(n, v) == v for n, v in setting.items()) for it in term.settings)

    split = {it: own for it, own in graph.values.items() if it in apart or is_told_apart(it)}
    groups: dict[tuple[tuple[Term, ...], tuple[int, ...]], list[Setting]] = {}
    for values in product(*(own if own[0] else own[::-1] for own in split.values())):
        setting = dict(zip(split, values, strict=True))
        terms = tuple(it for it in graph.terms if holds(it, setting))
        groups.setdefault((terms, tuple(setting[it] for it in apart)), []).append(setting)
    return [
        Case({name: tuple(sorted({it[name] for it in own})) for name in split}, terms)
        for (terms, _), own in groups.items()
    ]


@dataclass(frozen=True)
class _WithDensity(InModel):
    def name(self, node: Name) -> str:
        if node.name != DENSITY:
            return super().name(node)
        own = [it.text for it in node.indices if isinstance(it, Number)]
        return subscripted(self.letters.density, *(own or map(self.index, self.hidden)))


class RowLine(Line):
    """It is checked in each row of its case, and for each way to fill that row in."""

    def __init__(self, subject: Subject, case: Case) -> None:
        super().__init__(subject)
        self.case, self.hidden = case, in_question(subject)
        self.rows = [whole_rows(subject, it, it.old) for it in subject.trials]
        self.limit = unused_name(self.graph, "c", "d", "u")
        self.one = markup.plain(subject.words.observation.one)
        counted = (it for it in self.hidden if self.graph.values[it][0])
        self.at: dict[str, Index] = {it: self.letters.indices[it] for it in counted} | case.given
        """A Bernoulli that is given no value is not here, since it stands for its own 0 or 1."""
        self.equalities = [f"{self.letters.variable(it)} = {own}" for it, own in self.at.items()]

    def applies(self, rows: WholeRows) -> Mask | bool:
        """Return where it is to be checked, within its case."""
        return True

    def picked(self, arrays: Iterable[Array]) -> Array:
        """Return what an array for each trial has at the points that are checked."""
        return np.concatenate([it[mask] for it, mask in zip(arrays, self._masks, strict=True)])

    def values(self, node: Node) -> Array:
        return self.picked(rows.worked_out(node) for rows in self.rows)

    def typesetter(self, node: Node) -> Typesetter:
        others = {CONSTANT: r"\text{const}", LIMIT: self.limit}
        return _WithDensity(self.letters, self.at, others, self.hidden)

    def repairs(self, node: Node) -> Iterator[Repair]:
        return slips.variance_for_sd(node, slips.standard_deviations(self.graph))

    def last_resort(self, node: Node, found: Array) -> str:
        ways = self.picked(np.indices(it.log_joint.shape)[0] for it in self.rows)
        is_equal = np.isclose(found, self.expected, RELATIVE, ABSOLUTE)
        if any(is_equal[ways == way].all() for way in np.unique(ways)):
            return ONE_COMPONENT
        return super().last_resort(node, found)

    def density_of(self, term: Term) -> list[Expr]:
        return factors_of(term, self.graph.symbol(term.line.variable))

    @cached_property
    def _masks(self) -> list[Mask]:
        def is_in_case(rows: WholeRows) -> Mask:
            each = (np.isin(rows.values[it], own) for it, own in self.case.values.items())
            return reduce(np.logical_and, each, rows.is_possible)

        return [is_in_case(rows) & self.applies(rows) for rows in self.rows]
