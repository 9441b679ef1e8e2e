"""The mouse in the rounds: picking one, giving it to a coin, sharing it, and setting a chance."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QObject, QPoint, QPointF, Qt, Signal

from emstudio.explain.core.own_shares import wholly
from emstudio.explain.kinds.mixture.rounds import (
    CHANCE_DECIMALS,
    Rounds,
    next_in_turn,
    with_divider_at,
    wording,
)
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.views.card import Focus
from emstudio.models.mixture.labels import label_of
from emstudio.models.parameters import Array
from emstudio.scenarios import edits
from emstudio.ui.kinds.mixture.column_pointer import offer_edits
from emstudio.ui.kinds.mixture.rounds_layout import RoundsLayout
from emstudio.ui.kit.plot import Plot
from emstudio.ui.kit.widgets import plain_tip
from emstudio.ui.state.intents import Intents

SLACK_EMS = 0.35
"""A press that moves less is a click. An arrow key moves further."""
ON_GRIP = 1.5
"""In pixels: a click this near a grip is what Enter makes."""


@dataclass(frozen=True)
class Shown:
    """What is on screen."""

    scene: Scene
    rounds: Rounds
    layout: RoundsLayout


@dataclass
class _BarPress:
    row: int
    origin: QPointF
    shares: Array
    divider: int | None = None
    """The one in hand, once the press has become a drag."""


@dataclass(frozen=True)
class _KnobPress:
    coin: int
    origin: QPointF
    chance: float


class RoundsPointer(QObject):
    """Turns the mouse in the rounds into intents."""

    offer_changed = Signal()

    def __init__(self, plot: Plot, intents: Intents) -> None:
        super().__init__(plot)
        self._plot, self._intents = plot, intents
        self.shown: Shown | None = None
        self.offered: tuple[int, int] | None = None
        """The row and the coin that a click would now pair."""
        self._held: _BarPress | _KnobPress | None = None
        plot.pointed.connect(self._point)
        plot.pressed.connect(self._press)
        plot.double_clicked.connect(self._press)  # the second of two quick clicks
        plot.released.connect(self._let_go)
        plot.left.connect(self._leave)
        plot.menu_wanted.connect(self._offer_menu)

    @property
    def scene(self) -> Scene | None:
        return self.shown.scene if self.shown else None

    def _offer_menu(self, at: QPointF, on_screen: QPoint) -> None:
        row = self.shown.layout.row_at(at) if self.shown else None
        if row is not None and self._intents.may_edit():
            offer_edits(self._plot, self, self._intents, None, row, None).popup(on_screen)

    def _point(self, at: QPointF) -> None:
        if (shown := self.shown) is None:
            return
        if isinstance(self._held, _KnobPress):
            self._slide(shown, self._held, at)
        elif isinstance(self._held, _BarPress):
            self._divide(shown, self._held, at)
        else:
            self._hover(shown, at)

    def _hover(self, shown: Shown, at: QPointF) -> None:
        scenario, shapes = shown.scene.snapshot.scenario, Qt.CursorShape
        row, hint = shown.layout.row_at(at), ""
        cursor = shapes.ArrowCursor if row is None else shapes.PointingHandCursor
        if offered := _side_at(shown, at):
            whole = f"this {scenario.words.observation.one} to {scenario.names[offered[1]]}"
            hint = f"Click to give {whole}; drag to share it"
        elif (coin := _knob_at(shown, at)) is not None:
            cursor = shapes.SizeHorCursor
            hint = f"{scenario.names[coin]}: drag to set the {wording(scenario).chance}"
        self._plot.viewport().setCursor(cursor)
        self._plot.setToolTip(plain_tip("" if shown.scene.look.in_hall else hint))
        self._offer(offered)
        self._intents.hover.emit(row)

    def _leave(self) -> None:
        self._offer(None)
        self._intents.hover.emit(None)

    def _offer(self, offered: tuple[int, int] | None) -> None:
        if offered != self.offered:
            self.offered = offered
            self.offer_changed.emit()

    def _press(self, at: QPointF) -> None:
        if (shown := self.shown) is None:
            return
        if side := _side_at(shown, at):
            self._held = _BarPress(side[0], at, shown.rounds.shares[side[0]])
        elif (coin := _knob_at(shown, at)) is not None:
            self._held = _KnobPress(coin, at, float(shown.scene.pose.theta["p"][coin]))
            self._intents.grab.emit()
        else:
            self._intents.select.emit(Focus(row=shown.layout.row_at(at)))

    def _let_go(self) -> None:
        held, shown, self._held = self._held, self.shown, None
        if not (shown and isinstance(held, _BarPress) and held.divider is None):
            return
        if (side := _side_at(shown, held.origin)) is None:  # the data has changed meanwhile
            return
        (row, coin), layout = side, shown.layout
        grips = layout.dividers(row, held.shares)
        if any((grip - held.origin).manhattanLength() < ON_GRIP for grip in grips):
            coin = next_in_turn(shown.scene.own, row, layout.k)
        self._intents.share.emit({**shown.scene.own, row: wholly(coin, layout.k)})

    def _divide(self, shown: Shown, held: _BarPress, at: QPointF) -> None:
        layout, moved = shown.layout, at - held.origin
        if not (1 < len(held.shares) == layout.k and held.row < layout.rows):
            return
        if held.divider is None:
            if moved.manhattanLength() < shown.scene.look.em * SLACK_EMS:
                return
            # Of dividers that lie on one another, it takes the one that is free to go that way.
            ends = np.array([end.x() for end in layout.dividers(held.row, held.shares)])
            distances = abs(ends - held.origin.x())
            nearest = np.flatnonzero(distances < distances.min() + 0.5)
            held.divider = int(nearest[-1 if moved.x() > 0 else 0])
            self._offer(None)
        bar = layout.bar(held.row)
        shares = with_divider_at(held.shares, held.divider, (at.x() - bar.left()) / bar.width())
        self._intents.share.emit({**shown.scene.own, held.row: shares})

    def _slide(self, shown: Shown, held: _KnobPress, at: QPointF) -> None:
        moved = (at.x() - held.origin.x()) / shown.layout.track(held.coin).width()
        # To the digits shown, so that a student's sums start from the numbers in use.
        step = 10.0**-CHANCE_DECIMALS
        chance = min(max(round(held.chance + moved, CHANCE_DECIMALS), step), 1 - step)
        if moved or shown.scene.pose.theta["p"][held.coin] != held.chance:
            self._intents.drag.emit(
                lambda then: edits.with_values(then, {("p", held.coin): chance})
            )


def _side_at(shown: Shown, at: QPointF) -> tuple[int, int] | None:
    """The row whose bar is there, and the coin whose side of the bar it is."""
    layout = shown.layout
    if (row := layout.row_at(at)) is None or shown.scene.emphasis.hides("splits"):
        return None
    if label_of(shown.scene.snapshot.scenario.data.sample, row) is not None:
        return None
    bar = layout.bar(row)
    if abs(at.x() - bar.center().x()) > bar.width() / 2 + 0.4 * layout.unit:
        return None
    return row, min(max(int((at.x() - bar.left()) / bar.width() * layout.k), 0), layout.k - 1)


def _knob_at(shown: Shown, at: QPointF) -> int | None:
    scene, layout = shown.scene, shown.layout
    for coin in np.flatnonzero(scene.snapshot.scenario.model.free["p"]).tolist():
        apart = layout.knob(coin, scene.pose.theta["p"][coin]) - at
        is_near = max(abs(apart.x()), abs(apart.y())) < 1.1 * layout.unit
        if is_near and not scene.emphasis.hides("chances", coin):
            return int(coin)
    return None
