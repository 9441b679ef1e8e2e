"""A user's formula for one value of a parameter, such as sum(r * x) / sum(r), on filled-in rows.

| In the formula | Is |
|---|---|
| `r` | The chance that a row is in the case that the value belongs to, such as its component |
| `r[2]` | The responsibility of component 2 |
| `mean` | The value that goes with that case; `mean[2]` names one |
| `sum(…)` | A sum over the rows, and over each hidden variable that the formula leaves open |
| `E(…)` | The average, within a row and a case, over all else that is hidden |

A value that several components share leaves the label open. But if the label is a Bernoulli and
the formula does not bring it in, `r` is the chance of 1, as it is in books.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import prod
from typing import Any, NamedTuple

import numpy as np

from emstudio.models.calculating import CONSTANTS, SUM, calculated, formula_in, sides_of
from emstudio.models.formulas import Call, Mistake, Name, Node, Number, Operation, children, walk
from emstudio.models.parameters import Array, Domain, Parameters, Rows, Slot
from emstudio.models.sample import Sample
from emstudio.models.typed import spans
from emstudio.models.typed.graph import Graph
from emstudio.models.typed.pieces import Pieces, bayes
from emstudio.models.typed.vocabulary import (
    AVERAGE,
    RESPONSIBILITY,
    ROWS,
    Vocabulary,
    names_for_sums,
)


class Entries(NamedTuple):
    """A table with a line for each way to fill in a row."""

    rows: Rows
    hidden: dict[str, Array]
    """These are the values of all that was hidden. A censored column is among them."""
    chances: Array


class Filled:
    """Some rows as an E-step at `theta` fills them in.

    `chances` can stand in for Bayes' rule. It has an axis for each of `unsure`, then the rows.
    """

    def __init__(
        self,
        graph: Graph,
        sample: Sample,
        unsure: Sequence[str],
        theta: Parameters,
        chances: Array | None = None,
    ) -> None:
        self.graph, self.sample, self.unsure, self._theta = graph, sample, tuple(unsure), theta
        self._pieces = pieces = Pieces(graph, sample, unsure, theta)
        if chances is None:
            chances = bayes(pieces.log_joint(theta, pieces.log_densities(theta)), len(unsure))[0]
        self._chances = chances.reshape(-1, len(sample))
        table = sample.values.reshape(len(sample), -1).T
        self.seen = dict(zip(graph.columns, table, strict=True))
        self.censored = graph.columns[0] if any(it.spans for it in pieces.all) else None

    @cached_property
    def entries(self) -> Entries:
        count, ways = len(self.sample), combinations(self.graph, self.unsure)
        rows = np.tile(np.arange(count), len(self._chances))
        hidden = {name: own.repeat(count) for name, own in ways.items()}
        plain = Entries(rows, hidden, self._chances.ravel())
        return self._with_spans(plain, self.censored) if self.censored else plain

    def _with_spans(self, plain: Entries, name: str) -> Entries:
        """Replace the line of each censored value by the weighted points that fill in its span."""
        ends, x = self.sample.ends, self.graph.symbol(name)
        assert ends is not None
        exact = np.flatnonzero((ends[:, 0] == ends[:, 1])[plain.rows])
        parts = [(exact, self.seen[name][plain.rows[exact]], np.ones(len(exact)))]
        ways = np.arange(len(self._chances)).reshape(self._pieces.sizes)
        for piece in self._pieces.all:
            if (part := piece.spans) is not None:
                others = piece.bound(self._theta)
                places, rows, shares = spans.points_within(
                    piece.term, x, ends[part.rows].T, part.columns, others
                )
                rows = np.arange(len(ends))[part.rows][rows]
                parts += [
                    (way * len(ends) + rows, places, shares) for way in ways[piece.place].flat
                ]
        lines, places, shares = map(np.concatenate, zip(*parts, strict=True))
        hidden = {it: own[lines] for it, own in plain.hidden.items()} | {name: places}
        return Entries(plain.rows[lines], hidden, plain.chances[lines] * shares)


def combinations(graph: Graph, names: Sequence[str]) -> dict[str, Array]:
    """Return each variable's value in every combination of them all, the last changing fastest."""
    grids = np.meshgrid(*(np.array(graph.values[it], float) for it in names), indexing="ij")
    return {name: grid.ravel() for name, grid in zip(names, grids, strict=True)}


