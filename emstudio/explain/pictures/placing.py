"""Finding each label of a plot a place that covers no data and no other text. Units are pixels.

Labels are placed once everything else is drawn. Each remembers where it stood in the last frame,
and stays there, or slides as little as it must, so that none jumps about in an animation.
"""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from emstudio.explain.pictures.geometry import Box, Point
from emstudio.explain.pictures.ink import FILL, STROKE, Ink
from emstudio.explain.pictures.marks import CENTRED, Label

GAP_EMS = 0.6
"""Between a label and what it names."""
LEADER_EMS = 1.5
"""A label that is further away than this gets a line to what it names."""
HOP_EMS = 1.2
"""A label that was pushed aside returns to its first choice from as far as this."""
FORGET_EMS = 7
"""If what it names moves this far in one frame, a label chooses afresh."""


class Wish(NamedTuple):
    """A label's request for room of some size, beside one of the pixels of its places."""

    label: Label
    width: float
    height: float
    anchors: Sequence[Point]


class Placement(NamedTuple):
    """Where a label goes."""

    box: Box
    leader: tuple[Point, Point] | None
    covers_data: bool


class Placer:
    """Places the labels of one plot, frame after frame."""

    def __init__(self) -> None:
        self._last: dict[Hashable, tuple[Point, Point]] = {}
        self._frame: object = None

    def place(
        self, wishes: Sequence[Wish], ink: Ink, taken: Sequence[Box], em: int
    ) -> list[Placement | None]:
        """Earlier labels choose first, and optional ones last. One that is left out gets None."""
        frame = ink.width, ink.height, em
        last = self._last if frame == self._frame else {}
        self._last, self._frame = {}, frame
        room, seen = _Room(ink, [*taken], em), Counter[Hashable]()
        places: list[Placement | None] = [None] * len(wishes)
        for at, wish in sorted(enumerate(wishes), key=lambda pair: pair[1].label.is_optional):
            # Its number may change from one frame to the next.
            name = wish.label.colour, re.sub(r"[-−+\d.,]+", "", wish.label.words)
            seen[name] += 1
            key, anchor, before = (name, seen[name]), wish.anchors[0], None
            if key in last and last[key][0].distance(anchor) < FORGET_EMS * em:
                old, centre = last[key]
                before = room.inside(wish, centre.moved(anchor.x - old.x, anchor.y - old.y))
            if (box := room.find(wish, before)) is not None:
                room.taken.append(box)
                self._last[key] = anchor, box.centre
                places[at] = room.placement(wish, box)
        return places


@dataclass
class _Room:
    ink: Ink
    taken: list[Box]
    em: int

    def find(self, wish: Wish, before: Box | None) -> Box | None:
        spots, label = self._spots(wish), wish.label
        first = next(spots)
        is_home = before is None or first.centre.distance(before.centre) < HOP_EMS * self.em
        if (is_home or label.sides[0] == CENTRED) and self._is_free(wish, first):
            return first
        if before is not None:
            is_near = _gap(before, _nearest(wish, before)) < LEADER_EMS * self.em
            if is_near and self._is_free(wish, before):
                return before
            if not label.is_optional:
                return self._search(wish, before, pull=1)
        free = next((box for box in (first, *spots) if self._is_free(wish, box)), None)
        if free is not None or label.is_optional:
            return free
        return self._search(wish, first, pull=0.4)

    def placement(self, wish: Wish, box: Box) -> Placement:
        anchor, leader = _nearest(wish, box), None
        if wish.label.has_leader and (gap := _gap(box, anchor)) > LEADER_EMS * self.em:
            start, share = box.nearest_to(anchor), 1 - 0.4 * self.em / gap
            leader = start, start.moved(share * (anchor.x - start.x), share * (anchor.y - start.y))
        return Placement(box, leader, self._covers_data(wish, box))

    def inside(self, wish: Wish, centre: Point) -> Box:
        left = min(centre.x - wish.width / 2, self.ink.width - wish.width)
        top = min(centre.y - wish.height / 2, self.ink.height - wish.height)
        return Box(max(left, 1), max(top, 0), wish.width, wish.height)

    def _spots(self, wish: Wish) -> Iterator[Box]:
        wide, tall = wish.width / 2 + GAP_EMS * self.em, wish.height / 2 + GAP_EMS * self.em
        for anchor in wish.anchors:
            for across, down in wish.label.sides:
                yield self.inside(wish, anchor.moved(across * wide, down * tall))

    def _covers_data(self, wish: Wish, box: Box) -> bool:
        """One that asks to be centred on something may lie on a bar, but on no line or dot."""
        is_on_it = CENTRED in wish.label.sides and box.holds(_nearest(wish, box))
        return self.ink.is_under(box, STROKE if is_on_it else FILL)

    def _is_free(self, wish: Wish, box: Box) -> bool:
        return not (any(map(box.overlaps, self.taken)) or self._covers_data(wish, box))

    def _search(self, wish: Wish, liked: Box, pull: float) -> Box:
        """Return the best of all places: near what it names, and by `pull` near to `liked`."""
        wide, tall, cell = wish.width, wish.height, self.ink.cell
        covered = self.ink.covered(wide, tall)
        anchor = _nearest(wish, liked)
        top, left = (np.arange(count, dtype=np.float32) * cell for count in covered.shape)
        across = np.maximum(abs(left + wide / 2 - anchor.x) - wide / 2, 0) / self.em
        down = np.maximum(abs(top + tall / 2 - anchor.y) - tall / 2, 0) / self.em
        moved = ((top - liked.top) ** 2)[:, None] + (left - liked.left) ** 2
        # In ems. The square lets a label give way close by, but hauls it back from afar.
        cost = (down[:, None] ** 2 + across**2) / 3 + np.sqrt(moved) * (pull / self.em)
        cost += np.where(covered > 0, 1e4 + 10 * covered, 0).astype(np.float32)
        for box in self.taken:
            rows = np.searchsorted(top, [box.top - tall, box.bottom])
            columns = np.searchsorted(left, [box.left - wide, box.right])
            cost[slice(*rows), slice(*columns)] += 1e5
        row, column = np.unravel_index(cost.argmin(), cost.shape)
        return Box(float(left[column]), float(top[row]), wide, tall)


def _gap(box: Box, point: Point) -> float:
    return box.nearest_to(point).distance(point)


def _nearest(wish: Wish, box: Box) -> Point:
    if len(wish.anchors) == 1:
        return wish.anchors[0]
    return min(wish.anchors, key=lambda anchor: _gap(box, anchor))
