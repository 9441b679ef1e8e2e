"""One observation's shares as a split bar, with a knob on each cut that can be dragged."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from emstudio.explain.kinds.mixture import jensen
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
from emstudio.explain.pictures.targets import Cursor, Share, Target
from emstudio.models.mixture.labels import label_of

BAR_EMS = 4.8
"""The height of the bar, with the words above it."""
SNAP_EMS = 0.3
"""This is more than half of an arrow key's step, so keys cannot pass over the responsibility."""
SHARE = Part("share")


def share_bar(canvas: Canvas, scene: Scene, area: Box, observation: Observation) -> Iterator[Mark]:
    """Yield it at the foot of `area`, lined up with the plot above it."""
    look, theme, em = canvas.look, canvas.look.theme, canvas.look.em
    bar = Box(area.left + em, area.bottom - 2.6 * em, area.width - 2.2 * em, 1.9 * em)
    cuts = (bar.left + bar.width * jensen.dividers(observation.shares)).tolist()
    edges, scenario, middle = [bar.left, *cuts, bar.right], scene.snapshot.scenario, bar.centre.y
    is_found = observation.is_closed and not canvas.hides("gap")
    is_labelled = label_of(scenario.data.sample, observation.row) is not None
    words = "■ Its label is known, so it has no gap" if is_labelled else _title(scene, observation)
    at, colour = Point(bar.left, bar.top - 1.15 * em), theme.right if is_found else theme.muted
    yield Caption(canvas.elided(words, bar.width), at, colour, align=STARTS, line=bar, part=SHARE)
    for j, share in enumerate(observation.shares):
        piece, part = bar._replace(left=edges[j], width=edges[j + 1] - edges[j]), Part("share", j)
        yield Plate(piece, look.colour(j), part=part)
        choices = f"{scenario.names[j]}  {share:.1%}", f"{share:.1%}", f"{share:.0%}"
        fitting = (
            it for it in choices if canvas.text_width(it, bold=True) < piece.width - 1.4 * em
        )
        words, ink = next(fitting, ""), ink_on(look.colour(j))
        yield Caption(words, piece.centre, ink, bold=True, line=bar, spoken=choices[0], part=part)
    if is_labelled:  # its shares are nobody's to move
        return
    target = Target(cursor=Cursor.SIDEWAYS, drag=partial(_divide, canvas, scene, observation, bar))
    yield Zone(lambda at: target if bar.grown(em, em / 2).holds(at) else None, part=SHARE)
    for cut in cuts:
        knob = Box.around(Point(cut, middle), 0.84 * em, bar.height + 0.6 * em)
        rim = Stroke(theme.right, 2.6) if is_found else Stroke(theme.text, 1.6)
        yield Plate(knob, theme.card, rim, 0.42 * em, part=SHARE)
        ridge = [middle - 0.4 * em, middle + 0.4 * em]
        yield Line([cut, cut], ridge, Stroke(theme.muted, 1.4), part=SHARE)
        yield Handle(cut, middle, lambda: target, reach=0, part=SHARE)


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