def indices_of(graph: Graph, node: Name) -> list[str | int]:
    """Return a variable or a value for each index of a parameter, written or not."""
    written = [it for it in node.indices if isinstance(it, Name | Number)]
    own: list[str | int] = [it.name if isinstance(it, Name) else int(it.text) for it in written]
    return own or [*graph.parameters[node.name].axes]


def picked(graph: Graph, theta: Parameters, node: Name, values: Mapping[str, Any]) -> Any:
    """Return a parameter where its indices have these values."""
    places = []
    for index, axis in zip(indices_of(graph, node), graph.parameters[node.name].axes, strict=True):
        if isinstance(index, str) and index not in values:
            raise Mistake(
                f"There is a {node.name} for each value of {index}. Say which, as in "
                f"{node.name}[{graph.values[axis][-1]}], or put it inside sum(…).",
                node.span,
            )
        value = values[index] if isinstance(index, str) else index
        places.append(np.asarray(value).astype(int) - graph.values[axis][0])
    return theta[node.name].reshape(graph.shape_of(node.name))[tuple(places)]


@dataclass(frozen=True)
class Case:
    """Where one value of a parameter has a say."""

    allowed: Mapping[str, tuple[int, ...]]
    """These are the values of each finite variable that all its terms depend on."""
    variables: frozenset[str]
    """Its terms are about these."""
    outcome: tuple[str, int] | None
    """For a share within a table, its variable and value. A formula has that variable as 0 or 1."""

    @property
    def fixed(self) -> dict[str, int]:
        return {name: own[0] for name, own in self.allowed.items() if len(own) == 1}


@lru_cache(maxsize=1024)
def case_of(graph: Graph, slot: Slot) -> Case:
    uses = [
        (term.line.variable, setting)
        for term in graph.terms
        for symbol in graph.parameters_in(*term.arguments)
        for setting in term.settings
        if graph.slot_of(symbol, setting) == slot
    ]
    common = [name for name in graph.values if uses and all(name in it for _, it in uses)]
    allowed = {name: tuple(sorted({it[name] for _, it in uses})) for name in common}
    parameter, outcome = graph.parameters[slot[0]], None
    own = parameter.axes[-1] if parameter.domain is Domain.SIMPLEX else ""
    if own in allowed and (len(allowed) > 1 or own not in graph.hidden):
        outcome = own, allowed.pop(own)[0]
    return Case(allowed, frozenset(name for name, _ in uses), outcome)


class Reading(NamedTuple):
    """How a formula's r and sums are to be understood."""

    case: Case
    left_open: tuple[str, ...]
    """A sum that has r in it runs over the values of these as well."""


def reading_of(node: Node, graph: Graph, unsure: Sequence[str], slot: Slot) -> Reading:
    case, label = case_of(graph, slot), graph.label or ""
    brought_in = set(variables_in(node, graph, within_averages=False))
    if label in case.allowed and label not in case.fixed and has_bare_responsibility(node):
        if graph.values[label][0]:
            brought_in.add(label)
        elif not case.fixed and label not in variables_in(node, graph):
            case = replace(case, allowed={**case.allowed, label: (1,)})
    return Reading(case, tuple(it for it in unsure if it in brought_in and it not in case.fixed))


def variables_in(node: Node, graph: Graph, within_averages: bool = True) -> Iterator[str]:
    """Yield the variables that a formula has, by name or as the index of a parameter."""
    if isinstance(node, Name):
        own = indices_of(graph, node) if node.name in graph.parameters else [node.name]
        yield from (it for it in own if isinstance(it, str))
    elif within_averages or not (isinstance(node, Call) and node.name == AVERAGE):
        for child in children(node):
            yield from variables_in(child, graph, within_averages)


def has_bare_responsibility(node: Node) -> bool:
    return any(it == Name(RESPONSIBILITY, (), it.span) for it in walk(node))


