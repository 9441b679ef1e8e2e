"""The floor that keeps a typed model's distributions from collapsing onto a point."""

from collections.abc import Iterator

import numpy as np
from sympy import Symbol

from emstudio.models.parameters import Slot
from emstudio.models.sample import Sample, spread
from emstudio.models.typed.distributions import Does
from emstudio.models.typed.graph import Graph, Term

GUARDED = (Does.SPREADS, Does.SPREADS_LOGARITHMS, Does.SHRINKS, Does.SHARPENS)


def guarded_symbols(graph: Graph, term: Term) -> Iterator[tuple[Symbol, Does, float, float]]:
    """Yield each parameter θ that makes an argument c·θᵖ which can collapse, with c and p."""
    for place, argument in zip(term.line.distribution.places, term.arguments, strict=False):
        if place.does in GUARDED and len(symbols := graph.parameters_in(argument)) == 1:
            number, power = argument.as_coeff_exponent(symbols[0])
            if (
                number.is_number
                and number > 0
                and power.is_number
                and power
                and symbols[0].is_positive
            ):
                yield symbols[0], place.does, float(number), float(power)


def guard_limits(graph: Graph, sample: Sample, share: float) -> dict[Slot, tuple[float, float]]:
    """Return the range of each guarded value, if a width is at least `share` of the data's."""
    limits: dict[Slot, tuple[float, float]] = {}
    for term in graph.terms:
        for symbol, does, number, power in guarded_symbols(graph, term):
            values = sample.columns[graph.columns.index(term.line.variable)].distinct
            values = np.log(values[values > 0]) if does is Does.SPREADS_LOGARITHMS else values
            width = share * (spread(values) or np.abs(values).max(initial=0) or 1)
            most = {Does.SHRINKS: 1 / width, Does.SHARPENS: min(share**-2, 1e10)}.get(does)
            with np.errstate(all="ignore"):
                edge = float(np.divide(most or width, number) ** (1 / power))
            is_floor = (most is None) == (power > 0)
            for slot in {graph.slot_of(symbol, setting) for setting in term.settings}:
                low, high = limits.get(slot, (0, np.inf))
                limits[slot] = (max(low, edge), high) if is_floor else (low, min(high, edge))
    return limits
