"""One observation's shares as a split bar with a knob on each cut, and the weights likewise."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from emstudio.explain.kinds.mixture import jensen
from emstudio.explain.kinds.mixture.curve_handles import LEAST_WEIGHT
from emstudio.explain.kinds.mixture.jensen import Observation
from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.geometry import Box, Point
from emstudio.explain.pictures.marks import (
    STARTS,
    Caption,
    Handle,
    Line,
    Mark,
    Part,
    Plate,
    Stroke,
    Zone,
)
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.pictures.sharing import ink_on
from emstudio.explain.pictures.targets import TAKE_HOLD, Cursor, DragEdit, Share, Target
from emstudio.models.mixture.labels import label_of
from emstudio.scenarios.edits import with_values

BAR_EMS = 4.8
"""The height of the bar, with the words above it."""
SNAP_EMS = 0.3
"""This is more than half of an arrow key's step, so keys cannot pass over the responsibility."""


def share_bar(canvas: Canvas, scene: Scene, area: Box, observation: Observation) -> Iterator[Mark]:
    """Yield it at the foot of `area`, lined up with the plot above it."""
    bar, is_found = _bar_in(canvas, area), observation.is_closed and not canvas.hides("gap")
    is_labelled = label_of(scene.snapshot.scenario.data.sample, observation.row) is not None
    words = "■ Its label is known, so it has no gap" if is_labelled else _title(scene, observation)
    yield from _pieces(canvas, scene, bar, "share", words, observation.shares, is_found)
    if not is_labelled:  # or its shares are nobody's to move
        drag = partial(_divide, canvas, scene, observation, bar)
        target = Target(cursor=Cursor.SIDEWAYS, drag=drag)
        yield from _knobs(canvas, bar, Part("share"), observation.shares, target, is_found)


def weight_bar(canvas: Canvas, scene: Scene, area: Box) -> Iterator[Mark]:
    """Yield it at the foot of `area`. Two free weights have a knob between them."""
    bar, weights = _bar_in(canvas, area), tuple(scene.pose.theta["weight"].tolist())

    def drag(path: Sequence[Point]) -> DragEdit:
        to = min(max((path[-1].x - bar.left) / bar.width, LEAST_WEIGHT), 1 - LEAST_WEIGHT)
        return DragEdit(lambda then: with_values(then, {("weight", 0): to}))

    yield from _pieces(canvas, scene, bar, "weights", "The weights", weights)
    if len(weights) == 2 and scene.snapshot.scenario.model.free["weight"].all():
        target = Target(cursor=Cursor.SIDEWAYS, press=TAKE_HOLD, drag=drag)
        yield from _knobs(canvas, bar, Part("weights"), weights, target)


def _bar_in(canvas: Canvas, area: Box) -> Box:
    em = canvas.look.em
    return Box(area.left + em, area.bottom - 2.6 * em, area.width - 2.2 * em, 1.9 * em)


def _cuts(bar: Box, shares: tuple[float, ...]) -> list[float]:
    return [*(bar.left + bar.width * jensen.dividers(shares)).tolist()]


def _pieces(
    canvas: Canvas,
    scene: Scene,
    bar: Box,
    name: str,
    title: str,
    shares: tuple[float, ...],
    is_found: bool = False,
) -> Iterator[Mark]:
    look, theme, em = canvas.look, canvas.look.theme, canvas.look.em
    edges, names = [bar.left, *_cuts(bar, shares), bar.right], scene.snapshot.scenario.names
    at, colour = Point(bar.left, bar.top - 1.15 * em), theme.right if is_found else theme.muted
    title = canvas.elided(title, bar.width)
    yield Caption(title, at, colour, align=STARTS, line=bar, part=Part(name))
    for j, share in enumerate(shares):
        piece, part = bar._replace(left=edges[j], width=edges[j + 1] - edges[j]), Part(name, j)
        yield Plate(piece, look.colour(j), part=part)
        choices = f"{names[j]}  {share:.1%}", f"{share:.1%}", f"{share:.0%}"
        fitting = (
            it for it in choices if canvas.text_width(it, bold=True) < piece.width - 1.4 * em
        )
        words, ink = next(fitting, ""), ink_on(look.colour(j))
        yield Caption(words, piece.centre, ink, bold=True, line=bar, spoken=choices[0], part=part)


def _knobs(
    canvas: Canvas,
    bar: Box,
    part: Part,
    shares: tuple[float, ...],
    target: Target,
    is_found: bool = False,
) -> Iterator[Mark]:
    theme, em, middle = canvas.look.theme, canvas.look.em, bar.centre.y
    yield Zone(lambda at: target if bar.grown(em, em / 2).holds(at) else None, part=part)
    for cut in _cuts(bar, shares):
        knob = Box.around(Point(cut, middle), 0.84 * em, bar.height + 0.6 * em)
        rim = Stroke(theme.right, 2.6) if is_found else Stroke(theme.text, 1.6)
        yield Plate(knob, theme.card, rim, 0.42 * em, part=part)
        ridge = [middle - 0.4 * em, middle + 0.4 * em]
        yield Line([cut, cut], ridge, Stroke(theme.muted, 1.4), part=part)
        yield Handle(cut, middle, lambda: target, reach=0, part=part)


def _divide(
    canvas: Canvas, scene: Scene, shown: Observation, bar: Box, path: Sequence[Point]
) -> Share | None:
    """A press beside the cuts brings the nearest one there."""
    cuts, em = bar.left + bar.width * jensen.dividers(shown.shares), canvas.look.em
    if not len(cuts):
        return None
    distances = np.abs(cuts - path[0].x)
    # Where shares of 0 lie between several cuts, it takes the one that is free to go that way.
    nearest = np.flatnonzero(distances < distances.min() + 0.5)
    is_on_cut, origin = bool(distances.min() < em), float(cuts[nearest[0]])
    places = [at.x + (origin - path[0].x if is_on_cut else 0) for at in path[is_on_cut:]]
    if not places:
        return None
    divider, to = int(nearest[-1 if places[0] > origin else 0]), (places[-1] - bar.left) / bar.width
    now = jensen.for_row(scene.snapshot, scene.own, shown.row)
    return Share(
        {**scene.own, shown.row: jensen.divided(now, divider, to, SNAP_EMS * em / bar.width)}
    )


def _title(scene: Scene, observation: Observation) -> str:
    snapshot = scene.snapshot
    if observation.is_closed and not scene.is_staged:
        return "These shares are the responsibilities"
    if observation.row in scene.own:
        return "Shares set by hand" if scene.look.on_paper else "Your shares"
    whose = f"The shares from E-step {snapshot.iteration:,}" if snapshot.position else "Even shares"
    return whose if scene.is_staged or scene.look.on_paper else f"{whose}: drag to close the gap"
