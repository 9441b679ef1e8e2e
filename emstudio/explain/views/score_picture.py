"""The log-likelihood as a knob on a track, against where it started and any goal."""

from collections.abc import Iterator

import numpy as np

from emstudio.explain.pictures.canvas import Canvas
from emstudio.explain.pictures.colours import Colour
from emstudio.explain.pictures.geometry import Box, Point
from emstudio.explain.pictures.marks import NO_PART, Caption, Dots, Line, Mark, Part, Plate, Stroke
from emstudio.explain.pictures.picture import Picture
from emstudio.explain.pictures.scene import Scene
from emstudio.explain.views.score import Gauge, holder, score_at, spread_out

MARGIN_EMS = 1.5
"""This is kept at each end of the track, for the arrow of a score that is off the scale."""
SCORE = Part("score")


def score_picture(canvas: Canvas, scene: Scene, gauge: Gauge) -> Picture:
    snapshot, theme = scene.snapshot, scene.look.theme
    score, goal = (
        score_at(snapshot, scene.pose.position),
        None if canvas.hides("goal") else gauge.goal,
    )
    colour = theme.right if goal is not None and score >= goal > gauge.start else theme.accent
    levels, own = {"start": gauge.start}, snapshot.history.states[0].log_posterior
    if snapshot.position and not gauge.is_start(own):
        levels["you"] = own
    if goal is not None:
        levels["goal"] = goal
    marks = [
        _track(canvas, _place(canvas, gauge, gauge.scale.high), theme.border, NO_PART),
        _track(canvas, _place(canvas, gauge, score), colour, SCORE),
        *_levels(canvas, gauge, levels),
        *_knob(canvas, gauge, score, holder(snapshot, gauge), colour),
    ]
    return Picture(canvas, marks)


def _worded(canvas: Canvas, whose: str) -> str:
    """The reader of a handout has not made the fit."""
    return "by hand" if whose == "you" and canvas.look.on_paper else whose


def _place(canvas: Canvas, gauge: Gauge, score: float) -> Point:
    margin, share = canvas.look.px(MARGIN_EMS), min(max(gauge.scale.share(score), 0), 1)
    return Point(margin + share * (canvas.width - 2 * margin), canvas.height / 2 + 1)


def _track(canvas: Canvas, end: Point, colour: Colour, part: Part) -> Plate:
    start, half = canvas.look.px(MARGIN_EMS), 0.38 * canvas.look.em
    return Plate(
        Box(start, end.y, end.x - start, 0).grown(half, half), colour, radius=half, part=part
    )


def _levels(canvas: Canvas, gauge: Gauge, levels: dict[str, float]) -> Iterator[Mark]:
    theme, em = canvas.look.theme, canvas.look.em
    places = [_place(canvas, gauge, score) for score in levels.values()]
    texts = [f"{_worded(canvas, name)}  {gauge.written(score)}" for name, score in levels.items()]
    widths = [canvas.text_width(words, bold=True) + em for words in texts]
    centres = spread_out([at.x for at in places], widths, int(canvas.width))
    for name, (x, y), words, centre in zip(levels, places, texts, centres, strict=True):
        is_goal = name == "goal"
        stroke = Stroke(theme.text, 2.4) if is_goal else Stroke(theme.muted, 1.6)
        yield Line(
            [x, x], y + em * np.array([-0.7 if is_goal else 0.38, 0.8]), stroke, part=Part(name)
        )
        yield Caption(
            words, Point(centre, y + 1.45 * em), stroke.colour, bold=is_goal, part=Part(name)
        )


def _knob(canvas: Canvas, gauge: Gauge, score: float, whose: str, colour: Colour) -> Iterator[Mark]:
    (x, y), share, em = _place(canvas, gauge, score), gauge.scale.share(score), canvas.look.em
    if way := (share > 1) - (share < 0):
        across, down = way * em * np.array([0.7, 1.25, 0.7]), em * np.array([-0.55, 0, 0.55])
        yield Line(x + across, y + down, Stroke(colour, 3), part=SCORE)
    yield Dots(x, y, 1.15, colour, Stroke(canvas.look.theme.card, 1.5), part=SCORE)
    words = f"{_worded(canvas, whose)}  {gauge.written(score)}"
    (centre,) = spread_out([x], [canvas.text_width(words, 1.15, bold=True) + 4], int(canvas.width))
    yield Caption(words, Point(centre, y - 1.45 * em), colour, 1.15, bold=True, part=SCORE)
