"""A small binomial sample as the coins themselves: flips, split bars, tallies and sliders."""

from collections.abc import Iterator
from itertools import product
from math import ceil

import numpy as np

from emstudio.explain.core.snapshot import Snapshot
from emstudio.explain.kinds.bayes import shares_of
from emstudio.explain.kinds.mixture.rounds import UNKNOWN, Rounds, chance_text, how_often, wording
from emstudio.explain.kinds.mixture.rounds_layout import CELL, GAP, TRUTH, RoundsLayout
from emstudio.explain.kinds.mixture.rounds_targets import RoundsTargets
from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.colours import faded, mix
from emstudio.explain.pictures.geometry import Box
from emstudio.explain.pictures.lettering import Lettering
from emstudio.explain.pictures.marks import (
    DOTTED,
    ENDS,
    FOCUS,
    STARTS,
    Bars,
    Dots,
    Line,
    Mark,
    Part,
    Plate,
    Stroke,
    disc,
)
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.pictures.sharing import ink_on
from emstudio.models.mixture.labels import label_of
from emstudio.models.parameters import Array
from emstudio.scenarios.scenario import UNLABELLED

COIN = 0.9
"""A coin takes this share of the room that it is given."""
SMALLEST_LETTERED = 12
"""A coin of fewer pixels is only filled or hollow."""
BAR_COINS = 3
"""The length of a round's split bar in a miniature, in coins."""
FLIPS, SPLITS = Part("flips"), Part("splits")


def rounds_picture(canvas: Canvas, scene: Scene) -> Picture:
    rounds = Rounds(scene.snapshot, scene.pose, scene.own)
    layout = layout_on(canvas, scene)
    marks = _Drawing(canvas, scene, rounds, layout).marks()
    return Picture(canvas, [*marks, *RoundsTargets(scene, rounds, layout).marks()])


def layout_on(canvas: Canvas, scene: Scene) -> RoundsLayout:
    has_sums = not all(map(canvas.hides, ("tallies", "totals", "chances", "updates")))
    scenario, em = scene.snapshot.scenario, scene.look.em
    return RoundsLayout(scenario, canvas.width, canvas.height, em, has_sums)


def rounds_miniature(canvas: Canvas, snapshot: Snapshot) -> Picture:
    """Return each round's flips and its split bar, in as many columns as make the coins largest."""
    look, sample, marks = canvas.look, snapshot.scenario.data.sample, list[Mark]()
    flips = int(sample.tries.max())
    bar = min(BAR_COINS, flips)
    length = flips + bar + 0.9

    def pitch_in(columns: int) -> float:
        return min(
            canvas.width / (columns * length), canvas.height / ceil(len(sample) / columns) / 1.1
        )

    columns = max(range(1, len(sample) + 1), key=pitch_in)
    lines, pitch = ceil(len(sample) / columns), pitch_in(columns)
    down, size = min(1.4 * pitch, canvas.height / lines), 0.82 * pitch / look.em
    for row in range(len(sample)):
        at, line = divmod(row, lines)
        left = canvas.width / 2 + pitch * ((at - columns / 2) * length + 0.3)
        x, heads = left + pitch * (np.arange(int(sample.tries[row])) + 0.5), int(sample.values[row])
        y = np.full(len(x), canvas.height / 2 + down * (line - (lines - 1) / 2))
        marks.append(Dots(x[:heads], y[:heads], size, look.theme.muted))
        marks.append(Dots(x[heads:], y[heads:], size, None, Stroke(look.theme.faint, 1)))
        edges = left + pitch * (flips + 0.2 + bar * np.cumsum([0, *shares_of(snapshot, row)]))
        for j in range(snapshot.scenario.k):
            low, high = y[0] + 0.3 * pitch, y[0] - 0.3 * pitch
            marks.append(Bars(edges[j], low, edges[j + 1], high, look.colour(j)))
    return Picture(canvas, marks)


