"""Q worked out for one observation, and then added up over all of them."""

from dataclasses import dataclass
from math import log
from weakref import WeakKeyDictionary

import numpy as np

from emstudio.engine.state import State
from emstudio.explain.core.own_shares import NO_SHARES, OwnShares
from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.mixture.jensen import Observation, even_shares, for_rows
from emstudio.explain.text import numbers
from emstudio.models.mixture.labels import labelled_rows
from emstudio.models.mixture.model import Mixture
from emstudio.models.parameters import Array

DECIMALS = 4
_EVEN_SPLITS: WeakKeyDictionary[State, tuple[float, float]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Term:
    """One line of the sum: a row, all the rows that are not listed, or the total."""

    name: str
    row: int | None
    q: float
    entropy: float
    log_likelihood: float

    @property
    def bound(self) -> float:
        return self.q + self.entropy


def written(value: float, decimals: int = DECIMALS) -> str:
    return numbers.fixed(value, decimals) if abs(value) < 1e8 else numbers.significant(value, 3)


def worked(observation: Observation, component: int) -> str:
    """One component's share × ln(weight × density), in numbers."""
    share = numbers.share(observation.shares[component])
    return f"{share} × ln {numbers.from_log(float(observation.log_joint[component]))}"


def summed(snapshot: Snapshot, own: OwnShares, row: int, lines: int) -> list[Term]:
    """At most `lines` terms, with `row` among them, and then their total.

    The total is the model's own, corrected for the student's shares, so no pass is made for it.
    """
    model = snapshot.scenario.model_as(Mixture)
    size = len(model.sample)
    many = size if size <= lines else lines - 1
    first = min(max(row - (many - 1) // 2, 0), size - many)
    listed = range(first, first + many)
    rows = sorted({*listed, *own})
    counts = model.sample[np.array(rows)].row_counts()
    usual, mine = (_counted(for_rows(snapshot, given, rows), counts) for given in (NO_SHARES, own))
    totals, impossible = _totals(snapshot)
    is_impossible = np.isinf(usual[:, 0])
    usual[is_impossible, 0] = 0
    is_listed = np.isin(rows, listed)
    others = totals - usual.sum(axis=0) + mine[~is_listed].sum(axis=0)
    if impossible > counts[is_impossible].sum():
        others[0] = -np.inf
    terms = [
        Term(f"#{at + 1:,}" + ("" if count == 1 else f" × {count:,.0f}"), at, *values.tolist())
        for at, count, values in zip(listed, counts[is_listed], mine[is_listed], strict=True)
    ]
    total = mine[is_listed].sum(axis=0)
    if many < size:
        terms.append(
            Term(f"… the other {model.n - counts[is_listed].sum():,.0f}", None, *others.tolist())
        )
        total += others
    return [*terms, Term(f"all {model.n:,}", None, *total.tolist())]


def _counted(observations: list[Observation], counts: Array) -> Array:
    """Q, the entropy and ℓ, of shape (rows, 3), each times the observations in its row."""
    values = np.array([(each.q, each.entropy, each.log_likelihood) for each in observations])
    return np.asarray(np.where(counts[:, None] > 0, values, 0) * counts[:, None])


def _totals(snapshot: Snapshot) -> tuple[Array, float]:
    """Q, the entropy and ℓ without the student's shares, and how many terms of −∞ Q leaves out."""
    model, state = snapshot.scenario.model_as(Mixture), snapshot.state
    if snapshot.position:
        e_step = snapshot.before.expectation
        q = model.q(state.parameters, e_step.statistics) - state.expectation.log_prior
        return np.array([q, e_step.entropy, state.log_likelihood]), 0
    if state not in _EVEN_SPLITS:  # no E-step has added this up, so it takes one pass
        q = impossible = 0.0
        for block in model.sample.observed.blocks:
            shares, joint = even_shares(block, model.k), model.log_joint(block, state.parameters)
            terms = (shares * np.where(shares > 0, joint, 0)).sum(axis=0)
            q += block.counted(np.where(np.isinf(terms), 0, terms)).sum()
            impossible += block.row_counts()[np.isinf(terms)].sum()
        _EVEN_SPLITS[state] = q, impossible
    q, impossible = _EVEN_SPLITS[state]
    split = model.n - model.sample[labelled_rows(model.sample)].row_counts().sum()
    return np.array([q, split * log(model.k), state.log_likelihood]), impossible
