"""A small binomial sample as rounds of coin flips: whose each is, and what that adds up to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emstudio.explain.core.own_shares import OwnShares
from emstudio.explain.core.snapshot import Pose, Snapshot
from emstudio.explain.kinds.mixture.column_chart import ColumnChart
from emstudio.explain.text.markup import subscripts
from emstudio.explain.text.numbers import capitalised, fixed
from emstudio.models.mixture.labels import labelled_rows
from emstudio.models.parameters import Array
from emstudio.scenarios.scenario import Noun, Scenario

MOST_ROUNDS, MOST_FLIPS, MOST_COINS = 12, 30, 4
PARTS: tuple[str, ...] = ("flips", "splits", "tallies", "totals", "chances", "updates")
NEEDS = (
    f"a binomial mixture of at most {MOST_COINS} components, and at most {MOST_ROUNDS} "
    f"observations of at most {MOST_FLIPS} trials, without a column of counts or a prior"
)
CHANCE_DECIMALS = 2
UNKNOWN = "?"


def suits(scenario: Scenario) -> bool:
    """Every flip is drawn, so there must be few, and a row must stand for one round."""
    sample = scenario.data.sample
    return (
        (scenario.blueprint.kind, scenario.declared.name) == ("mixture", "binomial")
        and scenario.k <= MOST_COINS
        and len(sample) <= MOST_ROUNDS
        and sample.counts is None
        and not scenario.prior
        and bool(sample.tries.max() <= MOST_FLIPS)
    )


@dataclass(frozen=True)
class Wording:
    """The picture's words: those of coins, or plain ones for any other trials."""

    sample: str
    question: str
    sides: tuple[str, str]
    chance: str
    nothing: str
    """In place of a division by zero."""
    initials: tuple[str, ...]
    """Of the components, for where their names do not fit."""


def wording(scenario: Scenario) -> Wording:
    words, trials = scenario.words, scenario.data.sample.tries
    is_coins = words.value.lower() == "heads"
    trial = Noun("flip", "flips") if is_coins else Noun("trial", "trials")
    sample = words.observation.counted(len(trials))
    if trials.min() == trials.max() > 1:
        sample += f" of {trial.counted(int(trials[0]))}"
    return Wording(
        sample if is_coins else f"{capitalised(words.value)}: {sample}",
        f"Whose {words.observation.one}?",
        ("heads", "tails") if is_coins else ("yes", "no"),
        "chance of heads" if is_coins else "chance of a yes",
        f"no {trial.many}",
        tuple(subscripts(scenario)),
    )


