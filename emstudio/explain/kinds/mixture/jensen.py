"""Jensen's inequality for one observation: its shares, its term of Q, and its bound.

With aₖ = weight × density and any shares qₖ, ln Σₖ aₖ ≥ Σₖ qₖ·ln aₖ − Σₖ qₖ·ln qₖ. The first sum on
the right is Q and the second the entropy, and the two sides differ by KL(q ‖ r).
"""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor

import numpy as np

from emstudio.explain.core.own_shares import OwnShares
from emstudio.explain.core.snapshot import Pose, Snapshot
from emstudio.models.families.components import family_of
from emstudio.models.mixture.labels import ruled_out
from emstudio.models.mixture.model import Mixture
from emstudio.models.parameters import Array, Parameters, Rows, sum_x_log_y
from emstudio.models.sample import Sample
from emstudio.scenarios.scenario import Scenario

PARTS = ("logarithm", "points", "chord", "gap", "share", "weights", "q", "entropy", "sum")
NEEDS = "a built-in mixture in which only the labels are hidden"
CLOSED = 5e-5
"""A gap below this reads as 0.0000."""
MOST_SEARCHED = 20_000


@dataclass(frozen=True, eq=False)
class Observation:
    """One row with a share for each component, under some parameters."""

    row: int
    shares: tuple[float, ...]
    log_joint: Array
    """ln(weight × density), of shape (K,)."""

    @cached_property
    def log_likelihood(self) -> float:
        return float(np.logaddexp.reduce(self.log_joint))

    @cached_property
    def log_responsibilities(self) -> Array:
        if self.log_likelihood == -np.inf:  # only a row with a count of 0 can be impossible
            return np.full(len(self.shares), -np.log(len(self.shares)))
        relative = self.log_joint - self.log_joint.max()
        return np.asarray(relative - np.logaddexp.reduce(relative))

    @property
    def responsibilities(self) -> Array:
        return np.exp(self.log_responsibilities)

    @property
    def terms(self) -> Array:
        """share × ln(weight × density) for each component, where no share gives 0."""
        return self._weighted(self.log_joint)

    @property
    def q(self) -> float:
        return float(self.terms.sum())

    @property
    def entropy(self) -> float:
        return -sum_x_log_y(np.array(self.shares), np.array(self.shares))

    @property
    def bound(self) -> float:
        return self.q + self.entropy

    @property
    def gap(self) -> float:
        """KL(q ‖ r), which keeps its digits where ℓ less the bound would not."""
        return max(-float(self._weighted(self.log_responsibilities).sum()) - self.entropy, 0.0)

    @property
    def is_closed(self) -> bool:
        return self.gap < CLOSED

    def _weighted(self, logarithms: Array) -> Array:
        shares = np.array(self.shares)
        return np.asarray(shares * np.where(shares > 0, logarithms, 0))


def suits(scenario: Scenario) -> bool:
    is_mixture = scenario.blueprint.kind == "mixture"
    return is_mixture and scenario.k > 1 and not family_of(scenario.blueprint).hides_more


def for_row(snapshot: Snapshot, own: OwnShares, row: int) -> Observation:
    """Under the parameters on screen, with the student's shares or else the latest E-step's."""
    return for_rows(snapshot, own, [row])[0]


def for_rows(snapshot: Snapshot, own: OwnShares, rows: list[int]) -> list[Observation]:
    chosen = np.array(rows, np.intp)
    shares = _shares_at(snapshot, snapshot.position, chosen).T.tolist()
    joint = _log_joint(snapshot, snapshot.state.parameters, chosen).T
    return [
        Observation(row, tuple(own.get(row, usual)), logs)
        for row, usual, logs in zip(rows, shares, joint, strict=True)
    ]


def in_motion(snapshot: Snapshot, pose: Pose, own: OwnShares, row: int) -> Observation:
    """On the way between two half-steps: an E-step moves the shares, an M-step the parameters."""
    if pose.position == snapshot.position or row in own:
        return for_row(snapshot, own, row)
    rows, position = np.array([row]), pose.position
    old, new = (_shares_at(snapshot, whole(position), rows)[:, 0] for whole in (floor, ceil))
    shares = old + position % 1 * (new - old)
    return Observation(row, tuple(shares.tolist()), _log_joint(snapshot, pose.theta, rows)[:, 0])


def usual_row(snapshot: Snapshot) -> int:
    """The most ambiguous at the start, so that it is the same all through a run.

    Of a large sample only an even choice of the rows is searched.
    """
    model = snapshot.scenario.model_as(Mixture)
    rows = np.arange(0, len(model.sample), ceil(len(model.sample) / MOST_SEARCHED))
    some = model.sample[rows]
    r, _ = model.bayes(some, snapshot.history.states[0].parameters)
    return int(rows[np.where(some.row_counts() > 0, r.max(axis=0), 2).argmin()])


def dividers(shares: tuple[float, ...] | Array) -> Array:
    """Where the K − 1 cuts lie in a bar from 0 to 1."""
    return np.cumsum(shares)[:-1].clip(0, 1)


def divided(observation: Observation, divider: int, to: float, snap: float) -> tuple[float, ...]:
    """The shares once one cut has been moved, pushing along any in its way.

    Within `snap` of where the responsibilities would have it, it goes exactly there.
    """
    cuts, best = dividers(observation.shares), dividers(observation.responsibilities)
    to = min(max(to, 0), 1)
    to = best[divider] if abs(to - best[divider]) <= snap else to
    cuts[:divider], cuts[divider:] = np.minimum(cuts[:divider], to), np.maximum(cuts[divider:], to)
    cuts[divider] = to
    if np.abs(cuts - best).max() < 1e-12:  # differences of cuts would lose a tiny share
        return tuple(observation.responsibilities.tolist())
    return tuple(np.diff(cuts, prepend=0, append=1).tolist())


def even_shares(rows: Sample, k: int) -> Array:
    """Of shape (K, rows). A row with a known label is not split."""
    allowed = np.ones((k, len(rows))) if rows.labels is None else ~ruled_out(rows.labels, k)
    return np.asarray(allowed / allowed.sum(axis=0))


def _shares_at(snapshot: Snapshot, position: int, rows: Rows) -> Array:
    """Of shape (K, rows): the latest E-step's, or an even split before the first."""
    model = snapshot.scenario.model_as(Mixture)
    if position == 0:
        return even_shares(model.sample[rows], model.k)
    theta = snapshot.history.states[(position - 1) // 2].parameters
    return model.assign(model.sample[rows], theta)[0]


def _log_joint(snapshot: Snapshot, theta: Parameters, rows: Rows) -> Array:
    model = snapshot.scenario.model_as(Mixture)
    return model.log_joint(model.sample[rows], theta)
