"""The pointer in the rounds: picking one, giving it to a coin, sharing it, and setting a chance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from emstudio.explain.core.own_shares import wholly
from emstudio.explain.kinds.editing import edits_at
from emstudio.explain.kinds.mixture.rounds import (
    CHANCE_DECIMALS,
    Rounds,
    next_in_turn,
    with_divider_at,
    wording,
)
from emstudio.explain.kinds.mixture.rounds_layout import RoundsLayout
from emstudio.explain.pictures.geometry import Point
from emstudio.explain.pictures.marks import Handle, Mark, Part, Zone
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.pictures.targets import (
    NOTHING,
    TAKE_HOLD,
    Cursor,
    DragEdit,
    Share,
    Target,
    row_target,
)
from emstudio.models.mixture.labels import label_of
from emstudio.scenarios.edits import with_values

SLACK_EMS = 0.35
"""A press that moves less is a click. An arrow key moves further."""


@dataclass(frozen=True)
class RoundsTargets:
    """Makes the unseen marks that the pointer and the keys find."""

    scene: Scene
    rounds: Rounds
    layout: RoundsLayout

    def marks(self) -> Iterator[Mark]:
        layout, scene, scenario = self.layout, self.scene, self.scene.snapshot.scenario
        yield Zone(self._round_at)
        yield Zone(self._bar_at, part=Part("splits"))
        for row in range(layout.rows):
            if label_of(scenario.data.sample, row) is None:
                # Enter gives the round to each coin in turn.
                target = partial(self._giving, row, next_in_turn(scene.own, row, layout.k))
                for at in layout.dividers(row, self.rounds.shares[row]):
                    yield Handle(*at, target, reach=0, part=Part("splits"))
        for coin in np.flatnonzero(scenario.model.free["p"]).tolist():
            at, reach = (
                layout.knob(coin, scene.pose.theta["p"][coin]),
                1.2 * layout.unit / scene.look.em,
            )
            yield Handle(*at, partial(self._sliding, coin), reach=reach, part=Part("chances", coin))

    def _round_at(self, at: Point) -> Target:
        if (row := self.layout.row_at(at)) is None:
            return NOTHING
        return replace(row_target(row), menu=partial(edits_at, self.scene.snapshot, at, None, None))

    def _bar_at(self, at: Point) -> Target | None:
        layout, row = self.layout, self.layout.row_at(at)
        if row is None or label_of(self.scene.snapshot.scenario.data.sample, row) is not None:
            return None
        bar = layout.bar(row)
        if abs(at.x - bar.centre.x) > bar.width / 2 + 0.4 * layout.unit:
            return None
        side = int((at.x - bar.left) / bar.width * layout.k)
        return self._giving(row, min(max(side, 0), layout.k - 1))

    def _giving(self, row: int, coin: int) -> Target:
        scenario, own = self.scene.snapshot.scenario, self.scene.own
        whole = f"this {scenario.words.observation.one} to {scenario.names[coin]}"
        return Target(
            f"Click to give {whole}; drag to share it",
            Cursor.HAND,
            row,
            drag=partial(self._divide, row),
            click=Share({**own, row: wholly(coin, self.layout.k)}),
            key=(row, coin),
        )

    def _divide(self, row: int, path: Sequence[Point]) -> Share | None:
        layout, shares, slack = self.layout, self.rounds.shares[row], self.scene.look.em * SLACK_EMS
        first_move = next((at for at in path if at.distance(path[0]) >= slack), None)
        if first_move is None or layout.k == 1:
            return None
        # Of dividers that lie on one another, it takes the one that is free to go that way.
        distances = abs(np.array([end.x for end in layout.dividers(row, shares)]) - path[0].x)
        nearest = np.flatnonzero(distances < distances.min() + 0.5)
        divider, bar = int(nearest[-1 if first_move.x > path[0].x else 0]), layout.bar(row)
        divided = with_divider_at(shares, divider, (path[-1].x - bar.left) / bar.width)
        return Share({**self.scene.own, row: divided})

    def _sliding(self, coin: int) -> Target:
        scenario, start = self.scene.snapshot.scenario, float(self.scene.pose.theta["p"][coin])

        def drag(path: Sequence[Point]) -> DragEdit | None:
            if all(at.x == path[0].x for at in reversed(path)):
                return None
            # To the digits shown, so that a student's sums start from the numbers in use.
            moved, step = (
                (path[-1].x - path[0].x) / self.layout.track(coin).width,
                10.0**-CHANCE_DECIMALS,
            )
            chance = min(max(round(start + moved, CHANCE_DECIMALS), step), 1 - step)
            return DragEdit(partial(with_values, changes={("p", coin): chance}))

        hint = f"{scenario.names[coin]}: drag to set the {wording(scenario).chance}"
        return Target(hint, Cursor.SIDEWAYS, press=TAKE_HOLD, drag=drag)
