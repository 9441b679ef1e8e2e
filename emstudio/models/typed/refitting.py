"""The M-step of a typed model: its stages, carried out on the completed data."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from emstudio.models.parameters import Array, Parameters, Slot, kept_possible, share_remainder
from emstudio.models.typed.algebra import Angle, Median, Ratio, Total, Totals
from emstudio.models.typed.climbing import climb, solve_linear
from emstudio.models.typed.evaluation import evaluate
from emstudio.models.typed.graph import Graph
from emstudio.models.typed.part_of_q import PartOfQ
from emstudio.models.typed.pieces import Points
from emstudio.models.typed.plan import Method, Rule, Stage, stages_for

Limits = Mapping[Slot, tuple[float, float]]


class Completed:
    """This is the data as an E-step has completed it, in the form of weighted points."""

    def __init__(self, graph: Graph, points: Sequence[Points]) -> None:
        self.graph, self.points = graph, points
        self._using: dict[Slot, list[Points]] = {}
        for each in points:
            for slot in dict.fromkeys(each.piece.slots.values()):
                self._using.setdefault(slot, []).append(each)

    def using(self, *slots: Slot) -> list[Points]:
        return [*{id(it): it for slot in slots for it in self._using.get(slot, ())}.values()]

    def weight_on(self, slot: Slot) -> float:
        """Return the expected number of observations that bear on a value."""
        return sum(points.weight for points in self.using(slot))

    def summands(
        self, total: Total, slot: Slot, theta: Parameters
    ) -> Iterator[tuple[Points, Array]]:
        for points in self.using(slot):
            piece = points.piece
            if piece.term is total.term and piece.slots[total.symbol] == slot:
                yield points, evaluate(total.summand, points.columns, piece.bound(theta))

    def summed(self, totals: Totals, slot: Slot, theta: Parameters) -> float:
        """Return some of a rule's sums for one of its slots, with the other slots at `theta`."""
        parts = (part for total in totals for part in self.summands(total, slot, theta))
        return sum(points.total(values) for points, values in parts)

    def solved(self, rule: Rule, slot: Slot, theta: Parameters) -> float:
        """Return what a rule's closed form gives. It is NaN if that has no value."""
        old = float(theta[slot[0]].flat[slot[1]])
        match rule.solution:
            case Ratio(above, below, root):
                with np.errstate(all="ignore"):
                    ratio = np.divide(
                        self.summed(above, slot, theta), self.summed(below, slot, theta)
                    )
                    return float(ratio if root == 1 else ratio ** (1 / float(root)))
            case Angle(up, across):
                angle = np.arctan2(self.summed(up, slot, theta), self.summed(across, slot, theta))
                return float(old + (angle - old + np.pi) % (2 * np.pi) - np.pi)  # the nearest turn
            case Median(places, pulls):
                x, weights = [], []
                for place, pull in zip(places, pulls, strict=True):
                    pairs = zip(
                        *(self.summands(it, slot, theta) for it in (place, pull)), strict=True
                    )
                    for (points, at), (_, factor) in pairs:
                        x.append(np.broadcast_to(at, points.weights.shape))
                        weights.append(points.weights * factor)
                order = (values := np.concatenate(x)).argsort()
                running = np.concatenate(weights)[order].cumsum()
                half = running[-1] / 2 * (1 - 1e-12)  # rounding must not decide a tie
                return float(values[order[np.searchsorted(running, half)]])
        return np.nan


def refitted(
    data: Completed,
    old: Parameters,
    free: frozenset[Slot],
    limits: Limits,
    numerically: bool = False,
) -> dict[str, Array]:
    """Return the values that maximise Q within their `limits`. One without any weight stays.

    `numerically` sets the closed forms aside, for when they have led to no peak.
    """
    graph, theta = data.graph, {name: np.array(values) for name, values in old.items()}
    for stage in stages_for(graph, free) if not numerically else _all_numerical(graph, free):
        slots = [it for rule in stage.rules for it in rule.slots if it in free]
        if stage.method is Method.SHARES:
            _share_out(data, theta, slots)
            continue
        slots = [slot for slot in slots if data.weight_on(slot) > 0]
        if stage.method is Method.FORMULA:
            for name, at in slots:
                value = data.solved(stage.rules[0], (name, at), theta)
                theta[name].flat[at] = np.clip(value, *limits[name, at])
        elif stage.method is Method.LINEAR:
            for block in _blocks(data, slots):
                solve_linear(PartOfQ(data.using(*block), block, theta))
        else:
            for block in _blocks(data, slots):
                domains = [graph.parameters[name].domain for name, _ in block]
                q = PartOfQ(data.using(*block), block, theta)
                climb(q, domains, np.transpose([limits[slot] for slot in block]))
    return theta


def _all_numerical(graph: Graph, free: frozenset[Slot]) -> list[Stage]:
    stages = stages_for(graph, free)
    rules = tuple(rule for it in stages if it.method is not Method.SHARES for rule in it.rules)
    return [*(it for it in stages if it.method is Method.SHARES), Stage(Method.NUMERICAL, rules)]


def _share_out(data: Completed, theta: dict[str, Array], slots: list[Slot]) -> None:
    name = slots[0][0]
    shares = theta[name].reshape(-1, theta[name].shape[-1])
    counts, is_free = np.zeros(shares.shape), np.zeros(shares.shape, bool)
    for slot in slots:
        counts.flat[slot[1]], is_free.flat[slot[1]] = data.weight_on(slot), True
    for own, claims, moves in zip(shares, counts, is_free, strict=True):
        own[:] = kept_possible(share_remainder(own, moves, claims), claims)


def _blocks(data: Completed, slots: list[Slot]) -> list[list[Slot]]:
    """Split the values into sets that share no term, and so can be climbed one at a time."""
    blocks: list[set[Slot]] = []
    for points in data.using(*slots):
        own = set(points.piece.slots.values()) & set(slots)
        blocks = [
            *(it for it in blocks if not it & own),
            own.union(*(it for it in blocks if it & own)),
        ]
    return [sorted(block) for block in blocks]