class _Drawing:
    """Makes the marks that are seen. The description reads them round by round, then by coin."""

    def __init__(self, canvas: Canvas, scene: Scene, rounds: Rounds, layout: RoundsLayout) -> None:
        self._canvas, self._scene, self._rounds, self._layout = canvas, scene, rounds, layout
        self._look, self._theme = scene.look, scene.look.theme
        self._scenario = scene.snapshot.scenario
        self._words, unit = wording(self._scenario), layout.unit
        self._plain, self._bold = Lettering(canvas, unit), Lettering(canvas, unit, bold=True)
        self._small = Lettering(canvas, 0.82 * unit)
        self._title_y, self._subtitle_y = layout.top + 0.8 * unit, layout.top + 2.2 * unit

    def marks(self) -> Iterator[Mark]:
        layout, theme = self._layout, self._theme
        if (row := self._scene.focus.row) is not None:
            fill, rim = mix(theme.card, theme.accent, 0.07), Stroke(theme.accent, 1.2)
            yield Plate(layout.band(row), fill, rim, 0.45 * layout.unit, part=FOCUS)
        yield from self._headings()
        for row, known in enumerate(self._rounds.known):
            yield from self._flips(row)
            if known < 1:
                yield from self._empty_bar(row, is_lettered=known < 0.5)
            if known > 0:
                yield from self._split_bar(row, known)
            if self._is_labelled(row):
                yield Plate(layout.bar(row), None, Stroke(theme.text, 1.8), part=SPLITS)
        if self._rounds.known.any():
            yield from self._table()
        for coin in range(layout.k):
            yield from self._slider(coin)
            yield from self._update(coin)
        yield from self._slider_scale()

    def _headings(self) -> Iterator[Mark]:
        layout, theme, unit, bar = self._layout, self._theme, self._layout.unit, self._layout.bar(0)
        room = layout.bar_left - layout.left - GAP * unit / 2
        yield self._bold(
            self._words.sample, layout.left, self._title_y, theme.text, FLIPS, STARTS, room
        )
        if self._scene.match:
            at = layout.truth_x - 0.2 * unit, self._subtitle_y
            yield self._small("truly", *at, theme.muted, FLIPS, spoken="")
        at, room = (bar.centre.x, self._title_y), bar.width + GAP * unit
        yield self._bold(self._words.question, *at, theme.text, SPLITS, room=room)
        for coin, side in enumerate(self._sides(0)):
            name, ink = self._name(coin, self._small, side.width), self._look.ink(coin)
            yield self._small(name, side.centre.x, self._subtitle_y, ink, SPLITS, spoken="")

    def _flips(self, row: int) -> Iterator[Mark]:
        layout, theme, (heads, tails) = self._layout, self._theme, self._rounds.flips[row]
        noun, sides, y = self._scenario.words.observation.one, self._words.sides, layout.middle(row)
        spoken = f"{noun} {row + 1}: {heads} {sides[0]} and {tails} {sides[1]}"
        x = layout.flips_left - 0.5 * layout.unit
        yield self._small(str(row + 1), x, y, theme.muted, FLIPS, ENDS, line=row, spoken=spoken)
        face, size = mix(theme.text, theme.card, 0.14), COIN * layout.flip
        if (match := self._scene.match) and (code := int(match.labels.codes[row])) != UNLABELLED:
            coin, name = match.colour_of(code), match.labels.names[code]
            face, spoken = self._look.colour(coin), f"truly {name}"
            if self._bold.width(name) > (TRUTH + GAP / 2) * layout.unit:
                name = self._words.initials[coin] if coin < layout.k else name[:1]
            ink = self._look.ink(coin)
            yield self._bold(name, layout.truth_x, y, ink, FLIPS, line=row, spoken=spoken)
        letters, rim = Lettering(self._canvas, 0.56 * size, bold=True), Stroke(theme.faint, 1.1)
        for flip in range(heads + tails):
            at, is_head = layout.coin(row, flip), flip < heads
            yield disc(at, size, face if is_head else theme.card, None if is_head else rim, FLIPS)
            if size >= SMALLEST_LETTERED:
                ink = ink_on(face) if is_head else theme.muted
                yield letters(sides[not is_head][0].upper(), *at, ink, FLIPS, spoken="")

    def _is_labelled(self, row: int) -> bool:
        return label_of(self._scenario.data.sample, row) is not None

    def _sides(self, row: int) -> list[Box]:
        """Return each coin's side of a bar, where a click gives it the whole round."""
        return _pieces(self._layout.bar(row), np.full(self._layout.k, 1 / self._layout.k))

    def _empty_bar(self, row: int, is_lettered: bool) -> Iterator[Mark]:
        """Yield a button for each coin, with a question mark between two."""
        layout, unit, card, is_pair = (
            self._layout,
            self._layout.unit,
            self._theme.card,
            self._layout.k == 2,
        )
        for coin, side in enumerate(self._sides(row)):
            before, after = (
                (0.7 if is_pair else 0.1) * unit * it for it in (coin > 0, coin < layout.k - 1)
            )
            button = Box(side.left + before, side.top, side.width - before - after, side.height)
            colour, is_offered = self._look.colour(coin), self._canvas.pointed_at == (row, coin)
            fill = mix(card, colour, 0.35 if is_offered else 0.08)
            rim = Stroke(mix(card, colour, 1 if is_offered else 0.55), 1.1)
            yield Plate(button, fill, rim, 0.3 * unit, part=SPLITS)
            if is_lettered:
                words = self._words.initials[coin] + ("" if is_pair else UNKNOWN)
                yield self._small(words, *button.centre, self._look.ink(coin), SPLITS, spoken="")
        if is_pair and is_lettered:
            at, muted = layout.bar(row).centre, self._theme.muted
            yield self._bold(UNKNOWN, *at, muted, SPLITS, line=row, spoken="not shared out yet")

    def _split_bar(self, row: int, opacity: float) -> Iterator[Mark]:
        layout, unit, look = self._layout, self._layout.unit, self._look
        bar, shares = layout.bar(row), self._rounds.shares[row]
        pieces = _pieces(bar, shares)
        for coin, piece in enumerate(pieces):
            if piece.width > 0.2:
                yield Plate(piece, faded(look.colour(coin), opacity), part=SPLITS)
        if opacity < 0.5:
            return
        for coin, side in enumerate(self._sides(row)):
            if self._canvas.pointed_at == (row, coin):
                under = Box(side.left, bar.bottom + 1.5, side.width, 0.16 * unit)
                yield Plate(under, look.colour(coin), part=SPLITS)
        for at in () if look.on_paper or self._is_labelled(row) else layout.dividers(row, shares):
            knob, rim = (
                Box.around(at, 0.26 * unit, bar.height + 0.16 * unit),
                Stroke(self._theme.muted, 1),
            )
            yield Plate(knob, self._theme.card, rim, 0.13 * unit, part=SPLITS)
        sizes = [Lettering(self._canvas, size * unit, size > 0.8) for size in (0.86, 0.76, 0.68)]
        for coin, share in enumerate(self._rounds.percentages(row)):
            words, piece = "label known" if self._is_labelled(row) else share, pieces[coin]
            if write := next(
                (it for it in sizes if it.width(words) < piece.width - 0.25 * unit), None
            ):
                ink, spoken = ink_on(look.colour(coin)), f"{self._scenario.names[coin]} {words}"
                yield write(words, *piece.centre, ink, SPLITS, line=row, spoken=spoken)

    def _table(self) -> Iterator[Mark]:
        layout, rounds, theme, hides = self._layout, self._rounds, self._theme, self._canvas.hides
        unit, opacity, sides = layout.unit, rounds.known.max(), self._words.sides
        totals_y, sums = layout.rule + 1.1 * unit, Lettering(self._canvas, 0.95 * unit, bold=True)
        for coin, name in enumerate(self._scenario.names):
            ink, tallies, totals = self._look.ink(coin), Part("tallies", coin), Part("totals", coin)
            if not (hides("tallies", coin) and hides("totals", coin)):
                title = self._name(coin, self._bold, 2 * CELL * unit)
                yield self._bold(title, layout.cell(coin, 0.5), self._title_y, ink, spoken="")
                for side, words in enumerate(sides):
                    at = layout.cell(coin, side), self._subtitle_y
                    yield self._small(words, *at, theme.muted, spoken="")
            for row, side in product(np.flatnonzero(rounds.known).tolist(), (0, 1)):
                words, at = (
                    rounds.tally(row, coin, side),
                    (layout.cell(coin, side), layout.middle(row)),
                )
                colour = faded(ink if float(words) else theme.muted, rounds.known[row])
                spoken = f"{words} {sides[side]} to {name}"
                yield self._plain(words, *at, colour, tallies, line=row, spoken=spoken)
            for side in (0, 1):
                words, at = rounds.total(coin, side), (layout.cell(coin, side), totals_y)
                spoken = f"{name} has {words} {sides[side]} in all"
                yield sums(words, *at, faded(ink, opacity), totals, line="totals", spoken=spoken)
            ends = [layout.cell(coin, -0.45), layout.cell(coin, 1.45)]
            yield Line(ends, [layout.rule] * 2, Stroke(theme.faint, 1.2), part=totals)
        if not all(hides("totals", coin) for coin in range(layout.k)):
            snapshot = self._scene.snapshot  # not the frame's numbers, or the words would flicker
            is_plain = hides("tallies") or Rounds(snapshot, snapshot.pose, self._scene.own).adds_up
            words = "total" if is_plain else "total, added before rounding"
            at = layout.tallies_left - GAP * unit, totals_y
            yield self._small(words, *at, theme.muted, align=ENDS, spoken="")

    def _slider(self, coin: int) -> Iterator[Mark]:
        layout, theme, unit, snapshot = (
            self._layout,
            self._theme,
            self._layout.unit,
            self._scene.snapshot,
        )
        colour, ink, track = self._look.colour(coin), self._look.ink(coin), layout.track(coin)
        chance, part = float(self._scene.pose.theta["p"][coin]), Part("chances", coin)
        knob, often = layout.knob(coin, chance), how_often(self._scenario, self._scene.pose, coin)
        name, y, line = (
            self._scenario.names[coin],
            knob.y - (0.55 * unit if often else 0),
            ("coin", coin),
        )
        yield self._bold(name, layout.left, y, ink, part, STARTS, layout.name_room, line)
        yield self._small(often, layout.left, y + 1.15 * unit, theme.muted, part, STARTS, line=line)
        yield Plate(track, theme.border, radius=track.height / 2, part=part)
        if not self._scenario.model.free["p"][coin]:
            yield disc(knob, 0.8 * unit, colour, None, part)
        else:
            if snapshot.after_m_step:
                ghost = layout.knob(coin, float(snapshot.before.parameters["p"][coin]))
                way = track._replace(left=min(ghost.x, knob.x), width=abs(ghost.x - knob.x))
                yield Plate(way, mix(theme.card, colour, 0.5), part=part)
                yield disc(ghost, 1.05 * unit, theme.card, Stroke(colour, 1.4, DOTTED), part)
            yield disc(knob, 1.25 * unit, theme.card, Stroke(colour, 2.6), part)
        words, at = chance_text(chance), knob.moved(0, -1.35 * unit)
        yield self._bold(words, *at, ink, part, line=line, spoken=f"{self._words.chance} {words}")

    def _update(self, coin: int) -> Iterator[Mark]:
        track, part, line = self._layout.track(coin), Part("updates", coin), ("coin", coin)
        (division, result), theme = self._rounds.division(coin), self._theme
        x, y = track.right + 1.5 * self._layout.unit, track.centre.y
        # While the totals are on their way, it is as faint as they are.
        ink = faded(theme.text, self._rounds.known.max()) if result else theme.muted
        yield self._plain(division, x, y, ink, part, STARTS, line=line)
        x += self._plain.width(f"{division} ")
        yield self._bold(result, x, y, self._look.ink(coin), part, STARTS, line=line)

    def _slider_scale(self) -> Iterator[Mark]:
        layout = self._layout
        if shown := [coin for coin in range(layout.k) if not self._canvas.hides("chances", coin)]:
            for chance, words in ((0, "0"), (0.5, self._words.chance), (1, "1")):
                at = layout.knob(shown[-1], chance).moved(0, 1.35 * layout.unit)
                yield self._small(words, *at, self._theme.muted, spoken="")

    def _name(self, coin: int, lettering: Lettering, room: float) -> str:
        """All have their initials, unless every name fits."""
        names = self._scenario.names
        fits = max(map(lettering.width, names)) < room - 4
        return names[coin] if fits else self._words.initials[coin]


def _pieces(bar: Box, shares: Array) -> list[Box]:
    lefts = bar.left + bar.width * (shares.cumsum() - shares)
    return [
        Box(left, bar.top, share * bar.width, bar.height)
        for left, share in zip(lefts.tolist(), shares.tolist(), strict=True)
    ]
