"""Refusing data and parameters that a typed model cannot go with, with the line and the cause."""

from math import prod

import numpy as np

from emstudio.errors import InputError
from emstudio.models.formulas import Mistake
from emstudio.models.parameters import Domain, Mask, Parameters, Slot
from emstudio.models.sample import Sample
from emstudio.models.typed.distributions import CATEGORICAL, OWN
from emstudio.models.typed.evaluation import Column, Values, evaluate
from emstudio.models.typed.graph import Graph
from emstudio.models.typed.own_formulas import NO_VALUE, fault_of, weighed
from emstudio.models.typed.pieces import Piece, Pieces

MOST_COMBINATIONS, MOST_CELLS, MOST_OWN_SPANS = 256, 20_000_000, 200
"""The last two are for the combinations of hidden values times the different rows."""
POINTS_IN_A_SPAN = 60


def check_data(graph: Graph, sample: Sample, unsure: tuple[str, ...], different: Sample) -> None:
    """`different` has each of the sample's different rows once."""
    table = sample.values.reshape(len(sample), -1).T
    for name, column in zip(graph.columns, table, strict=True):
        if name in graph.predictors:
            sample.refuse(np.isnan(column), f"the predictor {name} cannot be blank")
        if (values := graph.values.get(name)) is not None:
            where = (
                f"by line {graph.variables[name].lines[0].number} of the model "
                if name in graph.variables
                else ""
            )
            reason = f"{where}{name} must be a whole number from {values[0]} to {values[-1]}"
            sample.refuse(~np.isin(column, values) & ~np.isnan(column), reason)
    combinations = prod(len(graph.values[name]) for name in unsure)
    hidden = f"What is hidden or blank ({', '.join(unsure)}) has {combinations:,} combinations"
    if combinations > MOST_COMBINATIONS:
        raise InputError(f"{hidden} of values; the most is {MOST_COMBINATIONS}.")
    measured = sum(not variable.is_finite for variable in graph.variables.values())
    spans = count_spans(different)
    cells = combinations * (len(different) * max(measured, 1) + POINTS_IN_A_SPAN * spans)
    if cells > MOST_CELLS:
        raise InputError(
            f"{hidden + ' of values. ' if unsure else ''}With {len(different):,} different rows"
            f"{f', {spans:,} of them censored' if spans else ''}, an E-step would hold "
            f"{cells:,} numbers; the most is {MOST_CELLS:,}."
        )
    if sample.ends is not None:
        _check_spans(graph, spans)


def count_spans(sample: Sample) -> int:
    return 0 if sample.ends is None else int((sample.ends[:, 0] != sample.ends[:, 1]).sum())


def check_pins(graph: Graph, free: frozenset[Slot]) -> None:
    for term in graph.terms:
        for symbol in graph.parameters_in(*term.limits):
            if any(graph.slot_of(symbol, setting) in free for setting in term.settings):
                name = graph.uses[symbol].name
                raise term.line.mistake(
                    f"The values that {term.line.variable} can have depend on {name}, which is no "
                    f"column, and EM cannot move such a limit. Write a number there in "
                    f"{term.line.distribution.signature}, or pin {name}."
                )


def check_arguments(pieces: Pieces, theta: Parameters, free: frozenset[Slot]) -> None:
    for piece in pieces.all:
        line, others = piece.term.line, piece.bound(theta)
        names = [place.name for place in line.distribution.places]
        pairs = zip(piece.term.arguments, line.distribution.places, strict=False)
        real = [(it, at.domain) for it, at in pairs if at.domain is Domain.REAL]
        for argument, domain in (*piece.checks, *(() if line.distribution in OWN else real)):
            for part in filter(None, (piece.seen, piece.spans)):
                values = np.atleast_1d(evaluate(argument, part.columns, others))
                if len(wrong := values[~domain.contains(values)]):
                    what = (
                        "A share"
                        if line.distribution is CATEGORICAL
                        else f"The {names[piece.term.arguments.index(argument)]}"
                    )
                    raise line.mistake(
                        f"{what} comes to {wrong[0] + 0:.6g}; it must be {domain.value}."
                    )
        if fault := fault_in(pieces.graph, piece, theta):
            raise _no_distribution(pieces.graph, piece, theta, fault)
    for piece in {piece.term: piece for piece in pieces.all}.values():
        for name, at in sorted(free.intersection(piece.slots.values())):
            _check_total_nearby(pieces.graph, piece, theta, (name, at))


def _check_total_nearby(graph: Graph, piece: Piece, theta: Parameters, slot: Slot) -> None:
    """A formula that adds up to 1 only by luck would hold its parameter where it starts."""
    (name, at), found = slot, []
    for way in (1, -1):
        moved = {**theta, name: np.array(theta[name])}
        moved[name].flat[at] += way * 0.05 * (abs(theta[name].flat[at]) or 1)
        if not (fault := fault_in(graph, piece, moved)):
            return
        found += [] if fault == NO_VALUE else [(moved, fault)]
    if found:
        more = f" It must add up to 1 whatever {name} is, and not only at the start."
        raise _no_distribution(graph, piece, *found[0], more)


def _no_distribution(
    graph: Graph, piece: Piece, theta: Parameters, fault: str, more: str = ""
) -> Mistake:
    line, others = piece.term.line, piece.bound(theta)
    names = [graph.uses[it].name for it in piece.slots]
    given = ", ".join(f"{graph.uses[it].name} = {others[it]:.6g}" for it in piece.slots)
    if line.distribution is CATEGORICAL:
        more += " For shares that are all free, write Categorical(weight)."
    elif not piece.term.arguments[0].has(graph.symbol(line.variable)):
        return line.mistake(
            f"Write the {line.distribution.name} as a formula in {line.variable}. "
            "Any other letter is taken for a parameter."
        )
    elif "π" in names:
        more += " Here π is a parameter; write pi for the number."
    return line.mistake(f"The {line.distribution.name} {fault}{given and f', at {given}'}.{more}")


def fault_in(graph: Graph, piece: Piece, theta: Parameters) -> str:
    """Say why a formula of the user's own is no distribution at `theta`, if it is not."""
    term, distribution = piece.term, piece.term.line.distribution
    is_listed = distribution is CATEGORICAL and len(term.arguments) > 1
    if not (is_listed or distribution in OWN):
        return ""
    x, others, columns = graph.symbol(term.line.variable), piece.bound(theta), piece.seen.columns
    if is_listed:
        totals = np.atleast_1d(sum(evaluate(it, columns, others) for it in term.arguments))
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
    for name in (it for it in graph.variables if it not in graph.values):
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


def _check_spans(graph: Graph, spans: int) -> None:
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
        settings = sum(len(term.settings) for term in graph.terms if term.line is line)
        if line.distribution in OWN and spans * settings > MOST_OWN_SPANS:
            raise line.mistake(
                f"With this formula of your own, {MOST_OWN_SPANS // settings} different rows can "
                f"be censored, and the data has {spans:,}."
            )