def runs_over(call: Call, graph: Graph, reading: Reading) -> tuple[str, ...]:
    """Return the hidden variables that a sum runs over, beside the rows."""
    is_about_them = has_bare_responsibility(call) or not set(reading.left_open).isdisjoint(
        variables_in(call, graph, within_averages=False)
    )
    return reading.left_open if is_about_them else ()


def over_every_component(call: Call, graph: Graph, reading: Reading) -> Reading | None:
    """Read sum(sum(…)) as a book's double sum. Return None if it is not one."""
    (body,), label = call.arguments, graph.label
    if not (
        label and isinstance(body, Call) and body.name == SUM and has_bare_responsibility(body)
    ):
        return None
    allowed = {**reading.case.allowed, label: (*graph.values[label],)}
    return Reading(
        replace(reading.case, allowed=allowed), (*dict.fromkeys([label, *reading.left_open]),)
    )


def value_for(
    node: Node, filled: Filled, slot: Slot, theta: Parameters, given: Mapping[str, float] = {}
) -> float:
    """Return what a resolved formula gives for one value. `given` has any further names."""
    reading = reading_of(node, filled.graph, filled.unsure, slot)
    numbers = {**CONSTANTS, ROWS: float(filled.sample.row_counts().sum()), **given}
    values = dict([*reading.case.fixed.items(), *filter(None, [reading.case.outcome])])
    return float(calculated(node, _Scope(filled, reading, theta, numbers, values)))


@dataclass(frozen=True)
class _Scope:
    """Outside a sum, each name is one number. Inside, it has one for each line of a table."""

    filled: Filled
    reading: Reading
    theta: Parameters
    numbers: Mapping[str, float]
    values: Mapping[str, Any]
    rows: Rows | None = None
    groups: Rows | None = None
    """Inside a sum, this is the line of its table that each of the entries belongs to."""
    is_weighed: bool = False

    @property
    def is_likelihood(self) -> bool:
        return self.rows is not None

    def value_of(self, name: Name) -> Any:
        filled, graph, own = self.filled, self.filled.graph, name.name
        if own in graph.parameters:
            return picked(graph, self.theta, name, self.values)
        if own != RESPONSIBILITY and own not in (*graph.variables, *graph.columns):
            return self.numbers[own]
        if self.rows is None:
            if own in filled.seen and own != filled.censored and np.ptp(filled.seen[own]) == 0:
                return filled.seen[own][0]
            raise Mistake("This has a value in each row, so it goes inside sum(…).", name.span)
        if own == RESPONSIBILITY:
            return self._responsibility(name)
        if own not in self.values or (own in filled.unsure and not self.is_weighed):
            where = "" if own in graph.hidden else " in some rows"
            what = "r" if own == graph.label else f"E({own})"
            reason = (
                f"{own} is hidden{where}, so it cannot be added up. Use what we expect: {what}."
            )
            raise Mistake(reason, name.span)
        variable, value = self.reading.case.outcome or ("", 0)
        return self.values[own] == value if own == variable else self.values[own]

    def gathered(self, call: Call) -> Any:
        return self._sum(call) if call.name == SUM else self._average(call)

    def _sum(self, call: Call) -> float:
        filled, graph, (body,) = self.filled, self.filled.graph, call.arguments
        if wider := over_every_component(call, graph, self.reading):
            return float(calculated(body, replace(self, reading=wider)))
        names, count = runs_over(call, graph, self.reading), len(filled.sample)
        inner = (it for it in walk(body) if isinstance(it, Call) and it.name == SUM)
        if (nested := next(inner, None)) and names:
            raise Mistake(
                "This sum is within another. Write one sum, or else sum(sum(…)).", nested.span
            )
        by_row = {RESPONSIBILITY, *graph.variables, *graph.columns}
        if names and not any(isinstance(it, Name) and it.name in by_row for it in walk(body)):
            reason = "A sum runs over the rows too. For the components alone, name each: [1], [2]."
            raise Mistake(reason, call.span)
        ways = prod(len(graph.values[it]) for it in names)
        rows, way = np.tile(np.arange(count), ways), np.zeros(len(filled.entries.rows), np.intp)
        for name in names:
            own = graph.values[name]
            way = way * len(own) + filled.entries.hidden[name].astype(np.intp) - own[0]
        open_values = {it: own.repeat(count) for it, own in combinations(graph, names).items()}
        inside = replace(
            self,
            values={**self.reading.case.fixed, **self._seen(rows), **open_values},
            rows=rows,
            groups=way * count + filled.entries.rows,
            is_weighed=has_bare_responsibility(body),
        )
        terms = np.broadcast_to(calculated(body, inside), rows.shape)
        # A row whose measurement is blank has no term, and so no say.
        measured = [filled.seen[it] for it in self.reading.case.variables if it not in graph.values]
        is_there = np.broadcast_to(~np.isnan(measured).all(axis=0) if measured else True, count)
        return float((terms * filled.sample.row_counts()[rows])[is_there[rows]].sum())

    def _average(self, call: Call) -> Any:
        if self.groups is None:
            raise Mistake("E(…) goes straight inside a sum, as in sum(E(x)).", call.span)
        entries, weights = self.filled.entries, self._weights(self.reading.case.allowed)
        values = {**self._seen(entries.rows), **entries.hidden}
        inside = replace(self, values=values, rows=entries.rows, groups=None, is_weighed=True)
        terms = np.where(weights > 0, weights * calculated(call.arguments[0], inside), 0)
        total = self._by_line(weights)
        return np.where(total > 0, self._by_line(terms) / total, 0)

    def _responsibility(self, name: Name) -> Array:
        if self.groups is None or self.rows is None:
            raise Mistake("r is an expectation already, so it goes outside E(…).", name.span)
        if not name.indices:
            return self._by_line(self._weights(self.reading.case.allowed))
        (value,), label = name.indices, self.filled.graph.label or ""
        if not isinstance(value, Number):
            raise Mistake(f"The index of r is a value of {label}.", name.span)
        own = np.bincount(self.filled.entries.rows, self._weights({label: (int(value.text),)}))
        return own[self.rows].astype(float)

    def _seen(self, rows: Rows) -> dict[str, Array]:
        filled = self.filled
        hidden = (*filled.unsure, filled.censored)
        return {name: own[rows] for name, own in filled.seen.items() if name not in hidden}

    def _weights(self, allowed: Mapping[str, tuple[int, ...]]) -> Array:
        """Return the chance of each entry, or 0 where it has a value that is not allowed."""
        filled, entries = self.filled, self.filled.entries
        weights = entries.chances
        for name, values in allowed.items():
            own = entries.hidden[name] if name in filled.unsure else filled.seen[name][entries.rows]
            weights = weights * np.isin(own, values)
        return weights

    def _by_line(self, terms: Array) -> Array:
        assert self.groups is not None
        assert self.rows is not None
        return np.bincount(self.groups, terms, len(self.rows)).astype(float)


