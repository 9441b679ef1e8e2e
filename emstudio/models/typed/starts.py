"""A first guess for any typed model: share the rows out roughly, and take an M-step from that."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from emstudio.models.parameters import Array, Domain, Parameters, share_remainder
from emstudio.models.sample import Sample
from emstudio.models.typed.checks import fault_in
from emstudio.models.typed.distributions import Does
from emstudio.models.typed.graph import Graph
from emstudio.models.typed.pieces import Pieces, bayes
from emstudio.models.typed.refitting import Completed, Limits, refitted

MOST_ROWS, TRIALS = 5000, 30
STRAY = 0.1
"""This share of each row goes to the other components, so that none starts too narrow."""


def first_guess(
    graph: Graph,
    rows: Sample,
    unsure: tuple[str, ...],
    method: str,
    rng: np.random.Generator,
    given: Parameters,
    limits: Limits,
) -> Parameters:
    """Fill in the values of `given` that are NaN. `limits` has the range of each free one."""
    rows = replace(rows[:: 1 + len(rows) // MOST_ROWS], ends=None)  # spans count at face value
    candidates = [*_plain_guesses(graph, rows, given, rng)]
    for theta in candidates:
        pieces = Pieces(graph, rows, unsure, theta)
        joint = pieces.log_joint(theta, pieces.log_densities(theta))
        is_possible = (joint.reshape(-1, len(rows)).max(axis=0) > -np.inf).all()  # and not NaN
        if is_possible and not any(fault_in(graph, it, theta) for it in pieces.all):
            break
    else:
        return candidates[0]  # the run will refuse it, with the reason
    wishes = np.where(np.isneginf(joint), -np.inf, 0.0)
    for axis, name in enumerate(unsure):
        if name in graph.hidden:
            own = _rough_shares(
                rows,
                len(graph.values[name]),
                method if axis == unsure.index(graph.hidden[0]) else "random",
                rng,
            )
            wishes += np.log(own).reshape(
                *[1] * axis, len(own), *[1] * (len(unsure) - axis - 1), -1
            )
    data = Completed(graph, [*pieces.completed(theta, rows.counted(bayes(wishes, len(unsure))[0]))])
    # The components start with equal weights.
    weights = {
        name
        for name, it in graph.parameters.items()
        if it.axes == (graph.label,) and it.domain is Domain.SIMPLEX
    }
    free = frozenset(
        it for it in limits if np.isnan(given[it[0]].flat[it[1]]) and it[0] not in weights
    )
    for numerically in (False, True):
        new = refitted(data, theta, free, limits, numerically)
        if method != "quantiles" and not graph.hidden:  # or every random start would be the same
            new = {
                name: values + rng.uniform(0, 0.8) * (theta[name] - values)
                for name, values in new.items()
            }
        is_possible = (
            bayes(pieces.log_joint(new, pieces.log_densities(new)), len(unsure))[1] > -np.inf
        ).all()
        if is_possible and not any(fault_in(graph, piece, new) for piece in pieces.all):
            return new
    return theta


def _plain_guesses(
    graph: Graph, rows: Sample, given: Parameters, rng: np.random.Generator
) -> Iterator[Parameters]:
    """Yield values that owe little to the data, the plainest first. Some may be out of range."""
    usual = {}
    for term in graph.terms:
        for place, argument in zip(term.line.distribution.places, term.arguments, strict=False):
            if argument in graph.uses and place.does in (Does.LOCATES, Does.SPREADS):
                column = rows.columns[graph.columns.index(term.line.variable)]
                mean, sd = column.mean_and_sd() if len(column) else (0, 1)
                usual[graph.uses[argument].name] = mean if place.does is Does.LOCATES else sd or 1
    for trial in range(TRIALS):
        theta = {}
        for name, parameter in graph.parameters.items():
            values = np.array(given[name])
            if parameter.domain is Domain.SIMPLEX:
                for own in values.reshape(-1, values.shape[-1]):
                    own[:] = share_remainder(own, np.isnan(own), np.ones(len(own)))
            else:
                values[np.isnan(values)] = usual.get(name, _plain(parameter.domain, trial, rng))
            theta[name] = values
        yield theta


def _plain(domain: Domain, trial: int, rng: np.random.Generator) -> float:
    if domain is Domain.PROBABILITY:
        return (0.5, 0.25, 0.1)[trial] if trial < 3 else rng.uniform(0, 0.6)
    if domain is Domain.REAL:
        plain = 0.0, 0.1, 1.0, 0.5, -1.0
        return plain[trial] if trial < 5 else rng.choice([0, 10 ** rng.uniform(-2, 2)])
    return (1.0, 2.6, 0.37)[trial] if trial < 3 else 10 ** rng.uniform(-2, 2)


def _rough_shares(rows: Sample, k: int, method: str, rng: np.random.Generator) -> Array:
    """Return shares of shape (k, rows): by rank, or else by the nearest of some random rows."""
    table, counts = rows.values.reshape(len(rows), -1), rows.row_counts()
    table = np.nan_to_num(
        table - np.array([it.values.mean() if len(it) else 0 for it in rows.columns])
    )
    table = table / np.where(table.std(axis=0) > 0, table.std(axis=0), 1)
    if method == "quantiles":
        order = np.argsort(table.sum(axis=1), kind="stable")
        ends, cuts = counts[order].cumsum() / counts.sum(), np.arange(k + 1)[:, None] / k
        shares = np.empty((k, len(rows)))
        shares[:, order] = np.diff(
            np.clip((cuts - ends) * counts.sum() / counts[order] + 1, 0, 1), axis=0
        )
    else:
        centres = table[rng.choice(len(rows), k, p=counts / counts.sum())] + rng.normal(
            0, 0.3, (k, table.shape[1])
        )
        shares = (
            np.square(table - centres[:, None]).sum(axis=2).argmin(axis=0) == np.arange(k)[:, None]
        )
    return (1 - STRAY) * shares + STRAY / k
