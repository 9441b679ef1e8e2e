"""Refusing data and parameters that a typed model cannot go with, with the line and the cause."""

from math import prod

import numpy as np

from emstudio.errors import InputError
from emstudio.models.parameters import Mask, Parameters, Slot
from emstudio.models.sample import Sample
from emstudio.models.typed.distributions import CATEGORICAL, OWN
from emstudio.models.typed.evaluation import Column, Values, evaluate
from emstudio.models.typed.graph import Graph
from emstudio.models.typed.own_formulas import fault_of, weighed
from emstudio.models.typed.pieces import Piece, Pieces

MOST_COMBINATIONS, MOST_CELLS, MOST_OWN_SPANS = 256, 20_000_000, 50
"""The second is for the combinations of hidden values times the different rows."""


def check_data(graph: Graph, sample: Sample, unsure: tuple[str, ...], different_rows: int) -> None:
    table = sample.values.reshape(len(sample), -1).T
    for name, column in zip(graph.columns, table, strict=True):
        if (values := graph.values.get(name)) is not None:
            where = (
                f"by line {graph.variables[name].lines[0].number} of the model "
                if name in graph.variables
                else ""
            )
            reason = f"{where}{name} must be a whole number from {values[0]} to {values[-1]}"
            sample.refuse(~np.isin(column, values) & ~np.isnan(column), reason)
    combinations = prod(len(graph.values[name]) for name in unsure)
    if combinations > MOST_COMBINATIONS or combinations * different_rows > MOST_CELLS:
        raise InputError(
            f"What is hidden or blank ({', '.join(unsure)}) has {combinations:,} combinations of "
            f"values, for each of {different_rows:,} different rows. The most is "
            f"{MOST_COMBINATIONS} combinations, and {MOST_CELLS:,} in all."
        )
    if sample.ends is not None:
        _check_spans(graph, sample)


def check_pins(graph: Graph, free: frozenset[Slot]) -> None:
    for term in graph.terms:
        for symbol in graph.parameters_in(*term.limits):
            if any(graph.slot_of(symbol, setting) in free for setting in term.settings):
                name = graph.uses[symbol].name
                raise term.line.mistake(
                    f"The values that {term.line.variable} can have depend on {name}, which is no "
                    f"column, and EM cannot move such a limit. Write a number, or pin {name}."
                )


def check_arguments(pieces: Pieces, theta: Parameters) -> None:
    for piece in pieces.all:
        line, others = piece.term.line, piece.bound(theta)
        names = [place.name for place in line.distribution.places]
        for argument, domain in piece.checks:
            for part in filter(None, (piece.seen, piece.spans)):
                values = np.atleast_1d(evaluate(argument, part.columns, others))
                if len(wrong := values[~domain.contains(values)]):
                    what = (
                        "A share"
                        if line.distribution is CATEGORICAL
                        else f"The {names[piece.term.arguments.index(argument)]}"
                    )
                    raise line.mistake(
                        f"{what} comes to {wrong[0]:.6g}; it must be {domain.value}."
                    )
        if fault := fault_in(pieces.graph, piece, theta):
            given = ", ".join(
                f"{pieces.graph.uses[it].name} = {others[it]:.6g}" for it in piece.slots
            )
            raise line.mistake(
                f"The {line.distribution.name} {fault}{f', at {given}' if given else ''}."
            )


def fault_in(graph: Graph, piece: Piece, theta: Parameters) -> str:
    """Say why a formula of the user's own is no distribution at `theta`, if it is not."""
    term, distribution = piece.term, piece.term.line.distribution
    is_listed = distribution is CATEGORICAL and len(term.arguments) > 1
    if not (is_listed or distribution in OWN):
        return ""
    x, others, columns = graph.symbol(term.line.variable), piece.bound(theta), piece.seen.columns
    if is_listed:
        totals = np.atleast_1d(evaluate(sum(term.arguments), columns, others))
        return fault_of(totals[[abs(totals - 1).argmax()]]) if len(totals) else ""
    data = [
        it
        for it in columns
        if isinstance(it, Column) and it != x and any(a.has(it) for a in term.arguments)
    ]
    rows = {
        int(pick(columns[it])) for it in data if len(columns[it]) for pick in (np.argmin, np.argmax)
    }
    for row in rows if data else [0]:
        point: Values = others | {it: columns[it][row] for it in data}
        if fault := fault_of(
            weighed(x, term.log_density, term.limits, distribution.is_discrete, point)[1]
        ):
            return fault
    return ""


def refuse_the_impossible(pieces: Pieces, is_impossible: Mask) -> None:
    """Raise InputError about the first of these rows of the pieces' sample."""
    if not is_impossible.any():
        return
    graph, row = pieces.graph, int(is_impossible.argmax())
    reason = "the model could not produce that with these parameters"
    for name in graph.variables.keys() - graph.values.keys():
        own = [piece for piece in pieces.all if piece.term.line.variable == name]
        everyone = np.arange(len(pieces.sample))
        allows = any(
            row in everyone[part.rows] for it in own for part in (it.seen, it.spans) if part
        )
        if not allows and (lines := {it.term.line: None for it in own if row in it.ruled_out}):
            reason = ", and ".join(
                f"the {it.distribution.name} on line {it.number} of the model "
                f"gives only {it.distribution.values}"
                for it in lines
            )
    pieces.sample.refuse(is_impossible, reason)


def _check_spans(graph: Graph, sample: Sample) -> None:
    variable = graph.variables[graph.columns[0]]
    is_a_parent = any(variable.name in other.parents for other in graph.variables.values())
    for line in variable.lines:
        if is_a_parent or variable.is_finite or line.distribution.name == "VonMises":
            why = (
                "another variable depends on it"
                if is_a_parent
                else f"it is {line.distribution.name}"
            )
            raise line.mistake(f"{variable.name} cannot be censored, since {why}.")
        if line.distribution in OWN and sample.ends is not None:
            rows = np.column_stack([sample.ends, sample.values.reshape(len(sample), -1)[:, 1:]])
            if len(np.unique(rows[rows[:, 0] != rows[:, 1]], axis=0)) > MOST_OWN_SPANS:
                reason = (
                    f"With a formula of your own, {MOST_OWN_SPANS} different rows can be censored."
                )
                raise line.mistake(reason)