class OwnUpdate(NamedTuple):
    """A formula for some values of one parameter."""

    name: str
    slots: tuple[Slot, ...]
    formula: Node


def vocabulary_for_sums(graph: Graph, others: Mapping[str, str] = {}) -> Vocabulary:
    return Vocabulary(graph, {"N": ROWS, **names_for_sums(graph), **others}, (SUM, AVERAGE))


def read_update(text: str, vocabulary: Vocabulary) -> OwnUpdate:
    """Read a text such as rate = sum(r) / sum(r * x). Its left side may be rate[2], or sd^2."""
    graph, sides = vocabulary.graph, sides_of(text)
    example = f"{[*graph.parameters][-1]} = sum(r * x) / sum(r)"
    if len(sides) != 2:
        raise Mistake(f"An update has one equals sign, as in {example}.", (0, len(text)))
    left, formula = (vocabulary.resolved(formula_in(text, side)) for side in sides)
    match left:
        case Operation(("^",), (Name() as left, Number("2"))):
            formula = Call("sqrt", (formula,), formula.span)
    if not (isinstance(left, Name) and left.name in graph.parameters):
        names = ", ".join(graph.parameters)
        raise Mistake(f"The left side must be one parameter alone. They are: {names}.", left.span)
    ways = combinations(graph, graph.parameters[left.name].axes)
    places = np.arange(prod(graph.shape_of(left.name)))
    own = np.unique(picked(graph, {left.name: places.astype(float)}, left, ways))
    return OwnUpdate(left.name, tuple((left.name, int(at)) for at in own), formula)
