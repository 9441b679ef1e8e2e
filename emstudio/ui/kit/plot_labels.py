"""Finding each label of a plot a place that covers no data and no other text. Units are pixels.

Labels are placed once everything else is drawn. Each remembers where it stood in the last frame,
and stays there, or slides as little as it must, so that none jumps about in an animation.
"""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from math import hypot

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF

from emstudio.ui.kit.plot_ink import FILL, STROKE, Ink

Side = tuple[int, int]
SIDES = (0, -1), (0, 1), (1, 0), (-1, 0), (0, 0)
"""Above, below, right, left and centred."""
CENTRED = SIDES[-1]
GAP_EMS = 0.6
"""Between a label and what it names."""
LEADER_EMS = 1.5
"""A label that is further away than this gets a line to what it names."""
HOP_EMS = 1.2
"""A label that was pushed aside returns to its first choice from as far as this."""
FORGET_EMS = 7
"""If what it names moves this far in one frame, a label chooses afresh."""


@dataclass(frozen=True)
class Label:
    """A request for room beside one of the `anchors`. Both they and the `sides` are best first."""

    words: str
    size: QSizeF
    anchors: Sequence[QPointF]
    sides: Sequence[Side]
    optional: bool
    colour: int
    """With the words, it tells the label from the others in the next frame."""
    may_lead: bool
    is_elided: bool


@dataclass(frozen=True)
class Written:
    """A text as it was drawn, for checking."""

    words: str
    box: QRectF
    """From the top left of the plotting area."""
    kind: str
    """One of "label", "caption", "title" and "tick"."""
    is_elided: bool = False
    covers_data: bool = False


@dataclass(frozen=True)
class Place:
    """Where a label goes."""

    box: QRectF
    leader: QLineF | None
    covers_data: bool


class Placer:
    """Places the labels of one plot, frame after frame."""

    def __init__(self) -> None:
        self._last: dict[Hashable, tuple[QPointF, QPointF]] = {}
        self._frame: object = None

    def place(
        self, labels: Sequence[Label], ink: Ink, taken: Sequence[QRectF], em: int
    ) -> list[Place | None]:
        """Earlier labels choose first, and optional ones last. One left out gets None."""
        last = self._last if (ink.size, em) == self._frame else {}
        self._last, self._frame = {}, (ink.size, em)
        room, seen = _Room(ink, [*taken], em), Counter[Hashable]()
        places: list[Place | None] = [None] * len(labels)
        for at, label in sorted(enumerate(labels), key=lambda pair: pair[1].optional):
            name = label.colour, re.sub(r"[-−+\d.,]+", "", label.words)  # its number may change
            seen[name] += 1
            key, anchor, before = (name, seen[name]), label.anchors[0], None
            if key in last and QLineF(last[key][0], anchor).length() < FORGET_EMS * em:
                before = room.inside(label.size, last[key][1] + anchor - last[key][0])
            if (box := room.find(label, before)) is not None:
                room.taken.append(box)
                self._last[key] = anchor, box.center()
                places[at] = room.described(label, box)
        return places


@dataclass
class _Room:
    ink: Ink
    taken: list[QRectF]
    em: int

    def find(self, label: Label, before: QRectF | None) -> QRectF | None:
        spots = self._spots(label)
        first = next(spots)
        is_home = before is None or _apart(first.center(), before.center()) < HOP_EMS * self.em
        if (is_home or label.sides[0] == CENTRED) and self._is_free(label, first):
            return first
        if before is not None:
            is_near = _gap(before, _nearest(label, before)) < LEADER_EMS * self.em
            if is_near and self._is_free(label, before):
                return before
            if not label.optional:
                return self._search(label, before, pull=1)
        free = next((box for box in (first, *spots) if self._is_free(label, box)), None)
        if free is not None or label.optional:
            return free
        return self._search(label, first, pull=0.4)

    def described(self, label: Label, box: QRectF) -> Place:
        anchor, leader = _nearest(label, box), None
        if label.may_lead and _gap(box, anchor) > LEADER_EMS * self.em:
            leader = QLineF(_closest(box, anchor), anchor)
            leader.setLength(leader.length() - 0.4 * self.em)
        return Place(box, leader, self._covers_data(label, box))

    def inside(self, size: QSizeF, centre: QPointF) -> QRectF:
        left = min(centre.x() - size.width() / 2, self.ink.size.x() - size.width())
        top = min(centre.y() - size.height() / 2, self.ink.size.y() - size.height())
        return QRectF(QPointF(max(left, 1), max(top, 0)), size)

    def _spots(self, label: Label) -> Iterator[QRectF]:
        gap, size = GAP_EMS * self.em, label.size
        for anchor in label.anchors:
            for across, down in label.sides:
                step = QPointF(across * (size.width() / 2 + gap), down * (size.height() / 2 + gap))
                yield self.inside(size, anchor + step)

    def _covers_data(self, label: Label, box: QRectF) -> bool:
        """One that asks to be centred on something may lie on a bar, but on no line or dot."""
        is_on_it = CENTRED in label.sides and box.contains(_nearest(label, box))
        return self.ink.is_under(box, STROKE if is_on_it else FILL)

    def _is_free(self, label: Label, box: QRectF) -> bool:
        return not (any(map(box.intersects, self.taken)) or self._covers_data(label, box))

    def _search(self, label: Label, wish: QRectF, pull: float) -> QRectF:
        """The best of all places: near what it names, and by `pull` near to `wish`."""
        wide, tall, cell = label.size.width(), label.size.height(), self.ink.cell
        covered = self.ink.covered(wide, tall)
        anchor = _nearest(label, wish)
        top, left = (np.arange(count, dtype=np.float32) * cell for count in covered.shape)
        across = np.maximum(abs(left + wide / 2 - anchor.x()) - wide / 2, 0) / self.em
        down = np.maximum(abs(top + tall / 2 - anchor.y()) - tall / 2, 0) / self.em
        moved = ((top - wish.top()) ** 2)[:, None] + (left - wish.left()) ** 2
        # In ems. The square lets a label give way close by, but hauls it back from afar.
        cost = (down[:, None] ** 2 + across**2) / 3 + np.sqrt(moved) * (pull / self.em)
        cost += np.where(covered > 0, 1e4 + 10 * covered, 0).astype(np.float32)
        for box in self.taken:
            rows = np.searchsorted(top, [box.top() - tall, box.bottom()])
            columns = np.searchsorted(left, [box.left() - wide, box.right()])
            cost[slice(*rows), slice(*columns)] += 1e5
        row, column = np.unravel_index(cost.argmin(), cost.shape)
        return QRectF(float(left[column]), float(top[row]), wide, tall)


def _apart(one: QPointF, other: QPointF) -> float:
    return hypot(one.x() - other.x(), one.y() - other.y())


def _closest(box: QRectF, point: QPointF) -> QPointF:
    x, y = max(point.x(), box.left()), max(point.y(), box.top())
    return QPointF(min(x, box.right()), min(y, box.bottom()))


def _gap(box: QRectF, point: QPointF) -> float:
    return _apart(_closest(box, point), point)


def _nearest(label: Label, box: QRectF) -> QPointF:
    if len(label.anchors) == 1:
        return label.anchors[0]
    return min(label.anchors, key=lambda anchor: _gap(box, anchor))
