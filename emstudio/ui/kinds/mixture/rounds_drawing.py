"""Draws the rounds: coins, split bars, tallies, and a slider for each coin."""

from itertools import product

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPen

from emstudio.explain.kinds.mixture.rounds import UNKNOWN, Rounds, chance_text, how_often, wording
from emstudio.explain.pictures.colours import faded, mix
from emstudio.explain.pictures.look import LIGHT
from emstudio.explain.pictures.scene import Scene
from emstudio.models.mixture.labels import label_of
from emstudio.models.parameters import Array
from emstudio.scenarios.scenario import UNLABELLED
from emstudio.ui.kinds.mixture.rounds_layout import CELL, GAP, TRUTH, RoundsLayout
from emstudio.ui.kit.lettering import ENDS, STARTS, Lettering
from emstudio.ui.kit.plot import DOTTED, Colour, Plot
from emstudio.ui.kit.plot_items import NO_PEN

COIN = 0.9
"""Its share of the room that it is given."""
SMALLEST_LETTERED = 12
"""In pixels. A smaller coin is only filled or hollow."""


class RoundsDrawing:
    """One frame. `offered` is the row and the coin that a click would now pair."""

    def __init__(
        self,
        plot: Plot,
        scene: Scene,
        rounds: Rounds,
        layout: RoundsLayout,
        offered: tuple[int, int] | None,
    ) -> None:
        self._plot, self._scene, self._rounds, self._layout = plot, scene, rounds, layout
        self._offered, self._look, self._theme = offered, scene.look, scene.look.theme
        self._scenario = scene.snapshot.scenario
        self._words, unit = wording(self._scenario), layout.unit
        self._plain, self._bold = Lettering(plot, unit), Lettering(plot, unit, bold=True)
        self._small = Lettering(plot, 0.82 * unit)
        self._title_y, self._subtitle_y = layout.top + 0.8 * unit, layout.top + 2.2 * unit

    def draw(self) -> None:
        plot, layout, theme = self._plot, self._layout, self._theme
        if (row := self._scene.focus.row) is not None:
            fill, pen = mix(theme.card, theme.accent, 0.07), plot.pen(theme.accent, 1.2)
            plot.panel(layout.band(row), fill, pen, 0.45 * layout.unit)
        with plot.part("flips"):
            self._draw_flips()
        with plot.part("splits"):
            self._draw_splits()
        # Outside their parts, whose halo would wash out white letters on a dark ground.
        if not self._scene.emphasis.hides("flips"):
            self._letter_flips()
        if not self._scene.emphasis.hides("splits"):
            self._letter_splits()
        if self._rounds.known.any():
            self._draw_table()
        for coin in range(layout.k):
            with plot.part("chances", coin):
                self._draw_slider(coin)
            with plot.part("updates", coin):
                self._draw_update(coin)
        self._draw_slider_scale()

    def _draw_flips(self) -> None:
        layout, theme, unit = self._layout, self._theme, self._layout.unit
        room = layout.bar_left - layout.left - GAP * unit / 2
        self._bold.write(self._words.sample, layout.left, self._title_y, theme.text, STARTS, room)
        size, rim = COIN * layout.flip, self._plot.pen(theme.faint, 1.1)
        for row, (heads, tails) in enumerate(self._rounds.flips):
            at = layout.flips_left - 0.5 * unit, layout.middle(row)
            self._small.write(str(row + 1), *at, theme.muted, ENDS)
            self._draw_truth(row)
            face = self._face(row)
            for flip in range(heads + tails):
                centre, is_head = layout.coin(row, flip), flip < heads
                self._disc(
                    centre, size, face if is_head else theme.card, NO_PEN if is_head else rim
                )
        if self._scene.truth and self._scene.truth.match:
            self._small.write("truly", layout.truth_x - 0.2 * unit, self._subtitle_y, theme.muted)

    def _letter_flips(self) -> None:
        if (size := COIN * self._layout.flip) < SMALLEST_LETTERED:
            return
        letters = Lettering(self._plot, 0.56 * size, bold=True)
        for row, (heads, tails) in enumerate(self._rounds.flips):
            inks = _ink_on(self._face(row)), self._theme.muted
            for flip in range(heads + tails):
                at, side = self._layout.coin(row, flip), int(flip >= heads)
                letters.write(self._words.sides[side][0].upper(), at.x(), at.y(), inks[side])

    def _true_coin(self, row: int) -> tuple[int, str] | None:
        """Its colour's number and its name, if the truth is shown and known."""
        match = self._scene.truth.match if self._scene.truth else None
        if match is None or (code := int(match.labels.codes[row])) == UNLABELLED:
            return None
        return match.colour_of(code) % len(self._theme.components), match.labels.names[code]

    def _face(self, row: int) -> str:
        true = self._true_coin(row)
        return self._look.colour(true[0]) if true else mix(self._theme.text, self._theme.card, 0.14)

    def _draw_truth(self, row: int) -> None:
        if true := self._true_coin(row):
            (coin, name), layout = true, self._layout
            if self._bold.width(name) > (TRUTH + GAP / 2) * layout.unit:
                name = self._words.initials[coin] if coin < layout.k else name[:1]
            self._bold.write(name, layout.truth_x, layout.middle(row), self._look.ink(coin))

    def _draw_splits(self) -> None:
        layout, rounds, bar = self._layout, self._rounds, self._layout.bar(0)
        room = bar.width() + GAP * layout.unit
        at = bar.center().x(), self._title_y
        self._bold.write(self._words.question, *at, self._theme.text, room=room)
        for coin, side in enumerate(_pieces(bar, np.full(layout.k, 1 / layout.k))):
            name = self._name(coin, self._small, side.width())
            self._small.write(name, side.center().x(), self._subtitle_y, self._look.ink(coin))
        for row, known in enumerate(rounds.known):
            if known < 1:
                self._draw_empty_bar(row, is_lettered=known < 0.5)
            if known > 0:
                self._draw_split_bar(row, known)
            if self._is_labelled(row):
                self._plot.panel(layout.bar(row), None, self._plot.pen(self._theme.text, 1.8))
                continue
            for divider in layout.dividers(row, rounds.shares[row]):
                self._plot.grip(divider)

    def _is_labelled(self, row: int) -> bool:
        return label_of(self._scenario.data.sample, row) is not None

    def _draw_empty_bar(self, row: int, is_lettered: bool) -> None:
        """A button for each coin, with a question mark between two."""
        layout, unit = self._layout, self._layout.unit
        bar, is_pair = layout.bar(row), layout.k == 2
        for coin, side in enumerate(_pieces(bar, np.full(layout.k, 1 / layout.k))):
            gap = (0.7 if is_pair else 0.1) * unit
            button = side.adjusted(gap * (coin > 0), 0, -gap * (coin < layout.k - 1), 0)
            colour, is_offered = self._look.colour(coin), self._offered == (row, coin)
            fill = mix(self._theme.card, colour, 0.35 if is_offered else 0.08)
            pen = self._plot.pen(mix(self._theme.card, colour, 1 if is_offered else 0.55), 1.1)
            self._plot.panel(button, fill, pen, 0.3 * unit)
            if is_lettered:
                words = self._words.initials[coin] + ("" if is_pair else UNKNOWN)
                self._small.write(
                    words, button.center().x(), bar.center().y(), self._look.ink(coin)
                )
        if is_pair and is_lettered:
            self._bold.write(UNKNOWN, bar.center().x(), bar.center().y(), self._theme.muted)

    def _draw_split_bar(self, row: int, opacity: float) -> None:
        plot, layout, unit = self._plot, self._layout, self._layout.unit
        bar, shares = layout.bar(row), self._rounds.shares[row]
        for coin, piece in enumerate(_pieces(bar, shares)):
            if piece.width() > 0.2:
                plot.panel(piece, faded(self._look.colour(coin), opacity))
        if opacity < 0.5:
            return
        if self._offered and self._offered[0] == row:
            coin = self._offered[1]
            side = _pieces(bar, np.full(layout.k, 1 / layout.k))[coin]
            under = QRectF(side.left(), bar.bottom() + 1.5, side.width(), 0.16 * unit)
            plot.panel(under, self._look.colour(coin))
        if not (self._look.on_paper or self._is_labelled(row)):
            reach = QPointF(0.13 * unit, bar.height() / 2 + 0.08 * unit)
            for at in layout.dividers(row, shares):
                pen = plot.pen(self._theme.muted, 1)
                plot.panel(QRectF(at - reach, at + reach), self._theme.card, pen, reach.x())

    def _letter_splits(self) -> None:
        layout, rounds, unit = self._layout, self._rounds, self._layout.unit
        sizes = [Lettering(self._plot, size * unit, size > 0.8) for size in (0.86, 0.76, 0.68)]
        for row in np.flatnonzero(rounds.known >= 0.5).tolist():
            pieces = _pieces(layout.bar(row), rounds.shares[row])
            for coin, share in enumerate(rounds.percentages(row)):
                words = "label known" if self._is_labelled(row) else share
                room, middle = pieces[coin].width() - 0.25 * unit, pieces[coin].center()
                if size := next((size for size in sizes if size.width(words) < room), None):
                    size.write(words, middle.x(), middle.y(), _ink_on(self._look.colour(coin)))

    def _draw_table(self) -> None:
        plot, layout, rounds, theme = self._plot, self._layout, self._rounds, self._theme
        hides, unit, opacity = self._scene.emphasis.hides, layout.unit, rounds.known.max()
        totals_y, sums = layout.rule + 1.1 * unit, Lettering(plot, 0.95 * unit, bold=True)
        for coin in range(layout.k):
            ink = self._look.ink(coin)
            if not (hides("tallies", coin) and hides("totals", coin)):
                name = self._name(coin, self._bold, 2 * CELL * unit)
                self._bold.write(name, layout.cell(coin, 0.5), self._title_y, ink)
                for side, words in enumerate(self._words.sides):
                    self._small.write(words, layout.cell(coin, side), self._subtitle_y, theme.muted)
            with plot.part("tallies", coin):
                for row, side in product(np.flatnonzero(rounds.known).tolist(), (0, 1)):
                    words = rounds.tally(row, coin, side)
                    colour = faded(ink if float(words) else theme.faint, rounds.known[row])
                    self._plain.write(words, layout.cell(coin, side), layout.middle(row), colour)
            with plot.part("totals", coin):
                for side in (0, 1):
                    at = layout.cell(coin, side), totals_y
                    sums.write(rounds.total(coin, side), *at, faded(ink, opacity))
            if not hides("totals", coin):
                ends = np.array([layout.cell(coin, -0.45), layout.cell(coin, 1.45)])
                plot.line_in_pixels(ends, np.full(2, layout.rule), plot.pen(theme.faint, 1.2))
        if not all(hides("totals", coin) for coin in range(layout.k)):
            snapshot = self._scene.snapshot  # not the frame's numbers, or the words would flicker
            settled = Rounds(snapshot, snapshot.pose, self._scene.own)
            is_plain = hides("tallies") or settled.adds_up
            words = "total" if is_plain else "total, added before rounding"
            self._small.write(words, layout.tallies_left - GAP * unit, totals_y, theme.muted, ENDS)

    def _draw_slider(self, coin: int) -> None:
        plot, layout, theme, unit = self._plot, self._layout, self._theme, self._layout.unit
        snapshot, pose = self._scene.snapshot, self._scene.pose
        colour, ink, track = self._look.colour(coin), self._look.ink(coin), layout.track(coin)
        chance = float(pose.theta["p"][coin])
        knob, often = layout.knob(coin, chance), how_often(self._scenario, pose, coin)
        name_y = knob.y() - (0.55 * unit if often else 0)
        name = self._scenario.names[coin]
        self._bold.write(name, layout.left, name_y, ink, STARTS, layout.name_room)
        self._small.write(often, layout.left, name_y + 1.15 * unit, theme.muted, STARTS)
        plot.panel(track, theme.border, radius=track.height() / 2)
        if not self._scenario.model.free["p"][coin]:
            self._disc(knob, 0.8 * unit, colour)
        else:
            if snapshot.after_m_step:
                ghost = layout.knob(coin, float(snapshot.before.parameters["p"][coin]))
                way = QRectF(track)
                way.setLeft(min(ghost.x(), knob.x()))
                way.setRight(max(ghost.x(), knob.x()))
                plot.panel(way, mix(theme.card, colour, 0.5))
                self._disc(ghost, 1.05 * unit, theme.card, plot.pen(colour, 1.4, DOTTED))
            self._disc(knob, 1.25 * unit, theme.card, plot.pen(colour, 2.6))
            plot.grip(knob)
        self._bold.write(chance_text(chance), knob.x(), knob.y() - 1.35 * unit, ink)

    def _draw_update(self, coin: int) -> None:
        unit, track = self._layout.unit, self._layout.track(coin)
        division, result = self._rounds.division(coin)
        x, y = track.right() + 1.5 * unit, track.center().y()
        self._plain.write(division, x, y, self._theme.text if result else self._theme.muted, STARTS)
        after = x + self._plain.width(f"{division} ")
        self._bold.write(result, after, y, self._look.ink(coin), STARTS)

    def _draw_slider_scale(self) -> None:
        layout, hides = self._layout, self._scene.emphasis.hides
        if shown := [coin for coin in range(layout.k) if not hides("chances", coin)]:
            for chance, words in ((0, "0"), (0.5, self._words.chance), (1, "1")):
                at = layout.knob(shown[-1], chance)
                self._small.write(words, at.x(), at.y() + 1.35 * layout.unit, self._theme.muted)

    def _name(self, coin: int, lettering: Lettering, room: float) -> str:
        """Initials for all, unless every name fits."""
        names = self._scenario.names
        fits = max(map(lettering.width, names)) < room - 4
        return names[coin] if fits else self._words.initials[coin]

    def _disc(self, centre: QPointF, size: float, fill: Colour, pen: QPen = NO_PEN) -> None:
        reach = QPointF(size / 2, size / 2)
        self._plot.panel(QRectF(centre - reach, centre + reach), fill, pen, size / 2)


def _pieces(bar: QRectF, shares: Array) -> list[QRectF]:
    lefts = bar.left() + bar.width() * (shares.cumsum() - shares)
    return [
        QRectF(left, bar.top(), share * bar.width(), bar.height())
        for left, share in zip(lefts.tolist(), shares.tolist(), strict=True)
    ]


def _ink_on(colour: str) -> str:
    fill = QColor(colour)
    brightness = 0.3 * fill.redF() + 0.59 * fill.greenF() + 0.11 * fill.blueF()
    return LIGHT.text if brightness > 0.48 else LIGHT.card