class Rounds:
    """The numbers of one frame. The student's own shares stand in for the E-step's."""

    def __init__(self, snapshot: Snapshot, pose: Pose, own: OwnShares) -> None:
        self._snapshot, self._has_own = snapshot, bool(own)
        sample = snapshot.scenario.data.sample
        self.flips = np.column_stack([sample.values, sample.failures]).astype(int)
        """Heads and tails, of shape (rows, 2)."""
        self.shares = _by_row(snapshot, pose, own)
        """Of shape (rows, K)."""
        self.known = np.array([1.0 if row in own else pose.colour for row in range(len(sample))])
        """By row: 0 while it has no shares, 1 once it has, and between as they fade in."""
        self.known[labelled_rows(sample)] = 1
        settled = _by_row(snapshot, snapshot.pose, own)  # so that digits hold still on the way
        self._is_whole = np.asarray(np.isin(settled, (0, 1)).all(axis=1))
        self._decimals = 1 if sample.tries.max() >= 5 else 2
        self._total_decimals = 0 if self._is_whole[self.known > 0].all() else self._decimals

    @cached_property
    def tallies(self) -> Array:
        """The heads and tails credited to each coin, of shape (rows, K, 2)."""
        return (self.shares * (self.known > 0)[:, None])[:, :, None] * self.flips[:, None]

    @cached_property
    def totals(self) -> Array:
        """Of shape (K, 2)."""
        return np.asarray(self.tallies.sum(axis=0))

    def percentages(self, row: int) -> list[str]:
        """They add up to 100, and only a whole round is called 100%."""
        exact = 100 * self.shares[row]
        shown = np.floor(exact + 1e-9)
        shown[np.argsort(shown - exact, kind="stable")[: round(100 - shown.sum())]] += 1
        is_whole = self._is_whole[row]
        return [">99%" if part == 100 and not is_whole else f"{part:.0f}%" for part in shown]

    def tally(self, row: int, coin: int, side: int) -> str:
        value = self.tallies[row, coin, side]
        return fixed(value, 0 if self._is_whole[row] or value == 0 else self._decimals)

    def total(self, coin: int, side: int) -> str:
        return fixed(self.totals[coin, side], self._total_decimals)

    @property
    def adds_up(self) -> bool:
        """Whether the totals as written are the sums of the tallies as written."""
        rows = range(len(self.flips))
        return all(
            abs(sum(float(self.tally(row, *at)) for row in rows) - float(self.total(*at))) < 1e-6
            for at in np.ndindex(self.totals.shape)
        )

    def next_chance(self, coin: int) -> float | None:
        """The result of the division, once the M-step or the student has got that far."""
        heads, tails = self.totals[coin]
        is_due = self.known.all() if self._has_own else self._snapshot.after_m_step
        return float(heads / (heads + tails)) if is_due and heads + tails > 0 else None

    def division(self, coin: int) -> tuple[str, str]:
        """Such as ("21.3 / 29.9 =", "0.71"); or what stands in its place, and nothing."""
        scenario = self._snapshot.scenario
        if not scenario.model.free["p"][coin]:
            return "pinned", ""
        if not self.known.any():
            return "", ""
        if not self.totals[coin].any():
            return wording(scenario).nothing, ""
        heads, tails = (float(self.total(coin, side)) for side in (0, 1))
        flips = heads + tails  # of the totals as written, which a student will add
        fraction = f"{self.total(coin, 0)} / {fixed(flips, self._total_decimals)}"
        if (chance := self.next_chance(coin)) is None:
            return f"{fraction} =", UNKNOWN
        result = chance_text(chance)
        agrees = flips > 0 and chance_text(heads / flips) == result
        return f"{fraction} {'=' if agrees else '≈'}", result


def chance_text(chance: float) -> str:
    return fixed(chance, CHANCE_DECIMALS)


def how_often(scenario: Scenario, pose: Pose, coin: int) -> str:
    """A coin's weight in words. Empty if the weights are fixed and equal, and so play no part."""
    weights = pose.theta["weight"]
    if scenario.model.free["weight"].sum() < 2 and np.ptp(weights) < 1e-9:
        return ""
    return f"picked {weights[coin]:.0%}"


def next_in_turn(own: OwnShares, row: int, k: int) -> int:
    """The coin after the one that the student has given the whole round to; else the first."""
    shares = own.get(row, ())
    return (shares.index(1) + 1) % k if 1 in shares else 0


def with_divider_at(shares: Array, divider: int, place: float) -> tuple[float, ...]:
    """In whole percent, with the end of one coin's share at `place`. It pushes the others along."""
    ends, end = np.rint(100 * shares.cumsum()[:-1]), np.clip(round(100 * place), 0, 100)
    ends[:divider] = np.minimum(ends[:divider], end)
    ends[divider:] = np.maximum(ends[divider:], end)
    ends[divider] = end
    return tuple((np.diff(ends, prepend=0, append=100) / 100).tolist())


def _by_row(snapshot: Snapshot, pose: Pose, own: OwnShares) -> Array:
    """A picture's dots are in the order of their values, and the rounds in their own."""
    chart = ColumnChart.of(snapshot.chart)
    shares = np.zeros((len(chart.sample), snapshot.scenario.k))
    shares[chart.dot_rows] = (pose.dots / pose.dots.sum(axis=0)).T
    for row, given in own.items():
        shares[row] = given
    return shares
